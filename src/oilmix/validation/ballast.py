"""The ballast model against laboratory measurements, and against its own finer solutions."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from oilmix.physics import Oil
from oilmix.physics.core import Array
from oilmix.validation.ballast_laboratory import laboratory_rows
from oilmix.validation.ballast_spills import MANY_CLASSES, MuddySpill, Sunk
from oilmix.validation.comparison import Comparison

# The classes were fitted on spills that include the first three, and none of the rest.
SPILLS = {
    "papers": MuddySpill("papers"),
    "sea": MuddySpill(),
    "sea, dispersant": MuddySpill(treated=0.8),
    "sea, light oil, 12 m/s, 30 m": MuddySpill(oil=Oil(830.0, 0.005, 0.02), wind=12, depth=30),
    "sea, heavy oil, 16 m/s, 24 h": MuddySpill(oil=Oil(940.0, 0.2, 0.025), wind=16, hours=24),
    "sea, 8 m/s, 15 m, storm": MuddySpill(wind=8, depth=15, hours=9, storm=0.3),
    "papers, 25 m, storm": MuddySpill("papers", depth=25, hours=9, storm=0.3),
}
KERNELS: dict[str, dict[str, Any]] = {
    "defaults": {},
    "collision_efficiency 0.1": {"collision_efficiency": 0.1},
    "collision_efficiency 1": {"collision_efficiency": 1.0},
    "size_limit 0.5": {"size_limit": 0.5},
    "size_limit 2": {"size_limit": 2.0},
    "curvilinear shear": {"shear_kernel": "curvilinear"},
    "rectilinear settling": {"settling_kernel": "rectilinear"},
}
SWEEP = tuple(np.logspace(-4, 0, 13))  # of sediment, kg m-3


def compare(figures: Path | None, data: Path | None) -> list[Comparison]:
    rows = laboratory_rows()
    for name, spill in SPILLS.items():
        rows += _numerical_rows(name, spill)
    sweeps = {
        name: MuddySpill(sediment=SWEEP, settings=settings).run()
        for name, settings in KERNELS.items()
    }
    for name, sweep in sweeps.items():
        for place in (3, 6, 9):
            for fate, usual, ours in zip(Sunk._fields, sweeps["defaults"], sweep, strict=True):
                quantity = f"{fate} at {1e3 * SWEEP[place]:.0f} g/m3, {name}"
                shares = 100 * usual[place], 100 * ours[place]
                rows.append(Comparison("Default kernels", quantity, *shares, 0, "%", "none"))
    if figures is not None:
        _figure(sweeps).savefig(figures / "ballast.png")
    return rows


def _numerical_rows(name: str, spill: MuddySpill) -> list[Comparison]:
    usual, short = spill.run(), spill.run(15.0)
    many = replace(spill, settings=MANY_CLASSES).run()
    sinks = many.sunk > 0.01
    errors = (
        ("15 s steps", "sunk", _worst(usual.sunk, short.sunk, short.sunk > 0), 5),
        ("Many classes", "sunk", _worst(usual.sunk, many.sunk, sinks), 30),
        (
            "Many classes",
            "landed, over 1 %",
            _worst(usual.landed, many.landed, many.landed > 0.01),
            30,
        ),
        ("Many classes", "landed, 1 % sunk", _worst(usual.landed, many.landed, sinks), 30),
    )
    return [
        Comparison(source, f"worst error of {what}: {name}", 0, error, tolerance, "%")
        for source, what, error, tolerance in errors
    ]


def _worst(ours: Array, reference: Array, counted: np.ndarray) -> float:
    """The largest relative error, with its sign, %."""
    errors = 100 * (ours[counted] / reference[counted] - 1)
    return float(errors[np.abs(errors).argmax()])


def _figure(sweeps: dict[str, Sunk]) -> Figure:
    figure = Figure(figsize=(9, 3.6), layout="constrained", dpi=110)
    panels, sediment = figure.subplots(1, 2, sharey=True), 1e3 * np.array(SWEEP)
    for fate, (axes, title) in enumerate(zip(panels, ("Sunk", "On the bed"), strict=True)):
        shares = 100 * np.array([sweep[fate] for sweep in sweeps.values()])
        band = shares.min(axis=0), shares.max(axis=0)
        axes.fill_between(sediment, *band, alpha=0.25, label="Plausible kernels")
        axes.semilogx(sediment, shares[0], label="Defaults")
        axes.set(title=f"{title} after 12 h", xlabel="Suspended sediment (g/m$^3$)")
        axes.margins(x=0)
    panels[0].set(ylabel="Share of the slick (%)", ylim=(0, 100))
    panels[0].legend(frameon=False, loc="upper left")
    return figure
