"""The one advection-diffusion scheme that every resolved cell uses.

Finite volumes with third-order upwind face values, limited as in Koren (1993), centred diffusion
and Heun's two-stage step. It conserves mass, keeps concentrations non-negative, makes no new
extrema in a flow without divergence, and is second order where the solution is smooth.
"""

import math

import numpy as np
from numba import njit
from scipy import sparse
from scipy.sparse.linalg import splu

from oilmix.errors import ConvergenceError
from oilmix.scenario.plane import Array, Plane, transport_matrix

# Fast arithmetic lets the loops vectorise. No result relies on NaN surviving them.
kernel = njit(cache=True, fastmath=True, error_model="numpy")


@kernel
def _face_flux(
    far_before: float,
    before: float,
    after: float,
    far_after: float,
    velocity: float,
    conductance: float,
) -> float:
    """The flux through the face in the middle of four cells."""
    jump = after - before
    forward = velocity > 0.0
    upstream = before - far_before if forward else far_after - after
    smooth = (upstream + 2.0 * jump) * (1.0 / 6.0)
    half_slope = max(0.0, min(upstream, smooth, jump)) + min(0.0, max(upstream, smooth, jump))
    return velocity * (before + half_slope if forward else after - half_slope) - conductance * jump


@kernel
def tendency(
    field: Array,
    across: Array,
    down: Array,
    diffusivity_across: Array,
    diffusivity_down: Array,
    width: float,
    thickness: float,
    periodic: bool,
    rate: Array,
) -> None:
    """Set ``rate`` to the rate of change of ``field``. A boundary flux carries its cell's value."""
    layers, columns = field.shape
    per_width, per_thickness = 1.0 / width, 1.0 / thickness
    row = np.empty(columns + 3)
    sideways = np.empty(columns + 1)
    top, bottom = np.empty(columns), np.empty(columns)
    for i in range(columns):
        top[i] = down[0, i] * field[0, i]
    for j in range(layers):
        here = field[j]
        for i in range(columns):
            row[i + 2] = here[i]
        row[0] = here[columns - 2] if periodic else here[0]
        row[1] = here[columns - 1] if periodic else here[0]
        row[columns + 2] = here[0] if periodic else here[columns - 1]
        velocity, diffusivity = across[j], diffusivity_across[j]
        for i in range(columns):
            sideways[i] = _face_flux(
                row[i], row[i + 1], row[i + 2], row[i + 3], velocity[i], diffusivity[i] * per_width
            )
        sideways[columns] = sideways[0]

        velocity, diffusivity = down[j + 1], diffusivity_down[j + 1]
        if j == layers - 1:
            for i in range(columns):
                bottom[i] = velocity[i] * here[i]
        else:
            above, below, deeper = field[max(j - 1, 0)], field[j + 1], field[min(j + 2, layers - 1)]
            for i in range(columns):
                conductance = diffusivity[i] * per_thickness
                bottom[i] = _face_flux(
                    above[i], here[i], below[i], deeper[i], velocity[i], conductance
                )
        change = rate[j]
        for i in range(columns):
            change[i] = (sideways[i] - sideways[i + 1]) * per_width
            change[i] += (top[i] - bottom[i]) * per_thickness
        top, bottom = bottom, top


@kernel
def _march(
    field: Array,
    across: Array,
    down: Array,
    diffusivity_across: Array,
    diffusivity_down: Array,
    width: float,
    thickness: float,
    periodic: bool,
    bed_source: Array,
    step: float,
    steps: int,
    deposit: Array,
) -> None:
    layers, columns = field.shape
    trial, rate = np.empty_like(field), np.empty_like(field)
    for stage in range(2 * steps):
        current = trial if stage % 2 else field
        tendency(
            current,
            across,
            down,
            diffusivity_across,
            diffusivity_down,
            width,
            thickness,
            periodic,
            rate,
        )
        for i in range(columns):
            rate[layers - 1, i] += bed_source[i] / thickness
            deposit[i] += 0.5 * step * down[layers, i] * current[layers - 1, i]
        for j in range(layers):
            if stage % 2:
                for i in range(columns):
                    field[j, i] = 0.5 * (field[j, i] + trial[j, i] + step * rate[j, i])
            else:
                for i in range(columns):
                    trial[j, i] = field[j, i] + step * rate[j, i]


