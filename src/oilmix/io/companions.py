"""The files that complete a model's output: its grid, and NEMO's currents."""

import re
from pathlib import Path

import xarray as xr

from oilmix.errors import InputError
from oilmix.io import cf
from oilmix.io.record import remark

_NEMO = re.compile(r"(grid_?)T(?![A-Za-z])")


def with_grid(dataset: xr.Dataset, grid: xr.Dataset) -> xr.Dataset:
    """The dataset with those of the grid's variables that it lacks."""
    timed = {name for key in cf.time_variables(grid) for name in grid[key].dims}
    timed |= {name for name in ("t", "time", "time_counter") if grid.sizes.get(name) == 1}
    grid = grid.isel({name: 0 for name in timed if grid.sizes[name]}, drop=True)
    shared = set(grid.dims) & set(dataset.dims)
    if clashes := sorted(str(name) for name in shared if grid.sizes[name] != dataset.sizes[name]):
        name = clashes[0]
        raise InputError(
            f"has {dataset.sizes[name]} entries along {name}, but its grid_file has "
            f"{grid.sizes[name]}; cut both to the same region"
        )
    if not shared:
        raise InputError("shares no dimension with its grid_file")
    own = {key: held for key, held in grid.variables.items() if key not in dataset.variables}
    return dataset.assign(own)


def nemo_currents(path: Path) -> dict[str, Path]:
    """The files of u and v that lie beside NEMO's file of tracers."""
    paths = {point: path.with_name(_NEMO.sub(rf"\g<1>{point}", path.name)) for point in "UV"}
    return paths if all(each != path and each.is_file() for each in paths.values()) else {}


def with_faces(dataset: xr.Dataset, faces: xr.Dataset, point: str, label: str) -> xr.Dataset:
    """The dataset with the fields of a file on other points, whose names are kept apart."""
    times = cf.time_variables(faces)
    timed = {faces[key].dims[0] for key in times if faces[key].ndim}
    for key in times:
        if key in dataset.variables and not faces.variables[key].equals(dataset.variables[key]):
            remark(f"{label} has other times, so its currents are not read", warn=True)
            return dataset
    faces = faces.drop_vars(times)
    clashing = {*faces.dims, *faces.variables} & {*dataset.dims, *dataset.variables}
    faces = faces.rename({name: f"{name}_{point}" for name in clashing - timed})
    return dataset.assign(dict(faces.variables))
