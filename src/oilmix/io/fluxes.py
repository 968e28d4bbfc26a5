"""Fluxes as files give them: in parts, with either sign, and summed or averaged over a period."""

import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from oilmix.errors import InputError
from oilmix.io.quantities import FORCING, Floats, bare_unit, fits
from oilmix.io.record import Clock

if TYPE_CHECKING:
    from oilmix.io.vocabulary import Entry

HOUR, DAY = 3600.0, 86400.0
SHORTEST_MONTH = 28 * DAY

_HEAT = ("heat_flux", "shortwave")
_FLUXES = (*_HEAT, "freshwater_flux", "stress_east", "stress_north")
# Each part by ERA5's names (its sum, and two generations of mean rate), then by CF's.
_PARTS = {
    "heat_flux": {
        "longwave": ("str msnlwrf avg_snlwrf", "surface_net_{}_longwave_flux"),
        "sensible": ("sshf msshf avg_ishf", "surface_{}_sensible_heat_flux"),
        "latent": ("slhf mslhf avg_slhtf", "surface_{}_latent_heat_flux"),
    },
    "freshwater_flux": {"rain": ("tp mtpr avg_tprate", ""), "evaporation": ("e mer avg_ie", "")},
}
ERA5_SUMS = ("ssr", "ssrd", "str", "strd", "sshf", "slhf", "tp", "e", "ewss", "nsss")
_ERA5_MEANS = re.compile(r"avg_\w+|m(snswrf|snlwrf|sshf|slhf|tpr|er|etss|ntss)")


class Period(NamedTuple):
    """What makes a rate of an entry, and puts it at the right time."""

    unit: str | None
    factor: float = 1.0
    lag: float = 0.0  # s
    notes: tuple[tuple[str, bool], ...] = ()


def parts_of(
    quantity: str, entries: Sequence["Entry"]
) -> tuple[list[tuple["Entry", float]], list[str]]:
    """The entries, with their signs, that add up to a flux; and the parts that are lacking."""
    found, lacking = [], []
    by_name = {entry.name.lower(): entry for entry in entries}
    for part, (names, standard) in _PARTS.get(quantity, {}).items():
        # ERA5 is positive down throughout, although its converters write "upward" standard names.
        matches = [(by_name[name], 1.0) for name in names.split() if name in by_name]
        for sense, sign in (("downward", 1.0), ("upward", -1.0)) if standard else ():
            wanted = standard.format(sense)
            matches += [(e, sign) for e in entries if e.text("standard_name") == wanted]
        if matches:
            found.append(matches[0])
        else:
            lacking.append(part)
    return [] if lacking and quantity != "heat_flux" else found, lacking


def is_upward(entry: "Entry", quantity: str) -> bool:
    """Whether an entry says that it counts a flux out of the ocean."""
    if quantity not in (*_HEAT, "freshwater_flux") or entry.name.lower() in ERA5_SUMS:
        return False
    words = f"{entry.name} {entry.unit} {entry.text('standard_name')}"
    in_words = re.search(r"(?i)upward|positive[ _]up|out[ _]of[ _]the", words)
    return entry.text("positive").lower() == "up" or bool(in_words)


def period_of(
    entry: "Entry", unit: str | None, quantity: str, clock_of: Callable[["Entry"], Clock | None]
) -> Period:
    """A sum becomes a rate, and a sum or a mean belongs in the middle of its period."""
    if quantity not in FORCING:
        return Period(unit)
    per_hour = f"{bare_unit(unit)} h-1"
    is_sum = quantity in _FLUXES and not fits(unit, quantity) and fits(per_hour, quantity)
    over_time = re.search(r"time\w*: *(mean|sum)", entry.text("cell_methods"))
    is_era5 = entry.name.lower() in ERA5_SUMS if is_sum else bool(_ERA5_MEANS.fullmatch(entry.name))
    if not (is_sum or over_time or (is_era5 and quantity in _FLUXES)):
        return Period(unit)
    clock = clock_of(entry)
    step = clock.step if clock else 0.0
    if clock and clock.span and not (is_era5 and clock.span >= SHORTEST_MONTH):
        return (
            Period(per_hour, HOUR / clock.span, clock.lag) if is_sum else Period(unit, 1, clock.lag)
        )
    if not is_era5:
        if is_sum:
            raise InputError(
                f"is a sum in {unit}, and the file does not say over what time; give the key "
                f'units as "{per_hour}" for hourly sums, or turn it into a rate'
            )
        return Period(unit)
    # ECMWF's monthly means of daily means, stream "moda", hold the sum of a mean day.
    if step >= SHORTEST_MONTH or entry.text("GRIB_stepType") == "avgad":
        note = ("ERA5's monthly sums are taken as those of a mean day", False)
        return Period(per_hour, HOUR / DAY, 0.0, (note,)) if is_sum else Period(unit)
    text = "ERA5's sums and mean rates are taken to cover the hour before each time"
    doubtful = is_sum and step >= DAY
    if doubtful:
        text += f'; if they are daily sums, give the key units as "{bare_unit(unit)} d-1"'
    return Period(per_hour if is_sum else unit, 1.0, HOUR / 2, ((text, doubtful),))


def refuse_running_sums(sunlight: Floats) -> None:
    """Forecasts sum from their start and ERA5-Land from midnight, so their sun never sets.

    `sunlight` is a sum that was taken for a rate, with time along its first axis.
    """
    change, level = np.diff(sunlight, axis=0), sunlight[1:]
    known = np.isfinite(change)
    if len(change) >= 8 and known.any():
        change, level = change[known], level[known]
        resting = (np.abs(change) < 1e-3 * level).mean()
        if resting > 0.15 and (change < -1e-3 * level).mean() < 0.13 and (change > 1).any():
            raise InputError(
                "its sunlight is a running sum, from the start of a forecast or of each day; turn "
                "its sums into rates first"
            )
