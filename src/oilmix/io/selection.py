"""Which of a file's quantities a run uses, and whether they make sense together.

A column and a grid choose alike. A fault in a quantity that is not chosen does no harm.
"""

from collections.abc import Collection, Mapping

import numpy as np

from oilmix.errors import InputError, assume
from oilmix.io.quantities import ENERGY, FIRST_MOMENT, NET, VECTORS, Floats
from oilmix.io.record import remark
from oilmix.io.vocabulary import Reading

WIND = ("wind_speed", "wind_direction", *VECTORS["wind"])
STRESS = (*VECTORS["stress"], "u_star")
DRIVING = {"wind_speed", "wind_east", *STRESS}  # a run needs one of these
HEAT = ("heat_flux", "shortwave", "freshwater_flux")
SEA_STATE = ("wave_period", "wave_mean_period")
SINGLE_WAVE = ("wavelength", "wave_amplitude")
DRIFT = (*VECTORS["stokes"], "stokes_surface")
WAVES = (*DRIFT, "stokes_decay_depth", *SEA_STATE, *SINGLE_WAVE, "wave_height", "wave_direction")

# Mean periods over the peak period, in a spectrum of Pierson and Moskowitz (1964, J. Geophys.
# Res. 69), whose moments are m_n ~ (5/4)^(n/4) Gamma(1 - n/4).
OVER_PEAK_PERIOD = {"": 0.7104, FIRST_MOMENT: 0.7718, ENERGY: 0.8572}
STRESS_MISFIT = 3.0  # drag laws, gusts and stability part a stress from the wind's by under 2
WIDEST_ANGLE = 60.0  # degrees between the stress and the wind
LIGHT_WIND = 4.0  # m s-1; under it, swell and gusts set the stress


def unwanted(given: Collection[str], named: Collection[str]) -> set[str]:
    """What is not taken from a file when the case gives some quantities and names others."""
    # A buoy's or model's wave direction is that of the swell, which carries little drift.
    result = set(given) | ({"wave_direction"} - set(named))
    for keys, replaced in (
        (VECTORS["wind"], WIND),
        (STRESS, STRESS),
        (("buoyancy_flux",), HEAT),
        (("heat_flux",), ("buoyancy_flux",)),
        (DRIFT, (*DRIFT, *SINGLE_WAVE, "stokes_decay_depth")),
        (SEA_STATE, (*DRIFT, *SINGLE_WAVE, *SEA_STATE, "stokes_decay_depth")),
        (("wave_height",), (*DRIFT, *SINGLE_WAVE, "stokes_decay_depth")),
        (SINGLE_WAVE, set(WAVES) - {*SINGLE_WAVE, "wave_direction"}),
    ):
        if not set(keys).isdisjoint(given):
            result.update(replaced)
    if "wave_period" in named and "wave_mean_period" not in named:
        result.add("wave_mean_period")
    return result


def in_use(
    held: Collection[str],
    readings: Mapping[str, Reading],
    given: Collection[str] = (),
    named: Collection[str] = (),
) -> list[str]:
    """One account of the wind, the stress and the waves, where a file holds several."""
    kept = set(held) - {"water_temperature"} - ({"wave_direction"} - set(named))
    for pair in VECTORS.values():
        if len(lone := kept.intersection(pair)) == 1:
            if lone & set(named) or DRIVING.isdisjoint({*kept, *given} - lone):
                hint = ', or a speed as in variables = { wind_speed = "NAME" }'
                raise InputError(
                    f"has only one of {pair[0]} and {pair[1]}; name both in variables"
                    + (hint if pair[0] in WIND else "")
                )
            remark(f"has only one of {pair[0]} and {pair[1]}, so it is not used", warn=True)
            kept -= lone
    if "wind_speed" in named and "wind_east" not in named and "wind_direction" in kept:
        kept -= set(VECTORS["wind"])
    for chosen, dropped in (
        ("wind_east", ("wind_speed", "wind_direction")),
        ("stress_east", ("u_star",)),
        ("heat_flux", ("buoyancy_flux",)),
        ("stokes_east", ("stokes_surface", "wave_direction", *SINGLE_WAVE)),
        ("stokes_surface", SINGLE_WAVE),
        ("wave_amplitude", SEA_STATE),
    ):
        if chosen in kept:
            kept -= set(dropped)
    known = kept | set(given)
    if ("stokes_decay_depth" in known and known.intersection(DRIFT)) or "wave_height" not in known:
        kept -= set(SEA_STATE)
    if "wave_amplitude" not in known and "wavelength" not in given:
        kept.discard("wavelength")
    if set(SEA_STATE) <= kept:
        # The zero-crossing period follows the short waves that carry the drift; the other means
        # do so little better than the peak.
        mean = readings.get("wave_mean_period")
        by_mean = "wave_mean_period" in named or (mean is not None and not mean.kind)
        kept.remove("wave_period" if by_mean else "wave_mean_period")
    return [name for name in held if name in kept]