def _faces(plane: Plane) -> tuple[Array, Array, Array, Array, float, float, bool]:
    return (
        plane.across,
        plane.down,
        plane.diffusivity_across,
        plane.diffusivity_down,
        plane.column_width,
        plane.layer_thickness,
        plane.periodic,
    )


def rate_of_change(plane: Plane, field: Array) -> Array:
    """The scheme's time derivative of ``field``."""
    rate = np.empty_like(field)
    tendency(field, *_faces(plane), rate)
    return rate


def longest_step(plane: Plane) -> float:
    """The step, s, up to which the scheme is bounded. A face value is at most twice its cell's."""
    left = plane.diffusivity_across / plane.column_width
    top = plane.diffusivity_down / plane.layer_thickness
    leftward, rightward = (left + 2 * np.maximum(sign * plane.across, 0) for sign in (-1, 1))
    upward, downward = (top + 2 * np.maximum(sign * plane.down, 0) for sign in (-1, 1))
    emptying = (leftward + np.roll(rightward, -1, 1)) / plane.column_width
    emptying += (upward[:-1] + downward[1:]) / plane.layer_thickness
    # The margin keeps rounding from taking an emptied cell below zero.
    return 0.98 / max(float(emptying.max()), 1e-300)


class Transport:
    """Carries one tracer through a plane."""

    def __init__(self, plane: Plane) -> None:
        self.plane = plane
        self.longest_step = longest_step(plane)

    def advance(self, field: Array, duration: float, bed_source: Array | None = None) -> Array:
        """Advance ``field`` in place; return what left through the bed, per area of each column.

        ``bed_source`` is a flux into the bottom layer, in the field's unit times m s-1.
        """
        deposit = np.zeros(self.plane.shape[1])
        source = np.zeros_like(deposit) if bed_source is None else bed_source
        steps = max(math.ceil(duration / self.longest_step), 1)
        _march(field, *_faces(self.plane), source, duration / steps, steps, deposit)
        return deposit


def steady_state(plane: Plane, bed_source: Array | None = None) -> Array:
    """The field that the scheme leaves unchanged.

    With a source at the bed, the plane must let the tracer deposit. Without one it must be closed,
    and the result has a mean of 1.
    """
    layers, columns = plane.shape
    source = np.zeros(plane.shape)
    matrix = transport_matrix(plane, upwind=True)
    if bed_source is None:
        # A closed plane is singular; a leak far slower than any mixing makes it solvable.
        matrix = matrix + 1e-6 * matrix.diagonal().min() * sparse.eye_array(source.size)
    elif not bed_source.any():
        return source
    else:
        source[-1] = bed_source / plane.layer_thickness
    factors = splu(sparse.csc_array(matrix), permc_spec="MMD_AT_PLUS_A")

    # Defect correction: the upwind matrix steers, and the limited scheme judges.
    first = np.ones(plane.shape) if bed_source is None else source
    field = factors.solve(first.ravel()).reshape(layers, columns)
    for _ in range(2000):
        if bed_source is None:
            field /= field.mean()
        residual = rate_of_change(plane, field) + source
        correction = factors.solve(residual.ravel()).reshape(layers, columns)
        error = np.abs(correction).sum() / field.sum()
        if error < 1e-8:
            return field
        field = np.maximum(field + 0.7 * correction, 0.0)
    raise ConvergenceError(
        f"the steady concentration did not converge: it still changes by {error:.1e} of its mass; "
        "use more layers and columns"
    )
