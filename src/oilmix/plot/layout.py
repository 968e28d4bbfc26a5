"""The frame that figures of any kind share."""

import xarray as xr
from matplotlib.figure import Figure, SubFigure


def titled_figure(dataset: xr.Dataset, width: float, height: float) -> Figure:
    """An empty figure under the run's title, which is shown as it is written."""
    figure = Figure(figsize=(width, height), layout="constrained")
    if title := str(dataset.attrs.get("title", ""))[:110]:
        figure.suptitle(title, parse_math=False)
    return figure


def stacked(figure: Figure, *heights: float) -> list[SubFigure]:
    """Parts of the figure, one above another."""
    grid = figure.add_gridspec(len(heights), 1, height_ratios=heights)
    return [figure.add_subfigure(grid[row]) for row in range(len(heights))]
