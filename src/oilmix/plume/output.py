"""The variables of a plume's output, and its summary."""

import math
from typing import Any

import numpy as np
import xarray as xr

from oilmix.plume.column import Array
from oilmix.scenario.plume_statistics import REGIMES

# name: dimensions, unit, meaning. Equations are those of Yang et al. (2015).
COORDINATES = {
    "depth": ("depth", "m", "depth of layer centres"),
    "depth_edge": ("depth_edge", "m", "depth of interfaces"),
    "along": ("along", "m", "distance from the source along the drift"),
    "across": ("across", "m", "distance from the source to the left of the drift"),
}
VARIABLES = {
    "oil_concentration": ("depth across along", "kg m-3", "mean concentration of oil"),
    "downwind": ("across along", "m", "distance from the source along the wind"),
    "crosswind": ("across along", "m", "distance from the source to the left of the wind"),
    "crossplume_integral": ("depth along", "kg m-2", "oil integrated across the plume (eq. 16)"),
    "oil_transport": ("along", "kg s-1", "oil that the currents carry through a section"),
    "plume_amplitude": ("along", "kg m-3", "peak A of the surface Gaussian (eq. 13)"),
    "plume_centre": ("along", "m", "centre of the surface Gaussian, across the drift"),
    "plume_width": ("along", "m", "standard deviation b of the surface Gaussian"),
    "thickness": ("depth", "m", "layer thickness"),
    "u": ("depth", "m s-1", "Eulerian current along the wind"),
    "v": ("depth", "m s-1", "Eulerian current to the left of the wind"),
    "stokes_drift": ("depth", "m s-1", "Stokes drift along the wind"),
    "equilibrium_profile": ("depth", "m-1", "share of the oil per metre, far downstream"),
    "viscosity": ("depth_edge", "m2 s-1", "eddy viscosity K"),
    "oil_diffusivity": ("depth_edge", "m2 s-1", "vertical diffusivity of oil"),
    "horizontal_diffusivity": ("", "m2 s-1", "horizontal diffusivity in the boundary layer"),
    "boundary_layer_depth": ("", "m", "boundary-layer depth"),
    "u_star": ("", "m s-1", "friction velocity in the water"),
    "coriolis": ("", "s-1", "Coriolis parameter"),
    "stokes_surface": ("", "m s-1", "surface Stokes drift"),
    "langmuir_number": ("", "1", "turbulent Langmuir number used for mixing"),
    "source_rate": ("", "kg s-1", "oil released"),
    "source_depth": ("", "m", "depth of the source"),
    "source_radius": ("", "m", "standard deviation of the Gaussian source"),
    "diameter": ("", "m", "droplet diameter"),
    "rise_speed": ("", "m s-1", "droplet rise speed"),
    "drift_to_buoyancy": ("", "1", "surface Stokes drift over rise speed, Db"),
    "regime": ("", "", "pattern of the instantaneous surface slick"),
    "rouse_number": ("", "1", "rise speed over 0.4 times the friction velocity"),
    "drift_speed": ("", "m s-1", "speed of the oil far downstream"),
    "drift_direction": ("", "degree", "its direction, clockwise from downwind"),
    "plume_direction": ("", "degree", "surface centreline's direction, clockwise from downwind"),
    "surfacing_distance": ("", "m", "place x0 of the highest surface concentration"),
    "far_field_start": ("", "m", "place from which far-field statistics are taken"),
    "growth_rate": ("", "1", "growth a of the width with distance (eq. 14)"),
    "initial_width": ("", "m", "width b0 of that line at x0"),
    "fitted_growth_rate": ("", "1", "growth by the fit of Yang et al. to their LES (eq. 18)"),
    "effective_depth": ("", "m", "far-field oil over its surface concentration"),
    "centre_depth": ("", "m", "depth of the far field's centre of mass (eq. 19)"),
    "vertical_spread": ("", "m", "its vertical standard deviation (eq. 20)"),
}
_DOWN = {"standard_name": "depth", "positive": "down"}
_MORE: dict[str, dict[str, Any]] = {
    "depth": _DOWN | {"axis": "Z"},
    "depth_edge": _DOWN,
    "along": {"standard_name": "projection_x_coordinate", "axis": "X"},
    "across": {"standard_name": "projection_y_coordinate", "axis": "Y"},
    "regime": {"flag_values": np.arange(3, dtype=np.int8), "flag_meanings": " ".join(REGIMES)},
}


def plume_dataset(edges: Array, values: dict[str, Any]) -> xr.Dataset:
    """Describe ``values``, which holds everything in the tables but the vertical grid."""
    depth = (edges[1:] + edges[:-1]) / 2
    values = values | {"depth": depth, "depth_edge": edges, "thickness": np.diff(edges)}

    def described(name: str, dimensions: str, unit: str, meaning: str) -> xr.Variable:
        attributes = {"long_name": meaning, **({"units": unit} if unit else {})}
        encoding = {"_FillValue": None} if name in COORDINATES else {}
        return xr.Variable(
            dimensions.split(), values[name], attributes | _MORE.get(name, {}), encoding
        )

    return xr.Dataset(
        {name: described(name, *row) for name, row in VARIABLES.items()},
        {name: described(name, *row) for name, row in COORDINATES.items()},
    )


def summarise(dataset: xr.Dataset) -> list[tuple[str, str]]:
    """The regime, and where the plume goes."""
    value = {name: float(dataset[name]) for name, row in VARIABLES.items() if not row[0]}

    def text(name: str, unit: str = "", scale: float = 1.0) -> str:
        if math.isnan(value[name]):
            return "unknown"
        return f"{float(f'{scale * value[name]:.3g}'):g} {unit}".rstrip()

    def heading(name: str) -> str:
        if math.isnan(angle := value[name]):
            return "unknown"
        return f"{abs(angle):.0f} degrees {'right' if angle > 0 else 'left'} of the wind"

    return [
        ("Rise speed", text("rise_speed", "mm/s", 1e3)),
        ("Langmuir number", text("langmuir_number") if value["stokes_surface"] else "no waves"),
        ("Drift-to-buoyancy", f"{text('drift_to_buoyancy')}: {REGIMES[int(value['regime'])]}"),
        ("Rouse number", text("rouse_number")),
        ("Surface centreline", heading("plume_direction")),
        ("Final drift", f"{text('drift_speed', 'cm/s', 100)}, {heading('drift_direction')}"),
        ("Initial width", f"{text('initial_width', 'm')} (source {text('source_radius', 'm')})"),
        (
            "Growth of width",
            f"{text('growth_rate')} with a horizontal diffusivity of "
            f"{text('horizontal_diffusivity', 'm2/s')}; the paper's fit gives "
            f"{text('fitted_growth_rate')}",
        ),
        ("Effective depth", text("effective_depth", "m")),
        ("Centre of mass", f"{text('centre_depth', 'm')}, spread {text('vertical_spread', 'm')}"),
    ]
