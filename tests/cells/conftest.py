import pytest

from oilmix import run
from oilmix.case.load import load_case
from oilmix.cells.supercell import solve_flow


@pytest.fixture(scope="session")
def coarse():
    """Overrides for a grid that solves in a second or two."""
    return {"grid.layers": 24, "grid.columns": 24}


@pytest.fixture(scope="session")
def flow(coarse):
    return solve_flow(load_case("supercell", coarse))


@pytest.fixture(scope="session")
def reusing(flow, coarse, tmp_path_factory):
    """Overrides that make a case reuse ``flow``."""
    path = tmp_path_factory.mktemp("cells") / "flow.nc"
    flow.dataset().to_netcdf(path)
    return {**coarse, "flow.file": str(path)}


@pytest.fixture(scope="session")
def cell_file(reusing, tmp_path_factory):
    """The output of the supercell case for three sizes."""
    path = tmp_path_factory.mktemp("cells") / "supercell.nc"
    run("supercell", {**reusing, "droplets.diameters": [1e-4, 3e-4, 5e-4]}, output=path).close()
    return path
