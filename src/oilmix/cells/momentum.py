"""One time step of the Reynolds-averaged Craik-Leibovich equations with k-epsilon.

Perez et al. (2021), eqs 5-9 and 19-22, on a staggered grid that is periodic across the wind.
Every field is carried by the shared transport scheme. Vertical diffusion and the sinks are
implicit, in a form that leaves the steady state independent of the step.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

from oilmix.cells.transport import kernel, tendency
from oilmix.scenario.plane import Array

VON_KARMAN = 0.41
C_MU, C_1, C_2 = 0.09, 1.44, 1.92
SIGMA_TKE, SIGMA_DISSIPATION = 1.0, 1.3


class State(NamedTuple):
    """The unknowns, laid out as in ``plane``."""

    downwind: Array  # at cell centres, m s-1
    across: Array  # m s-1
    down: Array  # m s-1
    tke: Array  # at cell centres, m2 s-2
    dissipation: Array  # at cell centres, m2 s-3


@kernel
def left_mean(field: Array) -> Array:
    """The mean of each value and its neighbour to the left."""
    rows, columns = field.shape
    mean = np.empty_like(field)
    for j in range(rows):
        mean[j, 0] = 0.5 * (field[j, 0] + field[j, columns - 1])
        for i in range(columns - 1):
            mean[j, i + 1] = 0.5 * (field[j, i] + field[j, i + 1])
    return mean


def top_mean(field: Array) -> Array:
    """The mean of each pair of rows, with a row of zeros for the surface and for the bed."""
    mean = np.zeros((field.shape[0] + 1, field.shape[1]))
    np.add(field[:-1], field[1:], out=mean[1:-1])
    mean *= 0.5
    return mean


@kernel
def _implicit_update(
    field: Array,
    rate: Array,
    diffusivity: Array,
    sink: Array,
    step: float,
    thickness: float,
    held: int,
) -> Array:
    """Solve (1 + step (sink - vertical diffusion)) change = step rate; return the new field.

    ``held`` rows at each end keep their values.
    """
    rows, columns = field.shape
    scale = step / thickness**2
    change, carry = np.zeros((rows + 2, columns)), np.zeros((rows + 1, columns))
    for j in range(held, rows - held):
        for i in range(columns):
            above, below = scale * diffusivity[j, i], scale * diffusivity[j + 1, i]
            pivot = 1.0 / (1.0 + step * sink[j, i] + below + above * (1.0 - carry[j, i]))
            carry[j + 1, i] = below * pivot
            change[j + 1, i] = (step * rate[j, i] + above * change[j, i]) * pivot
    result = np.empty_like(field)
    for j in range(rows - 1, -1, -1):
        for i in range(columns):
            change[j + 1, i] += carry[j + 1, i] * change[j + 2, i]
            result[j, i] = field[j, i] + change[j + 1, i]
    return result


@kernel
def _forces(
    downwind: Array,
    across: Array,
    down: Array,
    pressure: Array,
    eddy: Array,
    eddy_top: Array,
    eddy_corner: Array,
    stokes_shear: Array,
    width: float,
    thickness: float,
) -> tuple[Array, Array, Array, Array]:
    """What the transport scheme leaves out of each momentum equation, and the TKE production."""
    layers, columns = downwind.shape
    on_downwind, on_across = np.empty_like(downwind), np.empty_like(across)
    on_down, production = np.zeros_like(down), np.zeros_like(downwind)
    for j in range(layers):
        for i in range(columns):
            left, right = (i - 1 if i else columns - 1), (i + 1 if i + 1 < columns else 0)
            # The Stokes shear's part of the stress (eq. 5).
            on_downwind[j, i] = (
                eddy_top[j + 1, i] * stokes_shear[j + 1] - eddy_top[j, i] * stokes_shear[j]
            ) / thickness
            on_across[j, i] = (
                eddy_corner[j + 1, i] * (down[j + 1, i] - down[j + 1, left])
                - eddy_corner[j, i] * (down[j, i] - down[j, left])
            ) / (width * thickness) - (pressure[j, i] - pressure[j, left]) / width
            if j == 0:
                continue
            # The vortex force is -u grad(U_s), plus a gradient that the pressure takes up.
            on_down[j, i] = (
                (
                    eddy_corner[j, right] * (across[j, right] - across[j - 1, right])
                    - eddy_corner[j, i] * (across[j, i] - across[j - 1, i])
                )
                / (width * thickness)
                - (pressure[j, i] - pressure[j - 1, i]) / thickness
                - 0.5 * (downwind[j, i] + downwind[j - 1, i]) * stokes_shear[j]
            )
            if j == layers - 1:
                continue
            # Eq. 9, from averaged stresses: unlike shears, they are smooth in a log layer.
            downwind_stress, cell_stress = 0.0, 0.0
            for face in (j, j + 1):
                shear = (downwind[face, i] - downwind[face - 1, i]) / thickness
                downwind_stress += 0.5 * eddy_top[face, i] * (shear + stokes_shear[face])
                for side, beside in ((i, left), (right, i)):
                    shear = (across[face, side] - across[face - 1, side]) / thickness
                    shear += (down[face, side] - down[face, beside]) / width
                    cell_stress += 0.25 * eddy_corner[face, side] * shear
            stretching = (across[j, right] - across[j, i]) / width
            lateral = (
                (downwind[j, right] - downwind[j, i]) ** 2
                + (downwind[j, i] - downwind[j, left]) ** 2
            ) / (2.0 * width**2)
            production[j, i] = (downwind_stress**2 + cell_stress**2) / eddy[j, i]
            production[j, i] += eddy[j, i] * (4.0 * stretching**2 + lateral)
    return on_downwind, on_across, on_down, production


class Equations:
    """The discrete equations for one grid and forcing. Stresses are kinematic, m2 s-2."""

    def __init__(
        self,
        columns: int,
        column_width: float,
        layer_thickness: float,
        stokes_drift: Array,
        wind_stress: float,
        surface_roughness: float,
        bed_roughness: float,
        viscosity: float,
    ) -> None:
        layers = stokes_drift.size
        self.width, self.thickness = column_width, layer_thickness
        self.wind_stress, self.viscosity = wind_stress, viscosity
        self.stokes_shear = np.pad(np.diff(stokes_drift) / layer_thickness, 1)
        self.surface_distance = layer_thickness / 2 + surface_roughness
        self.bed_distance = layer_thickness / 2 + bed_roughness
        self.drag = (VON_KARMAN / np.log(self.bed_distance / bed_roughness)) ** 2
        self.pressure = np.zeros((layers, columns))
        self._no_sink = np.zeros((layers + 1, columns))
        vertical = (2 * np.sin(np.pi / 2 * np.arange(layers) / layers) / layer_thickness) ** 2
        lateral = (2 * np.sin(np.pi * fft.rfftfreq(columns)) / column_width) ** 2
        laplacian = -(vertical[:, None] + lateral)
        laplacian[0, 0] = np.inf
        self._inverse_laplacian = 1 / laplacian

    def bed_speed(self, state: State) -> Array:
        """The speed in the bottom layer, m s-1."""
        across = state.across[-1]
        return np.hypot(state.downwind[-1], (across + np.append(across[1:], across[0])) / 2)

    def longest_step(self, state: State) -> float:
        """The step, s, that keeps the explicit terms stable."""
        sideways = np.abs(state.across) / self.width
        sideways += np.abs(state.down[1:]) / self.thickness
        eddy = C_MU * state.tke**2 / state.dissipation
        emptying = (2 * sideways + 4 * eddy / self.width**2).max()
        decay = (state.dissipation / state.tke).max()
        shear = np.abs(np.diff(state.downwind, axis=0)).max() / self.thickness
        overturning = np.sqrt(shear * np.abs(self.stokes_shear).max())
        return float(0.9 / max(emptying, 2 * decay, 4 * overturning))

    def step(self, state: State, step: float) -> State:
        """Heun's step."""
        ahead = self._stage(self._stage(state, step), step)
        return State(*((old + new) / 2 for old, new in zip(state, ahead, strict=True)))

    def _stage(self, state: State, step: float) -> State:
        downwind, across, down, tke, dissipation = state
        width, thickness, molecular = self.width, self.thickness, self.viscosity
        decay = dissipation / tke
        eddy = C_MU * tke / decay
        eddy_left, eddy_top = left_mean(eddy), top_mean(eddy)
        eddy_corner = left_mean(eddy_top)
        on_downwind, on_across, on_down, production = _forces(
            downwind,
            across,
            down,
            self.pressure,
            eddy,
            eddy_top,
            eddy_corner,
            self.stokes_shear,
            width,
            thickness,
        )
        bed_speed = self.bed_speed(state)
        friction = self.drag * bed_speed / thickness
        on_downwind[0] += self.wind_stress / thickness
        on_downwind[-1] -= friction * downwind[-1]
        on_across[-1] -= left_mean(friction[None])[0] * across[-1]

        def advanced(
            field: Array,
            source: Array,
            sideways: Array,
            vertical: Array,
            velocities: tuple[Array, Array] = (across, down),
            sink: Array = self._no_sink,
            held: int = 0,
        ) -> Array:
            sideways, vertical = sideways + molecular, vertical + molecular
            vertical[0] = vertical[-1] = 0.0
            rate = np.empty_like(field)
            tendency(field, *velocities, sideways, vertical, width, thickness, True, rate)
            rate += source
            return _implicit_update(field, rate, vertical, sink, step, thickness, held)

        normal = np.zeros((down.shape[0] + 1, down.shape[1]))
        normal[1:-1] = 2 * eddy
        new_across = advanced(
            across,
            on_across,
            np.roll(normal[1:-1], 1, 1),
            eddy_corner,
            (left_mean(across), left_mean(down)),
        )
        new_down = advanced(
            down, on_down, eddy_corner, normal, (top_mean(across), top_mean(down)), held=1
        )
        self._project(new_across, new_down, step)

        new_tke = advanced(
            tke,
            production - dissipation,
            eddy_left / SIGMA_TKE,
            eddy_top / SIGMA_TKE,
            sink=decay,
            held=1,
        )
        # Dissipation goes as 1 / distance near a wall; this weight makes its flux exact there.
        upper, lower = dissipation[:-1], dissipation[1:]
        weighted = eddy_top / SIGMA_DISSIPATION
        weighted[1:-1] *= 4 * upper * lower / (upper + lower) ** 2
        new_dissipation = advanced(
            dissipation,
            decay * (C_1 * production - C_2 * dissipation),
            eddy_left / SIGMA_DISSIPATION,
            weighted,
            sink=C_2 * decay,
            held=1,
        )
        # Wall functions: the top and bottom layers are in equilibrium with their stress.
        bed_stress = np.maximum(self.drag * bed_speed**2, 1e-4 * self.wind_stress)
        walls = (0, self.wind_stress, self.surface_distance), (-1, bed_stress, self.bed_distance)
        for row, stress, distance in walls:
            new_tke[row] = stress / C_MU**0.5
            new_dissipation[row] = stress**1.5 / (VON_KARMAN * distance)
        new_downwind = advanced(downwind, on_downwind, eddy_left, eddy_top)
        return State(new_downwind, new_across, new_down, new_tke, new_dissipation)

    def _project(self, across: Array, down: Array, step: float) -> None:
        """Remove the divergence in place, and add what that took to the pressure."""
        divergence = (np.roll(across, -1, 1) - across) / self.width
        divergence += (down[1:] - down[:-1]) / self.thickness
        spectrum = fft.rfft(fft.dct(divergence, axis=0)) * self._inverse_laplacian
        potential = fft.idct(fft.irfft(spectrum, across.shape[1]), axis=0)
        across -= (potential - np.roll(potential, 1, 1)) / self.width
        down[1:-1] -= (potential[1:] - potential[:-1]) / self.thickness
        self.pressure += potential / step
