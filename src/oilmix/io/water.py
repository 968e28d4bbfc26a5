"""Temperature and salinity of every kind, as potential temperature and practical salinity."""

from collections.abc import Mapping

import numpy as np

from oilmix.io.quantities import ABSOLUTE, CONSERVATIVE, IN_SITU, Floats
from oilmix.io.record import remark
from oilmix.io.vocabulary import Reading

TYPICAL_SALINITY = 35.0  # for a conversion of temperature, which it hardly affects
TYPICAL_LATITUDE = 45.0  # for gravity, which varies by 0.5 %
_OURS = {"temperature": "potential temperature", "salinity": "practical salinity"}


def depth_of_pressure(pressure: Floats, latitude: float | None) -> Floats:
    import gsw

    depth = -gsw.z_from_p(np.abs(pressure), TYPICAL_LATITUDE if latitude is None else latitude)
    return np.copysign(depth, pressure)


def is_land(temperature: Floats | float, salinity: Floats | float) -> np.ndarray:
    """Where a model has no water: NEMO and MITgcm write zeros there."""
    return (np.equal(temperature, 0) & np.equal(salinity, 0)) | np.isnan(temperature + salinity)


def announce_kind(reading: Reading) -> None:
    """Say what was assumed of a temperature or a salinity."""
    reading.announce()
    ours = _OURS[reading.quantity]
    if reading.kind:
        remark(f"{reading.source} is {reading.kind} {reading.quantity}, and is turned into {ours}")
    elif reading.quantity == "temperature" and not reading.entry.text("standard_name"):
        remark(f"{reading.source if reading.entry.name else 'its temperature'} is taken as {ours}")


def in_our_kinds(
    temperature: Floats, salinity: Floats, depth: Floats, kinds: Mapping[str, str]
) -> tuple[Floats, Floats]:
    """Potential temperature and practical salinity, by TEOS-10.

    Absolute salinity is taken to be of reference composition, as the equation of state takes it.
    """
    if not any(kinds.values()):
        return temperature, salinity
    import gsw

    if kinds.get("salinity") == ABSOLUTE:
        salinity = gsw.SP_from_SR(salinity)
    absolute = gsw.SR_from_SP(np.where(np.isnan(salinity), TYPICAL_SALINITY, salinity))
    if kinds.get("temperature") == CONSERVATIVE:
        temperature = gsw.pt_from_CT(absolute, temperature)
    elif kinds.get("temperature") == IN_SITU:
        pressure = gsw.p_from_z(-np.abs(depth), TYPICAL_LATITUDE)
        temperature = gsw.pt0_from_t(absolute, temperature, pressure)
    return temperature, salinity
