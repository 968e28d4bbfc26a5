"""Typed NumPy API over the Fortran core."""

from oilmix.physics.columns import Forcing
from oilmix.physics.fluids import Oil, Water
from oilmix.physics.formulas import (
    StokesDrift,
    bottom_drag_coefficient,
    breakage_rate,
    delvigne_sweeney_entrainment,
    friction_velocity,
    rise_speed,
    slick_droplet_diameter,
    stokes_from_sea_state,
    stokes_from_wave,
    stokes_from_wind,
    whitecap_cover,
    wind_at_ten_metres,
    wind_from_friction_velocity,
)
from oilmix.physics.mixing import kpp, kpp_profile
from oilmix.physics.model import Mixing, Model, Sources
from oilmix.physics.settings import KPP, Aggregates, Breakup, Droplets, Stepping

__all__ = [
    "KPP",
    "Aggregates",
    "Breakup",
    "Droplets",
    "Forcing",
    "Mixing",
    "Model",
    "Oil",
    "Sources",
    "Stepping",
    "StokesDrift",
    "Water",
    "bottom_drag_coefficient",
    "breakage_rate",
    "delvigne_sweeney_entrainment",
    "friction_velocity",
    "kpp",
    "kpp_profile",
    "rise_speed",
    "slick_droplet_diameter",
    "stokes_from_sea_state",
    "stokes_from_wave",
    "stokes_from_wind",
    "whitecap_cover",
    "wind_at_ten_metres",
    "wind_from_friction_velocity",
]
