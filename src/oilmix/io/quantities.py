"""What files can hold: each quantity's unit, plausible range and the names that it goes by."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from oilmix.errors import InputError, shown, suggestion
from oilmix.units import EVERYDAY, convert, convertible

Floats = NDArray[np.float64]


class Names(NamedTuple):
    """Each is a list separated by spaces."""

    standard: str = ""  # CF's, the best first
    customary: str = ""  # of columns and variables, as `squeezed` gives them
    vague: str = ""  # customary ones that give way to any other


@dataclass(frozen=True)
class Quantity:
    unit: str
    low: float
    high: float
    long_name: str
    names: Names = field(default_factory=Names)
    kinds: Mapping[str, Names] = field(default_factory=dict)  # near relations, the best first


# The kinds. A run turns each into the quantity itself.
TOWARDS = "towards"  # a direction of travel
ALONG_GRID = "along the grid"  # a vector's components, not east and north
UPWARD = "upward"  # a flux out of the ocean
NET = "net"  # a heat flux that holds the sunlight
FIRST_MOMENT, ENERGY = "first-moment", "energy"  # mean wave periods, Tm01 and Tm-10
IN_SITU, CONSERVATIVE, ABSOLUTE = "in-situ", "conservative", "absolute"

_MOMENT = "sea_surface_wave_mean_period_from_variance_spectral_density_{}_frequency_moment"
_DRIFT = "sea_surface_wave_stokes_drift_{}_velocity"

# fmt: off
FORCING = {
    "wind_speed": Quantity("m s-1", 0, 98, "wind speed", Names(
        "wind_speed",
        "wspd ws wnd windspd wspeed si10 ws10 windspeed10m windspeed10 sfcwind avgwindspeed "
        "averagewindspeed meanwindspeed windvelocity wndspd si100 ws100", "wind")),
    "wind_direction": Quantity("degree", -360, 360, "direction that the wind comes from", Names(
        "wind_from_direction", "wdir wd wnddir winddir winddirection10m winddeg drct dwi"),
        {TOWARDS: Names("wind_to_direction")}),
    "wind_east": Quantity("m s-1", -98, 98, "eastward wind", Names(
        "eastward_wind",
        "u10 10u u10m uwnd uas airu windu ugrd10m ucomponentofwindheightaboveground "
        "uwindeastward u100 u50m"),
        {ALONG_GRID: Names("x_wind grid_eastward_wind", "uwind")}),
    "wind_north": Quantity("m s-1", -98, 98, "northward wind", Names(
        "northward_wind",
        "v10 10v v10m vwnd vas airv windv vgrd10m vcomponentofwindheightaboveground "
        "vwindnorthward v100 v50m"),
        {ALONG_GRID: Names("y_wind grid_northward_wind", "vwind")}),
    "u_star": Quantity("m s-1", 0, 0.3, "friction velocity in the water"),
    "stress_east": Quantity("Pa", -90, 90, "eastward surface stress", Names(
        "surface_downward_eastward_stress", "taux tx tauu iews ewss metss avgiews"),
        {ALONG_GRID: Names("surface_downward_x_stress", "sustr utau sozotaux tauuo")}),
    "stress_north": Quantity("Pa", -90, 90, "northward surface stress", Names(
        "surface_downward_northward_stress", "tauy ty tauv inss nsss mntss avginss"),
        {ALONG_GRID: Names("surface_downward_y_stress", "svstr vtau sometauy tauvo")}),
    "bottom_stress": Quantity("Pa", 0, 90, "magnitude of the stress on the bed"),
    "buoyancy_flux": Quantity("m2 s-3", -1e-4, 1e-4, "surface buoyancy flux into the ocean"),
    "heat_flux": Quantity("W m-2", -5000, 5000, "non-solar heat flux into the ocean",
        Names("", "qns nonsolarheatflux"),
        {NET: Names(
            "surface_downward_heat_flux_in_sea_water surface_downward_heat_flux_in_air",
            "netheatflux qnet shflux hfds sohefldo netsurfaceheatflux surfacenetheatflux "
            "totalheatflux")}),
    "shortwave": Quantity("W m-2", -50, 2000, "net shortwave flux into the ocean", Names(
        "surface_net_downward_shortwave_flux net_downward_shortwave_flux_at_sea_water_surface",
        "swr ssr swrad qsr swnet msnswrf avgsnswrf soshfldo rsntds netshortwave")),
    "freshwater_flux": Quantity("m s-1", -2e-4, 2e-4, "precipitation minus evaporation",
        Names("", "pme prcme wfo"), {UPWARD: Names("", "eminusp sowaflup empmr")}),
    "wave_height": Quantity("m", 0, 40, "significant wave height", Names(
        "sea_surface_wave_significant_height",
        "wvht hs hm0 swh hsig vhm0 significantwaveheight sigwaveheight significantheight "
        "sigwaveht wavehs htsgw htsgwsfc hwave", "waveheight waveht")),
    "wave_period": Quantity("s", 0, 60, "peak wave period", Names(
        "sea_surface_wave_period_at_variance_spectral_density_maximum",
        "dpd tp pp1d vtpk peakperiod peakwaveperiod wavepeakperiod dominantwaveperiod "
        "dominantperiod tpeak domperiod wavetp pwavetop", "waveperiod")),
    "wave_mean_period": Quantity("s", 0, 40, "mean zero-crossing wave period", Names(
        _MOMENT.format("second") + " sea_surface_wave_zero_upcrossing_period",
        "apd tz t02 tm02 mp2 vtm02 averagewaveperiod averageperiod zerocrossingperiod wavetz"),
        {FIRST_MOMENT: Names(
            _MOMENT.format("first") + " sea_surface_wave_mean_period",
            "t01 tm01 mp1 waveta", "meanperiod meanwaveperiod"),
         ENERGY: Names(_MOMENT.format("inverse"), "mwp tm10 t0m1 vtm10 energyperiod")}),
    "wave_direction": Quantity("degree", -360, 360, "direction that the waves come from", Names(
        "sea_surface_wave_from_direction", "mwd wavedir vmdr meanwavedirection"),
        {TOWARDS: Names("sea_surface_wave_to_direction")}),
    "wavelength": Quantity("m", 0.01, 5000, "wavelength of a single wave"),
    "wave_amplitude": Quantity("m", 0, 20, "amplitude of a single wave"),
    "stokes_surface": Quantity("m s-1", -5, 5, "surface Stokes drift along the waves"),
    "stokes_east": Quantity("m s-1", -5, 5, "eastward surface Stokes drift",
        Names(_DRIFT.format("eastward"), "uuss vsdx"), {ALONG_GRID: Names(_DRIFT.format("x"))}),
    "stokes_north": Quantity("m s-1", -5, 5, "northward surface Stokes drift",
        Names(_DRIFT.format("northward"), "vuss vsdy"), {ALONG_GRID: Names(_DRIFT.format("y"))}),
    "stokes_decay_depth": Quantity("m", 1e-3, 1000, "Stokes transport over surface Stokes drift"),
    "water_temperature": Quantity("degC", -5, 50, "sea surface temperature", Names(
        "sea_surface_temperature",
        "wtmp sst watertemp seatemperature seatemp tos sosstsst sstseasurfacetemperature")),
}
PROFILE = {
    "temperature": Quantity("degC", -5, 50, "sea water temperature", Names(
        "sea_water_potential_temperature",
        "thetao theta votemper toce potentialtemperature ptemp pottemp potemp090c watertemp "
        "watertemperature", "temperature temp t"),
        {IN_SITU: Names(
            "sea_water_temperature", "t090c tv290c ctdtmp insitutemperature tan"),
         CONSERVATIVE: Names(
            "sea_water_conservative_temperature",
            "conservativetemperature bigthetao contemp thetaocon tocecon", "ct")}),
    "salinity": Quantity("psu", 0, 70, "practical salinity", Names(
        "sea_water_practical_salinity sea_water_salinity",
        "salt sal so psal vosaline soce practicalsalinity san sal00 ctdsal", "s sp salnty"),
        {ABSOLUTE: Names(
            "sea_water_absolute_salinity sea_water_reference_salinity",
            "absolutesalinity absalt soabs soceabs", "sa")}),
    "conductivity": Quantity("mS/cm", -1, 120, "electrical conductivity", Names(
        "sea_water_electrical_conductivity", "cndc cond")),
    "depth": Quantity("m", -12000, 12000, "depth", Names("depth", "dep depsm deph", "z")),
    "pressure": Quantity("dbar", -15, 12000, "sea pressure", Names(
        "sea_water_pressure sea_water_pressure_due_to_sea_water",
        "pres prdm ctdprs press seapressure", "pressure p")),
}
CURRENTS = {
    "u": Quantity("m s-1", -20, 20, "eastward current",
        Names("eastward_sea_water_velocity", "ueastward"),
        {ALONG_GRID: Names(
            "sea_water_x_velocity x_sea_water_velocity", "wateru uo uoce vozocrtx", "u uvel")}),
    "v": Quantity("m s-1", -20, 20, "northward current",
        Names("northward_sea_water_velocity", "vnorthward"),
        {ALONG_GRID: Names(
            "sea_water_y_velocity y_sea_water_velocity", "waterv vo voce vomecrty", "v vvel")}),
}
# fmt: on
QUANTITIES = FORCING | PROFILE | CURRENTS
VECTORS = {name: (f"{name}_east", f"{name}_north") for name in ("wind", "stress", "stokes")}
DIRECTIONS = ("wind_direction", "wave_direction")
# Doubtful, bad and missing, alike in the schemes of Argo, OceanSITES, QARTOD and WOCE.
BAD_FLAGS = (3, 4, 9)
BAD_MEANING = re.compile(r"(?i)bad|fail|suspect|question|doubt|missing|invalid|reject|erroneous")

FRESH_WATER_DENSITY = 1000.0  # kg m-3
_SALINITY_UNIT = re.compile(
    r"psu|pss(78)?|ppt|1e0?3|0001|1|gkg1?|permil+e?|dimensionless|unitless|none|psu1e3|"
    r"practicalsalinity(scale|units?)?|partsperthousand|"
)
_CONDUCTIVITY_UNITS = dict.fromkeys(("mscm", "mscm1", "mmhocm"), 1.0)  # in mS/cm
_CONDUCTIVITY_UNITS |= dict.fromkeys(("sm", "sm1", "mhosm"), 10.0)
_CONDUCTIVITY_UNITS |= dict.fromkeys(("uscm", "µscm", "microsiemenspercentimeter"), 1e-3)
_HEADER_UNITS = {"ms": "m/s", "ms-1": "m/s", "ms1": "m/s", "ms^-1": "m/s", "msec": "m/s"}
_HEADER_UNITS |= {"wm2": "W/m2", "wm-2": "W/m2", "nm-2": "N/m2", "db": "dbar", "mp/h": "mph"}
_HEADER_UNITS |= {"kmhr": "km/h", "cms": "cm/s", "knt": "knot", "knts": "knot", "degreet": "deg"}
_ANY_CASE = {name.lower(): name for name in EVERYDAY}
_REMARKS = re.compile(  # in a unit; the temperature scales differ by under 0.01 K
    r"(?i)[(\[]?\b(its-?90|ip?ts-?68|pss-?78|of water equivalent|(salt|fresh) water)\b[)\]]?"
)
_BEARING = re.compile(r"(?i)(deg(ree)?s?|°)[ _]*(t|n|true|north|cw|clockwise|from|[ _])+|compass")
_FACTOR = re.compile(r"(?i)(?:(10'?s|tens)(?: of)?|(tenths)(?: of)?|(0\.0*1)) *(?=[a-z°])")


def squeezed(name: str) -> str:
    """A name in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]+", "", name.lower())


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
    unit = "degree" if len(unit) < 60 and _BEARING.fullmatch(unit) else unit
    unit = re.sub(r"(?<=[a-z])Per(?=[A-Z])", "/", unit)
    return re.sub("[A-Za-z]+", lambda name: _ANY_CASE.get(name[0].lower(), name[0].lower()), unit)


