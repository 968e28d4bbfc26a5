import math

import numpy as np
import pytest

from oilmix.io.forcing import read_forcing
from oilmix.io.spectra import sea_state


def test_tail_recovers_the_drift_of_a_whole_pierson_moskowitz_spectrum():
    height, peak = 3.0, 0.1
    frequency = np.arange(0.03, 0.405, 0.01)  # an old NDBC buoy's bands
    density = (
        5 * (height / 4) ** 2 * peak**4 / frequency**5 * np.exp(-1.25 * (peak / frequency) ** 4)
    )
    sea = sea_state(frequency, density[None])

    def moment(n):
        return (height / 4) ** 2 * peak**n * 1.25 ** (n / 4) * math.gamma(1 - n / 4)

    drift = 16 * np.pi**3 / 9.81 * moment(3)
    assert sea["stokes_surface"] == pytest.approx(drift, rel=0.005)
    assert sea["stokes_decay_depth"] == pytest.approx(2 * np.pi * moment(1) / drift, rel=0.005)
    assert sea["wave_height"] == pytest.approx(height, rel=0.005)


def test_historical_ndbc_files_with_directions(tmp_path):
    for letter, row in {"w": "0 10 0", "d": "999 270 999", "j": "999 80 999"}.items():
        text = f"YYYY MM DD hh .090 .100 .200\n2000 01 01 00 {row}\n2000 01 01 01 999 999 999\n"
        (tmp_path / f"44004{letter}2000.txt").write_text(text)
    sea = read_forcing(tmp_path / "44004w2000.txt")
    frequency, variance = 2 * np.pi * 0.1, 10 * 0.055
    wavenumber = frequency**2 / 9.81
    assert sea.stokes_east[0] == pytest.approx(0.8 * 2 * variance * frequency * wavenumber)
    assert sea.stokes_north[0] == pytest.approx(0, abs=1e-15)
    assert sea.stokes_decay_depth[0] == pytest.approx(1 / (2 * wavenumber))
    assert sea.isel(time=1).to_array().isnull().all()


def test_wavewatch_against_wavespectra(shared, tmp_path):
    wavespectra = pytest.importorskip("wavespectra")
    import xarray as xr

    raw = xr.load_dataset(shared / "data/netcdf/ww3file.nc")
    raw["efth"] = raw.efth.where(raw.frequency < 0.3, 0)  # no tail, as wavespectra has none
    raw.to_netcdf(tmp_path / "ww3.nc")
    peer = wavespectra.read_ww3(str(tmp_path / "ww3.nc")).isel(site=1).load()
    sea = read_forcing(tmp_path / "ww3.nc", latitude=float(peer.lat), longitude=float(peer.lon))
    # Its deep-water wavelength is 1.56 T^2, 0.08 % short of g T^2 / (2 pi).
    np.testing.assert_allclose(sea.stokes_east, peer.efth.spec.uss_x(), rtol=1e-3)
    np.testing.assert_allclose(sea.stokes_north, peer.efth.spec.uss_y(), rtol=1e-3)
    np.testing.assert_allclose(sea.wave_height, peer.efth.spec.hs(tail=False), rtol=1e-5)


@pytest.mark.parametrize("name", ["41010.data_spec", "44004w2000.txt"])
def test_ndbc_heights_against_wavespectra(shared, name):
    wavespectra = pytest.importorskip("wavespectra")
    peer = wavespectra.read_ndbc_ascii(str(shared / "data/ndbc" / name)).sortby("time")
    sea = read_forcing(shared / "data/ndbc" / name)
    assert (sea.time.values == peer.time.values).all()
    np.testing.assert_allclose(sea.wave_height, peer.efth.spec.hs(tail=False), rtol=1e-5)
