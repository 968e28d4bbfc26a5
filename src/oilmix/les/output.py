"""The variables of a large-eddy simulation's output."""

from typing import Any

import numpy as np
import xarray as xr

from oilmix.les.records import Values
from oilmix.scenario.steady import time_coordinate

# name: dimensions, unit, meaning. Equations are those of Yang et al. (2015).
COORDINATES = {
    "depth": ("depth", "m", "depth of layer centres"),
    "interface": ("interface", "m", "depth of interfaces"),
    "y": ("y", "m", "distance to the left of the wind"),
    "x": ("x", "m", "distance along the wind"),
    "diameter": ("diameter", "m", "droplet diameter"),
}
CONSTANTS = {
    "thickness": ("depth", "m", "layer thickness"),
    "stokes_u": ("depth", "m s-1", "Stokes drift along the wind"),
    "stokes_v": ("depth", "m s-1", "Stokes drift to the left of the wind"),
    "u_star": ("", "m s-1", "friction velocity in the water"),
    "buoyancy_flux": ("", "m2 s-3", "surface buoyancy flux; positive stabilises"),
    "coriolis": ("", "s-1", "Coriolis parameter"),
    "stokes_surface": ("", "m s-1", "surface Stokes drift along the wind"),
    "stokes_decay_depth": ("", "m", "Stokes transport over surface drift"),
    "slice_depth": ("", "m", "depth of w_slice"),
    "rise_speed": ("diameter", "m s-1", "droplet rise speed"),
    "source_x": ("", "m", "place of the source along the wind"),
    "source_y": ("", "m", "place of the source across the wind"),
    "source_depth": ("", "m", "depth of the source"),
}
RECORDS = {
    "elapsed": ("time", "s", "time since the start"),
    "u": ("time depth", "m s-1", "horizontal mean of the Eulerian current along the wind"),
    "v": ("time depth", "m s-1", "horizontal mean of the Eulerian current to its left"),
    "temperature": ("time depth", "degC", "horizontal mean of the temperature"),
    "w_variance": ("time interface", "m2 s-2", "resolved variance of the vertical velocity"),
    "w_slice": ("time y x", "m s-1", "upward velocity at slice_depth"),
    "oil_concentration": ("time depth diameter", "kg m-3", "horizontal mean of the oil"),
    "surface_oil": ("diameter time y x", "kg m-3", "oil in the top layer"),
    "oil_released": ("time", "kg m-2", "oil released, per area of the box"),
    "oil_in_droplets": ("time", "kg m-2", "oil in the box"),
    "oil_escaped": ("time", "kg m-2", "oil that has left by the open sides"),
}
MEANS = {
    "mean_u": ("depth", "m s-1", "mean Eulerian current along the wind"),
    "mean_v": ("depth", "m s-1", "mean Eulerian current to the left of the wind"),
    "mean_buoyancy": (
        "depth",
        "m s-2",
        "mean buoyancy of the water, from that of the first surface",
    ),
    "uu": ("depth", "m2 s-2", "resolved variance of u"),
    "vv": ("depth", "m2 s-2", "resolved variance of v"),
    "ww": ("interface", "m2 s-2", "resolved variance of w"),
    "uw": ("interface", "m2 s-2", "upward flux of u, resolved plus subgrid"),
    "vw": ("interface", "m2 s-2", "upward flux of v, resolved plus subgrid"),
    "wb": ("interface", "m2 s-3", "upward flux of buoyancy, resolved plus subgrid"),
    "subgrid_viscosity": ("depth", "m2 s-1", "mean subgrid viscosity"),
    "mean_oil": ("depth diameter", "kg m-3", "mean concentration of oil"),
    "oil_flux": ("interface diameter", "kg m-2 s-1", "upward flux of oil, with its own rise"),
    "mean_oil_field": ("diameter depth y x", "kg m-3", "time mean of the oil in each cell"),
}
DERIVED = {
    "boundary_layer_depth": ("time", "m", "KPP's boundary-layer depth for the horizontal means"),
    "mean_boundary_layer_depth": ("", "m", "KPP's boundary-layer depth for the mean state"),
    "viscosity": ("interface", "m2 s-1", "eddy viscosity K, on the Eulerian shear (eq. 37)"),
    "lagrangian_viscosity": ("interface", "m2 s-1", "K_L, on the Lagrangian shear (eq. 42)"),
    "oil_diffusivity": ("interface diameter", "m2 s-1", "turbulent flux of oil over its gradient"),
    "effective_depth": ("diameter", "m", "mean oil over its surface concentration"),
    "centre_depth": ("diameter", "m", "depth of the mean oil's centre of mass (eq. 19)"),
    "vertical_spread": ("diameter", "m", "its vertical standard deviation (eq. 20)"),
    "plume_direction": ("diameter", "degree", "surface centreline, clockwise from downwind"),
    "growth_rate": ("diameter", "1", "growth a of the plume's width with distance (eq. 14)"),
    "initial_width": ("diameter", "m", "width b0 of that line at x0"),
    "surfacing_distance": ("diameter", "m", "place x0 of the highest surface concentration"),
}
# The last moment, whole. With the means, it is all that a run needs to go on.
STATE = {
    "u_field": ("depth y x", "m s-1", "last u, on the upwind face of each cell"),
    "v_field": ("depth y x", "m s-1", "last v, on the face towards smaller y"),
    "w_field": ("depth y x", "m s-1", "last upward velocity, on the top face"),
    "buoyancy_field": ("depth y x", "m s-2", "last buoyancy of the water"),
    "oil_field": ("diameter depth y x", "kg m-3", "last concentration of oil"),
    "u_tendency": ("depth y x", "m s-2", "last change of u, without pressure"),
    "v_tendency": ("depth y x", "m s-2", "last change of v, without pressure"),
    "w_tendency": ("depth y x", "m s-2", "last change of w, without pressure or buoyancy"),
    "escaped_by_layer": ("diameter depth", "kg m-2", "oil that has left, per area of one cell"),
    "steps": ("", "1", "steps taken"),
    "last_step": ("", "s", "length of the last step"),
    "emptying_rate": ("", "s-1", "fastest loss from any cell, which limits the next step"),
    "spin_up": ("", "s", "time left out of the means"),
    "samples": ("", "1", "samples in the means"),
}
VARIABLES = CONSTANTS | RECORDS | MEANS | DERIVED | STATE

_DOWN = {"standard_name": "depth", "positive": "down"}
_MORE: dict[str, dict[str, Any]] = {
    "depth": _DOWN | {"axis": "Z"},
    "interface": _DOWN,
    "x": {"standard_name": "projection_x_coordinate", "axis": "X"},
    "y": {"standard_name": "projection_y_coordinate", "axis": "Y"},
    "temperature": {"units_metadata": "temperature: on_scale"},
}


def les_dataset(values: Values) -> xr.Dataset:
    """Describe the values. Those of oil, or of a source, are absent from a run that has none."""

    def described(name: str, dimensions: str, unit: str, meaning: str) -> xr.Variable:
        attributes = {"long_name": meaning, "units": unit} | _MORE.get(name, {})
        encoding = {"_FillValue": None} if name in COORDINATES else {}
        return xr.Variable(dimensions.split(), np.asarray(values[name]), attributes, encoding)

    variables, coordinates = (
        {name: described(name, *row) for name, row in table.items() if name in values}
        for table in (VARIABLES, COORDINATES)
    )
    return xr.Dataset(variables, coordinates | {"time": time_coordinate(values["elapsed"])})
