"""The HYCOM adapter, on HYCOM-shaped arrays, against direct calls of the core on plain columns."""

import os
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import oilmix

HALO, IDM, JDM, KDM, II, FIRST, LEVEL = 3, 37, 4, 12, 35, 3, 1  # LEVEL counts from 0
ONEM, STEP, FILTER = 9806.0, 900.0, 0.125
MODEL = oilmix.Model(
    droplets=oilmix.Droplets(bins=6),
    aggregates=oilmix.Aggregates(
        sediment_diameters=[5e-5],
        sediment_settling_speeds=[4e-4],
        critical_stresses=[0.05],
        diameters=[1e-4, 4e-4],
        settling_speeds=[7e-4, 6e-3],
    ),
)
TRACERS = FIRST + MODEL.class_count  # two of the host's before ours and one after
OIL = slice(FIRST - 1, TRACERS - 1)
RESULTS = ("vcty", "dift", "difs", "ghats", "dpbl", "tracer", "bed")


@pytest.fixture(scope="module")
def run(compile_driver, tmp_path_factory):
    driver, folder = compile_driver("hycom_driver"), tmp_path_factory.mktemp("hycom")

    def call(tile, threads=1, omit="", also="", plan="", **changes):
        (folder / "oilmix.nml").write_text(MODEL.namelist() + plan)
        sizes = {"nbdy": HALO, "idm": IDM, "jdm": JDM, "kdm": KDM, "ii": II, "ntracr": TRACERS}
        sizes |= {"first": FIRST, "n": LEVEL + 1, "i0": 100, "j0": 200}
        sizes |= {"delt1": STEP, "ra2fac": FILTER, "omit": f'"{omit}"', "also": f'"{also}"'}
        sizes |= changes
        (folder / "in.bin").write_bytes(b"".join(field.tobytes("F") for field in tile.values()))
        done = subprocess.run(
            [driver],
            input="&sizes " + ", ".join(f"{key}={value}" for key, value in sizes.items()) + " /\n",
            env=os.environ | {"OMP_NUM_THREADS": str(threads)},
            cwd=folder,
            text=True,
            capture_output=True,
        )
        assert done.returncode == 0, done.stderr
        values, results = np.fromfile(folder / "out.bin"), {"messages": done.stdout.splitlines()}
        for name in RESULTS:
            results[name] = values[: tile[name].size].reshape(tile[name].shape, order="F")
            values = values[tile[name].size :]
        return results | {"skipped": np.argwhere(values.reshape(JDM, IDM).T) + 1}

    return call


@pytest.fixture
def tile():
    """Arrays in the driver's order. Land, halos and the other level of the water hold NaN."""
    random = np.random.default_rng(1)
    plane = (IDM + 2 * HALO, JDM + 2 * HALO)
    ip = (random.random(plane) > 0.2).astype(np.int32)
    ip[HALO + 1, HALO + 1] = ip[HALO + 33, HALO + 2] = 1
    sea = sea_of({"ip": ip})

    def field(low, high, *shape, where=sea):
        values = np.full((*plane, *shape), np.nan)
        values[where] = random.uniform(low, high, (where.sum(), *shape))
        return values

    dp = field(0.8, 1.2, KDM, 2) * ONEM * np.geomspace(1, 25, KDM)[:, None]
    dp[random.random(dp.shape) < 0.15] = 0  # massless layers, at the top and in between
    dp[random.random(dp.shape) < 0.05] = 2e-4 * ONEM  # and nearly massless ones
    dp[np.arange(KDM) >= random.integers(4, KDM + 1, (*plane, 1))] = 0  # and under the bed
    dp[~sea] = np.nan
    dp[..., 1 - LEVEL] = np.nan
    depth = (np.cumsum(dp, axis=2) - dp / 2) / ONEM
    th3d = 0.02 * np.maximum(depth - field(5, 25, 1, 1), 0) - 3
    th3d[dp < 1e-3 * ONEM] = 7  # a target density, far from that of the water around it
    fields = {"ip": ip, "dp": dp, "oneta": field(0.95, 1.05, 2), "th3d": th3d}
    fields["u"] = field(-0.05, 0.05, KDM, 2, where=sea | np.roll(sea, 1, axis=0))
    fields["v"] = field(-0.05, 0.05, KDM, 2, where=sea | np.roll(sea, 1, axis=1))
    fields |= {"ustar": field(0.005, 0.02), "buoflx": field(-5e-8, 2e-7), "ustarb": field(0, 0.012)}
    fields |= {"surtx": field(0.05, 0.2), "surty": field(-0.1, 0.1)}
    fields |= {"usds": field(-0.03, 0.15), "vsds": field(0.02, 0.05)}
    shape = np.exp(-depth[..., LEVEL] / 5)
    fields |= {"usdp": fields["usds"][..., None] * shape, "vsdp": fields["vsds"][..., None] * shape}
    fields |= {name: field(1e-5, 1e-3, KDM + 1) for name in ("vcty", "dift", "difs")}
    fields |= {"ghats": field(0, 1, KDM + 1), "dpbl": field(5, 30) * ONEM}
    fields["dpbbl"] = field(0, 40) * ONEM
    return fields | {
        "tracer": field(0, 1e-3, KDM, 2, TRACERS),
        "bed": field(0, 1e-2, 2, MODEL.class_count),
    }


