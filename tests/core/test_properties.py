"""Finite, non-negative and conservative, from calm to hurricane and condensate to bitumen."""

import numpy as np
from core.column_setups import totals
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from oilmix import KPP, Aggregates, Breakup, Droplets, Forcing, Model, Oil

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=[HealthCheck.too_slow],
)


def spread(low, high):
    return st.floats(np.log(low), np.log(high)).map(lambda x: float(np.clip(np.exp(x), low, high)))


def sizes(longest):
    """Any sorted diameters from 1 um to 1 cm."""
    places = st.lists(st.integers(0, 400), min_size=1, max_size=longest, unique=True)
    return places.map(lambda found: 1e-6 * 10 ** (np.sort(found) / 100))


@st.composite
def aggregate_settings(draw):
    sediment, flocs = draw(sizes(4)), draw(sizes(8))
    return Aggregates(
        sediment_diameters=sediment,
        sediment_settling_speeds=sediment * draw(st.floats(0, 30)),
        critical_stresses=np.full(len(sediment), draw(spread(0.01, 1))),
        diameters=flocs,
        settling_speeds=flocs * draw(st.floats(-10, 30)),
        collision_efficiency=draw(st.floats(0, 1)),
        fractal_dimension=draw(st.floats(1.5, 3)),
        fixed_sediment=draw(st.booleans()),
        oil_threshold=draw(st.sampled_from([0.0, 1e-3])),
        largest_droplet=draw(st.sampled_from([0.1, 2e-4, 0.0])),
    )


schemes = st.builds(
    KPP,
    st.sampled_from(
        ["large1994", "mcwilliams2000", "smyth2002", "yang2015", "li2017", "liu", "sea"]
    ),
    st.sampled_from([None, "large1994", "li2017", "calibrated", "sea"]),
    enhanced_diffusion=st.booleans(),
    interior_mixing=st.booleans(),
    langmuir_floor=st.floats(0, 0.5),
)
oils = st.builds(Oil, st.floats(650, 1080), spread(1e-4, 1e4), spread(1e-6, 0.05))
droplets = st.builds(Droplets, diameters=sizes(16))
breakups = st.builds(
    Breakup,
    st.sampled_from(["whitecaps", "continuous", "off"]),
    spread(1e-4, 100),
    st.floats(0, 30),
    coalescence=st.booleans(),
)
forcings = st.builds(
    Forcing,
    u_star=st.floats(0, 0.2),
    buoyancy_flux=st.floats(-1e-5, 1e-5),
    stokes_surface=st.floats(-1, 1.5),
    stokes_decay_depth=st.floats(0, 100),
    boundary_layer_depth=st.none() | st.floats(0, 5000),
    solar_buoyancy_flux=st.floats(0, 1e-6),
    bottom_stress=st.floats(0, 10),
)
steps = spread(1e-3, 86400)
generators = st.integers(0, 2**32).map(np.random.default_rng)


@st.composite
def columns(draw):
    """One to 1,000 layers, from massless to 1 km thick, with unstable and neutral stretches."""
    layers, random = round(draw(spread(1, 1000))), draw(generators)
    thinnest, thickest = sorted([draw(spread(1e-6, 1000)), draw(spread(1e-6, 1000))])
    thickness = thinnest * (thickest / thinnest) ** random.random(layers)
    thickness[random.random(layers) < draw(st.sampled_from([0, 0.5]))] = 0
    jumps = random.choice([-1, 0, 1, 1], layers) * 10 ** random.uniform(-9, -2, layers)
    u, v = random.normal(0, draw(st.sampled_from([0, 0.01, 1])), (2, layers))
    return thickness, {"buoyancy": -np.cumsum(jumps), "u": u, "v": v}


def amounts(random, *shape):
    return 10 ** random.uniform(-12, 0, shape) * (random.random(shape) < random.random())


def assert_amounts(*arrays):
    for values in arrays:
        assert np.all(np.isfinite(values) & (values >= 0))


def assert_kept(model, after, before):
    kept = slice(1 if model.aggregates.fixed_sediment else 2)
    assert_allclose(after[kept], before[kept], rtol=1e-10)


@seeded
@given(schemes, forcings, columns())
def test_mixing(scheme, forcing, column):
    thickness, water = column
    mixing = Model(kpp=scheme, breakup=Breakup("off")).mixing(thickness, forcing, **water)
    assert_amounts(*vars(mixing).values())
    assert np.all(mixing.lagrangian_viscosity <= mixing.viscosity)
    assert np.all(mixing.oil_diffusivity <= mixing.diffusivity)
    assert mixing.nonlocal_shape.max() <= 1
    if forcing.boundary_layer_depth is None:
        assert mixing.boundary_layer_depth <= thickness.sum()


@seeded
@given(
    st.builds(
        Model,
        oils,
        kpp=schemes,
        droplets=droplets,
        breakup=breakups,
        aggregates=st.none() | aggregate_settings(),
    ),
    forcings,
    columns(),
    steps,
    st.sets(st.sampled_from(["diffusivity", "dissipation", "bed"])),
    generators,
)
def test_sources_and_the_step(model, forcing, column, time_step, chosen, random):
    thickness, water = column
    layers, classes = len(thickness), model.class_count
    state = amounts(random, layers, classes)
    lengths = {"diffusivity": layers + 1, "dissipation": layers, "bed": classes}
    host = {name: amounts(random, lengths[name]) for name in sorted(chosen)}
    before = totals(model, state, thickness, host.get("bed", 0))

    change, bed_change = model.sources(state, thickness, forcing, **water, **host)
    assert np.isfinite(change).all()
    assert np.all(change[state == 0] >= 0)
    net = totals(model, change, thickness, 0 if bed_change is None else bed_change)
    assert abs(net[0]) <= 1e-10 * totals(model, abs(change), thickness)[0] + 1e-300

    model.step(state, thickness, time_step, forcing, **water, **host)
    assert_amounts(state, host.get("bed", 0))
    assert_kept(model, totals(model, state, thickness, host.get("bed", 0)), before)


@seeded
@given(oils, droplets, aggregate_settings(), steps, generators)
def test_collisions(oil, bins, aggregates, time_step, random):
    model = Model(oil, droplets=bins, breakup=Breakup("off"), aggregates=aggregates)
    before = 10 * amounts(random, 3, model.class_count)
    state = before.copy()
    model.collide(state, amounts(random, 3), time_step)
    assert_amounts(state)
    assert np.all(state[:, model.classes.droplets] <= before[:, model.classes.droplets])
    for cell in np.eye(3):
        assert_kept(model, totals(model, state, cell), totals(model, before, cell))
