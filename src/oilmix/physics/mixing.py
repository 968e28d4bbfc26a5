"""KPP as plain functions."""

from __future__ import annotations  # help() then shows ArrayLike, not its expansion

import functools

import numpy as np
from numpy.typing import ArrayLike

from oilmix.errors import InputError
from oilmix.physics.columns import DEFAULT_DECAY_DEPTH, Forcing, forcing_arrays, pack
from oilmix.physics.core import binding, common_shape, numbers, text_of
from oilmix.physics.model import Mixing, Model
from oilmix.physics.settings import KPP, Breakup

_DEFAULT = KPP()


@functools.lru_cache(maxsize=32)
def _cached_model(config: KPP) -> Model:
    return Model(kpp=config, breakup=Breakup(activity="off"))


def _model(config: KPP) -> Model:
    try:
        return _cached_model(config)
    except TypeError:  # not hashable, so the model will say what is wrong with it
        return _cached_model.__wrapped__(config)


def kpp(
    thickness: ArrayLike,
    buoyancy: ArrayLike,
    u: ArrayLike,
    v: ArrayLike,
    *,
    u_star: ArrayLike,
    buoyancy_flux: ArrayLike,
    stokes_surface: ArrayLike = 0.0,
    stokes_decay_depth: ArrayLike = DEFAULT_DECAY_DEPTH,
    config: KPP = _DEFAULT,
    solar_buoyancy_flux: ArrayLike = 0.0,
    bottom_stress: ArrayLike = 0.0,
    boundary_layer_depth: ArrayLike | None = None,
    wet_layers: ArrayLike | None = None,
    out: Mixing | None = None,
) -> Mixing:
    """KPP at the n + 1 interfaces of columns of n layers, top first.

    Profiles (..., layer) are ``thickness`` in m, ``buoyancy`` in m s-2 (larger for lighter water)
    and the Eulerian current ``u``, ``v`` in m s-1. The rest are the fields of
    :class:`~oilmix.Forcing` and the arguments of :meth:`Model.mixing`.
    """
    forcing = Forcing(
        u_star=u_star,
        buoyancy_flux=buoyancy_flux,
        stokes_surface=stokes_surface,
        stokes_decay_depth=stokes_decay_depth,
        boundary_layer_depth=boundary_layer_depth,
        solar_buoyancy_flux=solar_buoyancy_flux,
        bottom_stress=bottom_stress,
    )
    return _model(config).mixing(
        thickness, forcing, buoyancy=buoyancy, u=u, v=v, wet_layers=wet_layers, out=out
    )


def kpp_profile(
    depth: ArrayLike,
    *,
    boundary_layer_depth: ArrayLike,
    u_star: ArrayLike,
    buoyancy_flux: ArrayLike,
    stokes_surface: ArrayLike = 0.0,
    stokes_decay_depth: ArrayLike = DEFAULT_DECAY_DEPTH,
    config: KPP = _DEFAULT,
) -> Mixing:
    """The boundary-layer part of KPP at any depths; 0 below the boundary layer.

    Depths are in m, positive down, and coefficients in m2/s. ``u_star`` is the friction velocity
    in the water and ``stokes_surface`` the drift along the wind, in m/s. ``buoyancy_flux`` is in
    m2/s3, negative under cooling. The default scheme, yang2015, gives 0.62 of plain KPP without
    waves; ``config=KPP(scheme="large1994")`` is plain KPP.

    The last axis of ``depth`` is the profile. The other arguments broadcast over its leading
    axes, so forcing of shape (4,) and depths of shape (50,) give coefficients of shape (4, 50).

    >>> mixing = kpp_profile(25.0, boundary_layer_depth=100.0, u_star=0.0125,
    ...                      buoyancy_flux=-6.8257e-9, stokes_surface=0.06793)
    >>> print(f"{mixing.viscosity:.3f} {mixing.oil_diffusivity:.3f}")
    0.310 0.196
    """
    depths = numbers("depth", depth)
    fields = forcing_arrays(
        Forcing(
            u_star, buoyancy_flux, stokes_surface, stokes_decay_depth, None, boundary_layer_depth
        )
    )
    shapes = {name: values.shape for name, values in fields.items()}
    columns = common_shape(shapes | {"depth": depths.shape[:-1]}, "leading axes")
    # A point at the surface gives each column its Langmuir number, whatever depths are asked for.
    points = np.zeros((*columns, 1 + (depths.shape[-1] if depths.ndim else 1)))
    points[..., 1:] = depths
    results = np.empty((7, *points.shape))
    if points.size:
        table = pack({name: values[..., None] for name, values in fields.items()}, points.shape)
        status, message = binding.mixing_profile(
            _model(config)._handle, table, points.ravel(), results.reshape(7, -1).T
        )
        if status:
            raise InputError(text_of(message))
    viscosity, lagrangian, heat, oil, shape = results[:5, ..., slice(1, None) if depths.ndim else 1]
    number, floored = results[5:, ..., 0]
    return Mixing(
        boundary_layer_depth=np.full(columns, fields["boundary_layer_depth"])[()],
        langmuir_number=number,
        viscosity=viscosity,
        lagrangian_viscosity=lagrangian,
        diffusivity=heat,
        oil_diffusivity=oil,
        nonlocal_shape=shape,
        langmuir_floored=floored != 0,
    )