def sea_of(tile):
    sea = np.zeros(tile["ip"].shape, dtype=bool)
    sea[HALO : HALO + II, HALO:-HALO] = True
    return sea & (tile["ip"] != 0)


def direct(tile, i, j, waves=True, bed=True, bottom_layer=False):
    """What the core gives for one point, once its massless layers are taken out."""
    at = {name: values[i, j] for name, values in tile.items()}
    stretch = at["oneta"][LEVEL] / ONEM
    thickness = at["dp"][:, LEVEL] * stretch
    massive = np.flatnonzero(thickness > 1e-3)
    wet = massive[-1] + 1
    thickness = thickness[:wet]
    if waves:
        drift, stress = complex(at["usds"], at["vsds"]), complex(at["surtx"], at["surty"])
        along = abs(drift) * np.cos(np.angle(drift / stress))
        decay = (thickness @ (at["usdp"] + 1j * at["vsdp"])[:wet] / drift).real
    else:
        along, decay = oilmix.stokes_from_wind(oilmix.wind_from_friction_velocity(at["ustar"]))
    forcing = {"u_star": at["ustar"], "buoyancy_flux": -at["buoflx"], "stokes_surface": along}
    forcing |= {"stokes_decay_depth": decay, "bottom_stress": 1000 * at["ustarb"] ** 2}
    mixing = MODEL.mixing(
        thickness[massive],
        oilmix.Forcing(**forcing),
        buoyancy=-9.806e-3 * at["th3d"][massive, LEVEL],
        u=tile["u"][i : i + 2, j, massive, LEVEL].mean(axis=0),
        v=tile["v"][i, j : j + 2][:, massive, LEVEL].mean(axis=0),
    )

    above = np.searchsorted(massive, np.arange(wet + 1))  # layers with mass over each interface
    centres = np.r_[0, np.cumsum(thickness[massive]) - thickness[massive] / 2]
    depth = mixing.boundary_layer_depth
    ours = centres[above] <= max(depth, at["dpbl"] * stretch)
    ours[[0, wet]] = False
    shared = centres[above] > at["dpbl"] * stretch  # where HYCOM's values stand if they are larger
    if bottom_layer:
        shared[1:] |= np.cumsum(thickness[massive][::-1])[::-1][
            np.minimum(above[1:], massive.size - 1)
        ] <= (at["dpbbl"] * stretch)
    shared[[0, wet]] = False
    floors = {name: shared * at[name][: wet + 1] for name in ("vcty", "dift", "difs")}
    heat = np.maximum(mixing.diffusivity[above], floors["dift"])
    expected = {name: at[name].copy() for name in RESULTS} | {"dpbl": depth / stretch}
    for name, values in {
        "vcty": np.maximum(mixing.viscosity[above], floors["vcty"]),
        "dift": heat,
        "difs": np.maximum(mixing.diffusivity[above], floors["difs"]),
        "ghats": mixing.nonlocal_shape[above] / np.maximum(heat, 1e-30),
    }.items():
        expected[name][: wet + 1][ours] = values[ours]

    ours[[0, wet]] = True
    oil_diffusivity = np.maximum(mixing.oil_diffusivity[above], floors["difs"])
    concentration, deposit = at["tracer"][:wet, LEVEL, OIL].copy(), at["bed"][LEVEL].copy()
    MODEL.step(
        concentration,
        thickness,
        STEP,
        oilmix.Forcing(**forcing, boundary_layer_depth=depth),
        diffusivity=np.where(ours, oil_diffusivity, at["difs"][: wet + 1]),
        bed=deposit if bed else None,
    )
    expected["tracer"][:wet, LEVEL, OIL] = concentration
    if bed:
        old, middle = at["bed"][LEVEL], at["bed"][1 - LEVEL]
        expected["bed"][1 - LEVEL] = middle + FILTER / 2 * (old - 2 * middle + deposit)
        expected["bed"][LEVEL] = deposit
    return expected


