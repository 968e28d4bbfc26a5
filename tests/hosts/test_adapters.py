"""What adapters share: columns in a host's order, advection per area, and releases."""

import subprocess

import gsw
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import norm

import oilmix

THICKNESS = np.array([1.0, 2.0, 0.0, 4.0, 8.0])
BINS = np.array([2e-5, 1e-4, 4e-4, 1e-3])
SEA = '&oilmix physics = "sea", droplets%diameters = 2e-5, 1e-4, 4e-4, 1e-3 /\n'
HERE = "longitude = 10.05, latitude = 60.03, day = 100"


@pytest.fixture(scope="module")
def driver(compile_driver):
    return compile_driver("adapters_driver")


@pytest.fixture
def run(driver, tmp_path):
    def call(task, *arrays, namelist="", **sizes):
        (tmp_path / "oilmix.nml").write_text(namelist)
        (tmp_path / "in.bin").write_bytes(b"".join(np.float64(a).tobytes("F") for a in arrays))
        entries = ", ".join(f"{key}={value}" for key, value in sizes.items())
        text = f'&sizes task="{task}", {entries} /\n'
        done = subprocess.run([driver], input=text, cwd=tmp_path, text=True, capture_output=True)
        assert done.returncode == 0, done.stderr
        return np.fromfile(tmp_path / "out.bin"), done.stdout.strip()

    return call


def basin(nx, ny, dx=1000.0, dy=1000.0):
    """Longitude, latitude, widths and mask, with a halo of land."""
    i, j = np.mgrid[-1 : nx + 3, -1 : ny + 3]
    sea = (i >= 1) & (i <= nx) & (j >= 1) & (j <= ny)
    return [10 + 0.018 * i, 60 + 0.009 * j, dx + 0 * i, dy + 0 * j, sea]


@pytest.mark.parametrize("single", [False, True])
@pytest.mark.parametrize("from_bottom", [False, True])
def test_negative_values_are_filled_from_their_own_column(run, from_bottom, single):
    tracers = np.array([[1, 2, 9, 3, 4], [4, -1, 0, 1, 0], [2, 0, 0, -1, 0], [-1e-30, 0, 0, 0, 0]])
    order = slice(None, None, -1 if from_bottom else 1)
    options = {"nz": 5, "classes": 4, "from_bottom": f".{from_bottom}.", "single": f".{single}."}
    values, _ = run("column", THICKNESS, tracers[:, order].T, **options)
    gathered, returned = values[:20].reshape(5, 4).T, values[20:].reshape(4, 5)[:, order]
    assert_array_equal(gathered, [tracers[0], [3, 0, 0, 0.75, 0], [0] * 5, [0] * 5])
    assert_array_equal(returned[:3], [*gathered[:2], [0, 0, 0, -0.5, 0]])
    assert_allclose(returned @ THICKNESS, tracers @ THICKNESS, 1e-7)


def test_seawater_density_agrees_with_teos_10(run):
    temperature, salinity = (a.ravel() for a in np.mgrid[-1:33:4.0, 0:41:5.0])
    density, _ = run("density", temperature, salinity, nx=temperature.size)
    expected = gsw.rho_t_exact(gsw.SR_from_SP(salinity), temperature, 0)
    assert_allclose(density, expected, atol=0.02)


def advect(run, tile, u, v, fields, time_step, steps):
    nx, ny = np.subtract(tile[0].shape, 4)
    flow = [np.broadcast_to(part, tile[0].shape) for part in (u, v)]
    options = {"nx": nx, "ny": ny, "time_step": time_step, "steps": steps}
    values, message = run("advect", *tile, *flow, np.stack(fields, axis=-1), **options)
    return *values.reshape(2, ny + 4, nx + 4).transpose(0, 2, 1), message


def test_a_patch_moves_with_the_current_and_stays_far_sharper_than_by_upwinding(run):
    tile = basin(40, 40, 600.0, 300.0)
    x, y = (np.mgrid[-1:43, -1:43] - 0.5) / 40

    def patch(east, north):
        return np.cos(np.pi / 2 * np.minimum(np.hypot(x - east, y - north) / 0.3, 1)) ** 4

    upwind = start = patch(0.35, 0.65)
    for _ in range(120):
        upwind = 0.8 * upwind + 0.1 * (np.roll(upwind, 1, 0) + np.roll(upwind, -1, 1))
    oil, _, _ = advect(run, tile, 0.6, -0.3, [start, start], 100.0, 120)
    assert_allclose([np.average(x, weights=oil), np.average(y, weights=oil)], [0.65, 0.35], 3e-3)
    assert abs(oil - patch(0.65, 0.35)).sum() < abs(upwind - patch(0.65, 0.35)).sum() / 5


@pytest.mark.parametrize("time_step", [200.0, 5000.0])
def test_rough_flow_keeps_the_total_the_sign_and_the_ratios(run, time_step):
    random = np.random.default_rng(2)
    tile = basin(12, 9)
    shape = tile[0].shape
    tile[2:4] = random.uniform(600, 1500, (2, *shape))
    tile[4] &= random.random(shape) > 0.15
    u, v = random.uniform(-1, 1, (2, *shape))
    u[5, 5] = np.nan
    start = tile[4] * random.random(shape) ** 8 * (random.random(shape) > 0.3)
    water = start * random.uniform(0.2, 0.7, shape)
    oil, carried, message = advect(run, tile, u, v, [start, water], time_step, 5)
    area = tile[2] * tile[3]
    assert message == ""
    assert_allclose(
        np.sum([oil, carried] * area, (1, 2)), np.sum([start, water] * area, (1, 2)), 1e-13
    )
    assert oil.min() == 0 and not oil[~tile[4]].any()
    assert np.all((carried >= 0.2 * oil) & (carried <= 0.7 * oil))
    assert abs(oil - start).sum() > 0.3 * start.sum()


