"""Mixed ocean columns for the benchmarks, and how a call is timed."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import oilmix
from oilmix.case.column import GridTable
from oilmix.scenario.setup import layer_thickness

Array = NDArray[np.float64]
TIME_STEP = 300.0  # s


@dataclass(frozen=True)
class Ocean:
    thickness: Array
    water: dict[str, Any]  # buoyancy, u and v
    forcing: oilmix.Forcing
    properties: dict[str, Any]  # each layer's density, viscosity and temperature


def mixed_columns(columns: int, layers: int) -> Ocean:
    """Winds of 2 to 20 m/s, heating or cooling, and mixed layers of 10 to 120 m in 1,000 m."""
    random = np.random.default_rng(1)
    top = min(1.0, 100 / layers)
    grid = GridTable.model_validate({"depth": 1000, "layers": layers, "top_thickness": top})
    thickness = layer_thickness(grid)
    depth = np.cumsum(thickness) - thickness / 2
    wind, mixed = random.uniform(2, 20, columns), random.uniform(10, 120, (columns, 1))
    u_star = oilmix.friction_velocity(wind)
    below = np.maximum(depth - mixed, 0)
    jump = random.uniform(0.002, 0.02, (columns, 1))
    current = 10 * u_star[:, None] * np.exp(-depth / mixed)
    water = {
        "buoyancy": -1e-7 * depth - jump * -np.expm1(-below / 80),
        "u": current * np.cos(depth / mixed),
        "v": -current * np.sin(depth / mixed),
    }
    stokes = oilmix.stokes_from_wind(wind)
    forcing = oilmix.Forcing(
        u_star=u_star,
        buoyancy_flux=random.uniform(-1.5e-7, 0.75e-7, columns),
        stokes_surface=stokes.surface * random.uniform(0.3, 1, columns),
        stokes_decay_depth=stokes.decay_depth,
        wind_speed=wind,
    )
    temperature = 15 + water["buoyancy"] / 2e-3
    properties = {
        "water_density": 1025 * (1 - water["buoyancy"] / 9.81),
        "water_viscosity": 1.2e-3 * np.exp(0.026 * (15 - temperature)),
        "temperature": temperature,
    }
    return Ocean(np.tile(thickness, (columns, 1)), water, forcing, properties)


def spill(model: oilmix.Model, ocean: Ocean, sediment: float) -> Array:
    """Oil in every bin of every layer, log-normal about 300 um, and sediment in kg m-3."""
    depth = np.cumsum(ocean.thickness, axis=-1)
    diameters = model.diameters[model.classes.droplets]
    sizes = np.exp(-0.5 * (np.log(diameters / 300e-6) / 0.7) ** 2)
    concentration = np.zeros((*depth.shape, model.class_count))
    profile = 1e-3 * (np.exp(-depth / 20) + 1e-3)
    concentration[..., model.classes.droplets] = profile[..., None] * sizes / sizes.sum()
    concentration[..., model.classes.sediment] = sediment / 5
    return concentration


def best_time(
    call: Callable[[], Any],
    clock: Callable[[], float] = time.process_time,
    prepare: Callable[[], Any] = lambda: None,
    calls: int = 1,
) -> float:
    """The time of ``calls`` calls in a row, s.

    Each call counts with its least time in three or more rounds that last two seconds together.
    A short call is far likelier than a whole round to escape the machine's other work.
    """
    rounds: list[Array] = []
    while len(rounds) < 3 or np.sum(rounds) < 2:
        prepare()
        stamps = [clock()]
        for _ in range(calls):
            call()
            stamps.append(clock())
        rounds.append(np.diff(stamps))
    return float(np.min(rounds, axis=0).sum())
