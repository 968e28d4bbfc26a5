"""The seas on which the mixing scheme `sea` was fitted and scored, as large-eddy simulations."""

from typing import Any, NamedTuple

from oilmix.case.les import LesCase
from oilmix.case.load import load_case
from oilmix.scenario.steady import resolve_forcing

SPEEDS = {"slow": 0.108, "middling": 0.432, "fast": 0.864}  # rise speed over u*: Yang's D5, D3, D2
TURNOVERS = 20  # the length of a run, in h / u*


class Sea(NamedTuple):
    use: str  # "fit", or "score" for a run that the fit never sees
    wind: float  # m s-1
    depth: float  # of the mixed layer at the start, m
    heat: float  # W m-2; positive warms
    waves: dict[str, Any]  # keys of [forcing]; none for a fully developed sea
    latitude: float = 45.0
    gradient: float = 0.03  # of temperature under the layer, K m-1


def _state(height: float, period: float) -> dict[str, Any]:
    return {"wave_height": height, "wave_period": period}


def _wave(wavelength: float, amplitude: float) -> dict[str, Any]:
    return {"wavelength": wavelength, "wave_amplitude": amplitude}


def _swell(wavelength: float, amplitude: float, angle: float) -> dict[str, Any]:
    return {"swell": [{"wavelength": wavelength, "amplitude": amplitude, "angle": angle}]}


_FLAT = {"waves": "none"}
SEAS = {
    "breeze": Sea("fit", 5, 20, -10, {}),
    "fresh": Sea("fit", 10, 35, -15, {}),
    "gale": Sea("fit", 20, 60, -50, {}, gradient=0.05),
    "fresh-deep": Sea("fit", 10, 100, -15, {}, 29),
    "flat": Sea("fit", 10, 35, -5, _FLAT),
    "flat-cooling": Sea("fit", 8, 40, -200, _FLAT),
    "calm-convection": Sea("fit", 3, 40, -200, {}),
    "fresh-cooling": Sea("fit", 10, 50, -400, {}),
    "fresh-heating": Sea("fit", 10, 30, 150, {}),
    "young": Sea("fit", 12, 40, -15, _state(1.0, 4.5)),
    "long-wave": Sea("fit", 6, 33, -5, _wave(60, 0.8)),
    "swell": Sea("fit", 6, 30, -10, _swell(150, 1.5, 0)),
    "short-wave": Sea("fit", 10, 60, -15, _wave(15, 0.2), 29),
    "breeze-heating": Sea("fit", 6, 15, 150, {}),
    "strong-shallow": Sea("fit", 15, 25, -15, {}, gradient=0.15),
    "breeze-cooling": Sea("fit", 6, 50, -100, {}),
    "crossed": Sea("fit", 10, 35, -15, {"wave_angle": 45}),
    "flat-heating": Sea("fit", 10, 25, 80, _FLAT),
    "strong-heating": Sea("fit", 14, 40, 500, {}),
    "tropical": Sea("fit", 8, 40, -30, {}, 12),
    "steep-wave": Sea("fit", 8, 50, -15, _wave(100, 1.8)),
    "flat-mild-cooling": Sea("fit", 10, 50, -60, _FLAT, 29),
    "light-deep": Sea("fit", 5, 60, -10, {}, 29),
    "young-cooling": Sea("fit", 15, 60, -500, _state(1.5, 5.5)),
    "moderate": Sea("score", 7, 25, -30, {}, 55),
    "near-gale": Sea("score", 16, 80, -100, {}, 60),
    "storm": Sea("score", 24, 90, -200, _state(8.0, 12.0), 55),
    "young-shallow": Sea("score", 9, 20, -20, _state(0.6, 3.5), 35, 0.08),
    "old-swell": Sea("score", 8, 45, -20, _swell(200, 2.0, 20), 35),
    "crossed-swell": Sea("score", 9, 35, -20, _swell(100, 1.2, -90)),
    "cold-outbreak": Sea("score", 12, 70, -700, {}, 40),
    "calm-night": Sea("score", 4, 25, -120, {}, 29),
    "sunny": Sea("score", 8, 20, 250, {}, 29),
    "mild-heating": Sea("score", 12, 45, 80, {}, 35),
    "flat-windy": Sea("score", 14, 45, -30, _FLAT, 35),
    "flat-convection": Sea("score", 5, 30, -300, _FLAT),
}


def sea_case(name: str) -> LesCase:
    """Passive droplets of the three speeds, on the default grid of 32 by 32 cells."""
    sea = SEAS[name]
    forcing = {"wind_speed": sea.wind, "heat_flux": sea.heat, "latitude": sea.latitude} | sea.waves
    tables = {
        "kind": "les",
        "title": name,
        "time": {"duration": 1},
        "ocean": {"mixed_layer_depth": sea.depth, "temperature_gradient": sea.gradient},
        "forcing": forcing,
    }
    draft: Any = load_case(tables)
    u_star = resolve_forcing(draft.forcing, draft.water.density).u_star
    hours = min(max(round(TURNOVERS * sea.depth / u_star / 3600), 12), 36)
    speeds = [share * u_star for share in SPEEDS.values()]
    release = {"rise_speed": speeds, "mass": 1e-3, "buoyant": False}
    case = load_case(tables | {"time": {"duration": 3600 * hours}, "release": release})
    assert isinstance(case, LesCase)
    return case
