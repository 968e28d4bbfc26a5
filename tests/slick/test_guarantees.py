"""Oil is kept and never negative, results keep their bits, and bad values are refused by name."""

import pickle

import numpy as np
import pytest
from core.column_setups import ocean

import oilmix
from oilmix import KPP, Breakup, Droplets, Forcing, InputError, Model, Oil, Slick, Weathering
from oilmix.validation.slick_column import SlickColumn, wind_sea

SEA = Model(physics="sea")
LAYERS = np.full(20, 2.0)


def total(model, concentration, thickness, slick):
    suspended = (concentration[..., model.is_oil].sum(axis=-1) * thickness).sum(axis=-1)
    return suspended + slick[..., :2].sum(axis=-1) + slick[..., 7:].sum(axis=-1)


def random_columns(model, seed, count=40):
    random = np.random.default_rng(seed)
    thickness = 10 ** random.uniform(-2, 1.3, (count, 12))
    concentration = np.zeros((count, 12, model.class_count))
    concentration[..., model.is_oil] = 10 ** random.uniform(-9, -3, (count, 12, model.is_oil.sum()))
    slick = model.empty_slick(count)
    model.lay_slick(slick, 10 ** random.uniform(-6, -2, count), 10 ** random.uniform(-6, 0, count))
    model.spray(slick, random.uniform(0, 1, count))
    forcing = wind_sea(random.uniform(0, 30, count), random.uniform(1, 80, count))
    water = {
        "water_density": np.sort(random.uniform(1000, 1030, (count, 12))),
        "temperature": random.uniform(-2, 32, (count, 12)),
    }
    return concentration, thickness, forcing, slick, water


@pytest.mark.parametrize("seed", range(8))
def test_oil_is_kept_and_never_negative(seed):
    random = np.random.default_rng(seed)
    oil = Oil(random.uniform(780, 1020), 10 ** random.uniform(-3, 1), random.uniform(0.005, 0.04))
    sizes = ("vdrop", "li2017")[seed > 1]
    model = Model(oil, slick=Slick(sizes=sizes), physics=("sea", "papers")[seed % 2])
    concentration, thickness, forcing, slick, water = random_columns(model, seed)
    before = total(model, concentration, thickness, slick)
    for step in 10 ** random.uniform(0, 4.5, 6):
        model.step(concentration, thickness, step, forcing, slick=slick, **water)
        assert concentration.min() >= 0 and slick.min() >= 0 and slick[:, 2].max() <= 1
    np.testing.assert_allclose(total(model, concentration, thickness, slick), before, rtol=1e-12)


def test_a_column_gives_the_same_bits_alone_in_a_batch_and_from_a_copy_of_the_model():
    concentration, thickness, forcing, slick, water = random_columns(SEA, 1, count=200)
    alone, afloat = concentration[150].copy(), slick[150].copy()
    SEA.step(concentration, thickness, 900.0, forcing, slick=slick, **water)
    own = Forcing(**{k: v if np.ndim(v) == 0 else v[150] for k, v in vars(forcing).items()})
    water = {name: values[150] for name, values in water.items()}
    pickle.loads(pickle.dumps(SEA)).step(alone, thickness[150], 900.0, own, slick=afloat, **water)
    assert (alone == concentration[150]).all() and (afloat == slick[150]).all()


def test_massless_layers_change_nothing():
    thickness, water = ocean(3)
    water["temperature"] = np.linspace(14, 6, 30)
    padded = {name: np.insert(values, [0, 4, 4], 1.0) for name, values in water.items()}
    results = []
    for layers, profiles in ((thickness, water), (np.insert(thickness, [0, 4, 4], 0), padded)):
        column = SlickColumn(SEA, layers)
        forcing = Forcing(u_star=0.015, wind_speed=12.0)
        SEA.step(column.concentration, layers, 900.0, forcing, slick=column.slick, **profiles)
        results.append((column.slick, column.concentration[layers > 0]))
    np.testing.assert_equal(*results)


@pytest.mark.parametrize(
    "field, value, name",
    [(0, -1e-9, "oil"), (1, np.nan, "treated oil"), (2, 50.0, "cover"), (6, np.inf, "water")],
)
def test_a_bad_slick_is_refused_by_name_and_nothing_changes(field, value, name):
    column = SlickColumn(SEA, LAYERS, treated=[0, 0.5, 0])
    column.slick[1, field] = value
    before = column.slick.copy()
    for call in (
        lambda: column.run(wind_sea(10.0), 60),
        lambda: SEA.spray(column.slick, 0.5),
        lambda: SEA.lay_slick(column.slick, 1e-3),
    ):
        with pytest.raises(InputError, match=f"the slick's {name} is"):
            call()
        np.testing.assert_array_equal(column.slick, before)
        assert not column.concentration.any()


@pytest.mark.parametrize(
    "name, value", [("water_density", 1.025), ("water_viscosity", 1.08), ("temperature", 288.0)]
)
def test_water_in_the_wrong_unit_is_refused(name, value):
    column = SlickColumn(SEA, LAYERS)
    with pytest.raises(InputError, match=f"{name} in layer 1 is"):
        SEA.step(column.concentration, LAYERS, 60, wind_sea(5), slick=column.slick, **{name: value})


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: Model(physics="ocean"), "physics is 'ocean'; allowed: papers, sea"),
        (lambda: Model(slick=Slick(sizes="li")), "slick.sizes is 'li'"),
        (lambda: Model(slick=Slick(tension_factor=0.01)), "slick.tension_factor is 0.01"),
        (lambda: Model(slick=Slick(False), weathering=Weathering()), "needs slick.enabled"),
        (lambda: Model(breakup=Breakup("continuous"), physics="sea"), "the sea's breakers"),
        (lambda: SEA.step(np.zeros((20, 12)), LAYERS, 60, wind_sea(5)), "pass slick="),
        (lambda: SEA.spray(SEA.empty_slick(), 80), "share is 80"),
        (lambda: SEA.spray(np.zeros(3), 0.5), r"slick has shape \(3,\); expected \(9,\)"),
        (lambda: Model().spray(np.zeros(3), 0.5), "the model has no slick"),
    ],
)
def test_slips_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_switch_sets_only_what_is_left_unsaid():
    assert (SEA.kpp.scheme, SEA.class_count, len(SEA.slick_fields)) == ("sea", 12, 9)
    quick = {"slick": Slick(sizes="li2017"), "physics": "sea"}
    assert Model(kpp=KPP(water_type="II"), **quick).kpp.scheme == "sea"
    chosen = Model(kpp=KPP(scheme="yang2015"), droplets=Droplets(bins=40, largest=5e-3), **quick)
    assert (chosen.kpp.scheme, chosen.diameters[39]) == ("yang2015", 5e-3)
    assert Model(weathering=Weathering(enabled=False), **quick).class_count == 8
    assert Model(slick=Slick(enabled=False), physics="sea").slick_fields == ()


def test_seawater_viscosity_matches_tables():
    """The ITTC's (2011) fresh and standard sea water, in mPa s."""
    ours = 1e3 * oilmix.seawater_viscosity([[5.0], [15.0], [25.0]], [0.0, 35.0])
    np.testing.assert_allclose(ours, [[1.518, 1.620], [1.138, 1.220], [0.890, 0.959]], rtol=3e-3)