def bare_unit(unit: str | None) -> str:
    """A unit without the remarks that stand beside it, such as a CTD's temperature scale."""
    return _REMARKS.sub("", unit or "").strip(" ,")


def in_standard_unit(values: Any, quantity: str, unit: str | None) -> Any:
    """Convert an array of any kind to the quantity's unit. With no unit, it is in that already."""
    if not (unit := bare_unit(unit)):
        return values
    if quantity == "salinity":
        if not _SALINITY_UNIT.fullmatch(squeezed(unit)):
            raise InputError(f"the unit {shown(unit)} is not one of salinity, such as psu")
        return values
    if quantity == "conductivity":
        if squeezed(unit) not in _CONDUCTIVITY_UNITS:
            raise InputError(f"the unit {shown(unit)} is not one of conductivity, such as S/m")
        return values * _CONDUCTIVITY_UNITS[squeezed(unit)]
    if factor := _FACTOR.match(unit):
        values = values * (10.0 if factor[1] else float(factor[3] or 0.1))
        unit = unit[factor.end() :]
    unit = file_unit(unit)
    if quantity == "freshwater_flux" and convertible(unit, "kg m-2 s-1"):
        return convert(values, unit, "kg m-2 s-1") / FRESH_WATER_DENSITY
    return convert(values, unit, QUANTITIES[quantity].unit)


def fits(unit: str | None, quantity: str) -> bool:
    """Whether a quantity can be in this unit."""
    try:
        in_standard_unit(1.0, quantity, unit)
    except InputError:
        return False
    return True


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
