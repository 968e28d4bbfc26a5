"""The large-eddy simulation against published ones and exact budgets: five runs, some minutes."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from scipy.optimize import brentq

from oilmix import physics
from oilmix.plot.les import les_figure
from oilmix.runner import run
from oilmix.scenario.equilibrium import equilibrium_centres, forcing_of
from oilmix.validation.comparison import Comparison

SCATTER = 0.15  # between grids, boxes and samples, as a share of the value
YANG_WAVES = {"L1": 120.0, "L2": 60.0, "L3": 30.0}  # wavelengths, m
YANG_FORCING = {
    "u_star": 0.0125,
    "buoyancy_flux": -6.8257e-9,
    "coriolis": 7e-5,
    "wave_steepness": 0.083776,
}
YANG_ENHANCEMENT = {"L1": 6.4, "L2": 4.2}  # D E, by eqs 47 and 49
YANG_VISCOSITY = {"L1": 0.31, "L2": 0.26, "L3": 0.14}  # peak K_L over u* h, by eq. 53


def _case(hours: float, depth: float, forcing: dict[str, Any], **tables: Any) -> dict[str, Any]:
    """With passive droplets that rise at 0.43 and 0.86 u*, as Yang's of 250 and 354 um do."""
    speeds = [0.432 * forcing["u_star"], 0.864 * forcing["u_star"]]
    return {
        "kind": "les",
        "time": {"duration": 3600 * hours},
        "grid": {"cells": 40},
        "ocean": {"mixed_layer_depth": depth},
        "forcing": forcing,
        "release": {"rise_speed": speeds, "mass": 1e-3, "buoyant": False},
    } | tables


def _one_wave(u_star: float, flux: float, drift: float) -> dict[str, Any]:
    forcing = {"u_star": u_star, "buoyancy_flux": flux, "latitude": 45.0}
    return forcing | {"stokes_surface": drift, "stokes_decay_depth": 4.775}


CASES = {
    "Langmuir": _case(27, 42, _one_wave(0.006, -2.336e-9, 0.068)),
    # The published run's first profile is not known, so only ratios to u* and h are compared.
    "night": _case(
        6,
        20,
        _one_wave(0.01, -7.814e-8, 0.068),
        time={"duration": "6 h", "spin_up": "3 h", "sample_every": 120},
        ocean={"mixed_layer_depth": 20, "temperature_gradient": 0.1, "current": "rest"},
    ),
    **{
        name: _case(36, 100, YANG_FORCING | {"wavelength": wavelength})
        for name, wavelength in YANG_WAVES.items()
    },
}


def compare(figures: Path | None, data: Path | None) -> list[Comparison]:
    runs = {name: run(case | {"title": name}) for name, case in CASES.items()}
    if figures is not None:
        les_figure(runs["Langmuir"]).savefig(figures / "les-langmuir.png", dpi=130)
    return rows(runs)


def rows(runs: dict[str, xr.Dataset]) -> list[Comparison]:
    def near(source: str, quantity: str, published: float, ours: Any) -> Comparison:
        return Comparison(source, quantity, published, float(ours), SCATTER * published)

    langmuir, night = runs["Langmuir"], runs["night"]
    variance = langmuir["ww"] / langmuir["u_star"] ** 2
    inside = variance.interp(interface=np.linspace(0, _depth(langmuir), 200))
    source = "Li and Fox-Kemper 2017"
    found = [
        near(source, "Peak w'w' / u*^2 at La_t 0.3", 3.23, variance.max()),
        near(source, "Its mean over the layer", 1.42, inside.mean()),
    ]
    # Chor's layer reaches the greatest stratification.
    steepest = (-langmuir["mean_buoyancy"].diff("depth") / np.diff(langmuir["depth"])).argmax(
        "depth"
    )
    speed = _matched_speed(langmuir, float(langmuir["interface"][int(steepest) + 1]))
    found.append(near("Chor et al. 2018", "Oil's velocity scale W / u*", 1.89, speed))

    scale = night["u_star"] * _depth(night)
    viscosity = night["lagrangian_viscosity"].interp(interface=_depth(night) / 4)
    found += [
        near("PALM, a cool night", "K_L / u* h at 0.25 h", 0.086, viscosity / scale),
        near(
            "PALM, a cool night", "Peak w'w' / u*^2", 2.78, night["ww"].max() / night["u_star"] ** 2
        ),
    ]
    for name, published in YANG_ENHANCEMENT.items():
        found.append(
            near("Yang 2015, eq. 55", f"D E for oil, {name}", published, _enhancement(runs[name]))
        )
    for name, published in YANG_VISCOSITY.items():
        output, depth = runs[name], _depth(runs[name])
        peak = output["lagrangian_viscosity"].sel(interface=slice(0, 0.8 * depth)).max()
        ratio = peak / (output["u_star"] * depth)
        found.append(near("Yang 2015, eq. 53", f"Peak K_L / u* h, {name}", published, ratio))

    transport = langmuir["mean_v"] @ langmuir["thickness"] * langmuir["coriolis"]
    lost = max(
        abs(each["oil_in_droplets"] / each["oil_released"] - 1).max() for each in runs.values()
    )
    least = min(each["oil_field"].min() for each in runs.values())
    return [
        *found,
        Comparison(
            "Exact",
            "Crosswind transport f / u*^2",
            -1,
            float(transport / langmuir["u_star"] ** 2),
            1e-3,
        ),
        Comparison("Exact", "Largest error in the oil's mass", 0, float(lost), 1e-5),
        Comparison("Exact", "Least concentration", 0, float(least), 0, "kg/m3", "at least"),
    ]


def _depth(output: xr.Dataset) -> float:
    return float(output["mean_boundary_layer_depth"])


def _matched_factor(output: xr.Dataset, depth: float, **forcing: float) -> float:
    """The factor on plain KPP that gives the sizes' centres of mass; their geometric mean."""
    config, forcing = physics.KPP(scheme="large1994"), forcing_of(output) | forcing

    def excess(factor: float, speed: float, centre: float) -> float:
        return equilibrium_centres(np.array([speed / factor]), depth, config, **forcing)[0] - centre

    sizes = zip(output["rise_speed"].values, output["centre_depth"].values, strict=True)
    return float(np.exp(np.mean([np.log(brentq(excess, 0.1, 100, size)) for size in sizes])))


def _enhancement(output: xr.Dataset) -> float:
    """Yang's oil diffusivity is 0.6 D E times plain KPP's."""
    return _matched_factor(output, _depth(output)) / 0.6


def _matched_speed(output: xr.Dataset, depth: float) -> float:
    """W / u* in K = W h G."""
    return 0.4 * _matched_factor(output, depth, buoyancy_flux=0.0)
