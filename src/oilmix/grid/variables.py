"""The variables of a gridded run's output."""

import math
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from oilmix.scenario.budget import FATES, SLICK_PROPERTIES
from oilmix.scenario.variables import VARIABLES as COLUMN_VARIABLES


class Status(IntEnum):
    LAND = 0
    COMPUTED = 1
    WAVES_FROM_WIND = 2  # computed, where the wave file has no value
    NO_FORCING = 3
    WATER_CUT_OFF = 4  # computed, but the ocean's file ends within the boundary layer


FORCING_MAPS = (
    "wind_speed",
    "u_star",
    "stress_east",
    "stress_north",
    "wave_height",
    "stokes_surface",
)
_MAPS = (
    "column_status",
    "boundary_layer_depth",
    "langmuir_number",
    "langmuir_floored",
    "peak_oil_diffusivity",
    "column_depth",
    "top_thickness",
    "current_east",
    "current_north",
    "buoyancy_flux",
    *FORCING_MAPS,
)
_OIL_MAPS = (
    "oil_released",
    *FATES,
    "oil_sunk",
    "column_d50",
    "surface_concentration",
    "centre_of_mass_depth",
    "vertical_spread",
)
_PROFILES = {
    **dict.fromkeys(("thickness", "temperature", "salinity", "u", "v"), ("layer",)),
    **dict.fromkeys(
        ("interface_depth", "viscosity", "diffusivity", "oil_diffusivity"), ("interface",)
    ),
}
# Those that a single column lacks: unit and meaning.
_OWN = {
    "peak_oil_diffusivity": ("m2 s-1", "largest oil diffusivity in the boundary layer"),
    "column_depth": ("m", "depth of the column"),
    "top_thickness": ("m", "thickness of the top layer"),
    "current_east": ("m s-1", "eastward current of the top layer"),
    "current_north": ("m s-1", "northward current of the top layer"),
    "stress_east": ("Pa", "eastward surface stress"),
    "stress_north": ("Pa", "northward surface stress"),
    "surface_concentration": ("kg m-3", "oil in droplets in the top layer"),
    "interface_depth": ("m", "depth of the interface below the free surface"),
}


def attributes_of(name: str) -> dict[str, Any]:
    if name == "column_status":
        return {
            "long_name": "what was done at the point",
            "flag_values": np.array(list(Status), dtype=np.int8),
            "flag_meanings": " ".join(status.name.lower() for status in Status),
        }
    if name in _OWN:
        return dict(zip(("units", "long_name"), _OWN[name], strict=True))
    return {k: v for k, v in COLUMN_VARIABLES[name].attributes.items() if k != "_FillValue"}


def type_of(name: str) -> type:
    return np.int8 if name == "column_status" else np.float64


@dataclass(frozen=True)
class Layout:
    """Each variable is (time, its own axes, row, column)."""

    layers: int
    bins: int  # 0 without oil
    profiles: bool
    slick: bool = False

    @property
    def axes(self) -> dict[str, tuple[str, ...]]:
        maps = _MAPS + _OIL_MAPS * bool(self.bins) + SLICK_PROPERTIES * self.slick
        axes: dict[str, tuple[str, ...]] = dict.fromkeys(maps, ())
        if self.profiles:
            axes |= _PROFILES | ({"oil_concentration": ("diameter", "layer")} if self.bins else {})
        return axes

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        sizes = {"layer": self.layers, "interface": self.layers + 1, "diameter": self.bins}
        return {name: tuple(sizes[axis] for axis in axes) for name, axes in self.axes.items()}

    @property
    def values(self) -> int:
        """In one record of one column."""
        return sum(map(math.prod, self.shapes.values()))

    def empty(self, records: int, points: np.ndarray) -> dict[str, np.ndarray]:
        """Records of a grid shaped like ``points`` that is all land."""
        return {
            name: np.full(
                (records, *shape, *points.shape),
                Status.LAND if name == "column_status" else np.nan,
                dtype=type_of(name),
            )
            for name, shape in self.shapes.items()
        }
