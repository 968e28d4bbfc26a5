"""What thick layers, long steps and few bins cost a slick, each against a much finer run."""

from pathlib import Path

import numpy as np

from oilmix.case.oil import OilTable
from oilmix.physics import Droplets, Model, Oil, Weathering
from oilmix.physics.core import Array
from oilmix.validation.comparison import Comparison
from oilmix.validation.slick_column import SlickColumn, wind_sea

WINDS = np.array([6.0, 8.0, 10.0, 13.0, 17.0, 22.0])  # m s-1
DEPTH, BOUNDARY_LAYER = 60.0, 40.0  # m
TOLERANCE = 3.0  # points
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


def compare(figures: Path | None, data: Path | None) -> list[Comparison]:
    errors: dict[tuple[str, str], list[Array]] = {}

    def add(reference: str, case: str, ours: Array, fine: Array) -> None:
        errors.setdefault((reference, case), []).append(abs(ours - fine).max(axis=(0, 2, 3)))

    for oil, weathering in oils():
        model = Model(oil, weathering=weathering, physics="sea")
        fine = shares(model, 0.25, 30.0)
        for layer, step in ((1, 900), (2, 300), (2, 900), (5, 300), (5, 900), (10, 900)):
            add(
                "0.25 m, 30 s",
                f"{layer} m layers, {step} s steps",
                shares(model, layer, step),
                fine,
            )
        many = shares(Model(oil, droplets=FINE_BINS, weathering=weathering, physics="sea"), 2, 600)
        add("80 bins", "8 bins", shares(model, 2, 600), many)
        add("10 s steps", "1 h steps", shares(model, 2, 3600), shares(model, 2, 10))
        by_largest = [
            shares(
                Model(
                    oil,
                    droplets=Droplets(largest=largest, bins=24),
                    weathering=weathering,
                    physics="sea",
                ),
                2,
                600,
            )
            for largest in (2e-3, 1e-2)
        ]
        add("A last bin of 10 mm", "one of 2 mm", *by_largest)

    rows = []
    for (reference, case), each in errors.items():
        afloat, deep, evaporated = np.max(each, axis=0)
        tolerance = 2.0 if "mm" in case else TOLERANCE
        scored = "none" if case.startswith(("10 m", "1 h")) else "at most"
        for quantity, error in (("afloat", afloat), ("below 10 m", deep)):
            rows.append(
                Comparison(
                    reference,
                    f"{case}: worst error, {quantity}",
                    0,
                    error,
                    tolerance,
                    "points",
                    scored,
                )
            )  # type: ignore[arg-type]
        if case == "1 h steps":
            rows.append(
                Comparison(
                    reference,
                    f"{case}: worst error, evaporated",
                    0,
                    evaporated,
                    1,
                    "points",
                    "at most",
                )
            )
    return rows
