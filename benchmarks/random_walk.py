"""One droplet size's profile after 6 h, to 2 %, from oilmix and from OpenDrift's random walk.

    OMP_NUM_THREADS=1 python benchmarks/random_walk.py

Both get the same diffusivity and rise speed. The error is the sum, over ten layers, of the
differences in each one's share of the oil, against a converged finite-volume solution that uses
neither code. Each code takes its cheapest setting that meets 2 %.
"""

import logging
import time
from datetime import datetime, timedelta
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import expm
from workload import Array, best_time

import oilmix

DURATION = 6 * 3600  # s
DEPTH = 30.0  # of the mixed layer and of the ten layers, m
RELEASE = (9.0, 12.0)  # depths, m
DIAMETER = 100e-6  # m
FORCING: dict[str, Any] = {"u_star": 0.01, "buoyancy_flux": 0.0, "boundary_layer_depth": DEPTH}
SCHEME = oilmix.KPP(scheme="liu", background_diffusivity=0.0)
MODEL = oilmix.Model(
    kpp=SCHEME,
    droplets=oilmix.Droplets(diameters=[DIAMETER]),
    breakup=oilmix.Breakup(activity="off"),
)


def diffusivity(depths: Array) -> Array:
    return oilmix.kpp_profile(depths, config=SCHEME, **FORCING).oil_diffusivity


def released(layers: int) -> Array:
    edges = np.clip(np.linspace(0, DEPTH, layers + 1), *RELEASE)
    return np.diff(edges) / (RELEASE[1] - RELEASE[0])


def reference(layers: int = 1200) -> Array:
    """Exponentially fitted fluxes, and the matrix exponential in time."""
    thickness, speed = DEPTH / layers, MODEL.rise_speeds[0]
    peclet = np.minimum(speed * thickness / diffusivity(thickness * np.arange(1, layers)), 500)
    down = speed / np.expm1(peclet) / thickness
    rates = np.diag(down, -1) + np.diag(down + speed / thickness, 1)
    rates -= np.diag(rates.sum(axis=0))
    return (expm(rates * DURATION) @ released(layers)).reshape(10, -1).sum(axis=1)


def with_oilmix(layers: int, step: int) -> Array:
    oil, thickness = released(layers)[:, None], np.full(layers, DEPTH / layers)
    for _ in range(DURATION // step):
        MODEL.step(oil, thickness, step, oilmix.Forcing(**FORCING))
    return oil.reshape(10, -1).sum(axis=1)


def with_opendrift(particles: int, step: int) -> Array:
    from opendrift.models.oceandrift import OceanDrift

    class Walk(OceanDrift):
        def get_diffusivity_profile(self, model: str, depths: Array) -> Array:
            return np.repeat(diffusivity(depths)[:, None], self.num_elements_active(), axis=1)

    walk = Walk(loglevel=logging.ERROR)
    for key, value in {
        "general:use_auto_landmask": False,
        "environment:fallback:land_binary_mask": 0,
        "environment:fallback:ocean_mixed_layer_thickness": DEPTH,
        "drift:vertical_mixing": True,
        "drift:vertical_mixing_at_surface": True,
        "vertical_mixing:diffusivitymodel": "windspeed_Large1994",
        "vertical_mixing:timestep": step,
    }.items():
        walk.set_config(key, value)
    depths = np.linspace(*RELEASE, particles)
    start, speed = datetime(2000, 1, 1), MODEL.rise_speeds[0]
    walk.seed_elements(0, 50, start, number=particles, z=-depths, terminal_velocity=speed)
    walk.run(duration=timedelta(seconds=DURATION), time_step=DURATION)
    return np.histogram(np.minimum(-walk.elements.z, DEPTH), 10, (0, DEPTH))[0] / particles


def report(name: str, solve: Any, settings: list[tuple[int, int]], exact: Array) -> None:
    """Tries the settings in order of their work, and times the first that is accurate enough."""
    for size, step in sorted(settings, key=lambda setting: setting[0] / setting[1]):
        error = abs(solve(size, step) - exact).sum()
        if error <= 0.02:
            seconds = best_time(partial(solve, size, step), time.process_time)
            print(f"{name}: {size} and {step} s steps, error {error:.1%}, {seconds:.2g} s")
            return
    print(f"{name}: no setting reaches 2 %; the last gives {error:.1%}")


if __name__ == "__main__":
    exact = reference()
    steps = (1800, 900, 300, 60, 30)
    report("oilmix, layers", with_oilmix, [(n, s) for n in (10, 20, 40) for s in steps], exact)
    walks = [(n, s) for n in (5000, 10000, 20000, 40000) for s in (300, 120, 60, 30, 10)]
    report("OpenDrift, particles", with_opendrift, walks, exact)
