"""The ballast model against shaken flasks and settling columns.

The measurements are from abstracts, which seldom give the turbulence, so the rows are scores with
no tolerance. A range that was seen stands as its two ends.
"""

from typing import Any

import numpy as np

from oilmix.physics import Aggregates, Breakup, Droplets, Forcing, Model, Oil, Stepping, rise_speed
from oilmix.physics.core import Array
from oilmix.validation.comparison import Comparison

RUNGS = (0.3, 0.6, 0.9, 1.4, 2.4)
GRAINS: dict[str, Any] = {  # shaken sediment is single grains
    "sediment_diameters": [4e-6],
    "sediment_settling_speeds": [0.0],
    "critical_stresses": [1.0],
}
SHAKING = 3 * 3600.0  # s
SUN = (0.26, 0.2)  # oil and sediment in Sun et al.'s (2014) ratio; the amounts are assumed, kg m-3


def laboratory_rows() -> list[Comparison]:
    """Each range of ours spans droplets of 5 and 10 um, and 0.1 and 2.6 W/kg."""
    sun, equal = _shaken(*SUN), _shaken(0.2, 0.2)
    ratios = np.append(sun / SUN[1], equal / 0.2)
    saturation = [model.mineral_ratios[model.classes.aggregate_oil][0] for model in _flasks()]
    rows = _ends("Sun et al. 2014", "oil trapped", (23, 33), 100 * sun / SUN[0], "%")
    for dissipation in (0.5, 1.0, 2.6):
        quantity = f"oil trapped, with oilmix's breakup at {dissipation:g} W/kg"
        rows.append(_score("Sun et al. 2014", quantity, 28, _broken_and_shaken(dissipation), "%"))
    rows += _ends("Four flask studies", "oil per sediment", (0.18, 0.68), ratios)
    rows += _ends("Khelifa et al. 2008", "sediment per oil at saturation", (2, 2), saturation)
    rows += _ends("PyGNOME", "rate over shear and sediment", (1.6e-4,) * 2, _rates(), "m3/kg")
    return rows + _settling_rows()


def _score(source: str, quantity: str, seen: float, ours: float, unit: str = "") -> Comparison:
    return Comparison(source, quantity, seen, float(ours), 0, unit, "none")


def _ends(
    source: str, quantity: str, seen: tuple[float, ...], ours: Any, unit: str = ""
) -> list[Comparison]:
    return [
        _score(source, f"{quantity}, least", seen[0], np.min(ours), unit),
        _score(source, f"{quantity}, most", seen[-1], np.max(ours), unit),
    ]


def _flasks() -> list[Model]:
    return [
        Model(
            droplets=Droplets(diameters=[diameter]),
            breakup=Breakup(activity="off"),
            aggregates=Aggregates(model="ballast", loads=RUNGS, **GRAINS),
        )
        for diameter in (5e-6, 10e-6)
    ]


def _sinking(model: Model, state: Array) -> Array:
    return np.asarray(state @ (model.is_oil & (model.rise_speeds < 0)))


def _shaken(oil: float, sediment: float) -> Array:
    """The oil that would sink, kg m-3."""
    sunk = []
    for model in _flasks():
        state = np.zeros((2, model.class_count))
        state[:, :2] = oil, sediment
        for _ in range(180):
            model.collide(state, [0.1, 2.6], SHAKING / 180)
        sunk.append(_sinking(model, state))
    return np.ravel(sunk)


def _broken_and_shaken(dissipation: float) -> float:
    """The same from droplets of 3 mm, %."""
    groups = tuple(np.geomspace(1e-5, 8e-4, 28))
    aggregates = Aggregates(model="ballast", group_diameters=groups, loads=RUNGS, **GRAINS)
    model = Model(aggregates=aggregates, stepping=Stepping(transport=False))
    state = np.zeros((1, model.class_count))
    state[0, 36], state[0, model.classes.sediment] = SUN
    for _ in range(1080):
        model.step(state, [0.1], SHAKING / 1080, Forcing(), diffusivity=1, dissipation=dissipation)
    return float(100 * _sinking(model, state[0]) / SUN[0])


def _rates() -> list[float]:
    """At which bare oil is coated, per unit of G and of sediment, m3 kg-1."""
    rates = []
    for model in _flasks():
        state, shear = np.zeros((1, model.class_count)), 1000.0
        state[0, :2] = 1.0
        dissipation = shear**2 * model.water.viscosity / model.water.density
        change = model.sources(state, [1.0], Forcing(), diffusivity=1, dissipation=dissipation)
        rates.append(-change.concentration[0, 0] / shear)
    return rates


def _settling_rows() -> list[Comparison]:
    """Ye et al.'s speeds are the default tables of the paper's model."""
    paper = Model(Oil(887.0, 0.0222, 0.0139), aggregates=Aggregates())
    water, flocs, measured = paper.water, paper.classes.sediment, paper.classes.aggregate_oil
    sizes = paper.diameters[flocs]
    densities = water.density + paper.masses[flocs] / (np.pi / 6 * sizes**3)
    ours = [
        rise_speed(d, Oil(rho, 1.0, 0.02), water) for d, rho in zip(sizes, densities, strict=True)
    ]
    ratios = ours / paper.rise_speeds[flocs]
    rows = _ends("Ye et al. 2020", "floc speed over that seen", (1,), ratios)

    bins = tuple(np.geomspace(2e-5, 6e-4, 32))
    dosed = 0.5 * (1 - water.density / 2650) / (water.density / 887 - 1)  # in neutral loads
    coated = Aggregates(model="ballast", group_diameters=bins, loads=[dosed], **GRAINS)
    model = Model(paper.oil, droplets=Droplets(diameters=bins), aggregates=coated)
    trapped = model.classes.aggregate_oil
    speeds = np.interp(
        paper.diameters[measured], model.diameters[trapped], model.rise_speeds[trapped]
    )
    mean = np.exp(np.log(speeds / paper.rise_speeds[measured]).mean())
    rows.append(_score("Ye et al. 2020", "aggregate speed over that seen, at the dose", 1, mean))

    model = Model(aggregates=Aggregates(model="ballast"))
    sinks = model.is_oil & (model.rise_speeds < 0)
    source = "Khelifa et al. 2012"
    rows += _ends(source, "sinking size", (40, 700), 1e6 * model.diameters[sinks], "um")
    return rows + _ends(source, "sinking speed", (0.3, 3), -1e3 * model.rise_speeds[sinks], "mm/s")
