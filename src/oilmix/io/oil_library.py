"""A few well-known oils, so that a case needs no file.

The figures were measured by Environment and Climate Change Canada (Crude Oil and Petroleum Product
Database, 2021). Each oil names its record in NOAA's ADIOS database, which holds much more.
"""

import re

from oilmix.errors import InputError, shown, suggestion
from oilmix.io.oil_data import EmulsionTest, OilData, Sample

# Share evaporated, kg m-3 and mPa s at 15 deg C, and the emulsion's water (0: none formed).
Stage = tuple[float, float, float, float]

BOILING = (60.0, 100.0, 140.0, 200.0, 250.0, 300.0, 400.0, 500.0, 650.0)  # deg C


def _oil(
    name: str,
    stages: list[Stage],
    *,
    at_zero: tuple[float, float],
    tension: float,
    asphaltenes: float,
    pour_point: float,
    distilled: tuple[float, ...],
    boiling: tuple[float, ...] = BOILING,
    crude: bool = True,
) -> OilData:
    """`at_zero` is the fresh density and viscosity at 0 deg C; `distilled` is in % of the mass."""
    fresh, *weathered = (
        Sample(
            lost,
            densities={15.0: density} if lost else {0.0: at_zero[0], 15.0: density},
            viscosities={
                at: value / 1e3
                for at, value in (*([] if lost else [(0.0, at_zero[1])]), (15.0, viscosity))
            },
            tensions={} if lost else {15.0: tension},
            emulsion=EmulsionTest(water > 0, water),
        )
        for lost, density, viscosity, water in stages
    )
    return OilData(
        label=name,
        name=name,
        fresh=fresh,
        weathered=tuple(weathered),
        cuts=tuple((at, share / 100) for at, share in zip(boiling, distilled, strict=True)),
        asphaltenes=asphaltenes,
        pour_point=pour_point,
        crude=crude,
    )


_OILS = (
    _oil(  # EC00507, sampled in 2002
        "Alaska North Slope",
        [(0, 866.3, 12, 0), (0.1, 894.0, 32, 0), (0.225, 918.9, 152, 0), (0.305, 934.0, 625, 0.73)],
        at_zero=(877.7, 23),
        tension=0.0202,
        asphaltenes=0.04,
        pour_point=-32,
        distilled=(3.9, 10.0, 16.6, 25.2, 32.6, 40.7, 57.7, 72.8, 88.4),
    ),
    _oil(  # EC00523
        "Arabian Light",
        [
            (0, 864.1, 13, 0.91),
            (0.092, 886.0, 27, 0.89),
            (0.176, 902.8, 60, 0.84),
            (0.26, 919.3, 174, 0.84),
        ],
        at_zero=(877.6, 33),
        tension=0.0216,
        asphaltenes=0.036,
        pour_point=-21,
        distilled=(1.3, 4.7, 9.6, 19.1, 26.8, 35.1, 51.4, 65.5, 80.1),
    ),
    _oil(  # EC02712, a diluted bitumen
        "Cold Lake Blend",
        [
            (0, 918.6, 360, 0.71),
            (0.079, 949.9, 1730, 0.6),
            (0.158, 982.4, 23e3, 0.3),
            (0.236, 1006.4, 1.72e6, 0),
        ],
        at_zero=(929.3, 940),
        tension=0.0308,
        asphaltenes=0.13,
        pour_point=-60,
        boiling=(-1, 36, 63, 100, 222, 285, 370, 522, 693),
        distilled=(0, 5, 10, 15, 20, 25, 35, 55, 80),
    ),
    _oil(  # EC01955, a heavy fuel oil
        "IFO 180",
        [(0, 966.4, 19.2e3, 0.42), (0.069, 978.2, 119e3, 0.44)],
        at_zero=(979.4, 124e3),
        tension=0.0218,
        asphaltenes=0.06,
        pour_point=15,
        boiling=(143, 238, 272, 334, 378, 475, 603, 714),
        distilled=(0, 5, 10, 20, 30, 50, 70, 90),
        crude=False,
    ),
    _oil(  # EC00696
        "South Louisiana",
        [(0, 856.2, 10, 0), (0.109, 877.0, 24, 0), (0.197, 890.6, 49, 0), (0.277, 901.8, 140, 0)],
        at_zero=(866.8, 18.5),
        tension=0.0168,
        asphaltenes=0.008,
        pour_point=-41,
        distilled=(1.6, 5.6, 11.1, 20.6, 29.8, 39.9, 58.1, 72.0, 83.8),
    ),
    _oil(  # EC00736
        "West Texas Intermediate",
        [
            (0, 847.4, 9, 0),
            (0.101, 866.5, 16, 0),
            (0.21, 882.7, 37, 0.83),
            (0.317, 897.3, 112, 0.84),
        ],
        at_zero=(859.4, 19),
        tension=0.0156,
        asphaltenes=0.01,
        pour_point=-22,
        distilled=(0.7, 5.5, 12.6, 23.5, 32.4, 41.2, 57.5, 70.7, 82.8),
    ),
)
NAMES = tuple(oil.name for oil in _OILS)


def find_oil(name: str) -> OilData | None:
    """Capitals, spaces and hyphens do not count."""
    return next((oil for oil in _OILS if _letters(oil.name) == _letters(name)), None)


def named_oil(name: str) -> OilData:
    if oil := find_oil(name):
        return oil
    raise InputError(
        f"{shown(name)} is not a built-in oil{suggestion(name, NAMES) or '.'} "
        f"Those are {', '.join(NAMES)}; any other comes from a record"
    )


def _letters(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower())