def oil_in_columns(tile, results):
    thickness = tile["dp"][..., LEVEL] * tile["oneta"][..., LEVEL, None] / ONEM
    water = np.einsum("ijk,ijkc->ijc", thickness, results["tracer"][..., LEVEL, OIL])
    return ((water + results["bed"][:, :, LEVEL]) @ MODEL.is_oil)[sea_of(tile)]


@pytest.mark.parametrize("omit", ["", "read_waves", "bed"])
def test_every_sea_point_matches_the_core(run, tile, omit):
    results = run(tile, omit=omit)
    assert results["messages"] == []
    for i, j in np.argwhere(sea_of(tile)):
        expected = direct(tile, i, j, waves=omit != "read_waves", bed=omit != "bed")
        for name in RESULTS:
            assert_allclose(results[name][i, j], expected[name], 1e-9, 1e-18, err_msg=name)


def test_the_bottom_layer_keeps_its_mixing(run, tile):
    for name in ("vcty", "dift", "difs"):
        tile[name] *= 100
    results = run(tile, also="dpbbl")
    assert np.nanmax(results["difs"] - run(tile)["difs"]) > 0.01
    for i, j in np.argwhere(sea_of(tile)):
        expected = direct(tile, i, j, bottom_layer=True)
        for name in RESULTS:
            assert_allclose(results[name][i, j], expected[name], 1e-9, 1e-18, err_msg=name)


def test_kpp_reads_the_mean_of_the_levels_where_both_have_mass(run, tile):
    tile["dp"][..., 1 - LEVEL] = tile["dp"][..., LEVEL]
    tile["dp"][..., 4, 1 - LEVEL] = 0
    tile["th3d"][..., 1 - LEVEL] = 1.5 * tile["th3d"][..., LEVEL]
    results = run(tile, also="mixed")
    tile["th3d"][..., np.arange(KDM) != 4, LEVEL] *= 1.25
    for name in ("u", "v"):
        tile[name][..., LEVEL] = tile[name].mean(axis=-1)
    expected = run(tile)
    for name in RESULTS:
        assert_allclose(results[name], expected[name], 1e-9, 1e-18, err_msg=name)


def test_a_leapfrog_keeps_all_of_a_release_in_the_water_and_on_the_bed(run, tile):
    """Oil added to one time level alone would end as half."""
    for name in ("dp", "oneta", "th3d", "u", "v"):
        tile[name][..., 1 - LEVEL] = tile[name][..., LEVEL]
    tile["tracer"][sea_of(tile)] = 0
    tile["tracer"][HALO + 1, HALO + 1, :, :, FIRST + 5] = 0.5  # sediment
    plan = "&oilmix_release x = 2000, y = 2000, start = 1350, mass = 1e5, diameter = 1e-4 /"
    options = {"also": "spill", "plan": plan, "steps": 60, "ra2fac": 0.4}
    results = run(tile, **options)
    assert results["messages"] == []
    assert (results["bed"][:, :, LEVEL] @ MODEL.is_oil).max() > 1e-4
    assert_allclose(oil_in_columns(tile, results).sum() * 1e6, 1e5, 1e-9)
    sparing = run(tile, **options | {"also": "spill keep_to_oil"}, omit="write_mixing")
    assert_array_equal(sparing["tracer"], run(tile, **options, omit="write_mixing")["tracer"])


def test_the_oil_reaches_the_last_layer_with_any_at_either_level(run, tile):
    tile["tracer"][sea_of(tile), 3:] = 1e-25
    tile["tracer"][HALO + 1, HALO + 1, 6, 1 - LEVEL, FIRST] = -1e-15
    assert run(tile, also="spill layers", steps=0)["messages"] == ["7"]


@pytest.mark.parametrize(
    ("also", "complaint"),
    [
        ("spill no_kpp", "under this mixed layer it would never run; set mlflag to 1"),
        ("spill active", "the last 11 tracers hold the oil, so their trcflg must be 3"),
        ("spill keep_to_oil", "leave out keep_to_oil, or else write_mixing"),
    ],
)
def test_a_spill_that_could_not_run_is_refused(run, tile, also, complaint):
    assert complaint in run(tile, also=also)["messages"][0]


def test_only_our_tracers_at_level_n_in_the_sea_change(run, tile):
    elsewhere = ~sea_of(tile)
    for name in RESULTS:
        tile[name][elsewhere] = -7
    results = run(tile)
    for name in RESULTS:
        assert np.all(results[name][elsewhere] == -7)
    changed = results["tracer"] != tile["tracer"]
    assert changed[..., LEVEL, OIL].any()
    changed[..., LEVEL, OIL] = False
    assert not changed.any()


