"""The slick, weathering and drift inside real Veros."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import oilmix
from oilmix.errors import ColumnError, InputError

pytest.importorskip("veros")

from hosts.veros_corner import HOST, INSIDE, STEP, advance, simulation, volumes

from oilmix.hosts.veros import Dispersant, Plugin, Spill
from oilmix.hosts.veros.advection import advect, advect_slick

OIL, WEATHERING = oilmix.read_oil_type("Alaska North Slope").in_water(15.0)
MODEL = oilmix.Model(OIL, weathering=WEATHERING, physics="sea")
FATES = ("in_slick", "in_droplets", "evaporated", "degraded")
HOUR = 3600.0


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def budget(vs):
    return np.array([float(getattr(vs, f"oilmix_{fate}")) for fate in FATES])


def steady(wind, surface_temperature=15.0):
    """A westerly wind everywhere, over a mixed layer of 48 m that nothing heats."""

    def initial(vs):
        vs.surface_taux = 1024.0 * oilmix.friction_velocity(wind, 1024.0) ** 2 * vs.maskU[..., -1]
        profile = np.where(vs.zt > -48, surface_temperature, 3.0)
        vs.temp = (profile * vs.maskT)[..., None] * np.ones(3)
        vs.t_rest = 0 * vs.t_rest

    return initial


@pytest.mark.parametrize(
    ("wind", "temperature", "duration", "sprays"),
    [(5.0, 25.0, 0.0, []), (9.0, 15.0, 20 * HOUR, []), (12.0, 8.0, 0.0, [2 * HOUR])],
)
def test_steady_weather_gives_the_budget_of_one_column(wind, temperature, duration, sprays):
    mass = 1000 * OIL.density
    spill = Spill(5.0, -31.0, mass, duration=duration)
    plugin = Plugin(MODEL, [spill], [Dispersant(time, 0.8) for time in sprays])
    run = simulation(plugin, initial=steady(wind, temperature))
    column = oilmix.run(
        {
            "physics": "sea",
            "time": {"duration": 4 * STEP, "step": 120.0, "output_every": STEP},
            "grid": {"thickness": run.state.variables.dzt[:-5:-1].tolist()},
            "ocean": {
                "temperature": {
                    "depth": [0.0, 47.0, 49.0, 200.0],
                    "value": [temperature, temperature, 3.0, 3.0],
                },
                "fixed": True,
            },
            "forcing": {"wind_speed": wind},
            "oil": {"name": "Alaska North Slope"},
            "release": [{"volume": 1000.0} | ({"duration": duration} if duration else {})],
            "dispersant": [{"time": time, "share": 0.8} for time in sprays],
        }
    )
    for record in range(1, 5):
        vs, then = advance(run, 1), column.isel(time=record)
        expected = [float(then[f"oil_{fate}"] / then.oil_released) for fate in FATES]
        assert_allclose(budget(vs) / vs.oilmix_released, expected, atol=0.03)
        assert budget(vs).sum() == pytest.approx(vs.oilmix_released, rel=1e-12)


def test_a_slick_drifts_downwind_at_the_speed_that_the_core_gives():
    stiff = oilmix.Model(oilmix.Oil(950.0, 1e3, 0.02), slick=oilmix.Slick())  # it stays afloat
    run = simulation(Plugin(stiff, [Spill(3.0, -31.0, 1e6)]), initial=steady(10.0))
    vs = advance(run, 1)
    with vs.unlock():
        vs.u, vs.v = 0 * vs.u, 0 * vs.v
    advance(run, 1)
    shares = (vs.oilmix_afloat * vs.area_t)[INSIDE].sum(axis=1) / 1e6
    moved = shares @ (vs.xt[2:-2] - 3.0) * run.state.settings.degtom * np.cos(np.radians(31.0))
    assert moved / STEP == pytest.approx(0.352, rel=0.01)  # 3.5 % of the wind


@pytest.fixture(scope="module")
def still():
    return simulation().state


def test_a_fast_slick_takes_substeps_and_keeps_its_make_up(still):
    vs = still.variables
    film = np.array([0.03, 0.01, 0.2, 0.004, 0.003, 0.002, 0.05])
    slick = MODEL.empty_slick(vs.area_t.shape)
    slick[8:10, 6, :7] = film * [[1.0], [0.3]]
    slick[8, 6, 7:] = 1.0
    before = np.einsum("xyf,xy->f", slick[INSIDE], vs.area_t[INSIDE])
    drift = np.zeros((*vs.area_t.shape, 2))
    drift[..., 0] = 3 * vs.dxt[5] * vs.cost[6] / STEP  # three cells, across the cyclic boundary
    advect_slick(still, slick, MODEL, drift)
    assert_allclose(np.einsum("xyf,xy->f", slick[INSIDE], vs.area_t[INSIDE]), before, rtol=1e-14)
    row = slick[2:-2, 6]
    assert row.min() >= 0 and row[:, 0].argmax() == 1
    assert_allclose(row[:, :7], row[:, :1] * film / film[0], rtol=1e-12)
    assert slick[8, 6, 7:].tolist() == [1.0, 1.0]  # the sums of losses stay


def test_a_slick_that_is_blown_against_a_coast_thickens_and_is_kept(still):
    vs = still.variables
    slick = MODEL.empty_slick(vs.area_t.shape)
    slick[..., 0], slick[..., 2] = 0.1 * vs.maskT[..., -1], vs.maskT[..., -1]
    before = (slick[..., 0] * vs.area_t)[INSIDE].sum()
    advect_slick(still, slick, MODEL, np.full((*vs.area_t.shape, 2), [-20.0, 0.0]))
    assert (slick[..., 0] * vs.area_t)[INSIDE].sum() == pytest.approx(before, rel=1e-14)
    assert slick[3, -4, 0] > 0.3 and slick[..., 2].max() == 1
    assert not slick[vs.maskT[..., -1] == 0].any()


def test_droplets_take_their_own_drift_and_their_weathering_with_them(still):
    vs = still.variables
    concentration = np.zeros((*vs.maskT.shape, MODEL.class_count))
    ratios = np.array([0.1, 0.08, 0.02, 0.5])
    concentration[5, 6, -1, [0, 7]] = 1.0, 3.0
    concentration[5, 6, -1, MODEL.tracers] = 4.0 * ratios
    drift = np.zeros((*vs.maskT.shape, 8, 2))
    drift[..., 7, 1] = 0.2 * vs.dyt[6] / STEP
    advect(still, concentration, MODEL, drift)
    assert np.count_nonzero(concentration[..., 0]) == 1
    masses = np.einsum("xyzc,xyz->yc", concentration[INSIDE], volumes(vs))
    assert masses[5, 7] / masses[:, 7].sum() == pytest.approx(0.2, rel=0.02)
    oil = concentration[..., MODEL.is_oil].sum(axis=-1, keepdims=True)
    assert_allclose(concentration[..., MODEL.tracers], oil * ratios, rtol=1e-13)


def test_oil_rises_or_sinks_by_the_water_of_its_own_cell():
    model = oilmix.Model(oilmix.Oil(1015.0, 0.1, 0.02), slick=oilmix.Slick())

    def brackish(vs):
        vs.salt = vs.salt * np.where(vs.zt > -48, 7 / 35, 1.0)[:, None]

    plugin = Plugin(model, [Spill(5.0, -31.0, 1e6)])
    vs = advance(simulation(plugin, initial=brackish), 2)
    by_layer = np.einsum("xyzc,xyz->z", vs.oilmix_concentration[INSIDE], volumes(vs))[::-1]
    assert vs.oilmix_in_slick < 1 and by_layer[1:3].sum() > by_layer[0]
    vs = advance(simulation(plugin, initial=brackish, oilmix_water="model"), 2)
    assert vs.oilmix_in_slick > 1e4


def test_dispersant_acts_only_in_its_box_and_a_restart_gives_the_same_bits():
    spills = [Spill(5.0, y, 1e6, start=HOUR, duration=2.5 * STEP) for y in (-35.0, -25.0)]
    plugin = Plugin(MODEL, spills, Dispersant(1.9 * STEP, x=(362.0, 370.0), y=(-40.0, -30.0)))
    calm = {"initial": steady(3.0), "oilmix_mixing": "all"}
    first = simulation(plugin, restart_output_filename="half.h5", **calm)
    treated = advance(first, 2).oilmix_slick[..., 1]
    assert treated[5, 5] > 0 and not treated[:, 8:].any()
    second = simulation(plugin, restart_input_filename="half.h5", **calm)
    whole, resumed = advance(first, 2), advance(second, 2)
    for name in (*HOST, "oilmix_concentration", "oilmix_slick", "oilmix_slick_viscosity"):
        assert getattr(whole, name)[INSIDE].tobytes() == getattr(resumed, name)[INSIDE].tobytes()
    assert budget(resumed).sum() == pytest.approx(2e6, rel=1e-12)
    assert resumed.oilmix_slick_viscosity[5, 5] > 5 * OIL.viscosity
    with pytest.raises(InputError, match="holds a slick"):
        simulation(Plugin(), restart_input_filename="half.h5")


def test_ballast_sinks_weathered_oil_and_the_budget_closes():
    model = oilmix.Model(OIL, weathering=WEATHERING, physics="sea", aggregates=oilmix.Aggregates())

    def muddy(vs):
        steady(12.0)(vs)
        concentration = np.array(vs.oilmix_concentration)
        concentration[..., model.classes.sediment] = 0.1
        vs.oilmix_concentration = concentration

    vs = advance(simulation(Plugin(model, [Spill(11.0, -15.0, 1e6)]), initial=muddy), 2)
    trapped = vs.oilmix_in_aggregates + vs.oilmix_on_bed
    assert budget(vs).sum() + trapped == pytest.approx(1e6, rel=1e-12)
    assert 1e3 < vs.oilmix_sunk <= trapped * (1 + 1e-12)


def test_droplets_of_a_restart_without_a_slick_surface_into_one():
    droplets = oilmix.Droplets(smallest=1e-4, largest=1e-3, bins=3)
    before = Plugin(oilmix.Model(droplets=droplets), [Spill(5.0, -31.0, 1e6)])
    advance(simulation(before, restart_output_filename="droplets.h5"), 1)
    after = Plugin(oilmix.Model(droplets=droplets, slick=oilmix.Slick()))
    vs = advance(simulation(after, restart_input_filename="droplets.h5"), 1)
    assert vs.oilmix_in_slick > 1e4
    assert budget(vs).sum() == pytest.approx(1e6, rel=1e-12)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Dispersant(0.0, share=80), "dispersant share is 80"),
        (lambda: Dispersant(0.0, x=(5.0, 1.0)), "two limits, the lower first"),
        (lambda: Spill(5.0, -31.0, 1.0, thickness=0.0), "spill thickness is 0"),
        (lambda: Plugin(dispersants=[Dispersant(0.0)]), "dispersant needs a slick"),
        (lambda: simulation(Plugin(MODEL, (), Dispersant(0.0, y=(50, 60)))), "no wet cell"),
    ],
)
def test_bad_set_up_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_bad_slick_is_named_by_position():
    def initial(vs):
        slick = np.array(vs.oilmix_slick)
        slick[5, 7, 2] = 50.0
        vs.oilmix_slick = slick

    with pytest.raises(ColumnError, match=r"x = 5, y = -31 .* cover is 50"):
        advance(simulation(Plugin(MODEL), initial=initial), 1)
