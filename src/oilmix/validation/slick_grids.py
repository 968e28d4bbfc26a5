"""What thick layers, long steps and few bins cost a slick, each against a much finer run."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from oilmix.case.oil import OilTable
from oilmix.physics import Droplets, Model, Oil, Weathering
from oilmix.physics.core import Array
from oilmix.validation.comparison import Comparison
from oilmix.validation.slick_column import SlickColumn, wind_sea

WINDS = np.array([6.0, 8.0, 10.0, 13.0, 17.0, 22.0])  # m s-1
DEPTH, BOUNDARY_LAYER = 60.0, 40.0  # m
FINE_BINS = Droplets(smallest=3e-6, largest=1e-2, bins=80, spacing="geometric")

# The bins' ends were chosen on the first of each group; the rest are out of sample.
FIXED_OILS = ((823, 0.004, 0.022), (850, 0.02, 0.03), (930, 0.3, 0.015), (1000, 4.0, 0.025))
NAMED_OILS = ("Arabian Light", "South Louisiana", "West Texas Intermediate", "Cold Lake Blend")


def oils() -> list[tuple[Oil, Weathering]]:
    """From a light crude to an emulsion, and crudes that weather."""
    fixed = [(Oil(*properties), Weathering(enabled=False)) for properties in FIXED_OILS]
    tables = [OilTable.model_validate({"name": name}) for name in NAMED_OILS]
    return fixed + [table.resolve_weathering(15.0) for table in tables]


def shares(model: Model, layer: float, step: float, winds: Array = WINDS) -> Array:
    """Per cent (hour, [afloat, below 10 m, evaporated], treated, wind); calm after 6 h of 18."""
    column = SlickColumn(
        model, np.full(round(DEPTH / layer), layer), treated=[0 * winds, 0 * winds + 1]
    )
    hours = []
    for hour in range(18):
        column.run(wind_sea(winds, BOUNDARY_LAYER) if hour < 6 else wind_sea(2.0, 10.0), 3600, step)
        evaporated = column.slick[..., -2] / column.released * model.weathering.enabled
        hours.append([column.afloat, column.below(10.0).sum(axis=-1), evaporated])
    return 100 * np.array(hours)


def _errors(oil: Oil, weathering: Weathering) -> dict[tuple[str, str, float | None], Array]:
    """By the reference, the run and its tolerance in points: the worst error of each share."""

    def run(layer: float = 2.0, step: float = 600.0, bins: Droplets | None = None) -> Array:
        return shares(Model(oil, droplets=bins, weathering=weathering, physics="sea"), layer, step)

    fine = run(0.25, 30.0)
    errors: dict[tuple[str, str, float | None], Array] = {}
    for layer, step in ((1, 900), (2, 900), (5, 300), (5, 900), (10, 900)):
        name, tolerance = f"{layer} m layers, {step} s steps", 3.0 if layer <= 5 else None
        errors["0.25 m, 30 s", name, tolerance] = run(layer, step) - fine
    errors["10 s steps", "1 h steps", None] = run(step=3600) - run(step=10)
    errors["80 bins", "8 bins", 3.0] = run() - run(bins=FINE_BINS)
    small, large = (run(bins=Droplets(largest=largest, bins=24)) for largest in (2e-3, 1e-2))
    errors["A last bin of 10 mm", "one of 2 mm", 2.0] = small - large
    return {key: abs(error).max(axis=(0, 2, 3)) for key, error in errors.items()}


def compare(figures: Path | None, data: Path | None) -> list[Comparison]:
    by_oil, rows = [_errors(*oil) for oil in oils()], []
    for key in by_oil[0]:
        reference, name, tolerance = key
        worst = np.max([errors[key] for errors in by_oil], axis=0)
        limits = {"afloat": tolerance, "below 10 m": tolerance, "evaporated": None}
        if name == "1 h steps":
            limits["evaporated"] = 1.0
        for (share, limit), error in zip(limits.items(), worst, strict=True):
            row = Comparison(
                reference, f"{name}: worst error, {share}", 0, error, limit or 0, "points"
            )
            rows.append(row if limit else replace(row, bound="none"))
    return rows
