"""The plume case: droplets from a steady source rise into a Stokes-Ekman layer and spread."""

import cmath
import math
import warnings
from typing import Any

import numpy as np
import xarray as xr

from oilmix import physics
from oilmix.case.plume import PlumeCase
from oilmix.errors import InputError, OilmixWarning
from oilmix.plume.column import Array, OilColumn
from oilmix.plume.field import LEAST_RADIUS, steady_plume
from oilmix.plume.output import plume_dataset
from oilmix.progress import Progress, silent
from oilmix.scenario import plume_statistics as statistics
from oilmix.scenario.steady import layer_stokes_drift, resolve_forcing, stokes_ekman_current

DEEP_LAYERS = 10  # below the boundary layer, where oil only rises


def run_plume(case: PlumeCase, progress: Progress = silent) -> xr.Dataset:
    """Solve for the currents and the mean plume, and measure it."""
    column, values = _column(case)
    grid, release = case.grid, case.release
    spacing = grid.length / grid.cells
    radius = max(release.radius, LEAST_RADIUS * spacing)
    cells = range(-(grid.cells // 4), grid.cells + 1)
    half_width = math.ceil((grid.width or 1.5 * grid.length) / (2 * spacing) - 1e-9)
    layer = int(np.searchsorted(column.edges[1:-1], release.depth))
    field = steady_plume(column, layer, radius, spacing, cells, half_width, progress)
    field *= release.rate

    middle = field.shape[1] // 2
    along, across = spacing * np.array(cells), spacing * np.arange(-middle, middle + 1)
    values |= _measure(column, field, along, across, release.rate)
    values["plume_direction"] += values["drift_direction"]
    box = slice(middle - half_width, middle + half_width + 1)
    position = (along + 1j * across[box, None]) * np.exp(
        -1j * math.radians(values["drift_direction"])
    )
    values |= {
        "along": along,
        "across": across[box],
        "downwind": position.real,
        "crosswind": position.imag,
        "oil_concentration": field[:, box].copy(),
        "source_rate": release.rate,
        "source_depth": release.depth,
        "source_radius": radius,
    }
    return plume_dataset(column.edges, values)


def _column(case: PlumeCase) -> tuple[OilColumn, dict[str, Any]]:
    """The column, turned so that its oil drifts along +x, and its outputs in the wind's frame."""
    forcing, release, depth = case.forcing, case.release, case.mixing.boundary_layer_depth
    water = physics.Water(case.water.density, case.water.viscosity)
    oil = case.oil.resolve(case.water.temperature)
    rise = float(physics.rise_speed(release.diameter, oil, water, drag=release.drag))
    if rise <= 0:
        raise InputError(
            f"oil of density {oil.density:g} kg/m3 does not rise in water of {water.density:g} "
            "kg/m3; a plume needs oil that is lighter than the water"
        )
    u_star, coriolis, stokes_surface, decay_depth = resolve_forcing(forcing, water.density)

    edges = np.linspace(0, depth, case.grid.layers + 1)
    if release.depth > depth * (1 + 1e-6):
        count = min(math.ceil((release.depth - depth) / edges[1]), DEEP_LAYERS)
        edges = np.append(edges, np.linspace(depth, release.depth, count + 1)[1:])
    mixing = physics.kpp_profile(
        edges,
        boundary_layer_depth=depth,
        u_star=u_star,
        buoyancy_flux=forcing.buoyancy_flux,
        stokes_surface=stokes_surface,
        stokes_decay_depth=decay_depth,
        config=physics.KPP(scheme=case.mixing.scheme, langmuir_floor=case.mixing.langmuir_floor),
    )
    if mixing.langmuir_floored:
        warnings.warn(
            f"the Langmuir number of {math.sqrt(u_star / stokes_surface):.3g} is below "
            f"mixing.langmuir_floor, so mixing is that of {case.mixing.langmuir_floor:g}",
            OilmixWarning,
            stacklevel=2,
        )
    stokes = layer_stokes_drift(edges, stokes_surface, decay_depth)
    current = stokes_ekman_current(edges, mixing.viscosity, stokes, u_star, coriolis)
    horizontal = case.mixing.horizontal_diffusivity or float(mixing.oil_diffusivity.max())
    coefficients = (mixing.oil_diffusivity, np.where(edges[:-1] < depth, horizontal, 0.0), rise)
    drift = OilColumn(edges, current + stokes, *coefficients).drift
    column = OilColumn(edges, (current + stokes) * abs(drift) / drift, *coefficients)
    return column, {
        "u": current.real,
        "v": current.imag,
        "stokes_drift": stokes,
        "viscosity": mixing.viscosity,
        "oil_diffusivity": mixing.oil_diffusivity,
        "equilibrium_profile": column.equilibrium,
        "horizontal_diffusivity": horizontal,
        "boundary_layer_depth": depth,
        "u_star": u_star,
        "coriolis": coriolis,
        "stokes_surface": stokes_surface,
        "langmuir_number": mixing.langmuir_number,
        "diameter": release.diameter,
        "rise_speed": rise,
        "drift_to_buoyancy": stokes_surface / rise,
        "regime": np.int8(statistics.regime(stokes_surface / rise)),
        "rouse_number": rise / (statistics.VON_KARMAN * u_star),
        "drift_speed": abs(drift),
        "drift_direction": -math.degrees(cmath.phase(drift)),
        "fitted_growth_rate": statistics.fitted_growth_rate(stokes_surface / rise),
    }


def _measure(
    column: OilColumn, field: Array, along: Array, across: Array, rate: float
) -> dict[str, Any]:
    """Statistics of the plume over its whole breadth; the direction is relative to +x."""
    spacing = along[1] - along[0]
    integral = field.sum(axis=1) * spacing
    settled = rate / column.drift.real * column.equilibrium[0]  # eq. 16, far downstream
    sections = statistics.gaussian_sections(across, field[0], 1e-4 * settled / np.ptp(across))
    surfaced = np.isfinite(sections.amplitude).any()
    arrival = along[np.nanargmax(sections.amplitude)] if surfaced else along[-1]
    start = arrival + (along[-1] - arrival) / 4
    far = along >= start
    slope, _ = statistics.straight_line(along[far], sections.centre[far])
    turn = -math.degrees(math.atan(slope))
    if arrival > 0.75 * along[-1] or abs(integral[0, -1] / settled - 1) > 0.1 or abs(turn) > 5:
        heading = f" and heads {abs(turn):.0f} degrees off its final drift" if abs(turn) > 5 else ""
        warnings.warn(
            f"the plume has not settled within grid.length = {along[-1]:g} m, where the surface "
            f"holds {integral[0, -1] / settled:.0%} of its final oil{heading}; lengthen the "
            "grid for far-field statistics",
            OilmixWarning,
            stacklevel=2,
        )
    growth, width = statistics.straight_line(along[far] - arrival, sections.width[far])
    depths = statistics.plume_depths(column.edges, integral[:, far].sum(axis=1))
    return {
        "crossplume_integral": integral,
        "oil_transport": (column.thickness * column.velocity.real) @ integral,
        "plume_amplitude": sections.amplitude,
        "plume_centre": sections.centre,
        "plume_width": sections.width,
        "plume_direction": turn,
        "surfacing_distance": arrival if surfaced else math.nan,
        "far_field_start": start,
        "growth_rate": growth,
        "initial_width": width,
        **dict(zip(("effective_depth", "centre_depth", "vertical_spread"), depths, strict=True)),
    }
