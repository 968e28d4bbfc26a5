"""What is taken from a running simulation: records, samples for the means, and its whole state.

Everything here has w and fluxes positive up, as the output does.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from oilmix.les.mesh import Field
from oilmix.les.momentum import mean_momentum_flux
from oilmix.les.scalars import mean_tracer_flux
from oilmix.les.setup import Setup
from oilmix.les.simulation import Simulation
from oilmix.physics.core import GRAVITY, Array

Values = dict[str, Any]
SLICE_SHARE = 0.12  # of the mixed layer's depth: about where w varies most
_UPWARD = np.array([1, 1, -1], np.float32)[:, None, None, None]
_FLOW = ("u_field", "v_field", "w_field")
_TENDENCIES = ("u_tendency", "v_tendency", "w_tendency")


def slice_level(setup: Setup) -> int:
    """The interface on which w is recorded."""
    return max(int(abs(setup.edges - SLICE_SHARE * setup.case.ocean.mixed_layer_depth).argmin()), 1)


def _mean(field: Field) -> Array:
    return field.mean((-2, -1), dtype=float)


def _on_interfaces(profile: Array) -> Array:
    return np.append(profile, 0.0)


def record(simulation: Simulation) -> Values:
    """Horizontal means and two planes, at this moment."""
    setup, case = simulation.setup, simulation.setup.case
    (u, v, w), fields = map(simulation.mesh.inside, (simulation.flow, simulation.fields))
    means = _mean(fields)
    values = {
        "elapsed": simulation.time,
        "u": _mean(u),
        "v": _mean(v),
        "temperature": case.water.temperature + means[0] / (GRAVITY * case.ocean.thermal_expansion),
        "w_variance": _on_interfaces(_mean(w * w)),
        "w_slice": -w[slice_level(setup)],
    }
    if case.release is None:
        return values
    return values | {
        "oil_concentration": means[1:].T,
        "surface_oil": fields[1:, 0].copy(),
        "oil_released": simulation.released(simulation.time),
        "oil_in_droplets": (means[1:] @ setup.thickness).sum(),
        "oil_escaped": simulation.escaped.sum() / (setup.rows * setup.columns),
    }


def sample(simulation: Simulation) -> Values:
    """What the means are taken of."""
    mesh, flow, viscosity = simulation.mesh, simulation.flow, simulation.viscosity
    (u, v, w), fields = mesh.inside(flow), mesh.inside(simulation.fields)
    stress = mean_momentum_flux(mesh, simulation.forces, flow, viscosity)
    carried = (flow, viscosity, simulation.fields, simulation.last_step)
    fluxes, means = mean_tracer_flux(mesh, simulation.tracers, *carried), _mean(fields)
    values = {"mean_u": _mean(u), "mean_v": _mean(v), "mean_buoyancy": means[0]}
    values |= {
        "uu": _mean((u - values["mean_u"].astype(np.float32)[:, None, None]) ** 2),
        "vv": _mean((v - values["mean_v"].astype(np.float32)[:, None, None]) ** 2),
        "ww": _on_interfaces(_mean(w * w)),
        "uw": stress[0],
        "vw": stress[1],
        "wb": fluxes[0],
        "subgrid_viscosity": _mean(mesh.inside(viscosity)),
    }
    if len(fields) > 1:
        values |= {"mean_oil": means[1:].T, "oil_flux": fluxes[1:].T}
    if simulation.setup.source is not None:
        values["mean_oil_field"] = fields[1:].astype(float)
    return values


def state(simulation: Simulation) -> Values:
    """A copy of all that the next step depends on."""
    inside = simulation.mesh.inside
    fields = inside(simulation.fields).copy()
    values: Values = dict(zip(_FLOW, inside(simulation.flow) * _UPWARD, strict=True))
    values |= zip(_TENDENCIES, inside(simulation.tendency) * _UPWARD, strict=True)
    values |= {
        "buoyancy_field": fields[0],
        "steps": float(simulation.steps),
        "last_step": simulation.last_step,
        "emptying_rate": simulation.rate,
    }
    if len(fields) > 1:
        values |= {"oil_field": fields[1:], "escaped_by_layer": simulation.escaped[1:].copy()}
    return values


def restore(simulation: Simulation, values: Mapping[str, Any], time: float) -> None:
    """The reverse of `state`."""
    inside = simulation.mesh.inside
    inside(simulation.flow)[:] = np.array([values[name] for name in _FLOW]) * _UPWARD
    inside(simulation.tendency)[:] = np.array([values[name] for name in _TENDENCIES]) * _UPWARD
    inside(simulation.fields)[0] = values["buoyancy_field"]
    if len(simulation.fields) > 1:
        inside(simulation.fields)[1:] = values["oil_field"]
        simulation.escaped[1:] = values["escaped_by_layer"]
    simulation.time, simulation.steps = time, int(values["steps"])
    simulation.last_step, simulation.rate = (
        float(values["last_step"]),
        float(values["emptying_rate"]),
    )
    simulation.fill_rims()
    simulation.update_viscosity()
