"""The state of a large-eddy simulation, and its time step."""

import math

import numpy as np

from oilmix import physics
from oilmix.case.steady import LEAST_CORIOLIS
from oilmix.errors import ConvergenceError
from oilmix.les import momentum, scalars
from oilmix.les.mesh import Field, Mesh, new_mesh, wrap
from oilmix.les.pressure import Projection
from oilmix.les.setup import Setup
from oilmix.les.threads import Team, useful_threads
from oilmix.physics.core import GRAVITY, Array
from oilmix.scenario.steady import stokes_ekman_current

MARGIN = 0.98  # share of the longest bounded step, which leaves room for the flow to quicken
SPONGE_RATE = 2e-3  # at the bottom, s-1
FASTEST = 50.0  # no current comes near it, m s-1


class Simulation:
    """`flow` holds u, v and the downward w; `fields` the buoyancy and then each size of oil."""

    def __init__(self, setup: Setup) -> None:
        self.setup, case = setup, setup.case
        self.mesh = mesh = new_mesh(setup.columns, setup.rows, setup.spacing, setup.edges)
        self.team = Team(case.threads or useful_threads(setup.cells), setup.thickness.size)
        self.projection = Projection(mesh, self.team)
        self.forces, self.tracers = _forces(setup), _tracers(setup)
        count = self.tracers.rise_speed.size
        self.flow, self.tendency, self._next_flow = mesh.field(3), mesh.field(3), mesh.field(3)
        self.fields, self._next_fields = mesh.field(count), mesh.field(count)
        self.viscosity, self._with_oil = mesh.field(), mesh.field()
        self.escaped = np.zeros((count, setup.thickness.size))  # kg, over a cell's area
        self.time, self.steps = 0.0, 0
        self.last_step = 0.0  # s; none yet
        self.rate = 0.0  # at which the last step could empty a cell, s-1
        self._start()

    def _start(self) -> None:
        """A mixed layer with its mean current, noise in its upper half, and any spread oil."""
        setup, case, depth = self.setup, self.setup.case, self.setup.depth
        u_star, mixed = setup.steady.u_star, case.ocean.mixed_layer_depth
        current = -setup.stokes
        if case.ocean.current == "ekman" and abs(setup.steady.coriolis) >= LEAST_CORIOLIS:
            # Any viscosity gives the right transport, so no inertial oscillation starts.
            plain = physics.kpp_profile(
                mixed / 3,
                boundary_layer_depth=mixed,
                u_star=u_star,
                buoyancy_flux=0.0,
                config=physics.KPP(scheme="large1994"),
            )
            viscosity = np.where(setup.edges < mixed, plain.viscosity, 1e-6)
            current = stokes_ekman_current(
                setup.edges, viscosity, setup.stokes, u_star, setup.steady.coriolis
            )
        flow, fields = self.mesh.inside(self.flow), self.mesh.inside(self.fields)
        noise = np.random.default_rng(case.seed).normal(0, u_star, flow[:2].shape)
        noise -= noise.mean((2, 3), keepdims=True)
        noise[:, depth > mixed / 2] = 0
        flow[:2] = np.array([current.real, current.imag])[..., None, None] + noise
        gradient = GRAVITY * case.ocean.thermal_expansion * case.ocean.temperature_gradient
        fields[0] = -gradient * np.maximum(depth - mixed, 0)[:, None, None]
        if case.release is not None and case.release.mass is not None:
            # Near the balance that Langmuir turbulence comes to, which shortens the spin-up.
            folds = 6 * np.maximum(setup.droplets.rise_speed, 0) / (u_star * mixed)
            shapes = np.exp(-np.outer(folds, setup.edges[:-1])) * (depth < mixed)
            shapes *= case.release.mass / len(shapes) / (shapes @ setup.thickness)[:, None]
            fields[1:] = shapes[..., None, None]
        self.fill_rims()
        self.projection.apply(self.flow)
        self.fill_rims()
        self.update_viscosity()
        self.rate = self._emptying_rate()

    def fill_rims(self) -> None:
        """After `flow` or `fields` were set from outside."""
        for plane in self.flow.reshape(-1, self.flow.shape[-1]):
            wrap(self.mesh, plane)
        self.team.share(scalars.fill_rims, *self._constants, self.flow, self.fields)

    def update_viscosity(self) -> None:
        arguments = (self.mesh, self.forces, self.flow, self.fields[0], self.viscosity)
        self.team.share(momentum.find_viscosity, *arguments)

    def advance_to(self, end: float) -> None:
        """Take the steps that reach this time, each as long as the flow allows."""
        longest = self.setup.case.time.step
        if (frequency := self._buoyancy_frequency()) > 0:
            longest = min(longest, 0.5 / frequency)
        while (left := end - self.time) > 0:
            count = math.ceil(left * max(self.rate / MARGIN, 1 / longest) - 1e-9)
            self._step(left / max(count, 1))
            self.time = self.time + self.last_step if count > 1 else end
        if not (np.isfinite(self.flow).all() and np.isfinite(self.fields).all()):
            raise self._blown_up()

    def _step(self, step: float) -> None:
        buoyancy = self.fields[0]
        if self.setup.droplets.lift:
            buoyancy = self._with_oil
            self.team.share(
                scalars.add_oil_buoyancy, self.fields, self.setup.droplets.lift, buoyancy
            )
        lag = 0.5 * step / self.last_step if self.last_step else 0.0
        state = (self.mesh, self.forces, self.flow, buoyancy, self.viscosity)
        self.team.share(momentum.advance, *state, step, lag, self.tendency, self._next_flow)
        self.flow, self._next_flow = self._next_flow, self.flow
        self.projection.apply(self.flow)

        # The new flow carries the tracers, in parts if it has outrun the margin.
        self.rate = self._emptying_rate()
        parts = max(math.ceil(step * self.rate), 1)
        for _ in range(parts):
            carried = (self.flow, self.viscosity, self.fields, step / parts, self.escaped)
            self.team.share(scalars.transport, *self._constants, *carried, self._next_fields)
            self.fields, self._next_fields = self._next_fields, self.fields
        if self.setup.source is not None:
            self._release(self.released(self.time + step) - self.released(self.time))
        self.update_viscosity()
        self.last_step = step
        self.steps += 1

    def released(self, time: float) -> float:
        """All the oil that has entered by this time, per area of the box, kg m-2."""
        setup, release = self.setup, self.setup.case.release
        if release is None or release.rate is None:
            return release.mass or 0.0 if release else 0.0
        area = setup.columns * setup.rows * setup.spacing**2
        return release.rate * max(time - release.start, 0) / area

    def _release(self, mass: float) -> None:
        assert self.setup.source is not None
        setup, (level, row, column) = self.setup, self.setup.source
        oil = self.mesh.inside(self.fields)[1:, level, row, column]
        oil += mass * setup.columns * setup.rows / (len(oil) * setup.thickness[level])
        scalars.fill_rims(level, level + 1, *self._constants, self.flow, self.fields)

    @property
    def _constants(self) -> tuple[Mesh, momentum.Forces, scalars.Tracers]:
        return self.mesh, self.forces, self.tracers

    def _emptying_rate(self) -> float:
        rates = self.team.share(scalars.emptying_rate, *self._constants, self.flow, self.viscosity)
        limit = FASTEST * max(self.mesh.per_width, self.mesh.per_thickness[0])
        if not all(rate < limit for rate in rates):
            raise self._blown_up()
        return float(max(rates))

    def _buoyancy_frequency(self) -> float:
        mean = self.mesh.inside(self.fields[0]).mean((1, 2), dtype=float)
        return math.sqrt(max((-np.diff(mean) * self.mesh.per_gap[1:-1]).max(), 0))

    def _blown_up(self) -> ConvergenceError:
        return ConvergenceError(
            f"the flow blew up after {self.time:.0f} s, in step {self.steps + 1}; raise "
            "grid.smagorinsky, lower time.step, or check that the forcing suits the grid"
        )


def _single(values: Array | list[float]) -> Field:
    """In single precision, without the subnormal numbers that would slow every step."""
    return np.where(np.abs(values) < 1e-15, 0, values).astype(np.float32)


def _forces(setup: Setup) -> momentum.Forces:
    width = np.cbrt(setup.spacing**2 * setup.thickness)
    top = setup.fine_depth + 0.25 * (setup.edges[-1] - setup.fine_depth)  # of the sponge
    sponge = SPONGE_RATE * (np.maximum(setup.depth - top, 0) / (setup.edges[-1] - top)) ** 2
    return momentum.Forces(
        np.float32(setup.steady.u_star**2),
        np.float32(setup.steady.coriolis),
        _single(setup.stokes.real),
        _single(setup.stokes.imag),
        _single((setup.case.grid.smagorinsky * width) ** 2),
        _single(sponge),
    )


def _tracers(setup: Setup) -> scalars.Tracers:
    sizes = setup.droplets.rise_speed.size
    return scalars.Tracers(
        _single([0.0, *setup.droplets.rise_speed]),
        _single([1 / momentum.PRANDTL] + [1 / momentum.SCHMIDT] * sizes),
        _single([setup.buoyancy_flux] + [0.0] * sizes),
        setup.source is not None,
    )
