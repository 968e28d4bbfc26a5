"""Sea state and Stokes drift from wave spectra, in deep water.

With S(f) the variance density and m(f) the mean unit vector of travel (Kenyon 1969),

    surface drift = (16 pi^3 / g) integral f^3 S m df,    transport = 2 pi integral f S m df.

Much of the surface drift comes from waves shorter than buoys and models resolve, so S m goes on
as f^-5 beyond the last band, at the mean level of S m f^5 over the top fifth of the frequencies.
"""

import re
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from oilmix.errors import InputError, import_extra, shown
from oilmix.io import dates
from oilmix.io.quantities import Floats
from oilmix.io.record import Record, Times, naming, remark
from oilmix.io.text import read_text
from oilmix.physics.core import GRAVITY

if TYPE_CHECKING:
    import xarray as xr

TAIL_FIT = 0.8  # of the highest frequency
DECAY_DEPTHS = (0.01, 100.0)  # m; crossing seas can cancel either integral

_HEADER = re.compile(
    r"\s*#?YY(?:YY)?\s+MM\s+DD\s+hh(\s+mm)?\s+(Sep_Freq|\w+_1\b|0?\.\d+)", re.IGNORECASE
)
# NDBC names historical files by station, a letter for their content, and year.
_HISTORICAL = re.compile(r"(\w{5})([wdijk])(\d{4}\..*)")


def sea_state(
    frequency: Floats, density: Floats, moments: tuple[Floats, Floats] | None = None
) -> dict[str, Floats]:
    """Forcing quantities from `density` (time, frequency) in m2/Hz.

    `moments` are the east and north parts of S m. Without them all waves travel one way.
    """
    if frequency.size < 2 or not (np.diff(frequency, prepend=0) > 0).all() or frequency[-1] > 100:
        raise InputError("a spectrum needs two or more frequencies that increase, up to 100 Hz")
    if (density < 0).any() or (density > 1e5).any():
        raise InputError("spectral densities must be between 0 and 1e5 m2/Hz")
    width = np.gradient(frequency)
    edge = frequency[-1] + width[-1] / 2
    top = frequency >= TAIL_FIT * frequency[-1]

    def integral(values: Floats, power: int) -> Floats:
        level = (values * frequency**5)[:, top].mean(axis=1)
        tail = level * edge ** (power - 4) / (4 - power)
        return (values * frequency**power * width).sum(axis=1) + tail

    parts = moments or (density,)
    drift = [16 * np.pi**3 / GRAVITY * integral(part, 3) for part in parts]
    transport = np.linalg.norm([2 * np.pi * integral(part, 1) for part in parts], axis=0)
    decay_depth = transport / np.maximum(np.linalg.norm(drift, axis=0), 1e-12)
    variance = (density * width).sum(axis=1)  # heights are reported without a tail
    peak = frequency[np.argmax(np.nan_to_num(density), axis=1)]
    names = ("stokes_east", "stokes_north") if moments else ("stokes_surface",)
    return {
        "wave_height": 4 * np.sqrt(variance),
        "wave_period": np.where((variance > 0) & (peak > 1 / 60), 1 / peak, np.nan),
        "stokes_decay_depth": np.clip(decay_depth, *DECAY_DEPTHS),
        **dict(zip(names, drift, strict=True)),
    }


def model_sea_state(spectrum: "xr.DataArray") -> dict[str, Floats]:
    """The sea state of one point's spectra, in any NetCDF layout that wavespectra knows."""
    wavespectra = import_extra("wavespectra", "spectra")
    spectrum = spectrum.reset_coords(drop=True).load().astype(float)
    if spectrum.name == "efth" and "frequency" in spectrum.dims:
        density = wavespectra.input.ww3.from_ww3(spectrum.to_dataset())["efth"]
    elif spectrum.name == "d2fd":
        renamed = spectrum.rename("efth").rename(frequency="freq", direction="dir")
        density = wavespectra.input.era5.from_era5(renamed.to_dataset())["efth"]
    elif spectrum.name == "density":
        density = wavespectra.input.ncswan.from_ncswan(spectrum.to_dataset())["efth"]
    else:  # wavespectra's own layout, or NDBC's, which has no directions
        density = spectrum.rename({"frequency": "freq"} if "frequency" in spectrum.dims else {})
    single = [name for name, size in density.sizes.items() if size == 1 and name != "time"]
    density = density.squeeze(single, drop=True).sortby("freq")
    frequency = np.asarray(density["freq"], dtype=float)
    if "dir" not in density.dims:
        return sea_state(frequency, density.transpose("time", "freq").values)
    values = density.transpose("time", "freq", "dir").values * 360 / density.sizes["dir"]
    origin = np.radians(np.asarray(density["dir"], dtype=float))  # where the waves come from
    return sea_state(
        frequency, values.sum(axis=2), (-values @ np.sin(origin), -values @ np.cos(origin))
    )


