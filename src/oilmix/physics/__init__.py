"""Typed NumPy API over the Fortran core."""

from oilmix.physics.columns import Forcing
from oilmix.physics.fluids import Oil, Water
from oilmix.physics.formulas import (
    StokesDrift,
    bottom_drag_coefficient,
    breakage_rate,
    delvigne_sweeney_entrainment,
    developed_wave_height,
    friction_velocity,
    rise_speed,
    seawater_viscosity,
    slick_droplet_diameter,
    stokes_from_sea_state,
    stokes_from_wave,
    stokes_from_wind,
    treated_diameter,
    whitecap_cover,
    wind_at_ten_metres,
    wind_from_friction_velocity,
)
from oilmix.physics.mixing import kpp, kpp_profile
from oilmix.physics.model import Mixing, Model, SlickSources, Sources
from oilmix.physics.settings import KPP, Aggregates, Breakup, Droplets, Slick, Stepping
from oilmix.physics.slick import Drift, SlickState
from oilmix.physics.weathering import Weathering

__all__ = [
    "KPP",
    "Aggregates",
    "Breakup",
    "Drift",
    "Droplets",
    "Forcing",
    "Mixing",
    "Model",
    "Oil",
    "Slick",
    "SlickSources",
    "SlickState",
    "Sources",
    "Stepping",
    "StokesDrift",
    "Water",
    "Weathering",
    "bottom_drag_coefficient",
    "breakage_rate",
    "delvigne_sweeney_entrainment",
    "developed_wave_height",
    "friction_velocity",
    "kpp",
    "kpp_profile",
    "rise_speed",
    "seawater_viscosity",
    "slick_droplet_diameter",
    "stokes_from_sea_state",
    "stokes_from_wave",
    "stokes_from_wind",
    "treated_diameter",
    "whitecap_cover",
    "wind_at_ten_metres",
    "wind_from_friction_velocity",
]
