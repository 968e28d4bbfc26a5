"""A solved supercell flow: what it offers tracers, and how it is saved and read back."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr
from scipy.interpolate import make_interp_spline

from oilmix.case.cells import ShelfCase
from oilmix.cells.output import plane_coordinates, variable
from oilmix.errors import InputError
from oilmix.physics.fluids import Oil, Water
from oilmix.scenario.lake_cell import GRAVITY
from oilmix.scenario.plane import Array, Plane, face_velocities

SCHMIDT_NUMBER = 0.7  # Penaloza-Gutierrez et al., eq. 11

# What a saved flow holds: dimensions, units and long name.
SAVED = {
    "stream_function": ("depth_edge crosswind_edge", "m2 s-1", "stream function of the cells"),
    "u": ("depth crosswind", "m s-1", "downwind velocity"),
    "tke": ("depth crosswind", "m2 s-2", "unresolved turbulent kinetic energy"),
    "dissipation": ("depth crosswind", "m2 s-3", "dissipation rate"),
    "eddy_viscosity": ("depth crosswind", "m2 s-1", "eddy viscosity"),
    "bottom_stress": ("crosswind", "Pa", "downwind stress on the bed"),
    "bottom_stress_magnitude": ("crosswind", "Pa", "magnitude of the stress on the bed"),
    "spin_up_time": ("", "s", "model time taken to converge on this grid"),
    "residual": ("", "1", "last change of the mean flow, in friction velocities"),
    "wavering": ("", "1", "spread of w in time about its mean, in friction velocities"),
}
POSITIVE = ("tke", "dissipation", "eddy_viscosity", "bottom_stress_magnitude")


@dataclass(frozen=True)
class Flow:
    """The converged mean flow of ``case``; ``SAVED`` describes the fields."""

    case: ShelfCase
    stream_function: Array
    u: Array
    tke: Array
    dissipation: Array
    eddy_viscosity: Array
    bottom_stress: Array
    bottom_stress_magnitude: Array
    spin_up_time: Array
    residual: Array
    wavering: Array

    def plane(self) -> Plane:
        """The velocity and diffusivity that a tracer feels."""
        grid = self.case.grid
        width, thickness = grid.width / grid.columns, grid.depth / grid.layers
        diffusivity = self.eddy_viscosity / SCHMIDT_NUMBER
        return Plane(
            *face_velocities(self.stream_function, width, thickness),
            diffusivity_across=(diffusivity + np.roll(diffusivity, 1, 1)) / 2,
            diffusivity_down=np.pad((diffusivity[:-1] + diffusivity[1:]) / 2, ((1, 1), (0, 0))),
            column_width=width,
            layer_thickness=thickness,
            periodic=True,
        )

    def refined_plane(self, layers: int, columns: int = 1) -> Plane:
        """The same flow with each cell cut into parts, as the droplet walks see it."""
        grid = self.case.grid
        thickness, width = grid.depth / grid.layers / layers, grid.width / grid.columns / columns
        stream, diffusivity = (
            _subdivided(_subdivided(corners, layers).T, columns).T
            for corners in (self.stream_function, on_corners(self.eddy_viscosity / SCHMIDT_NUMBER))
        )
        faces = (
            *face_velocities(stream, width, thickness),
            (diffusivity[:-1, :-1] + diffusivity[1:, :-1]) / 2,
            (diffusivity[:, :-1] + diffusivity[:, 1:]) / 2,
        )
        across, down, sideways, vertical = (np.ascontiguousarray(face) for face in faces)
        return Plane(across, down, sideways, vertical, width, thickness, periodic=True)

    def dataset(self) -> xr.Dataset:
        """The flow as output, which ``read_flow`` accepts."""
        case, grid, plane = self.case, self.case.grid, self.plane()
        coordinates = plane_coordinates(grid.depth, grid.width, grid.layers, grid.columns)
        variables = {
            name: variable(dimensions, getattr(self, name), units, long_name)
            for name, (dimensions, units, long_name) in SAVED.items()
        }
        variables["stream_function"].attrs |= {
            key.replace(".", "_"): value for key, value in _settings(case).items()
        }
        across = (plane.across + np.roll(plane.across, -1, 1)) / 2
        upward = -(plane.down[:-1] + plane.down[1:]) / 2
        drift = stokes_drift(case, coordinates["depth"].values)
        variables |= {
            "v": variable("depth crosswind", across, "m s-1", "crosswind velocity"),
            "w": variable("depth crosswind", upward, "m s-1", "upward velocity"),
            "stokes_drift": variable("depth", drift, "m s-1", "Stokes drift"),
            "wind_stress": variable("", case.forcing.wind_stress, "Pa", "wind stress"),
            "u_star": variable("", friction_velocity(case), "m s-1", "friction velocity"),
        }
        return xr.Dataset(variables, coordinates)


def on_corners(field: Array) -> Array:
    """A cell-centred field on the corners; a wall takes the value of the layer beside it."""
    padded = np.pad(np.pad(field, ((1, 1), (0, 0)), "edge"), ((0, 0), (1, 1)), "wrap")
    return (padded[:-1, :-1] + padded[1:, :-1] + padded[:-1, 1:] + padded[1:, 1:]) / 4


def _subdivided(rows: Array, parts: int) -> Array:
    """Linear interpolation that cuts each gap between rows into ``parts``."""
    line = make_interp_spline(np.arange(len(rows)), rows, k=1)
    return line(np.arange((len(rows) - 1) * parts + 1) / parts)


def friction_velocity(case: ShelfCase) -> float:
    """The wind's friction velocity in the water, m s-1."""
    return math.sqrt(case.forcing.wind_stress / case.water.density)


