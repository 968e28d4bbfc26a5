import pytest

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
