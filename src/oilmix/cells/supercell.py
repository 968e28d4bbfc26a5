"""March the supercell equations to a steady, or statistically steady, pair of cells."""

import math

import numpy as np
from scipy.ndimage import zoom

from oilmix.case.cells import ShelfCase
from oilmix.cells.flow import Flow, friction_velocity, read_flow, stokes_drift
from oilmix.cells.momentum import C_MU, VON_KARMAN, Equations, State
from oilmix.errors import ConvergenceError
from oilmix.progress import Progress, silent
from oilmix.scenario.plane import Array, centres, face_velocities

# Times are in turnovers, depth / friction velocity.
SPIN_UP = 10.0
SETTLING = 2.0  # the spin-up from a solution on a coarser grid
FIRST_SPAN = 2.0
SPAN_GROWTH = 1.2  # longer and longer spans average out any wavering
MOST_STEPS_PER_TURNOVER = 200_000
MOST_CELLS_FROM_REST = 80 * 80  # a finer grid starts from a solution on half as many each way


def obtain_flow(case: ShelfCase, progress: Progress = silent) -> Flow:
    """The saved flow that the case names, or else a new solution."""
    return read_flow(case.flow.file, case) if case.flow.file else solve_flow(case, progress)


def solve_flow(case: ShelfCase, progress: Progress = silent, start: Flow | None = None) -> Flow:
    """The mean flow over the first span of time that passes the test of convergence.

    The test: no velocity component's mean differs from that of the span before by more than the
    tolerance (root mean square, in friction velocities), and the mean bottom stress is within the
    tolerance of the wind's. The means come from the equations alone, with no acceleration.
    ``start`` is a first guess, on any grid.
    """
    if start is None and case.grid.layers * case.grid.columns > MOST_CELLS_FROM_REST:
        halves = {name: getattr(case.grid, name) // 2 for name in ("layers", "columns")}
        coarse = case.model_copy(update={"grid": case.grid.model_copy(update=halves)})
        start = solve_flow(coarse, lambda stage, done: progress(f"{stage}, coarser", done))
    march, spin_up = _March(case), SPIN_UP
    if start is not None:
        march.state, spin_up = _regridded(start, case), SETTLING
    tolerance, limit = case.flow.tolerance, case.flow.most_turnovers
    while march.turnovers < min(spin_up, limit):
        march.balance(march.average(0.5)[0])
        progress("Flow", 0.5 * min(march.turnovers / spin_up, 1.0))

    span, done, previous = FIRST_SPAN, 0.5, None
    problem = "it had no time to compare two averaging spans"
    while march.turnovers + span <= limit:
        mean, wavering = march.average(span)
        imbalance = abs(mean["bottom_stress"].mean() / march.u_star**2 - 1)
        if previous is not None:
            change = max(
                math.sqrt(np.mean((mean[name] - previous[name]) ** 2)) / march.u_star
                for name in ("downwind", "across", "down")
            )
            if max(change, imbalance) <= tolerance:
                progress("Flow", 1.0)
                return _flow(case, mean, march.turnovers, change, wavering)
            problem = (
                f"the mean flow still changes by {change:.2g} friction velocities, the bottom "
                f"stress is {imbalance:.2g} of the wind's away from it, and flow.tolerance is "
                f"{tolerance:g}"
            )
            done = max(done, 0.5 + 0.5 * math.sqrt(tolerance / max(change, imbalance)))
            progress("Flow", done)
        if imbalance > tolerance:
            march.balance(mean)
        previous, span = mean, span * SPAN_GROWTH
    raise ConvergenceError(
        f"the supercell flow did not converge in {limit} turnovers: {problem}; "
        "raise flow.most_turnovers or flow.tolerance"
    )


def _regridded(flow: Flow, case: ShelfCase) -> State:
    grid = case.grid
    ratios = np.divide((grid.layers, grid.columns), flow.u.shape)
    downwind, tke, dissipation = (
        zoom(field, ratios, order=1, mode="nearest", grid_mode=True)
        for field in (flow.u, flow.tke, flow.dissipation)
    )
    corners = np.divide((grid.layers + 1, grid.columns + 1), flow.stream_function.shape)
    stream = zoom(flow.stream_function, corners, mode="nearest")
    stream[[0, -1]] = 0.0
    stream[:, -1] = stream[:, 0]
    across, down = face_velocities(stream, grid.width / grid.columns, grid.depth / grid.layers)
    return State(downwind, across, down, tke, dissipation)


def _flow(
    case: ShelfCase, mean: dict[str, Array], turnovers: float, change: float, wavering: float
) -> Flow:
    stream = np.zeros((case.grid.layers + 1, case.grid.columns + 1))
    stream[1:, :-1] = np.cumsum(mean["across"], axis=0) * case.grid.depth / case.grid.layers
    stream[:, -1] = stream[:, 0]
    stream[-1] = stream[-1].mean()  # equal but for rounding; no water crosses the bed
    return Flow(
        case,
        stream_function=stream,
        u=mean["downwind"],
        tke=mean["tke"],
        dissipation=mean["dissipation"],
        eddy_viscosity=mean["eddy_viscosity"],
        bottom_stress=case.water.density * mean["bottom_stress"],
        bottom_stress_magnitude=case.water.density * mean["bottom_stress_magnitude"],
        spin_up_time=np.array(turnovers * case.grid.depth / friction_velocity(case)),
        residual=np.array(change),
        wavering=np.array(wavering),
    )


class _March:
    """The state on its way to equilibrium."""

    def __init__(self, case: ShelfCase) -> None:
        grid, roughness = case.grid, case.bed.roughness_length
        self.u_star = u_star = friction_velocity(case)
        self.turnover, self.turnovers = grid.depth / u_star, 0.0
        width, thickness = grid.width / grid.columns, grid.depth / grid.layers
        depth = centres(grid.depth, grid.layers)
        drift = stokes_drift(case, depth)
        viscosity = case.water.viscosity / case.water.density
        self.equations = Equations(
            grid.columns,
            width,
            thickness,
            drift,
            u_star**2,
            case.forcing.surface_roughness,
            roughness,
            viscosity,
        )
        # Start from a log layer at each wall, and one weak pair of cells that sinks in the middle.
        seed = np.outer(
            np.sin(np.linspace(0, np.pi, grid.layers + 1)),
            np.sin(np.linspace(0, 2 * np.pi, grid.columns + 1)),
        )
        seed[-1] = 0.0
        across, down = face_velocities(seed * u_star * grid.width / (4 * np.pi), width, thickness)
        depths = np.repeat(depth[:, None], grid.columns, axis=1)
        heights = grid.depth - depths
        self.state = State(
            downwind=u_star / VON_KARMAN * np.log(heights * grid.depth / (roughness * depths)),
            across=across,
            down=down,
            tke=np.full(depths.shape, u_star**2 / math.sqrt(C_MU)),
            dissipation=u_star**3 * grid.depth / (VON_KARMAN * depths * heights),
        )

    def average(self, span: float) -> tuple[dict[str, Array], float]:
        """March on; return the mean fields, and the vertical velocity's spread in time over u*."""
        samples = math.ceil(16 * span)
        mean: dict[str, Array] = {}
        for _ in range(samples):
            self._advance(span / samples * self.turnover)
            self.turnovers += span / samples
            state, speed = self.state, self.equations.bed_speed(self.state)
            fields = state._asdict() | {
                "eddy_viscosity": C_MU * state.tke**2 / state.dissipation,
                "bottom_stress": self.equations.drag * speed * state.downwind[-1],
                "bottom_stress_magnitude": self.equations.drag * speed**2,
                "down_squared": state.down**2,
            }
            mean = {name: mean.get(name, 0.0) + field / samples for name, field in fields.items()}
        variance = float(np.mean(mean["down_squared"] - mean["down"] ** 2))
        return mean, math.sqrt(max(variance, 0.0)) / self.u_star

    def balance(self, mean: dict[str, Array]) -> None:
        """Shift the whole current half way to the speed at which the bed balances the wind.

        Drag alone takes tens of turnovers to do so, and a uniform shift does not force the cells.
        """
        stress = max(mean["bottom_stress"].mean() / self.u_star**2, 0.25)
        self.state.downwind[:] += 0.5 * mean["downwind"][-1].mean() * (stress**-0.5 - 1)

    def _advance(self, duration: float) -> None:
        while duration > 0:
            with np.errstate(all="ignore"):
                longest = self.equations.longest_step(self.state)
                if not longest > self.turnover / MOST_STEPS_PER_TURNOVER:  # NaN fails this too
                    raise ConvergenceError(
                        f"the supercell flow did not converge: after {self.turnovers:.1f} "
                        "turnovers it needs steps too short to take; use weaker waves or "
                        "fewer cells"
                    )
                step = duration / math.ceil(duration / longest)
                self.state = self.equations.step(self.state, step)
            duration -= step
