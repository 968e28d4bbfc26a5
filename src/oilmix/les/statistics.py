"""What follows from the records and the means: depths, eddy coefficients and the plume."""

import numpy as np

from oilmix import physics
from oilmix.les.records import Values, slice_level
from oilmix.les.setup import Setup
from oilmix.physics.core import GRAVITY, Array
from oilmix.physics.fluxes import viscosity_from_fluxes
from oilmix.scenario.diagnostics import oil_depths
from oilmix.scenario.plume_statistics import surface_plume

FAINTEST = 1e-3  # share of a profile's peak below which its gradient is noise


def constants(setup: Setup) -> Values:
    x, y = (setup.spacing * (np.arange(count) + 0.5) for count in (setup.columns, setup.rows))
    values = setup.steady._asdict() | {
        "depth": setup.depth,
        "interface": setup.edges,
        "x": x,
        "y": y,
        "thickness": setup.thickness,
        "stokes_u": setup.stokes.real,
        "stokes_v": setup.stokes.imag,
        "buoyancy_flux": setup.buoyancy_flux,
        "slice_depth": setup.edges[slice_level(setup)],
    }
    if setup.case.release is not None:
        values |= {"diameter": setup.droplets.diameter, "rise_speed": setup.droplets.rise_speed}
    if setup.source is not None:
        level, row, column = setup.source
        values |= {"source_x": x[column], "source_y": y[row], "source_depth": setup.depth[level]}
    return values


def derived(setup: Setup, values: Values) -> Values:
    """`values` holds the constants, the records and the means."""
    buoyancy = GRAVITY * setup.case.ocean.thermal_expansion * values["temperature"]
    mean_flow = (values["mean_u"], values["mean_v"])
    eddy = viscosity_from_fluxes(
        setup.depth,
        *mean_flow,
        values["uw"],
        values["vw"],
        stokes_u=setup.stokes.real,
        stokes_v=setup.stokes.imag,
        flux_depth=setup.edges,
    )
    found = {
        "boundary_layer_depth": _layer_depth(setup, buoyancy, values["u"], values["v"]),
        "mean_boundary_layer_depth": _layer_depth(setup, values["mean_buoyancy"], *mean_flow),
        "viscosity": eddy.viscosity,
        "lagrangian_viscosity": eddy.lagrangian_viscosity,
    }
    if setup.case.release is None:
        return found
    profiles = values["mean_oil"].T.copy()  # sums then round alike after a resume
    if setup.source is None:
        found["oil_diffusivity"] = _oil_diffusivity(setup, profiles, values["oil_flux"].T).T
    else:
        x, y = values["x"] - values["source_x"], values["y"] - values["source_y"]
        fields = values["mean_oil_field"]
        plumes = np.array([surface_plume(x, y, field[0]) for field in fields])
        names = ("plume_direction", "growth_rate", "initial_width", "surfacing_distance")
        found |= zip(names, plumes.T, strict=True)
        # The oil that is still rising from the source is no part of the far field.
        distance = np.hypot(x, y[:, None])
        far = distance > distance.max() / 2
        profiles = fields[..., far].mean(-1)
    names_of_depths = ("centre_depth", "vertical_spread", "effective_depth")
    return found | dict(zip(names_of_depths, oil_depths(profiles, setup.thickness), strict=True))


def _layer_depth(setup: Setup, buoyancy: Array, u: Array, v: Array) -> Array:
    return physics.kpp(
        setup.thickness,
        buoyancy,
        u,
        v,
        u_star=setup.steady.u_star,
        buoyancy_flux=setup.buoyancy_flux,
        stokes_surface=setup.steady.stokes_surface,
        stokes_decay_depth=setup.steady.stokes_decay_depth,
        config=physics.KPP(scheme="sea"),
    ).boundary_layer_depth


def _oil_diffusivity(setup: Setup, profiles: Array, fluxes: Array) -> Array:
    """(size, interface); NaN at the ends, where there is next to no oil, and against the gradient.

    Between two centres the profile is taken as exponential, which it is where K is uniform.
    """
    upper, lower = profiles[:, :-1], profiles[:, 1:]
    enough = np.minimum(upper, lower) > FAINTEST * profiles.max(1, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        between = (upper - lower) / np.log(upper / lower)
        downward = setup.droplets.rise_speed[:, None] * between - fluxes[:, 1:-1]
        diffusivity = downward * np.diff(setup.depth) / (upper - lower)
    known = np.where(enough & (diffusivity > 0), diffusivity, np.nan)
    return np.pad(known, ((0, 0), (1, 1)), constant_values=np.nan)
