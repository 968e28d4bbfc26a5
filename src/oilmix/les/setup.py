"""From a case to numbers: the grid, the waves and the droplets, checked against their limits."""

import cmath
import math
import os
from dataclasses import dataclass

import numpy as np
from scipy.special import erfc

from oilmix import physics
from oilmix.case.column import OceanTable
from oilmix.case.les import LesCase, LesForcing, LesRelease
from oilmix.errors import InputError, assume
from oilmix.io.output import LARGEST_IN_MEMORY
from oilmix.physics.core import GRAVITY, Array
from oilmix.physics.fluids import ALASKA_NORTH_SLOPE
from oilmix.scenario.steady import Complex, Steady, layer_stokes_drift, resolve_forcing

HEAT_CAPACITY = OceanTable.model_fields["heat_capacity"].default  # J kg-1 K-1
FINE_GROWTH, DEEP_GROWTH = 1.08, 1.25  # of each layer over the one above
FEWEST_MIXED_LAYERS, MOST_LAYERS = 4, 2000
MOST_UPDATES = 1e14  # steps times cells: about a month on one core


@dataclass(frozen=True)
class Droplets:
    diameter: Array  # rising, m
    rise_speed: Array  # m s-1
    lift: float  # buoyancy of 1 kg m-3 of oil, or 0 if it is passive, m4 kg-1 s-2


@dataclass(frozen=True)
class Setup:
    case: LesCase
    columns: int
    rows: int
    spacing: float  # m
    edges: Array  # depths of the interfaces, m
    fine_depth: float  # m
    steady: Steady  # with the drift of all waves, along the wind
    buoyancy_flux: float  # m2 s-3
    stokes: Complex  # layer means, m s-1
    droplets: Droplets
    source: tuple[int, int, int] | None  # its level, row and column

    @property
    def thickness(self) -> Array:
        return np.diff(self.edges)

    @property
    def depth(self) -> Array:
        return (self.edges[1:] + self.edges[:-1]) / 2

    @property
    def cells(self) -> int:
        return self.columns * self.rows * self.thickness.size


def set_up(case: LesCase) -> Setup:
    grid, forcing, water = case.grid, case.forcing, case.water
    spacing = (grid.length or 4 * case.ocean.mixed_layer_depth) / grid.cells
    columns, rows = grid.cells, grid.cells_across or grid.cells
    edges, fine_depth = _layers(case)
    steady, stokes = _waves(forcing, resolve_forcing(forcing, water.density), edges)
    flux = forcing.buoyancy_flux
    if forcing.heat_flux is not None:
        expansion = case.ocean.thermal_expansion
        flux = GRAVITY * expansion * forcing.heat_flux / (water.density * HEAT_CAPACITY)
    source = None
    if case.release is not None and case.release.rate is not None:
        source = _source(case.release, edges, spacing, rows, columns, steady.coriolis)
    setup = Setup(
        case,
        columns,
        rows,
        spacing,
        edges,
        fine_depth,
        steady,
        flux,
        stokes,
        _droplets(case),
        source,
    )
    _check_size(setup)
    return setup


def _layers(case: LesCase) -> tuple[Array, float]:
    grid, mixed = case.grid, case.ocean.mixed_layer_depth
    depth, fine_depth = grid.depth or 2.2 * mixed, grid.fine_depth or 1.4 * mixed
    size = grid.top_thickness or min(mixed / 50, grid.thickness or mixed)
    thickest = grid.thickness or max(mixed / 22, size)
    if size > thickest:
        raise InputError(
            f"grid.top_thickness of {size:g} m is above grid.thickness, {thickest:g} m"
        )
    if depth < 1.2 * mixed:
        raise InputError(
            f"grid.depth of {depth:g} m leaves no still water under a mixed layer of {mixed:g} m; "
            f"allowed: at least {1.2 * mixed:g} m"
        )
    edges = [0.0]
    while edges[-1] + 1.5 * size < depth:
        if len(edges) == MOST_LAYERS:
            raise InputError(f"the grid has over {MOST_LAYERS} layers; raise grid.thickness")
        edges.append(edges[-1] + size)
        size = min(size * FINE_GROWTH, thickest) if edges[-1] < fine_depth else size * DEEP_GROWTH
    if (count := sum(edge <= mixed for edge in edges[1:])) < FEWEST_MIXED_LAYERS:
        raise InputError(
            f"the mixed layer holds {count} layers, and eddies need at least "
            f"{FEWEST_MIXED_LAYERS}; lower grid.top_thickness and grid.thickness"
        )
    return np.array([*edges, depth]), min(fine_depth, 0.8 * depth)


def phillips_stokes_drift(edges: Array, surface: float, decay_depth: float) -> Array:
    """Layer means of the drift of a Phillips spectrum (Breivik et al. 2016), m s-1.

    `decay_depth` is the transport over the surface drift, which is a sixth of 1 / peak wavenumber.
    """
    x = edges / (3 * decay_depth)
    below = (1 - 2 * x) * np.exp(-x) + 2 * x * np.sqrt(np.pi * x) * erfc(np.sqrt(x))
    return -surface * decay_depth * np.diff(below) / np.diff(edges)


