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
    return Ocean(np.tile(thickness, (columns, 1)), water, forcing)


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
) -> float:
    """The least of two or more calls that last two seconds together, s."""
    times: list[float] = []
    while len(times) < 2 or sum(times) < 2:
        prepare()
        start = clock()
        call()
        times.append(clock() - start)
    return min(times)
