"""The kinds of case, and where the code for each one lives.

Entries are import paths, so that a run loads only what its kind needs.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    """Each field is a ``module:name`` path."""

    schema: str  # a subclass of oilmix.case.tables.Case
    run: str  # (case, progress) -> xarray.Dataset
    summary: str  # (dataset) -> list of (label, text)
    figure: str  # (dataset) -> matplotlib Figure
    animation: str | None = None  # (dataset) -> matplotlib Animation
    # (case, path, attributes, resume, progress); writes the output as the run goes
    stream: str | None = None


KINDS: dict[str, Kind] = {
    "column": Kind(
        schema="oilmix.case.column:ColumnCase",
        run="oilmix.column.driver:run_column",
        summary="oilmix.column.summary:summarise",
        figure="oilmix.plot.column:column_figure",
        stream="oilmix.column.driver:stream_column",
    ),
    "grid": Kind(
        schema="oilmix.case.grid:GridCase",
        run="oilmix.grid.driver:run_grid",
        summary="oilmix.grid.summary:summarise",
        figure="oilmix.plot.maps:map_figure",
        stream="oilmix.grid.driver:stream_grid",
    ),
    "lake-cell": Kind(
        schema="oilmix.case.cells:LakeCellCase",
        run="oilmix.cells.lake_run:run_lake_cell",
        summary="oilmix.cells.lake_run:summarise",
        figure="oilmix.plot.lake_cell:lake_figure",
        animation="oilmix.plot.lake_cell:lake_animation",
    ),
    "supercell": Kind(
        schema="oilmix.case.cells:SupercellCase",
        run="oilmix.cells.supercell_run:run_supercell",
        summary="oilmix.cells.supercell_run:summarise",
        figure="oilmix.plot.supercell:supercell_figure",
    ),
    "supercell-droplets": Kind(
        schema="oilmix.case.cells:SupercellDropletsCase",
        run="oilmix.cells.droplets_run:run_droplets",
        summary="oilmix.cells.droplets_run:summarise",
        figure="oilmix.plot.supercell:droplets_figure",
        animation="oilmix.plot.supercell:droplets_animation",
    ),
    "supercell-opa": Kind(
        schema="oilmix.case.cells:SupercellAggregatesCase",
        run="oilmix.cells.aggregates_run:run_aggregates",
        summary="oilmix.cells.aggregates_run:summarise",
        figure="oilmix.plot.supercell_aggregates:aggregates_figure",
        animation="oilmix.plot.supercell_aggregates:aggregates_animation",
    ),
    "plume": Kind(
        schema="oilmix.case.plume:PlumeCase",
        run="oilmix.plume.driver:run_plume",
        summary="oilmix.plume.output:summarise",
        figure="oilmix.plot.plume:plume_figure",
    ),
    "les": Kind(
        schema="oilmix.case.les:LesCase",
        run="oilmix.les.driver:run_les",
        summary="oilmix.les.summary:summarise",
        figure="oilmix.plot.les:les_figure",
        stream="oilmix.les.driver:stream_les",
    ),
}
