"""The figure that a responder reads: the budget, the state of the slick, and oil against depth."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from oilmix.plot.column_panels import (
    BLUE,
    BROWN,
    ORANGE,
    Panel,
    Run,
    figure_of,
    forcing_panel,
    oil_panel,
    oil_profiles,
    second_series,
)

_COLOURS = {
    "Sunk": BROWN,
    "Dispersed": "#6fa8dc",
    "Degraded": "#7fb069",
    "Afloat": "#222222",
    "Evaporated": "#d9d9d9",
}
_TRACE = 1e-4  # of the oil released; a smaller slick is not drawn


def spill_figure(dataset: xr.Dataset, run: Run) -> Figure:
    rows: list[tuple[Panel, Panel]] = [
        (_budget, _final_budget),
        (forcing_panel, _sizes),
        (_emulsion, _extent),
    ]
    if dataset.sizes["depth"] > 1 and run.oil.any():
        rows.append((oil_panel, oil_profiles))
    return figure_of(dataset, run, rows)


def _shares(run: Run) -> dict[str, np.ndarray]:
    """Per cent of all the oil that the run releases."""
    in_water = run["oil_in_droplets"] + run["oil_in_aggregates"] + run["oil_on_bed"]
    amounts = {
        "Sunk": run["oil_sunk"],
        "Dispersed": np.maximum(in_water - run["oil_sunk"], 0.0),
        "Degraded": run["oil_degraded"],
        "Afloat": run["oil_in_slick"],
        "Evaporated": run["oil_evaporated"],
    }
    return {name: 100 * amount / run["oil_released"][-1] for name, amount in amounts.items()}


def _budget(axes: Axes, run: Run) -> None:
    axes.stackplot(run.time, *_shares(run).values(), colors=_COLOURS.values())
    axes.set(title="Where the oil is", ylabel="Share of the release (%)", ylim=(0, 100))
    for record in np.flatnonzero(np.diff(run["slick_treated"], prepend=0.0) > 0)[:5]:
        time = run.time[max(record - 1, 0)]
        axes.axvline(time, color=ORANGE, linewidth=1.2)
        axes.text(time, 97, " dispersant", color=ORANGE, fontsize=8, va="top")


def _final_budget(axes: Axes, run: Run) -> None:
    final = {name: share[-1] for name, share in _shares(run).items()}
    bars = axes.barh(list(final), list(final.values()), color=list(_COLOURS.values()))
    axes.bar_label(bars, fmt="%.1f", padding=2, fontsize=8)
    axes.set(title="At the end", xlabel="%", xlim=(0, 1.25 * max(final.values())))


def _afloat(run: Run, name: str) -> np.ndarray:
    return np.where(run["oil_in_slick"] > _TRACE * run["oil_released"][-1], run[name], np.nan)


def _emulsion(axes: Axes, run: Run) -> None:
    viscosity = 1e3 * _afloat(run, "slick_viscosity")
    if np.isnan(viscosity).all():
        axes.set(title="No oil is afloat", yticks=[])
        return
    axes.plot(run.time, viscosity, color=BLUE, linewidth=1.2)
    second_series(axes, run, 100 * _afloat(run, "slick_water_fraction"), "Water (%)")
    limits = np.nanmin(viscosity) / 3, np.nanmax(viscosity) * 3
    axes.set_ylim(limits)
    axes.set(title="The slick's viscosity and water", ylabel="Viscosity (mPa s)", yscale="log")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())


def _extent(axes: Axes, run: Run) -> None:
    if "area" in run.data:
        axes.plot(run.time, run["slick_cover"] * run["area"] / 1e6, color=BLUE, linewidth=1.2)
        axes.set_ylabel("km$^2$")
    else:
        axes.plot(run.time, 100 * run["slick_cover"], color=BLUE, linewidth=1.2)
        axes.set_ylabel("Share of the sea (%)")
    axes.set(title="Area under oil", xlabel=f"Time ({run.unit})", xlim=(0, run.time_edges[-1]))
    axes.set_ylim(bottom=0)


def _sizes(axes: Axes, run: Run) -> None:
    dispersed = run["oil_in_droplets"] > _TRACE * run["oil_released"][-1]
    axes.plot(run.time, np.where(dispersed, 1e6 * run["column_d50"], np.nan), color=BLUE)
    axes.set(title="Size of the droplets", xlabel=f"Time ({run.unit})", ylabel="d$_{50}$ (µm)")
    axes.set(xlim=(0, run.time_edges[-1]), ylim=(0, None))