def test_an_impossible_step_is_refused_and_moves_nothing(run):
    tile = basin(4, 4)
    oil, _, message = advect(run, tile, 1.0, 0.0, [tile[4], tile[4]], 1e6, 1)
    assert message.startswith("the slick would cross over 500 cells in a step")
    assert_array_equal(oil, tile[4])


def release(run, groups, steps=1, physics=SEA):
    """Oil in the water (step, layer, bin) and afloat (step) in kg, and the cells that get it."""
    options = {"nx": 6, "ny": 6, "nz": 5, "time": 100 * 86400, "time_step": 600, "steps": steps}
    values, message = run("release", *basin(6, 6), THICKNESS, namelist=physics + groups, **options)
    if message:
        return message
    columns = values[: 49 * steps].reshape(steps, 49)
    water = 1e6 * columns[:, :40].reshape(steps, 5, 8)[..., :4] * THICKNESS[:, None]
    return water, 1e6 * columns[:, 40], values[49 * steps :].reshape(-1, 2).tolist()


def test_a_volume_lands_once_as_a_slick_in_the_nearest_cell(run):
    water, afloat, cells = release(run, f"&oilmix_release {HERE}, start = 600, volume = 2 /", 3)
    assert cells == [[3, 3]]
    assert_allclose(afloat, [0, 2 * oilmix.Model().oil.density, 0])
    assert not water.any()


def test_a_rate_is_shared_by_time_cells_depth_and_size(run):
    keys = "start = 300, duration = 1000, rate = 3, radius = 1100, depth = 2, thickness = 4"
    keys += ", diameter = 2e-4, geometric_deviation = 2"
    water, afloat, cells = release(run, f"&oilmix_release {HERE}, {keys} /", 4)
    assert cells == [[2, 3], [3, 3], [2, 4], [3, 4]]
    edges = np.log(np.sqrt(BINS[1:] * BINS[:-1]) / 2e-4) / np.log(2)
    sizes = np.diff([0, *norm.cdf(edges), 1])
    expected = np.einsum("t,k,c->tkc", [900, 1800, 300, 0], [0, 0.25, 0, 0.75, 0], sizes) / 4
    assert_allclose(water, expected, 1e-9)
    assert not afloat.any()


def test_oil_under_the_bed_enters_the_last_layer_and_keeps_its_number(run):
    keys = "mass = 50, depth = 900, diameter = 2e-4"
    (water,), _, _ = release(run, f"&oilmix_release {HERE}, {keys} /")
    assert_allclose(water.sum(axis=1), [0, 0, 0, 0, 50])
    assert_allclose(water[-1] @ BINS**-3, 50 * 2e-4**-3)


def test_injected_dispersant_shrinks_its_share_from_its_time_on(run):
    groups = "&oilmix_dispersant day = 100, start = 900, release = 1, share = 0.8 /"
    groups += f"&oilmix_release {HERE}, rate = 1, depth = 9, diameter = 1e-3 /"
    water, _, _ = release(run, groups, 3)
    assert_allclose(water.sum(axis=(1, 2)), 600)
    assert_allclose(water[:, :, -1].sum(axis=1), [600, 360, 120])


@pytest.mark.parametrize(
    ("groups", "complaint"),
    [
        (f"&oilmix_releases {HERE} /", "there is no namelist group &oilmix_releases"),
        (f"&oilmix_release {HERE}, tons = 1 /", "&oilmix_release number 1: Cannot match"),
        (f"&oilmix_release {HERE}, mass = 1", "the closing / is missing"),
        (f"&oilmix_release {HERE}, mass = 1/2 /", "write a fraction as a decimal"),
        (f"&oilmix_release {HERE}, mass = 1, rate = 1 /", "give one of mass"),
        (f"&oilmix_release {HERE}, mass = -1 /", "mass is -1; allowed"),
        (f"&oilmix_release {HERE}, mass = nan /", "mass is NaN"),
        (f"&oilmix_release {HERE}, rate = 1, duration = 0 /", "a rate needs a duration"),
        (f"&oilmix_release {HERE}, mass = 1, depth = 5 /", "oil under water needs a diameter"),
        (f"&oilmix_release {HERE}, mass = 1, diameter = 1 /", "which the bins must span, is 1"),
        ("&oilmix_release day = 1, mass = 1 /", "give longitude and latitude, or x and y"),
        ("&oilmix_release day = 1, longitude = 1, mass = 1 /", "latitude is not set"),
        ("&oilmix_release x = 1, y = 1, mass = 1 /", "give its time"),
        ("&oilmix_release x = 1, y = 1, day = 1, mass = 1 /", "but the grid is spherical"),
        (f"&oilmix_release {HERE}, latitude = 61, mass = 1 /", "nearest sea cell is 105 km away"),
        ("&oilmix_dispersant day = 1, release = 1 /", "release is 1, but they count from 1 to 0"),
        ("&oilmix_dispersant day = 1, share = 2 /", "share is 2"),
        ("&oilmix_dispersant day = 1, tension_factor = 9 /", "set slick%tension_factor"),
        ("&oilmix_output interval = -1 /", "interval is -1"),
    ],
)
def test_a_faulty_plan_is_explained(run, groups, complaint):
    assert complaint in release(run, groups)


def test_a_slick_needs_the_physics_that_has_one(run):
    message = release(run, f"&oilmix_release {HERE}, mass = 1 /", physics="&oilmix /\n")
    assert 'set physics = "sea"' in message