def _waves(forcing: LesForcing, steady: Steady, edges: Array) -> tuple[Steady, Complex]:
    """The drift of all the waves: as KPP is told of it, and in each layer."""
    one_wave = forcing.wavelength is not None or forcing.stokes_surface is not None
    if not one_wave and forcing.waves is None and forcing.wave_height is None:
        assume("no waves are given, so the wind raises a fully developed sea")
    shape = forcing.stokes_profile or ("exponential" if one_wave else "phillips")
    profile = layer_stokes_drift if shape == "exponential" else phillips_stokes_drift
    trains = [(profile, steady.stokes_surface, steady.stokes_decay_depth, forcing.wave_angle)]
    for swell in forcing.swell:
        speed, decay_depth = map(float, physics.stokes_from_wave(swell.amplitude, swell.wavelength))
        trains.append((layer_stokes_drift, speed, decay_depth, swell.angle))
    layers, surface, transport = np.zeros(edges.size - 1, complex), 0j, 0j
    for profile, speed, decay_depth, angle in trains:
        if speed > 0:
            heading = cmath.rect(1, -math.radians(angle))
            layers += heading * profile(edges, speed, decay_depth)
            surface += heading * speed
            transport += heading * speed * decay_depth
    decay_depth = min(abs(transport) / abs(surface), 1e3) if abs(surface) > 1e-9 else 1.0
    return steady._replace(stokes_surface=surface.real, stokes_decay_depth=decay_depth), layers


def _droplets(case: LesCase) -> Droplets:
    if (release := case.release) is None:
        return Droplets(np.zeros(0), np.zeros(0), 0.0)
    water = physics.Water(case.water.density, case.water.viscosity)
    oil = case.oil.resolve(case.water.temperature) if case.oil else ALASKA_NORTH_SLOPE
    if case.oil is None:
        assume("no oil is given, so it is Alaska North Slope crude at 15 deg C")
    lift = GRAVITY * (1 / oil.density - 1 / water.density) * release.buoyant
    if release.diameter is not None:
        diameter = np.sort(release.diameter)
        return Droplets(diameter, physics.rise_speed(diameter, oil, water, drag=release.drag), lift)
    rise = np.sort(release.rise_speed or ())
    sizes = np.geomspace(1e-7, 0.1, 2000)
    speeds = physics.rise_speed(sizes, oil, water, drag=release.drag)
    if speeds[-1] < rise[-1]:
        raise InputError(
            f"no droplet of oil of density {oil.density:g} kg/m3 rises at release.rise_speed = "
            f"{rise[-1]:g} m/s in water of {water.density:g} kg/m3"
        )
    return Droplets(np.exp(np.interp(np.log(rise), np.log(speeds), np.log(sizes))), rise, lift)


def _source(
    release: LesRelease, edges: Array, spacing: float, rows: int, columns: int, coriolis: float
) -> tuple[int, int, int]:
    length, width = spacing * columns, spacing * rows
    x = length / 4 if release.x is None else release.x
    y = width * (0.5 + 0.25 * np.sign(coriolis)) if release.y is None else release.y
    depth = release.depth or 0.0
    for key, value, most in (("x", x, length), ("y", y, width), ("depth", depth, edges[-1])):
        if value > most:
            raise InputError(
                f"release.{key} of {value:g} m is outside the box; allowed: 0 to {most:g}"
            )
    level = int(np.searchsorted(edges[1:-1], depth))
    return level, min(int(y / spacing), rows - 1), min(int(x / spacing), columns - 1)


def _check_size(setup: Setup) -> None:
    """Refuse what cannot fit or finish, before anything is allocated."""
    time, sizes = setup.case.time, setup.droplets.diameter.size
    memory = 4 * setup.cells * (32 + 12 * sizes)  # the solver, the means, and a checkpoint's copy
    if memory > (installed := os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")):
        raise InputError(
            f"a grid of {setup.cells:,} cells needs about {memory / 1e9:.3g} GB of memory, and "
            f"there is {installed / 1e9:.3g} GB; lower grid.cells, or use fewer layers or sizes"
        )
    record = 4 * setup.rows * setup.columns * (1 + sizes) + 8 * setup.edges.size * (4 + sizes)
    if (size := record * (time.duration / time.output_every + 2)) > LARGEST_IN_MEMORY:
        raise InputError(
            f"the records would take {size / 1e9:.3g} GB, and the limit is "
            f"{LARGEST_IN_MEMORY / 1e9:g} GB; raise time.output_every"
        )
    # Currents near the surface reach about 10 u*, and vertical ones 2 u*.
    u_star, rise = setup.steady.u_star, abs(setup.droplets.rise_speed).max(initial=0)
    rate = 2 * (10 * u_star + abs(setup.stokes[0])) / setup.spacing
    rate += 2 * (2 * u_star + rise) / setup.thickness[0]
    steps = time.duration * max(rate, 1 / min(time.step, time.sample_every))
    if steps * setup.cells > MOST_UPDATES:
        raise InputError(
            f"the run needs about {steps:.2g} steps of {setup.cells:,} cells, which would take "
            "months; shorten time.duration, or coarsen the grid"
        )
    mixed = setup.case.ocean.mixed_layer_depth
    if (side := setup.spacing * min(setup.rows, setup.columns)) < 2 * mixed:
        assume(
            f"the box is {side:g} m across, too narrow for the largest eddies of a layer "
            f"{mixed:g} m deep; four times the depth is enough",
            warn=True,
        )
    if setup.spacing > mixed / 2:
        assume(
            f"cells {setup.spacing:g} m wide cannot resolve the eddies of a layer {mixed:g} m "
            "deep; a sixth of the depth is enough",
            warn=True,
        )
