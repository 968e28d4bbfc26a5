"""The ROMS adapter, and with it a whole spill, in a channel of ROMS-shaped arrays."""

import subprocess

import gsw
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import oilmix

LM, MM, N, CLASSES, STEP, WIDTH = 16, 3, 6, 12, 600.0, 1000.0
THICKNESS = np.array([1.0, 2.0, 4.0, 8.0, 12.0, 20.0])  # top first
TEMPERATURE = np.array([15.0, 15.0, 15.0, 15.0, 13.0, 10.0])
FATES = ["in_slick", "in_droplets", "in_aggregates", "on_bed", "evaporated", "degraded"]
SEA = '&oilmix physics = "sea" /\n&oilmix_output interval = 3600 /\n'
SPILL = SEA + "&oilmix_release x = 5000, y = 2000, day = 0, mass = 1e4 /\n"
BUSY = SPILL + "&oilmix_release x = 15000, y = 2000, start = 900, rate = 1, radius = 1000, "
BUSY += "depth = 30, diameter = 1e-3 /\n&oilmix_dispersant start = 1200, share = 0.5 /\n"


@pytest.fixture(scope="module")
def driver(compile_driver):
    return compile_driver("roms_driver")


@pytest.fixture
def channel():
    """Arrays in the driver's order, with layers from the bottom and a wind along i."""
    i, j = np.mgrid[-1 : LM + 3, 0 : MM + 2]
    planes = {"x": WIDTH * i, "y": WIDTH * j, "pm": 1 / WIDTH, "pn": 1 / WIDTH, "rmask": 1}
    planes |= {"sustr": 1.5e-4, "svstr": 0, "bustr": 0, "bvstr": 0, "heat": -2e-5, "salt": 0}
    layers = {"Hz": THICKNESS, "pden": 26 - 0.2 * (TEMPERATURE - 15), "u": np.full(N, 0.1)}
    layers |= {"v": np.zeros(N), "temp": TEMPERATURE, "salinity": np.full(N, 35.0)}
    layers["Aks"] = np.array([0, 1e-5, 1.0, 1e-5, 1e-5, 1e-4, 0])
    arrays = {name: value + np.zeros(i.shape) for name, value in planes.items()}
    arrays |= {name: value[::-1] + np.zeros((*i.shape, 1)) for name, value in layers.items()}
    return arrays | {"oil": np.zeros((*i.shape, N, CLASSES))}


@pytest.fixture
def run(driver, tmp_path):
    def call(arrays, namelist, steps, **changes):
        sizes = {"Lm": LM, "Mm": MM, "N": N, "NPT": arrays["oil"].shape[-1], "dt": STEP, "cut": 0}
        sizes |= {"first_step": 0, "last_step": steps, "stokes": ".true."} | changes
        (tmp_path / "oilmix.nml").write_text(namelist)
        (tmp_path / "in.bin").write_bytes(b"".join(a.tobytes("F") for a in arrays.values()))
        text = "&sizes " + ", ".join(f"{key}={value}" for key, value in sizes.items()) + " /\n"
        done = subprocess.run([driver], input=text, cwd=tmp_path, text=True, capture_output=True)
        assert done.returncode == 0, done.stderr
        if not (tmp_path / "out.bin").exists():
            return None, done.stdout
        oil = np.fromfile(tmp_path / "out.bin").reshape(arrays["oil"].shape, order="F")
        return oil, done.stdout

    return call


def load(folder, kind, steps):
    return xr.load_dataset(folder / f"oilmix_{kind}_{steps * STEP / 86400:.5f}.nc")


def centre(field):
    return float((field.sum("j") * WIDTH * np.arange(1, LM + 1)).sum() / field.sum())


def test_a_column_is_turned_over_and_mixed_once(run, channel):
    model = oilmix.Model(droplets=oilmix.Droplets(bins=CLASSES))
    start = np.random.default_rng(0).uniform(0, 1e-3, (N, CLASSES))
    channel["oil"][5, 2] = start[::-1]
    oil, log = run(channel, model.namelist(), 1, stokes=".false.")

    u_star, salinity = np.sqrt(1.5e-4), gsw.SR_from_SP(35)
    drift, decay = oilmix.stokes_from_wind(oilmix.wind_from_friction_velocity(u_star))
    density = gsw.rho_t_exact(salinity, TEMPERATURE, 0)
    flux = -2e-5 * 9.81 * gsw.alpha_wrt_t_exact(salinity, 15, 0) * density[0] / 1025
    forcing = {"u_star": u_star, "buoyancy_flux": flux}
    forcing |= {"stokes_surface": drift, "stokes_decay_depth": decay}
    water = {"buoyancy": -9.81 / 1025 * channel["pden"][5, 2, ::-1]}
    water |= {"u": np.full(N, 0.1), "v": np.zeros(N)}
    mixing = model.mixing(THICKNESS, oilmix.Forcing(**forcing), **water)
    host, depth = channel["Aks"][5, 2, ::-1], mixing.boundary_layer_depth
    inside = np.r_[0, np.cumsum(THICKNESS)] < depth
    assert inside[3] and not inside[5]
    model.step(
        start,
        THICKNESS,
        STEP,
        oilmix.Forcing(**forcing, boundary_layer_depth=depth),
        diffusivity=np.where(inside, np.maximum(host, mixing.oil_diffusivity), host),
        water_density=density,
        water_viscosity=oilmix.seawater_viscosity(TEMPERATURE, 35),
    )
    assert log == ""
    assert_allclose(oil[5, 2, ::-1], start, 2e-3, 1e-9)  # the two equations of state differ
    oil[5, 2] = 0
    assert not oil.any()


