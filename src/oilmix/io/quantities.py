"""What files can hold: each quantity's unit, plausible range and the names that it goes by."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from oilmix.errors import InputError, shown, suggestion
from oilmix.units import EVERYDAY, convert, convertible

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Quantity:
    unit: str
    low: float
    high: float
    long_name: str
    standard_names: str = ""  # CF, separated by spaces; the first is the one written
    aliases: str = ""  # column and variable names, as `squeezed` gives them


# fmt: off
FORCING = {
    "wind_speed": Quantity(
        "m s-1", 0, 98, "wind speed", "wind_speed",
        "wspd wind ws wnd windspd wspeed si10 ws10 windspeed10m windspeed10 sfcwind "
        "avgwindspeed averagewindspeed meanwindspeed"),
    "wind_direction": Quantity(
        "degree", -360, 360, "direction that the wind comes from",
        "wind_from_direction wind_to_direction", "wdir wd wnddir winddir winddirection10m"),
    "wind_east": Quantity(
        "m s-1", -98, 98, "eastward wind", "eastward_wind",
        "u10 10u u10m uwnd uas airu windu ugrd10m ucomponentofwindheightaboveground"),
    "wind_north": Quantity(
        "m s-1", -98, 98, "northward wind", "northward_wind",
        "v10 10v v10m vwnd vas airv windv vgrd10m vcomponentofwindheightaboveground"),
    "u_star": Quantity("m s-1", 0, 0.3, "friction velocity in the water"),
    "stress_east": Quantity(
        "Pa", -90, 90, "eastward surface stress", "surface_downward_eastward_stress",
        "taux tx tauu iews ewss metss"),
    "stress_north": Quantity(
        "Pa", -90, 90, "northward surface stress", "surface_downward_northward_stress",
        "tauy ty tauv inss nsss mntss"),
    "bottom_stress": Quantity("Pa", 0, 90, "magnitude of the stress on the bed"),
    "buoyancy_flux": Quantity("m2 s-3", -1e-4, 1e-4, "surface buoyancy flux into the ocean"),
    "heat_flux": Quantity(
        "W m-2", -5000, 5000, "non-solar heat flux into the ocean", "", "qns nonsolarheatflux"),
    "shortwave": Quantity(
        "W m-2", -50, 2000, "net shortwave flux into the ocean",
        "surface_net_downward_shortwave_flux net_downward_shortwave_flux_at_sea_water_surface",
        "swr ssr swrad qsr swnet msnswrf avgsnswrf"),
    "freshwater_flux": Quantity("m s-1", -2e-4, 2e-4, "precipitation minus evaporation", "", "pme"),
    "wave_height": Quantity(
        "m", 0, 40, "significant wave height", "sea_surface_wave_significant_height",
        "wvht hs hm0 swh hsig vhm0 significantwaveheight sigwaveheight significantheight "
        "waveht sigwaveht"),
    "wave_period": Quantity(
        "s", 0, 60, "peak wave period",
        "sea_surface_wave_period_at_variance_spectral_density_maximum",
        "dpd tp pp1d vtpk peakperiod peakwaveperiod dominantwaveperiod dominantperiod "
        "tpeak domperiod"),
    "wave_mean_period": Quantity(
        "s", 0, 40, "mean zero-crossing wave period",
        "sea_surface_wave_mean_period_from_variance_spectral_density_second_frequency_moment "
        "sea_surface_wave_zero_upcrossing_period",
        "apd tz t02 tm02 mp2 vtm02 averagewaveperiod averageperiod zerocrossingperiod"),
    "wave_direction": Quantity(
        "degree", -360, 360, "direction that the waves come from",
        "sea_surface_wave_from_direction sea_surface_wave_to_direction",
        "mwd wavedir vmdr meanwavedirection"),
    "wavelength": Quantity("m", 0.01, 5000, "wavelength of a single wave"),
    "wave_amplitude": Quantity("m", 0, 20, "amplitude of a single wave"),
    "stokes_surface": Quantity("m s-1", -5, 5, "surface Stokes drift along the waves"),
    "stokes_east": Quantity(
        "m s-1", -5, 5, "eastward surface Stokes drift",
        "sea_surface_wave_stokes_drift_eastward_velocity sea_surface_wave_stokes_drift_x_velocity",
        "uuss vsdx"),
    "stokes_north": Quantity(
        "m s-1", -5, 5, "northward surface Stokes drift",
        "sea_surface_wave_stokes_drift_northward_velocity sea_surface_wave_stokes_drift_y_velocity",
        "vuss vsdy"),
    "stokes_decay_depth": Quantity("m", 1e-3, 1000, "Stokes transport over surface Stokes drift"),
    "water_temperature": Quantity(
        "degC", -5, 50, "sea surface temperature", "sea_surface_temperature",
        "wtmp sst watertemp"),
}
PROFILE = {
    "temperature": Quantity(
        "degC", -5, 50, "sea water temperature",
        "sea_water_potential_temperature sea_water_temperature sea_water_conservative_temperature",
        "temp t thetao theta votemper watertemp watertemperature potentialtemperature tan t090c"),
    "salinity": Quantity(
        "psu", 0, 70, "practical salinity", "sea_water_practical_salinity sea_water_salinity",
        "salt sal s so psal vosaline practicalsalinity san sal00"),
    "depth": Quantity("m", -12000, 12000, "depth", "depth", "z dep depsm"),
    "pressure": Quantity("dbar", -5, 12000, "sea pressure", "sea_water_pressure", "pres p prdm"),
}
# fmt: on
QUANTITIES = FORCING | PROFILE
VECTORS = {name: (f"{name}_east", f"{name}_north") for name in ("wind", "stress", "stokes")}

FRESH_WATER_DENSITY = 1000.0  # kg m-3
_SALINITY_UNITS = ("psu", "pss78", "pss", "ppt", "1e3", "0001", "1", "gkg", "gkg1", "")
_HEADER_UNITS = {"ms": "m/s", "mps": "m/s", "ms-1": "m/s", "wm2": "W/m2", "wm-2": "W/m2"}
_HEADER_UNITS |= {"kmh": "km/h", "kph": "km/h", "db": "dbar", "decibar": "dbar"}
_ANY_CASE = {name.lower(): name for name in EVERYDAY}


def squeezed(name: str) -> str:
    """A name in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]+", "", name.lower())