def for_run(name: str, reading: Reading | None) -> tuple[str, float]:
    """The name under which a run takes a quantity, and the factor that its kind needs."""
    kind = reading.kind if reading else ""
    if kind in (FIRST_MOMENT, ENERGY) and reading:
        factor = OVER_PEAK_PERIOD[""] / OVER_PEAK_PERIOD[kind]
        remark(
            f"{reading.source} is the {kind} mean period; the zero-crossing period is taken as "
            f"{factor:.2f} of it, as in a fully developed sea"
        )
        return name, factor
    return "net_heat_flux" if kind == NET else name, 1.0


def review(measured: Collection[str], typed: Collection[str]) -> None:
    """Say what a run's forcing leaves out. Some quantities come from files; others are typed."""
    held = {*measured, *typed}
    if "buoyancy_flux" not in held:
        if "shortwave" in measured and held.isdisjoint({"heat_flux", "net_heat_flux"}):
            assume(
                "the forcing has sunlight but no other heat flux, so the water warms and never "
                "cools; give forcing.heat_flux, or set forcing.shortwave = 0",
                warn=True,
            )
        elif "heat_flux" in measured and "shortwave" not in held:
            assume(
                "the forcing has a non-solar heat flux but no sunlight; give forcing.shortwave, "
                "which may be 0",
                warn=True,
            )
        elif "net_heat_flux" in held and "shortwave" not in held:
            assume("the net heat flux, with its sunlight, is all absorbed at the surface")
        elif measured and held.isdisjoint({*HEAT, "net_heat_flux"}):
            assume("no heat crosses the surface")
    directed = not held.isdisjoint({"wind_direction", "wind_east", "stress_east"})
    if not directed and held & DRIVING:
        if not {"stokes_east", "wave_direction"}.isdisjoint(measured):
            assume(
                "the waves have a measured direction but the wind has none, so it is taken to come "
                "from 270 degrees and may oppose them; give forcing.wind_direction",
                warn=True,
            )
        elif DRIVING.intersection(measured) or held & {"stokes_east", "wave_direction"}:
            assume("the wind is taken to come from 270 degrees")


def compare_stress(values: Mapping[str, Floats]) -> None:
    """Warn of a stress that its wind cannot have caused, as a wrong unit or sign would give."""
    from oilmix.physics import Water, friction_velocity

    if "stress_east" not in values or not {"wind_east", "wind_speed"} & set(values):
        return
    stress = values["stress_east"] + 1j * values["stress_north"]
    if "wind_east" in values:
        wind = values["wind_east"] + 1j * values["wind_north"]
    else:
        wind = (
            values["wind_speed"] * -1j * np.exp(-1j * np.radians(values.get("wind_direction", 0)))
        )
    windy = (np.abs(wind) > LIGHT_WIND) & (np.abs(wind) < 98) & np.isfinite(stress)
    if not windy.any():
        return
    stress, wind = stress[windy], wind[windy]
    expected = Water.density * np.asarray(friction_velocity(np.abs(wind), Water.density)) ** 2
    ratio = float(np.median(np.abs(stress) / expected))
    angle = float(np.median(np.abs(np.angle(stress / wind, deg=True))))
    if not 1 / STRESS_MISFIT <= ratio <= STRESS_MISFIT:
        fault = f"is {ratio:.3g} times what its wind gives; check its unit and period of summation"
    elif angle > WIDEST_ANGLE and {"wind_east", "wind_direction"} & set(values):
        fault = f"points {angle:.0f} degrees away from its wind; check the sign and frame of both"
    else:
        return
    remark(f"the stress is used, but {fault}", warn=True)
