"""A gridded run against single columns, against itself on Dask, and from the command line."""

import numpy as np
import pytest
import xarray as xr
from cf_conventions import assert_follows_cf
from grid.samples import SPILL, roms_ocean, sea_state, weather, wind_at, z_ocean
from typer.testing import CliRunner

import oilmix
from oilmix import grid
from oilmix.cli import app
from oilmix.errors import InputError

SCIPY = {"regridding.engine": "scipy"}
BUSY = {
    **SPILL,
    "release": [
        {"slick_thickness": "0.1 mm"},
        {"rate": 1e-5, "depth": 12, "thickness": 6, "diameter": "200 um", "start": "25 min"},
    ],
    "sediment": {"suspended": 0.01},
}
SEA = {
    **SPILL,
    "physics": "sea",
    "oil": {"name": "Arabian Light", "temperature": 15},  # a grid has no one temperature for it
    "release": [{"volume": "50 m3"}, BUSY["release"][1]],
    "sediment": {"suspended": 0.01},
    "dispersant": [{"time": "40 min", "share": 0.5}, {"release": 1, "time": "1 h"}],
}


def single_column(point, layers, settings):
    """The case of one point, with its forcing written out from the samples' own formulas."""
    lat, lon, hours = float(point.lat), float(point.lon), np.arange(4)
    point = point.dropna("depth")
    names = {"temperature": "thetao", "salinity": "so", "u": "uo", "v": "vo"}
    ocean = {k: {"depth": point.depth.values, "value": point[v].values} for k, v in names.items()}
    forcing = {
        "wind": {"time": 3600 * hours, "value": np.transpose(wind_at(hours, lat, lon))},
        "wave_height": {"time": 3600 * hours, "value": 1 + hours / 6 + 0.2 * (lat - 50)},
        "wave_period": 8,
        "heat_flux": -100 + 10 * lon,
        "shortwave": 50,
        "freshwater_flux": 1e-7,
    }
    case = {"grid": layers, "ocean": ocean | {"fixed": True}, "forcing": forcing}
    return oilmix.run(case, settings)


@pytest.mark.parametrize("settings", [SPILL, BUSY, SEA], ids=["slick", "sediment", "sea"])
@pytest.mark.parametrize(
    ("lat", "lon", "layers", "own"),
    [
        (51.5, 2, {"depth": 60, "layers": 12}, True),
        (50.5, -1, {"depth": 20, "layers": 4}, True),
        (52, 0, {"depth": 50, "layers": 20, "top_thickness": 0.5}, False),
    ],
    ids=["deep", "shallow", "other layers"],
)
def test_a_point_equals_the_single_column_there(settings, lat, lon, layers, own):
    ocean = z_ocean()
    options = SCIPY | {"output.profiles": True, "grid": None if own else layers}
    point = grid.run(ocean, weather(), sea_state(), settings | options).sel(lat=lat, lon=lon)
    column = single_column(ocean.sel(lat=lat, lon=lon), layers, settings)
    point = point.isel(layer=slice(layers["layers"]), interface=slice(layers["layers"] + 1))
    point = point.rename(layer="depth")
    shared = set(point.data_vars) & set(column.data_vars) - {"thickness"}
    assert len(shared) > 20
    for name in shared:
        np.testing.assert_allclose(
            point[name].transpose(*column[name].dims), column[name], 1e-9, 1e-18, err_msg=name
        )


def test_maps_equal_the_records_of_a_spill():
    inputs = (z_ocean([0, 3]), weather(), sea_state())
    maps = grid.run(*inputs, {"time": SPILL["time"]})
    xr.testing.assert_equal(maps, grid.run(*inputs, SPILL)[list(maps)])


def test_a_spill_keeps_its_oil_on_a_moving_surface():
    ocean = xr.concat([roms_ocean()] * 2, "time", data_vars=["zeta", "temp", "salt"])
    ocean["time"] = weather([0, 2]).time
    ocean["zeta"][1] += 2
    deep = {"mass": 0.5, "depth": 70, "thickness": 10, "diameter": 1e-4}  # below some of the beds
    spill = grid.run(ocean, settings=SPILL | {"forcing.wind_speed": 12, "release": deep})
    wet = ocean["mask_rho"].values > 0
    np.testing.assert_allclose(spill["oil_in_droplets"].values[:, wet], 0.5, rtol=1e-12)
    assert spill["oil_in_droplets"][:, 0, 0].isnull().all()
    assert 30 < spill["centre_of_mass_depth"][0, 1, 0] < 40.5


@pytest.mark.parametrize("compute", [{"chunk": 1}, {"chunk": 7, "threads": 3}])
def test_the_division_of_work_changes_no_bit(compute):
    waves = sea_state().where(lambda waves: waves.lon > 0)
    inputs = (z_ocean([0, 1, 3]), weather(), waves)
    xr.testing.assert_equal(grid.run(*inputs, BUSY | {"compute": compute}), grid.run(*inputs, BUSY))