def names_of(quantity: str) -> list[str]:
    """The squeezed names that stand for a quantity, its own first."""
    entry = QUANTITIES[quantity]
    standard = [name for name in entry.standard_names.split() if "_to_" not in name]
    return [squeezed(quantity), *map(squeezed, standard), *entry.aliases.split()]


def components(mapping: Mapping[str, Any] | None, what: str) -> dict[str, Any]:
    """A user's mapping by quantity, checked, with each vector split into east and north."""
    result: dict[str, Any] = {}
    for name, value in (mapping or {}).items():
        pair = isinstance(value, list | tuple)
        if name not in (known := [*FORCING, *VECTORS, "time"]):
            hint = suggestion(str(name), known) or f"; the quantities are {', '.join(known)}"
            raise InputError(f"{what}: {shown(name)} is not a forcing quantity{hint}")
        if name not in VECTORS and not pair:
            result[name] = value
        elif name in VECTORS and pair and len(value) == 2:
            result.update(zip(VECTORS[name], value, strict=True))
        elif name in VECTORS and what == "units" and not pair:
            result.update(dict.fromkeys(VECTORS[name], value))
        else:
            form = "a pair, [east, north]" if name in VECTORS else "a single name"
            raise InputError(f"{what}: {name} = {shown(value)} must be {form}")
    return result


def file_unit(unit: str) -> str:
    """A unit from a header, where letter case means nothing: "M/S" is not molar per siemens."""
    unit = _HEADER_UNITS.get(unit.strip().lower(), unit)
    return re.sub("[A-Za-z]+", lambda name: _ANY_CASE.get(name[0].lower(), name[0].lower()), unit)


def in_standard_unit(values: Any, quantity: str, unit: str | None) -> Any:
    """Convert an array of any kind to the quantity's unit. With no unit, it is in that already."""
    target = QUANTITIES[quantity].unit
    # A CTD names its scale beside the unit; the temperature scales differ by under 0.01 K.
    unit = unit and re.sub(r"(?i)[(\[]?\b(its-?90|ipts-?68|pss-?78)\b[)\]]?", "", unit).strip(" ,")
    if not unit or not unit.strip():
        return values
    if quantity == "salinity":
        if squeezed(unit) not in _SALINITY_UNITS:
            raise InputError(f"the unit {shown(unit)} is not one of salinity, such as psu")
        return values
    unit = file_unit(unit)
    if quantity == "freshwater_flux" and convertible(unit, "kg m-2 s-1"):
        return convert(values, unit, "kg m-2 s-1") / FRESH_WATER_DENSITY
    return convert(values, unit, target)


def outside_range(values: Floats, quantity: str) -> NDArray[np.bool_]:
    """Where values are implausible. A little slack lets through the round-off of packed files."""
    entry = QUANTITIES[quantity]
    slack = 1e-5 * (entry.high - entry.low)
    return (values < entry.low - slack) | (values > entry.high + slack)


def allowed_range(quantity: str) -> str:
    entry = QUANTITIES[quantity]
    return f"between {entry.low:g} and {entry.high:g} {entry.unit}"


def listed(names: Iterable[object], most: int = 25) -> str:
    """Names from a file, for a message."""
    texts = [shown(name, 40) for name in names]
    return ", ".join(texts[:most]) + (", ..." if len(texts) > most else "")
