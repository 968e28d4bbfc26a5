import numpy as np
import pytest
import xarray as xr

from oilmix import run
from oilmix.errors import InputError, OilmixWarning
from oilmix.physics import Aggregates, Droplets, Model
from oilmix.scenario.resolved import cell_diffusivity, with_lake_sinking
from oilmix.validation.lake_cell import column_loss
from oilmix.validation.supercell_column import column_profiles, misplaced


@pytest.fixture(scope="module")
def cell(cell_file):
    return xr.load_dataset(cell_file)


@pytest.mark.parametrize("layers", [3, 8, 24])
def test_column_on_any_layers_has_the_cells_profile(cell, cell_file, layers):
    profiles = column_profiles(cell["diameter"].values, layers, {"diffusivity_file": cell_file})
    assert (misplaced(profiles, cell) < 6).all()


def test_supercell_reports_what_kpp_alone_gives_a_column(cell):
    profiles = column_profiles(cell["diameter"].values, 24, {})
    assert np.abs(profiles - cell["kpp_profile"].values).mean(axis=0).max() < 0.02
    assert misplaced(profiles, cell)[1] > 50


def test_classes_are_placed_by_rise_speed(cell, cell_file):
    speeds, edges = cell["rise_speed"].values, np.linspace(0, 15, 13)

    def table(diameters, rise_speeds):
        droplets = Droplets(diameters=diameters, rise_speeds=rise_speeds)
        return cell_diffusivity(cell_file, Model(droplets=droplets, aggregates=Aggregates()), edges)

    own, other = table([1e-4, 3e-4, 5e-4], speeds), table([1e-3, 2e-3, 3e-3], speeds)
    assert np.array_equal(own, other)
    slowest = np.interp(edges, cell["depth"], cell["effective_diffusivity"][:, 0])
    assert own[:, -1] == pytest.approx(slowest)  # an aggregate, which sinks
    extremes = table([1e-6, 1e-4, 1e-3, 1e-2], [0.0, -1e-3, 0.05, 0.3])
    assert 0 < extremes.min() < extremes.max() <= 1.001 * cell["effective_diffusivity"].max()


def test_unsuitable_file_is_refused(cell, cell_file, reusing, tmp_path):
    run("lake-cell", {"time.duration": 1}, output=tmp_path / "lake.nc").close()
    cell.assign(effective_diffusivity=np.nan * cell["cell_profile"]).to_netcdf(tmp_path / "nan.nc")
    for path, depth, message in (
        (cell_file, 20, "15 m deep and the column 20 m"),
        (tmp_path / "lake.nc", 15, "not the output of a supercell"),
        (tmp_path / "nan.nc", 15, "positive effective_diffusivity"),
        (tmp_path / "absent.nc", 15, "no such file"),
    ):
        with pytest.raises(InputError, match=f"mixing.diffusivity_file: .*{message}"):
            cell_diffusivity(path, Model(), np.linspace(0, depth, 5))


def test_well_mixed_lake_column_loses_particles_as_the_cell_does():
    stirred = {"boundary_layer_depth": 5.0, "background_diffusivity": 1.0}
    tables = {"lake": {"spacing_ratio": 2.5}, "mixing": stirred}
    assert column_loss(1e-3, tables) == pytest.approx(0.3798, rel=0.01)


def test_lake_cells_need_wind():
    model = Model(aggregates=Aggregates())
    with pytest.warns(OilmixWarning, match="cells need a wind of 3 m/s"):
        assert with_lake_sinking(model, 2.5, 2.0) is model
