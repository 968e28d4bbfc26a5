"""The mixing schemes against large-eddy simulations of many seas.

les_seas.csv holds a row for each of the seas below; tools/les_table.py runs them. The scheme `sea`
was fitted to those marked "fit", and never saw the others.
"""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from oilmix import physics
from oilmix.case.les import LesCase
from oilmix.case.load import load_case
from oilmix.errors import InputError
from oilmix.physics.core import Array
from oilmix.scenario.equilibrium import equilibrium_centres, forcing_of
from oilmix.scenario.steady import resolve_forcing
from oilmix.validation.comparison import Comparison

TABLE = Path(__file__).with_suffix(".csv")
SCHEMES = ("sea", "yang2015", "li2017", "large1994")
LEVELS = {"tenth": 0.1, "quarter": 0.25, "half": 0.5}  # of h, where the table has K_L
SPEEDS = {"slow": 0.108, "middling": 0.432, "fast": 0.864}  # rise speed over u*: Yang's D5, D3, D2
BOTH = "slow and middling"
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


def table_row(name: str, output: xr.Dataset) -> dict[str, Any]:
    """What the table keeps of a run, in SI units. h is that of `sea` for the mean state."""
    forcing = forcing_of(output)
    state = (output[key].values for key in ("thickness", "mean_buoyancy", "mean_u", "mean_v"))
    depth = float(physics.kpp(*state, config=physics.KPP("sea"), **forcing).boundary_layer_depth)
    row = {"name": name, "use": SEAS[name].use, **forcing, "coriolis": float(output["coriolis"])}
    row["boundary_layer_depth"] = depth
    for size, centre in zip(SPEEDS, output["centre_depth"].values, strict=True):
        row[f"centre_{size}"] = centre
    for level, share in LEVELS.items():
        viscosity = output["lagrangian_viscosity"].interp(interface=share * depth)
        row[f"viscosity_{level}"] = float(viscosity)
    return row | {"peak_ww": float(output["ww"].max())}


def read_table(path: Path = TABLE) -> np.ndarray:
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8-sig")


def centre_ratios(table: np.ndarray, scheme: str) -> Array:
    """The scheme's centre of mass over the simulation's (run, size), at the same h."""
    ratios = []
    for row in table:
        speeds = row["u_star"] * np.array(list(SPEEDS.values()))
        depth, config = row["boundary_layer_depth"], physics.KPP(scheme)
        centres = equilibrium_centres(speeds, depth, config, **forcing_of(row))
        ratios.append(centres / [row[f"centre_{size}"] for size in SPEEDS])
    return np.array(ratios)


def quarter_viscosity(scheme: str, depth: Array, **forcing: Any) -> Array:
    """K_L at 0.25 h, m2 s-1."""
    mixing = physics.kpp_profile(
        depth[:, None] / 4, boundary_layer_depth=depth, config=physics.KPP(scheme), **forcing
    )
    return mixing.lagrangian_viscosity[:, 0]


def _public_viscosity(path: Path) -> list[Comparison]:
    """A run of PALM and the Southern Ocean runs of Large et al. (2019), in ten windows of time."""
    try:
        table = read_table(path)
        forcing = {
            "u_star": table["u_star"],
            "buoyancy_flux": -table["buoyancy_loss"],
            "stokes_surface": table["u_star"] / table["La_t"] ** 2,
            "stokes_decay_depth": table["stokes_decay_depth"],
        }
        theirs = table["KL"] * table["u_star"] * table["h"]
    except (OSError, ValueError, TypeError, IndexError) as error:
        raise InputError(f"{path}: is not a table of viscosities ({error})") from None
    rows = []
    for scheme in SCHEMES:
        ratio = float(
            np.exp(np.log(quarter_viscosity(scheme, table["h"], **forcing) / theirs).mean())
        )
        quantity, bound = f"K_L over the LES's at 0.25 h, {scheme}", _bound(scheme == "sea", "both")
        rows.append(Comparison("Public LES", quantity, 1, ratio, 0.15, "", bound))
    return rows


def _bound(judged: bool, bound: Any) -> Any:
    return bound if judged else "none"


def compare(figures: Path | None, data: Path | None) -> list[Comparison]:
    table = read_table()
    unseen, rows = table["use"] == "score", []
    ratios = {scheme: centre_ratios(table, scheme) for scheme in SCHEMES}
    for scheme, ratio in ratios.items():
        errors = dict(zip(SPEEDS, 100 * abs(ratio[unseen] - 1).mean(0), strict=True))
        errors[BOTH] = (errors["slow"] + errors["middling"]) / 2
        for size, error in errors.items():
            quantity = f"Mean error in the centre of mass, {size} droplets, {scheme}"
            bound = _bound(scheme == "sea" and size == BOTH, "at most")
            rows.append(Comparison("Our LES, not fitted", quantity, 0, error, 10, "%", bound))
    if data is not None and (path := data / "les" / "viscosity.csv").is_file():
        rows += _public_viscosity(path)
    if figures is not None:
        _draw(table, ratios).savefig(figures / "les-seas.png", dpi=130)
    return rows


def _draw(table: np.ndarray, ratios: dict[str, Array]) -> Figure:
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    figure.suptitle(
        "Centre of mass over the layer's depth; filled marks are runs left out of the fit"
    )
    styles = {"li2017": ("#009E73", "^"), "yang2015": ("#0072B2", "s"), "sea": ("#D55E00", "o")}
    panels = figure.subplots(1, 3, sharey=True)
    for index, (axes, (size, speed)) in enumerate(zip(panels, SPEEDS.items(), strict=True)):
        simulated = table[f"centre_{size}"] / table["boundary_layer_depth"]
        for scheme, (colour, marker) in styles.items():
            for use, fill in (("fit", "none"), ("score", "full")):
                runs, label = table["use"] == use, scheme if use == "score" else None
                points = (simulated[runs], (simulated * ratios[scheme][:, index])[runs])
                axes.plot(
                    *points, marker, color=colour, fillstyle=fill, markersize=4.5, label=label
                )
        axes.axline((0, 0), slope=1, color="black", linewidth=0.8)
        axes.set(xlim=(0, 0.5), ylim=(0, 0.5), aspect="equal", xlabel="Large-eddy simulation")
        axes.set_title(f"{size.capitalize()} droplets, rising at {speed:.2f} $u_*$", size="medium")
    panels[0].set_ylabel("Mixing scheme")
    panels[0].legend(frameon=False)
    return figure