def test_without_write_mixing_the_host_keeps_its_coefficients(run, tile):
    results = run(tile, omit="write_mixing")
    for name in RESULTS[:5]:
        assert_array_equal(results[name], tile[name])
    assert_array_equal(results["tracer"], run(tile)["tracer"])


def test_cooling_gives_a_nonlocal_flux_and_heating_none(run, tile):
    """HYCOM's flux is its upward surface flux times ghats times the diffusivity."""
    tile["dp"][sea_of(tile)] = 2 * ONEM
    tile["th3d"][sea_of(tile)] = 0
    tile["u"] *= 0
    tile["v"] *= 0
    tile["usdp"][sea_of(tile)] = tile["vsdp"][sea_of(tile)] = 0.01
    results = run(tile)
    share = (results["ghats"] * results["dift"])[..., 2]
    assert np.all((share > 0.3)[tile["buoflx"] > 0])
    assert np.all((share == 0)[tile["buoflx"] < 0])


def test_oil_is_conserved_with_undershoots_and_round_off_in_dp(run, tile):
    tile["tracer"][..., ::3, :, ::2] *= -0.01
    tile["dp"][tile["dp"] == 0] = -1e-12
    results = run(tile)
    assert results["messages"] == []
    assert_allclose(oil_in_columns(tile, results), oil_in_columns(tile, tile), 1e-12)


def test_calm_water_and_a_column_with_no_mass_run(run, tile):
    for name in ("ustar", "ustarb", "buoflx", "surtx", "surty", "usds", "vsds"):
        tile[name] *= 0
    tile["dp"][HALO + 1, HALO + 1] = 0
    results = run(tile)
    assert results["messages"] == []
    assert all(np.isfinite(results[name][sea_of(tile)]).all() for name in RESULTS)
    assert_allclose(oil_in_columns(tile, results), oil_in_columns(tile, tile), 1e-12)


def test_threads_give_the_same_bits(run, tile):
    one, two = run(tile, threads=1), run(tile, threads=2)
    assert all(one[name].tobytes() == two[name].tobytes() for name in RESULTS)


@pytest.mark.parametrize(
    ("name", "value", "complaint"),
    [
        ("ustar", np.nan, "u_star is NaN"),
        ("usds", np.nan, "stokes_surface is NaN"),
        ("buoflx", 1.0, "buoyancy_flux is -1;"),
        ("dp", -ONEM, "thickness in layer 1 is -"),
        ("th3d", np.nan, "buoyancy in layer"),
        ("tracer", np.nan, "concentration in layer 1 of class 1 is NaN"),
        ("tracer", -np.nan, "concentration in layer 1 of class 1 is NaN"),
        ("bed", -1.0, "bed of class 1 is -1"),
    ],
)
def test_a_bad_point_is_named_and_the_others_run(run, tile, name, value, complaint):
    good, point = run(tile), (HALO + 33, HALO + 2)
    tile[name][point] = value
    results = run(tile)
    (message,) = results["messages"]
    assert message.startswith(f"3 i = 134, j = 203: {complaint}")
    assert results["skipped"].tolist() == [[34, 3]]
    for state in ("tracer", "bed"):
        good[state][point] = tile[state][point]
        assert_array_equal(results[state], good[state])


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"n": 3}, "n is 3; allowed: 1 to 2"),
        ({"ii": IDM + 1}, "ii is 38; allowed: 0 to 37"),
        ({"first": 5}, "11 classes from tracer 5 do not fit in 14 tracers"),
        ({"first": 0}, "11 classes from tracer 0 do not fit in 14 tracers"),
        ({"delt1": -1}, "time_step is -1"),
        ({"ra2fac": 2}, "ra2fac is 2; allowed: 0 to 1"),
        ({"omit": "layer"}, "tracer has shape 43 x 10 x 11 x 2 x 14; expected 43 x 10 x 12"),
        ({"omit": "state"}, "call read_state before read_forcing"),
        ({"omit": "read_forcing read_waves"}, "call find_mixing once, after read_forcing"),
        ({"omit": "find_mixing"}, "call find_mixing before write_mixing"),
    ],
)
def test_a_bad_argument_is_named_and_the_oil_is_untouched(run, tile, changes, complaint):
    results = run(tile, **changes)
    assert len(results["messages"]) == JDM
    assert all(message.startswith(f"2 {complaint}") for message in results["messages"])
    assert_array_equal(results["tracer"], tile["tracer"])
    assert_array_equal(results["bed"], tile["bed"])
