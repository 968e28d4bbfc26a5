"""The settings and variables that the plug-in adds to Veros's state."""

from typing import Any

from veros.settings import Setting
from veros.variables import T_GRID, T_HOR, W_GRID, Variable

from oilmix.physics import Model
from oilmix.physics.columns import DEFAULT_DECAY_DEPTH

CLASS = "oilmix_class"
FIELD = "oilmix_slick_field"
INTERIOR = (slice(2, -2), slice(2, -2))  # without the halos
CHOICES = {
    "oilmix_mixing": ("host", "oil", "all"),
    "oilmix_waves": ("wind", "given"),
    "oilmix_water": ("ocean", "model"),
}

SETTINGS = {
    "enable_oilmix": Setting(True, bool, "Carry oil; if false, the plug-in does nothing"),
    "oilmix_mixing": Setting(
        "oil",
        str,
        "'host': kappaH mixes the oil; 'oil': KPP mixes the oil; 'all': KPP mixes the ocean too",
    ),
    "oilmix_waves": Setting(
        "wind",
        str,
        "'wind': a fully developed sea; 'given': the set-up fills the oilmix_stokes variables",
    ),
    "oilmix_roughness_length": Setting(1e-3, float, "Of the bed, for the stress on it, in m"),
}


def settings_of(model: Model) -> dict[str, Setting]:
    water = Setting(
        "ocean" if model.slick_fields else "model",
        str,
        "Oil rises and weathers in each cell's water ('ocean'), or in the model's ('model')",
    )
    return SETTINGS | {"oilmix_water": water}


def _variable(name: str, dims: tuple[str, ...] | None, units: str, **options: Any) -> Variable:
    options.setdefault("active", lambda settings: settings.enable_oilmix)
    return Variable(name, dims, units, name, **options)


def _carried(name: str, dims: tuple[str, ...] | None, units: str) -> Variable:
    return _variable(name, dims, units, write_to_restart=True)


def _of_classes(name: str, units: str, **options: Any) -> Variable:
    return _variable(name, (CLASS,), units, time_dependent=False, **options)


def _uses_kpp(settings: Any) -> bool:
    return settings.enable_oilmix and settings.oilmix_mixing != "host"


def supplies_mixing(settings: Any) -> bool:
    return settings.enable_oilmix and settings.oilmix_mixing == "all"


VARIABLES = {
    CLASS: _of_classes("Class: droplets, sediment, aggregate mineral and oil, weathering", "1"),
    "oilmix_diameter": _of_classes("Diameter of the class", "m", write_to_restart=True),
    "oilmix_is_oil": _of_classes("1 for oil, and 0 for mineral and weathering tracers", "1"),
    "oilmix_concentration": _carried("Concentration by class", (*T_GRID, CLASS), "kg/m^3"),
    "oilmix_bed": _carried("Mass on the bed by class", (*T_HOR, CLASS), "kg/m^2"),
    "oilmix_oil": _carried("Oil in the water column", T_HOR, "kg/m^2"),
    "oilmix_released": _carried("Oil released by the spills", None, "kg"),
    "oilmix_in_droplets": _carried("Oil in droplets", None, "kg"),
    "oilmix_in_aggregates": _carried("Oil in suspended aggregates", None, "kg"),
    "oilmix_on_bed": _carried("Oil on the bed", None, "kg"),
    "oilmix_stokes_surface": _variable("Surface Stokes drift along the wind", T_HOR, "m/s"),
    "oilmix_stokes_decay_depth": _variable(
        "Decay depth of the Stokes drift", T_HOR, "m", initial=DEFAULT_DECAY_DEPTH
    ),
    "oilmix_bottom_stress": _variable("Stress on the bed", T_HOR, "N/m^2"),
    "oilmix_boundary_layer_depth": _variable(
        "Depth of KPP's boundary layer", T_HOR, "m", active=_uses_kpp
    ),
    "oilmix_nonlocal_shape": _variable(
        "Non-local flux over the surface flux", W_GRID, "1", active=supplies_mixing
    ),
}

# Only for a model with a slick, so that the restarts of any other hold nothing that it lacks.
SLICK_VARIABLES = {
    FIELD: _variable("Field of the slick", (FIELD,), "1", time_dependent=False),
    "oilmix_slick": _carried("State of the slick by field", (*T_HOR, FIELD), "kg/m^2"),
    "oilmix_afloat": _carried("Oil in the slick", T_HOR, "kg/m^2"),
    "oilmix_slick_thickness": _carried("Thickness of the oil where it lies", T_HOR, "m"),
    "oilmix_slick_viscosity": _carried("Viscosity of the slick", T_HOR, "Pa s"),
    "oilmix_slick_water_fraction": _carried("Share of water in the slick's mass", T_HOR, "1"),
    "oilmix_in_slick": _carried("Oil afloat", None, "kg"),
    "oilmix_evaporated": _carried("Oil that has evaporated", None, "kg"),
    "oilmix_degraded": _carried("Oil that has biodegraded", None, "kg"),
    "oilmix_sunk": _carried("Oil in sinking aggregates or on the bed", None, "kg"),
    "oilmix_wave_height": _variable("Significant wave height; 0 for the wind's own", T_HOR, "m"),
}


def variables_of(model: Model) -> dict[str, Variable]:
    return VARIABLES | (SLICK_VARIABLES if model.slick_fields else {})


def restarted(model: Model) -> list[str]:
    return [name for name, variable in variables_of(model).items() if variable.write_to_restart]


def in_snapshots(model: Model) -> list[str]:
    return [*restarted(model), "oilmix_is_oil", "oilmix_boundary_layer_depth"]
