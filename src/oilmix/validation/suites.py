"""The suites that ``oilmix validate`` runs.

Each is a module of this package with ``compare(figures, data) -> list[Comparison]``. It saves its
pictures in the folder ``figures``, and returns no rows if it needs ``data`` and has none.
"""

SUITES: dict[str, str] = {  # name on the command line: module
    "cvmix": "oilmix.validation.cvmix",
    "liu": "oilmix.validation.liu",
    "slick": "oilmix.validation.slick",
    "slick-grids": "oilmix.validation.slick_grids",
    "ocean": "oilmix.validation.ocean",
    "papa": "oilmix.validation.papa",
    "entrainment": "oilmix.validation.entrainment",
    "jar": "oilmix.validation.jar",
    "ballast": "oilmix.validation.ballast",
    "weathering": "oilmix.validation.weathering",
    "plume": "oilmix.validation.plume",
    "lake-cell": "oilmix.validation.lake_cell",
    "supercell-flow": "oilmix.validation.supercell_flow",
    "supercell-oil": "oilmix.validation.supercell_oil",
    "supercell-column": "oilmix.validation.supercell_column",
    "les-seas": "oilmix.validation.les_seas",
    "les-flow": "oilmix.validation.les_flow",
    "les-blowout": "oilmix.validation.les_blowout",
}
