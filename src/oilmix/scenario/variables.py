"""The variables of a column's output: dimensions, units and meaning."""

from typing import Any

from oilmix.io.output import Description

_DOWN = {"standard_name": "depth", "positive": "down"}
_ON_SCALE = {"units_metadata": "temperature: on_scale"}
_MISSING = {"_FillValue": float("nan")}  # where there is no oil


def _entry(dimensions: str, units: str, long_name: str, **more: Any) -> Description:
    return Description(tuple(dimensions.split()), {"units": units, "long_name": long_name, **more})


VARIABLES: dict[str, Description] = {
    "depth": _entry("depth", "m", "depth of the layer's centre", axis="Z", **_DOWN),
    "interface": _entry("interface", "m", "depth of the interface between layers", **_DOWN),
    "thickness": _entry("depth", "m", "layer thickness", standard_name="cell_thickness"),
    "diameter": _entry("diameter", "m", "droplet diameter"),
    "bin_width": _entry("diameter", "m", "width of the size bin"),
    "rise_speed": _entry("diameter", "m s-1", "rise speed of fresh droplets in reference water"),
    "top_rise_speed": _entry("diameter", "m s-1", "first rise speed in the ocean's top layer"),
    "droplet_density": _entry("", "kg m-3", "density of the oil"),
    "droplet_viscosity": _entry("", "Pa s", "dynamic viscosity of the oil"),
    "droplet_tension": _entry("", "N m-1", "oil-water interfacial tension"),
    "sediment_diameter": _entry("sediment_diameter", "m", "diameter of sediment flocs"),
    "aggregate_diameter": _entry("aggregate_diameter", "m", "diameter of aggregates"),
    "aggregate_mass": _entry("aggregate_diameter", "kg", "mass of one aggregate"),
    "aggregate_load": _entry("aggregate_diameter", "1", "mass of mineral per mass of oil"),
    "aggregate_rise_speed": _entry(
        "aggregate_diameter", "m s-1", "rise speed of aggregates of fresh oil in reference water"
    ),
    # Forcing
    "wind_speed": _entry("time", "m s-1", "wind speed at 10 m", standard_name="wind_speed"),
    "u_star": _entry("time", "m s-1", "friction velocity in the water"),
    "wave_height": _entry("time", "m", "significant wave height, given or from the wind"),
    "stokes_surface": _entry("time", "m s-1", "surface Stokes drift along the wind"),
    "stokes_decay_depth": _entry("time", "m", "decay depth of the Stokes drift"),
    "buoyancy_flux": _entry("time", "m2 s-3", "surface buoyancy flux, positive stabilising"),
    "bottom_stress": _entry("time", "Pa", "stress on the bed"),
    # Mixing
    "boundary_layer_depth": _entry("time", "m", "depth of the surface boundary layer"),
    "langmuir_number": _entry("time", "1", "turbulent Langmuir number; 1000 without waves"),
    "langmuir_floored": _entry("time", "1", "1 where the Langmuir number's floor acted, else 0"),
    "viscosity": _entry("time interface", "m2 s-1", "eddy viscosity"),
    "diffusivity": _entry("time interface", "m2 s-1", "eddy diffusivity of heat and salt"),
    "oil_diffusivity": _entry("time interface", "m2 s-1", "KPP's eddy diffusivity of oil"),
    # Ocean
    "temperature": _entry(
        "time depth",
        "degree_Celsius",
        "potential temperature",
        standard_name="sea_water_potential_temperature",
        **_ON_SCALE,
    ),
    "salinity": _entry(
        "time depth", "1", "practical salinity", standard_name="sea_water_practical_salinity"
    ),
    "u": _entry("time depth", "m s-1", "eastward Eulerian current"),
    "v": _entry("time depth", "m s-1", "northward Eulerian current"),
    "heat_input": _entry("time", "J m-2", "heat that has entered the column"),
    "salt_input": _entry("time", "m", "salinity times depth that has entered the column"),
    "momentum_input_east": _entry("time", "m2 s-1", "eastward transport by wind, bed and rotation"),
    "momentum_input_north": _entry(
        "time", "m2 s-1", "northward transport by wind, bed and rotation"
    ),
    # Oil
    "oil_released": _entry("time", "kg m-2", "oil released"),
    "area": _entry("", "m2", "area that the column stands for"),
    "oil_in_slick": _entry("time", "kg m-2", "oil afloat, without its water"),
    "oil_evaporated": _entry("time", "kg m-2", "oil that has evaporated"),
    "oil_degraded": _entry("time", "kg m-2", "oil that has biodegraded"),
    "oil_sunk": _entry("time", "kg m-2", "oil in sinking aggregates or on the bed"),
    "oil_in_droplets": _entry("time", "kg m-2", "oil in droplets"),
    "oil_in_aggregates": _entry("time", "kg m-2", "oil in suspended aggregates"),
    "oil_on_bed": _entry("time", "kg m-2", "oil on the bed"),
    "oil_concentration": _entry("time depth diameter", "kg m-3", "oil in droplets of each bin"),
    "d50": _entry("time depth", "m", "volume median diameter", **_MISSING),
    "column_d50": _entry("time", "m", "volume median diameter of the column", **_MISSING),
    "intrusion_depth": _entry(
        "time diameter", "m", "depth above which 99 % of the bin's oil lies", **_MISSING
    ),
    "entrained_mass": _entry("time diameter", "kg m-2", "oil below the entrainment depth"),
    "entrainment_rate": _entry(
        "time diameter", "kg m-2 s-1", "mean rate of change of entrained_mass since the last record"
    ),
    "delvigne_sweeney_entrainment": _entry(
        "diameter", "kg m-2", "oil entrained by one breaker (Delvigne and Sweeney 1988)"
    ),
    "centre_of_mass_depth": _entry("time", "m", "mean depth of the droplets' oil", **_MISSING),
    "vertical_spread": _entry("time", "m", "standard deviation of that depth", **_MISSING),
    "effective_depth": _entry(
        "time", "m", "oil in droplets over its concentration in the top layer", **_MISSING
    ),
    # The slick and weathering
    "slick_untreated": _entry("time", "kg m-2", "oil afloat that no dispersant has reached"),
    "slick_treated": _entry("time", "kg m-2", "oil afloat that dispersant has reached"),
    "slick_cover": _entry("time", "1", "share of the area under oil"),
    "slick_thickness": _entry("time", "m", "thickness of the oil where there is any", **_MISSING),
    "slick_density": _entry("time", "kg m-3", "density of the slick with its water", **_MISSING),
    "slick_viscosity": _entry("time", "Pa s", "viscosity of the slick with its water", **_MISSING),
    "slick_water_fraction": _entry("time", "1", "share of water in the slick's mass", **_MISSING),
    "tracer": _entry("tracer", "1", "1 to 3: mass lost from each boiling band; 4: water"),
    "slick_tracers": _entry("time tracer", "kg m-2", "weathering tracers of the oil afloat"),
    "oil_tracers": _entry(
        "time depth tracer", "kg m-3", "weathering tracers of the oil in the water"
    ),
    "bed_tracers": _entry("time tracer", "kg m-2", "weathering tracers of the oil on the bed"),
    # Sediment and aggregates
    "sediment_concentration": _entry("time depth sediment_diameter", "kg m-3", "free sediment"),
    "aggregate_mineral": _entry(
        "time depth aggregate_diameter", "kg m-3", "sediment in aggregates"
    ),
    "aggregate_oil": _entry("time depth aggregate_diameter", "kg m-3", "oil in aggregates"),
    "bed_sediment": _entry("time sediment_diameter", "kg m-2", "erodible sediment on the bed"),
    "bed_aggregate_mineral": _entry(
        "time aggregate_diameter", "kg m-2", "sediment in aggregates on the bed"
    ),
    "bed_aggregate_oil": _entry(
        "time aggregate_diameter", "kg m-2", "oil in aggregates on the bed"
    ),
    "sediment_in_water": _entry("time", "kg m-2", "suspended sediment, free or in aggregates"),
    "sediment_on_bed": _entry("time", "kg m-2", "sediment on the bed, free or in aggregates"),
}


def time_description(start: str) -> Description:
    """The time coordinate of a run that starts at an ISO date."""
    return _entry(
        "time",
        f"seconds since {start}",
        "time",
        standard_name="time",
        axis="T",
        calendar="proleptic_gregorian",
        units_metadata="leap_seconds: none",
    )
