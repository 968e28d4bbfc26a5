import tomllib

import numpy as np
import pytest
import xarray as xr
from cf_conventions import assert_follows_cf

import oilmix
from oilmix.case.load import load_case, resolved_text
from oilmix.errors import InputError, OilmixWarning
from oilmix.plot.plume import plume_figure
from oilmix.plume.driver import run_plume
from oilmix.plume.output import summarise

NO_WAVE = {"forcing.wavelength": None, "forcing.wave_steepness": None}


def run(overrides=None):
    return run_plume(load_case("blowout", {"grid.cells": 40} | (overrides or {})))


@pytest.fixture(scope="module")
def plume():
    return run({"grid.length": 3000, "grid.cells": 60})


def test_blowout_is_case_l2d3_of_the_paper(plume):
    assert float(plume.drift_to_buoyancy) == pytest.approx(12.6, abs=0.05)  # table 1
    assert float(plume.langmuir_number) == pytest.approx(0.43, abs=0.005)
    assert float(plume.rise_speed) == pytest.approx(5.4e-3, abs=5e-5)
    assert float(plume.rouse_number) == pytest.approx(1 / (0.4 * 0.429**2 * 12.6), rel=5e-3)
    assert float(plume.fitted_growth_rate) == pytest.approx(0.1415, abs=1e-4)
    assert ("Drift-to-buoyancy", "12.6: blurred") in summarise(plume)


def test_lagrangian_transport_is_ekmans(plume):
    velocity = plume.u + plume.stokes_drift + 1j * plume.v
    assert complex((velocity * plume.thickness).sum()) == pytest.approx(-1j * 0.0125**2 / 7e-5)


def test_the_currents_give_back_their_viscosity_from_the_momentum_budget(plume):
    velocity = (plume.u + plume.stokes_drift + 1j * plume.v).values
    flux = (np.cumsum(7e-5j * velocity * plume.thickness.values) - 0.0125**2)[:49]
    found = oilmix.viscosity_from_fluxes(
        plume.depth, plume.u, plume.v, flux.real, flux.imag, flux_depth=plume.depth_edge[1:50]
    )
    np.testing.assert_allclose(found.viscosity, plume.viscosity[1:50], rtol=1e-8)
    np.testing.assert_allclose(found.angle, 0, atol=1e-6)


def test_all_the_released_oil_crosses_each_far_section(plume):
    turn = np.exp(1j * np.radians(float(plume.drift_direction)))
    speed = ((plume.u + plume.stokes_drift + 1j * plume.v) * turn).real
    flux = (plume.oil_concentration * speed * plume.thickness).sum(("depth", "across")) * 50.0
    np.testing.assert_allclose(flux.sel(along=slice(2000, None)), 1.0, rtol=1e-4)
    np.testing.assert_allclose(flux, plume.oil_transport, atol=1e-4)
    assert abs(flux[0]) < 1e-5


def test_oil_rises_straight_up_to_the_boundary_layer(plume):
    deep = plume.oil_concentration.sel(depth=slice(100, None))
    rising = deep.sum(("along", "across")) * 50.0**2 * plume.rise_speed
    np.testing.assert_allclose(rising, 1.0, rtol=1e-5)
    assert float(deep.sel(along=0, across=0).min()) == pytest.approx(float(deep.max()))


def test_far_field_follows_the_equilibrium_profile_and_equation_17(plume):
    end = plume.isel(along=-1)
    settled = plume.equilibrium_profile / plume.drift_speed
    np.testing.assert_allclose(end.crossplume_integral, settled, atol=1e-4 * float(settled[0]))
    gaussian = np.sqrt(2 * np.pi) * end.plume_amplitude * end.plume_width
    assert float(gaussian) == pytest.approx(float(settled[0]), rel=0.01)
    assert float(plume.plume_direction) == pytest.approx(float(plume.drift_direction), abs=1)
    assert float(plume.effective_depth * plume.equilibrium_profile[0]) == pytest.approx(1, rel=0.01)


def test_wind_frame_places_the_centreline_right_of_the_wind(plume):
    end = plume.isel(along=-1, depth=0)
    peak = end.isel(across=int(end.oil_concentration.values.argmax()))
    angle = np.degrees(np.arctan2(-float(peak.crosswind), float(peak.downwind)))
    assert angle == pytest.approx(float(plume.plume_direction), abs=4)