def is_ndbc_spectrum(text: str) -> bool:
    return bool(_HEADER.match(text[:2000]))


def ndbc_record(text: str, path: Path) -> Record:
    """The sea state of an NDBC spectral density file, and of the direction files beside it."""
    historical = _HISTORICAL.fullmatch(path.name)
    if re.match(r".*\b(alpha|r)[12]_1", text.lstrip()) or (historical and historical[2] != "w"):
        raise InputError(
            "holds wave directions, not energy; give the spectral density file (.data_spec, or "
            "with w before the year), and this one is read with it"
        )
    time, frequency, density = _ndbc_table(text)
    if historical:
        companions = [path.with_name(historical.expand(rf"\1{letter}\3")) for letter in "dj"]
    else:
        names = (path.name.replace("data_spec", kind) for kind in ("swdir", "swr1"))
        companions = [path.with_name(name) for name in names]
    if path in companions or not all(companion.is_file() for companion in companions):
        remark("no files of directions lie beside it, so all its waves travel one way")
        return Record(time, sea_state(frequency, density))

    direction, spread = (_aligned(companion, time, frequency) for companion in companions)
    if np.nanmax(spread, initial=0) > 1:
        spread = spread / 100  # historical files hold r1 in hundredths
    weight = density * spread
    moments = [-weight * part(np.radians(direction)) for part in (np.sin, np.cos)]
    # Bands with next to no energy have no direction; a time with none at all is missing.
    known = np.isfinite(moments[0]).any(axis=1, keepdims=True)
    east, north = (np.where(known, np.nan_to_num(moment), np.nan) for moment in moments)
    if not known.any():
        text = f"{companions[0].name} has no directions at these times; the waves follow the wind"
        remark(text, warn=True)
        return Record(time, sea_state(frequency, density))
    return Record(time, sea_state(frequency, density, (east + 0 * density, north + 0 * density)))


def _aligned(path: Path, time: Times, frequency: Floats) -> Floats:
    with naming(path):
        own_time, own_frequency, values = _ndbc_table(read_text(path))
        if not np.array_equal(own_frequency, frequency):
            raise InputError("has other frequencies than the spectral density file")
    row = {moment: index for index, moment in enumerate(own_time.tolist())}
    padded = np.vstack([values, np.full(frequency.size, np.nan)])
    return padded[[row.get(moment, -1) for moment in time.tolist()]]


def _ndbc_table(text: str) -> tuple[Times, Floats, Floats]:
    header = _HEADER.match(text[:2000])
    if header is None:
        raise InputError("is not an NDBC spectral file")
    date_parts = 5 if header[1] else 4
    real_time = not header[2][-1].isdigit() or "_" in header[2]  # "value (frequency)" pairs
    lines, rows = [], []
    for number, line in enumerate(text.split("\n"), 1):
        cells = line.replace("(", " ").replace(")", " ").replace("MM", "999").split()
        if cells and not cells[0].upper().startswith(("#", "YY")):
            try:
                rows.append(np.array(cells, dtype=float))
            except ValueError:
                raise InputError(f"line {number}: {shown(line)} is not all numbers") from None
            lines.append(number)
            if rows[-1].size != rows[0].size:
                raise InputError(f"line {number}: has {len(cells)} numbers, not {rows[0].size}")
    first = date_parts + (header[2].lower() == "sep_freq")
    if not rows or rows[0].size < first + 2:
        raise InputError("holds no spectra")
    table = np.array(rows)
    if real_time:
        values, frequency = table[:, first::2], table[0, first + 1 :: 2]
        if (table[:, first + 1 :: 2] != frequency).any():
            raise InputError("changes its frequencies from row to row; split the file")
    else:
        values = table[:, first:]
        names = text.lstrip().partition("\n")[0].split()[date_parts:]
        frequency = np.array([float(name) for name in names if re.fullmatch(r"\d*\.\d+", name)])
    if frequency.size != values.shape[1]:
        raise InputError(f"has {frequency.size} frequencies but {values.shape[1]} values a row")
    time = dates.from_parts(list(table[:, :date_parts].T), lines)
    return time, frequency, np.where((values == 999) | ~np.isfinite(values), np.nan, values)
