"""The settings and variables that the plug-in adds to Veros's state."""

from typing import Any

from veros.settings import Setting
from veros.variables import T_GRID, T_HOR, W_GRID, Variable

from oilmix.physics.columns import DEFAULT_DECAY_DEPTH

CLASS = "oilmix_class"
INTERIOR = (slice(2, -2), slice(2, -2))  # without the halos
CHOICES = {"oilmix_mixing": ("host", "oil", "all"), "oilmix_waves": ("wind", "given")}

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
    CLASS: _of_classes("Class: droplets, sediment, aggregate mineral, aggregate oil", "1"),
    "oilmix_diameter": _of_classes("Diameter of the class", "m", write_to_restart=True),
    "oilmix_is_oil": _of_classes("1 for oil and 0 for mineral", "1"),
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

RESTART = tuple(name for name, variable in VARIABLES.items() if variable.write_to_restart)
SNAPSHOT = (*RESTART, "oilmix_is_oil", "oilmix_boundary_layer_depth")
