"""KPP as the vertical mixing of Veros's momentum, heat and salt.

Plug-ins run after the physics, and Veros overwrites its coefficients before it next uses them. So
two of its functions are wrapped. For a state that does not ask for KPP, the wrappers add nothing.
"""

from functools import cache
from typing import Any

import numpy as np

from oilmix.hosts.veros.advection import exchanged
from oilmix.hosts.veros.columns import Ocean, placing_errors, store
from oilmix.hosts.veros.variables import supplies_mixing
from oilmix.physics import Model

CONVECTIVE_DIFFUSIVITY = 1.0  # m2 s-1; Veros's own where it has no TKE closure


@cache
def wrap_veros() -> None:
    from veros.core import thermodynamics, tke

    set_diffusivities, mix_tracers = tke.set_tke_diffusivities, thermodynamics.vertmix_tempsalt

    def set_diffusivities_with_kpp(state: Any) -> None:
        set_diffusivities(state)
        if model := _model_of(state):
            _supply_coefficients(state, model)

    def mix_tracers_with_kpp(state: Any) -> Any:
        if _model_of(state):
            _add_nonlocal_fluxes(state)
        return mix_tracers(state)

    tke.set_tke_diffusivities = set_diffusivities_with_kpp
    thermodynamics.vertmix_tempsalt = mix_tracers_with_kpp


def _model_of(state: Any) -> Model | None:
    for interface in state.plugin_interfaces:
        if interface.name == "oilmix" and supplies_mixing(state.settings):
            return interface.module.model
    return None


def _supply_coefficients(state: Any, model: Model) -> None:
    vs, ocean = state.variables, Ocean(state)
    with placing_errors(state):
        mixing = ocean.mixing(model)
    # KPP's interior mixing is too weak to overturn unstable water under the boundary layer.
    below = np.cumsum(ocean.thickness)[:-1] > mixing.boundary_layer_depth[..., None]
    inner = mixing.diffusivity[..., 1:-1]
    inner[below & (np.diff(ocean.profiles["buoyancy"]) > 0)] = CONVECTIVE_DIFFUSIVITY
    for name, values in (
        ("kappaM", mixing.viscosity),
        ("kappaH", mixing.diffusivity),
        ("oilmix_nonlocal_shape", mixing.nonlocal_shape),
    ):
        store(state, name, values[..., -2::-1])  # each cell's top face, the bottom cell first
        setattr(vs, name, exchanged(state, getattr(vs, name) * vs.maskT))
    store(state, "oilmix_boundary_layer_depth", mixing.boundary_layer_depth)


def _add_nonlocal_fluxes(state: Any) -> None:
    """Carry part of the surface fluxes down the boundary layer; none crosses surface or bed."""
    vs = state.variables
    through_top = np.array(vs.oilmix_nonlocal_shape)
    through_top[..., -1] = 0.0
    gain = np.diff(through_top, prepend=0.0) * state.settings.dt_tracer / np.asarray(vs.dzt)
    for name, flux in (("temp", vs.forc_temp_surface), ("salt", vs.forc_salt_surface)):
        tracer = np.array(getattr(vs, name))
        tracer[..., int(vs.taup1)] += gain * np.asarray(flux)[..., None]
        setattr(vs, name, tracer)
