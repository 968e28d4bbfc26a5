"""The projection that leaves the flow without divergence.

Fourier modes in x and y turn the difference equation for the pressure into one tridiagonal system
a mode. The eigenvalues are those of the differences, so only rounding remains.
"""

import numpy as np
import scipy.fft
from numba import uint64

from oilmix.les.mesh import ONE, RIM, Field, Mesh, extent, kernel, part, scratch, wrap
from oilmix.les.threads import Team


class Projection:
    def __init__(self, mesh: Mesh, team: Team) -> None:
        self._mesh, self._team = mesh, team
        per_thickness, per_gap = mesh.per_thickness.astype(float), mesh.per_gap.astype(float)
        upward, downward = per_thickness * per_gap[:-1], per_thickness * per_gap[1:]
        upward[0] = downward[-1] = 0
        along, across = (
            (2 * np.sin(np.pi * np.arange(count) / count) * float(mesh.per_width)) ** 2
            for count in (mesh.columns, mesh.rows)
        )
        # Real and imaginary parts lie side by side, as systems of their own.
        eigenvalues = np.add.outer(across, along[: mesh.columns // 2 + 1]).repeat(2)
        diagonal = -np.add.outer(upward + downward, eigenvalues)
        diagonal[0, :2] -= downward[0]  # fixes the mean pressure, which is otherwise free
        inverse, passed = np.zeros((2, *diagonal.shape))
        for k in range(len(diagonal)):
            inverse[k] = 1 / (diagonal[k] - upward[k] * passed[k - 1])
            passed[k] = downward[k] * inverse[k]
        self._factors = tuple(each.astype(np.float32) for each in (upward, inverse, passed))
        self._divergence = np.zeros((len(diagonal), mesh.rows, mesh.columns), np.float32)

    def divergence(self, flow: Field) -> Field:
        """(level, y, x), s-1. The rims of u and v must be filled."""
        self._team.share(_find_divergence, self._mesh, flow, self._divergence)
        return self._divergence

    def apply(self, flow: Field) -> None:
        mesh, workers = self._mesh, self._team.size
        modes = scipy.fft.rfft2(self.divergence(flow), workers=workers)
        _solve(modes.view(np.float32).reshape(len(modes), -1), *self._factors)
        modes = scipy.fft.ifft(modes, axis=1, overwrite_x=True, workers=workers)
        pressure = scipy.fft.irfft(modes, mesh.columns, workers=workers)
        self._team.share(_correct, mesh, pressure, flow)


@kernel
def _find_divergence(first: int, last: int, mesh: Mesh, flow: Field, out: Field) -> None:
    row, start, end = extent(mesh)
    plane, per_width = np.zeros(flow.shape[2], np.float32), mesh.per_width
    for k in range(first, last):
        u, v, w, w_below = flow[0, k], flow[1, k], flow[2, k], flow[2, k + 1]
        per_thickness = mesh.per_thickness[k]
        for n in range(start, end):
            sideways = (u[n + ONE] - u[n]) + (v[n + row] - v[n])
            plane[n] = sideways * per_width + (w_below[n] - w[n]) * per_thickness
        for j in range(uint64(mesh.rows)):
            west = start + j * row + uint64(RIM)
            for i in range(uint64(mesh.columns)):
                out[k, j, i] = plane[west + i]


@part
def _eliminate(here: Field, above: Field, weight: float, scale: Field) -> None:
    for n in range(uint64(here.size)):
        here[n] = (here[n] - weight * above[n]) * scale[n]


@part
def _substitute(here: Field, below: Field, share: Field) -> None:
    for n in range(uint64(here.size)):
        here[n] -= share[n] * below[n]


@kernel
def _solve(values: Field, upward: Field, inverse: Field, passed: Field) -> None:
    """Thomas's algorithm for every mode at once, in place.

    Written as nested loops it would not vectorise: the compiler would see the levels overlap.
    """
    for k in range(len(values)):
        _eliminate(values[k], values[k - 1], upward[k], inverse[k])
    for k in range(len(values) - 2, -1, -1):
        _substitute(values[k], values[k + 1], passed[k])


@part
def _spread(mesh: Mesh, level: Field, plane: Field) -> None:
    row, start, _ = extent(mesh)
    for j in range(uint64(mesh.rows)):
        west = start + j * row + uint64(RIM)
        for i in range(uint64(mesh.columns)):
            plane[west + i] = level[j, i]
    wrap(mesh, plane)


@kernel
def _correct(first: int, last: int, mesh: Mesh, pressure: Field, flow: Field) -> None:
    """`pressure` is kinematic, times the step."""
    row, start, end = extent(mesh)
    here, above = scratch(flow)[:2]
    per_width = mesh.per_width
    _spread(mesh, pressure[max(first - 1, 0)], above)
    for k in range(first, last):
        _spread(mesh, pressure[k], here)
        u, v, w, per_gap = flow[0, k], flow[1, k], flow[2, k], mesh.per_gap[k]
        for n in range(start, end):
            u[n] -= (here[n] - here[n - ONE]) * per_width
        for n in range(start, end):
            v[n] -= (here[n] - here[n - row]) * per_width
        for n in range(start, end):
            w[n] -= (here[n] - above[n]) * per_gap
        wrap(mesh, u)
        wrap(mesh, v)
        wrap(mesh, w)
        here, above = above, here