def test_the_budget_closes_and_the_log_and_the_maps_agree(run, channel, tmp_path):
    channel["rmask"][[1, 17], 1] = 0  # an island by the second release, and its image in the halo
    channel["svstr"][:] = -5e-5
    oil, log = run(channel, BUSY, 12)
    maps = load(tmp_path, "maps", 12)
    totals = {fate: float((maps[f"oil_{fate}"] * maps.sea_area).sum()) for fate in FATES}
    assert_allclose(sum(totals.values()), 1e4 + 7200 - 900, 1e-12)
    assert min(totals[fate] for fate in ("in_slick", "evaporated", "degraded")) > 1
    in_water = np.einsum("ijkc,k->ji", oil[2:-2, 1:-1, :, :8], THICKNESS[::-1])
    assert_allclose(maps.oil_in_droplets, in_water, 1e-12)
    assert maps.time == 7200 and maps.x[0, 4] == 5000 and maps.oil_in_slick.units == "kg m-2"
    assert maps.oil_in_slick[:, 0].sum() > 0  # across the seam
    assert maps.sea_area[0, -1] == 0 and maps.oil_in_slick[0, -1] == 0
    _, last = log.splitlines()
    assert last.startswith("oilmix day 0.08333, kg: released 1.630000E+04, in_slick")
    assert f"evaporated {totals['evaporated']:.3E}" in last


def test_a_slick_drifts_with_the_current_and_three_and_a_half_per_cent_of_the_wind(
    run, channel, tmp_path
):
    channel["sustr"][:] = oilmix.friction_velocity(3.0) ** 2  # too little for breakers
    channel["oil"] = channel["oil"][..., :8]
    run(channel, SPILL.replace('"sea"', '"sea", weathering%enabled = F'), 30)
    expected = 29 * STEP * (0.1 + 0.035 * 3.0)  # it is laid after the first step's drift
    assert_allclose(centre(load(tmp_path, "maps", 30).oil_in_slick) - 5000, expected, 0.05)


def test_droplets_drift_with_the_mean_stokes_drift_of_their_layer(run, channel):
    channel["oil"] = np.zeros((*channel["Hz"].shape, 1))
    channel["oil"][6, 2] = 1e-3
    still = "&oilmix droplets%diameters = 1e-5, stepping%transport = F /"
    oil, _ = run(channel, still, 1)
    drift, decay = oilmix.stokes_from_wind(oilmix.wind_from_friction_velocity(np.sqrt(1.5e-4)))
    mean = -drift * decay * np.diff(np.exp(-np.r_[0, np.cumsum(THICKNESS)] / decay)) / THICKNESS
    assert_allclose(oil[7, 2, ::-1, 0] / 1e-3 * WIDTH / STEP, mean, 1e-9, 1e-4)
    assert_allclose(oil.sum(axis=(0, 1)), 1e-3, 1e-12)


def test_a_spray_treats_the_slick_within_its_radius(run, channel, tmp_path):
    channel["sustr"][:] = channel["u"][:] = 0
    plan = SPILL.replace("mass", "radius = 1000, mass")
    run(channel, plan + "&oilmix_dispersant start = 600, x = 4000, y = 2000, share = 0.8 /", 3)
    state = load(tmp_path, "state", 3).isel(j=1, i=slice(3, 6))
    treated = state.slick_2_level_1 / (state.slick_1_level_1 + state.slick_2_level_1)
    assert_allclose(treated, [0.8, 0, 0])


def test_a_restart_in_other_tiles_keeps_every_bit(run, channel, tmp_path):
    straight, _ = run(channel, BUSY, 6)
    state = load(tmp_path, "state", 6)
    channel["oil"], _ = run(channel, BUSY, 3)
    resumed, _ = run(channel, BUSY, 6, first_step=3, cut=5)
    assert_array_equal(resumed, straight)
    assert load(tmp_path, "state", 6).identical(state)


def test_a_lost_or_foreign_checkpoint_is_refused(run, channel, tmp_path):
    assert "there is no oilmix_state_0.00694.nc" in run(channel, SPILL, 2, first_step=1)[1]
    run(channel, SPILL, 1)
    other = SPILL.replace('"sea"', '"sea", droplets%smallest = 3e-5')
    assert "written for another grid or other classes" in run(channel, other, 2, first_step=1)[1]
    path = tmp_path / "oilmix_state_0.00694.nc"
    path.write_bytes(path.read_bytes()[:-8])
    assert "cannot read oilmix_state_0.00694.nc" in run(channel, SPILL, 2, first_step=1)[1]


def test_too_few_tracers_and_an_unwritable_folder_are_named(run, channel):
    assert "needs 12 passive tracers, but NPT is 8" in run(channel, SPILL, 1, NPT=8)[1]
    _, log = run(channel, SPILL + '&oilmix_output prefix = "nowhere/oil" /', 1)
    assert log.startswith("cannot write nowhere/oil_state_0.00694.nc")


@pytest.mark.parametrize(
    ("name", "complaint"),
    [("pden", "buoyancy in layer 1 is NaN"), ("temp", "temperature in layer 1 is NaN")],
)
def test_a_bad_column_is_named_and_keeps_its_release(run, channel, tmp_path, name, complaint):
    channel[name][6, 2, -1] = np.nan
    _, log = run(channel, SPILL, 1)
    assert log.startswith(f"i = 5, j = 2: {complaint}")
    state = load(tmp_path, "state", 1)
    assert_allclose(state.slick_1_level_1.sum() * WIDTH**2, 1e4)