def refuse_to_compute(*arguments, **options):
    raise AssertionError("a chunk was computed")


@pytest.mark.parametrize("settings", [{}, SPILL], ids=["maps", "spill"])
@pytest.mark.parametrize("chunked", [0, 1], ids=["ocean", "wind"])
def test_chunked_input_stays_lazy_and_threads_give_the_serial_bits(settings, chunked):
    dask = pytest.importorskip("dask")
    inputs = [z_ocean([0, 1, 3]), weather(), sea_state()]
    serial = grid.run(*inputs, settings)
    inputs[chunked] = inputs[chunked].chunk([{"lat": 3, "lon": 4}, {"time": 1}][chunked])
    with dask.config.set(scheduler=refuse_to_compute):
        lazy = grid.run(*inputs, settings)
    assert lazy["boundary_layer_depth"].chunks[1:] == [((3, 2), (4, 2)), ((5,), (6,))][chunked]
    xr.testing.assert_identical(lazy.compute(scheduler="threads", num_workers=2), serial)


def test_one_chunk_of_the_result_reads_one_chunk_of_the_ocean():
    pytest.importorskip("dask")
    read = []

    def counted(block):
        read.append(block.shape)
        return block

    ocean = z_ocean([0, 1, 3]).chunk(time=1, lat=3, lon=3)
    ocean["thetao"].data = ocean["thetao"].data.map_blocks(counted, meta=np.empty((0,) * 4))
    grid.run(ocean, weather())["boundary_layer_depth"][1, 0, 1].compute()
    assert read == [(1, 12, 3, 3)]


def test_a_two_worker_cluster_gives_the_serial_bits(tmp_path):
    distributed = pytest.importorskip("distributed")
    z_ocean([0, 1, 3]).to_netcdf(tmp_path / "ocean.nc")
    weather().to_netcdf(tmp_path / "wind.nc")
    others = (tmp_path / "wind.nc", sea_state(), BUSY)
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            protocol="tcp",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=str(tmp_path),
        ) as cluster,
        distributed.Client(cluster) as client,
        xr.open_dataset(tmp_path / "ocean.nc", chunks={"lat": 2, "lon": 3}) as ocean,
    ):
        result = grid.run(ocean, *others).compute()
        done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert len(done) == 2 and min(done.values()) > 0
    xr.testing.assert_equal(result, grid.run(tmp_path / "ocean.nc", *others))


@pytest.mark.parametrize(("ocean", "checked"), [(z_ocean, "returned.nc"), (roms_ocean, "case.nc")])
def test_the_command_line_writes_what_python_returns(ocean, checked, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ocean().to_netcdf("ocean.nc")
    (tmp_path / "case.toml").write_text(
        'kind = "grid"\ntitle = "$ a $ b ^"\nocean.file = "ocean.nc"\nforcing.wind_speed = 11\n'
        "output.profiles = true\ncompute.chunk = 9\ndroplets.bins = 5\n"
        'time = { duration = "1 h", step = "10 min", output_every = "30 min" }\n'
        '[[release]]\nslick_thickness = "0.1 mm"\n'
    )
    result = CliRunner().invoke(app, ["run", "case.toml", "--plot", "maps.png"])
    assert result.exit_code == 0, result.exception
    assert "columns exchange none" in result.output
    assert (tmp_path / "maps.png").stat().st_size > 20_000
    returned = oilmix.run("case.toml")
    with xr.open_dataset("case.nc") as written:
        xr.testing.assert_identical(written, returned)
    # The checker's time grows as the cube of the number of variables.
    returned[["column_status", "column_d50", "oil_concentration"]].to_netcdf("returned.nc")
    slow = ["check_grid_coordinates"] if checked == "case.nc" else []
    assert_follows_cf(tmp_path / checked, *slow)


def test_a_failed_run_leaves_the_earlier_output(tmp_path):
    ocean = z_ocean()
    ocean["thetao"][3, 4, 5] = 285
    ocean.to_netcdf(tmp_path / "ocean.nc")
    (tmp_path / "out.nc").write_text("earlier")
    case = {"kind": "grid", "ocean": {"file": tmp_path / "ocean.nc"}, "forcing": {"wind_speed": 5}}
    with pytest.raises(InputError, match=r"ocean\.nc: temperature is 285"):
        oilmix.run(case, {"compute.chunk": 4}, output=tmp_path / "out.nc")
    assert (tmp_path / "out.nc").read_text() == "earlier"
    assert len(list(tmp_path.iterdir())) == 2


def test_a_block_larger_than_the_stack_runs():
    ocean = z_ocean().interp(lat=np.linspace(51, 52, 40), lon=np.linspace(0, 3, 40))
    settings = {"grid": {"depth": 50, "layers": 100}, "compute.chunk": 1600, "droplets.bins": 20}
    time = {"time": {"duration": 60}, "forcing.wind_speed": 9}
    spill = grid.run(ocean, settings=SPILL | settings | time)
    np.testing.assert_allclose(spill["oil_in_droplets"], spill["oil_released"], rtol=1e-12)