def test_southern_plume_mirrors_the_northern_and_scales_with_the_rate():
    north = run({"forcing.coriolis": None, "forcing.latitude": 28.7})
    south = run({"forcing.coriolis": None, "forcing.latitude": -28.7, "release.rate": "7200 kg/h"})
    assert float(north.coriolis) == pytest.approx(7e-5, rel=1e-3)
    assert float(south.plume_direction) == pytest.approx(-float(north.plume_direction))
    np.testing.assert_allclose(
        south.oil_concentration[:, ::-1], 2 * north.oil_concentration, atol=1e-10
    )
    assert "left of the wind" in dict(summarise(south))["Final drift"]


def test_cells_do_not_change_the_field_of_a_resolved_source():
    coarse, fine = (run({"release.radius": 50, "grid.cells": cells}) for cells in (40, 80))
    coarse, fine = xr.align(coarse.oil_concentration, fine.oil_concentration)
    np.testing.assert_allclose(coarse, fine, atol=1e-5 * float(fine[0].max()))


@pytest.mark.parametrize(
    ("waves", "drift"),
    [
        ({"forcing.waves": "none"}, 0.0),
        ({"forcing.wavelength": 60, "forcing.wave_amplitude": 0.8}, 0.0679),
        ({"forcing.stokes_surface": 0.05, "forcing.stokes_decay_depth": 4}, 0.05),
        (
            {"forcing.wave_height": 1.5, "forcing.wave_period": 8},
            oilmix.stokes_from_sea_state(1.5, 8).surface,
        ),
        (
            {"forcing.u_star": None, "forcing.wind_speed": 10, "mixing.langmuir_floor": 0.2},
            oilmix.stokes_from_wind(10).surface,
        ),
    ],
)
def test_each_way_to_give_waves(waves, drift):
    found = run(NO_WAVE | waves | {"grid.length": 4000, "grid.layers": 10})
    assert float(found.stokes_surface) == pytest.approx(drift, abs=1e-4)
    assert float(found.oil_transport[-1]) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("depth", [0, 37, 100, 1500])
def test_any_source_depth_conserves_oil(depth):
    found = run({"release.depth": depth, "grid.length": 4000, "grid.layers": 10})
    assert float(found.oil_transport[-1]) == pytest.approx(1, abs=1e-4)


def test_assumptions_are_warned_of():
    with pytest.warns(OilmixWarning, match="lengthen the grid"):
        run({"grid.length": 200, "grid.cells": 20, "grid.layers": 10})
    with pytest.warns(OilmixWarning, match="below mixing.langmuir_floor"):
        run({"forcing.wave_steepness": 0.14, "grid.length": 4000, "grid.layers": 10})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"oil.density": 1040}, "does not rise"),
        ({"forcing.coriolis": 0}, "equator"),
        ({"forcing.latitude": 30}, "latitude and coriolis conflict"),
        ({"forcing.u_star": None}, "needs wind_speed or u_star"),
        ({"forcing.wave_amplitude": 1}, "give one of: wavelength with wave_amplitude"),
        ({"forcing.wave_steepness": None}, "given by wavelength;"),
        ({"mixing.scheme": "yang"}, "yang2015"),
        ({"grid.cells": 1000, "grid.layers": 1000}, "the limits are"),
    ],
)
def test_bad_cases_are_explained(change, message):
    with pytest.raises(InputError, match=message):
        run(change)


def test_resolved_case_loads_back():
    case = load_case("blowout")
    assert load_case(tomllib.loads(resolved_text(case))).model_dump() == case.model_dump()


def test_saved_output_follows_cf_and_is_summarised_and_drawn(plume, tmp_path):
    path = tmp_path / "out.nc"
    plume.assign_attrs(Conventions="CF-1.11", title=r"$\not{$", history="test").to_netcdf(path)
    assert_follows_cf(path)
    saved = xr.load_dataset(path)
    assert summarise(saved) == summarise(plume)
    plume_figure(saved).savefig(tmp_path / "out.png", dpi=30)
    assert (tmp_path / "out.png").stat().st_size > 5000