def fluids(case: ShelfCase) -> tuple[Oil, Water]:
    """The case's oil and water, as the physics takes them."""
    return Oil(**case.oil.model_dump()), Water(**case.water.model_dump())


def wave_period(case: ShelfCase) -> float:
    """The period that the case gives, or else that of linear waves, s."""
    wavenumber = 2 * math.pi / case.forcing.wavelength
    frequency = math.sqrt(GRAVITY * wavenumber * math.tanh(wavenumber * case.grid.depth))
    return case.forcing.wave_period or 2 * math.pi / frequency


def stokes_drift(case: ShelfCase, depth: Array) -> Array:
    """Perez et al. (2021), eq. 4, written so that short waves do not overflow; m s-1."""
    wavenumber, bed = 2 * math.pi / case.forcing.wavelength, case.grid.depth
    scale = 2 * math.pi / wave_period(case) * wavenumber * case.forcing.wave_amplitude**2
    shape = np.exp(-2 * wavenumber * depth) + np.exp(-2 * wavenumber * (2 * bed - depth))
    return scale * shape / math.expm1(-2 * wavenumber * bed) ** 2


def _settings(case: ShelfCase) -> dict[str, float]:
    """Every key of the case that shapes the flow."""
    settings = {
        f"{table}.{key}": value
        for table in ("grid", "water", "forcing", "bed")
        for key, value in getattr(case, table)
    }
    settings["forcing.wave_period"] = wave_period(case)
    return {key: float(value) for key, value in settings.items()}


def read_flow(path: Path, case: ShelfCase) -> Flow:
    """The flow in an earlier run's output, which must have been solved for the same settings."""
    if not path.is_file():
        raise InputError(f"flow.file: {path} is not a file")
    try:
        with xr.open_dataset(path, engine="netcdf4", decode_times=False) as saved:
            return _checked_flow(saved, path, case)
    except InputError:
        raise
    except (OSError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(f"flow.file: {path} cannot be read as a saved flow: {error}") from None


def _checked_flow(saved: xr.Dataset, path: Path, case: ShelfCase) -> Flow:
    if missing := [name for name in SAVED if name not in saved]:
        raise InputError(
            f"flow.file: {path} has no variable {missing[0]}; give the output of a supercell case"
        )
    for key, value in _settings(case).items():
        solved_for = float(saved["stream_function"].attrs.get(key.replace(".", "_"), math.nan))
        if not math.isclose(solved_for, value, rel_tol=1e-9):
            raise InputError(
                f"flow.file: {path} was solved for {key} = {solved_for:.10g}, and this case has "
                f"{value:.10g}; make them equal, or leave flow.file out"
            )
    layers, columns = case.grid.layers, case.grid.columns
    sizes = {"depth": layers, "crosswind": columns}
    sizes |= {"depth_edge": layers + 1, "crosswind_edge": columns + 1}
    fields = {}
    for name, (dimensions, _, _) in SAVED.items():
        expected = [(dimension, sizes[dimension]) for dimension in dimensions.split()]
        if list(saved[name].sizes.items()) != expected:
            raise InputError(f"flow.file: {name} in {path} must have the sizes {dict(expected)}")
        fields[name] = values = np.array(saved[name].values, dtype=float, order="C")
        if not np.isfinite(values).all() or (name in POSITIVE and (values <= 0).any()):
            raise InputError(f"flow.file: {name} in {path} has missing or impossible values")
    if fields["residual"] > case.flow.tolerance:
        raise InputError(
            f"flow.file: {path} converged to {float(fields['residual']):.2g}, and flow.tolerance "
            f"is {case.flow.tolerance:g}; raise it, or leave flow.file out"
        )
    return Flow(case, **fields)
