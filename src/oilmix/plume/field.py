"""The steady three-dimensional plume of a Gaussian source in an unbounded sea.

The column is the same everywhere, so each horizontal Fourier mode is one tridiagonal solve, and
there is no numerical diffusion. Fourier modes are periodic, and oil would pile up in a periodic
sea. So the solve is for c exp(-damping x), which dies away downstream before it wraps round.
"""

import math

import numpy as np
from scipy import fft

from oilmix.errors import InputError
from oilmix.plume.column import Array, OilColumn
from oilmix.progress import Progress, silent

FOLDS = 14.0  # periodic copies of the plume are weaker than it by exp(-14), about 1e-6
LEAST_RADIUS = 2.0  # cells; the source's spectrum is then 3e-9 of its peak at the grid's limit
MOST_STORED = 6e7  # values in the field
MOST_SOLVED = 1e9  # modes times layers; about a minute
CHUNK = 2**20  # modes times layers in one pass


def steady_plume(
    column: OilColumn,
    layer: int,
    radius: float,
    spacing: float,
    along: range,
    half_width: int,
    progress: Progress = silent,
) -> Array:
    """Concentration (layer, y, x) under 1 kg/s at the origin, for a column that drifts along +x.

    x is ``spacing * along``. y is centred on the source, and reaches ``half_width`` cells to each
    side or as much further as holds all the oil.
    """
    length = spacing * (along.stop - along.start)
    upstream, sideways = _reach(column, layer, radius, spacing, spacing * along.stop)
    period = max(2 * length, spacing * along.stop + upstream)
    points, rows = period / spacing, 2 * max(half_width, sideways / spacing) + 1
    layers = column.thickness.size
    if points * rows * layers / 2 > MOST_SOLVED or len(along) * rows * layers > MOST_STORED:
        raise InputError(
            f"the plume needs a solve on {points:.3g} x {rows:.3g} x {layers} cells of "
            f"{spacing:.3g} m, as its last traces reach {upstream:.3g} m upstream and "
            f"{sideways:.3g} m to the side; the limits are {2 * MOST_SOLVED:.0e} cells in all and "
            f"{MOST_STORED:.0e} along grid.length. Use a longer grid.length, or fewer grid.cells "
            "or grid.layers"
        )
    points, rows = fft.next_fast_len(math.ceil(points)), math.ceil(rows) | 1
    damping = FOLDS / (points * spacing)
    x_exponent = damping + 2j * np.pi * fft.fftfreq(points, spacing)
    y_exponents = 2j * np.pi * fft.rfftfreq(rows, spacing)[:, None]
    undamped = np.exp(damping * spacing * np.array(along)) / spacing**2

    modes = np.empty((layers, y_exponents.size, len(along)), complex)
    step = max(CHUNK // (points * layers), 1)
    for start in range(0, y_exponents.size, step):
        y_exponent = y_exponents[start : start + step]
        profiles, _ = column.response(x_exponent, y_exponent, layer)
        profiles *= np.exp(radius**2 * (x_exponent**2 + y_exponent**2) / 2)
        modes[:, start : start + step] = fft.ifft(profiles)[..., along] * undamped
        progress("plume", min((start + step) / y_exponents.size, 1.0))
    field = fft.fftshift(fft.irfft(modes, rows, axis=1), axes=1)
    return np.maximum(field, 0.0, out=field)  # removes only the ripple of the truncated spectrum


def _reach(
    column: OilColumn, layer: int, radius: float, spacing: float, end: float
) -> tuple[float, float]:
    """How far upstream, and to the side of x < ``end``, there is oil that matters, m.

    The response to real exponents is the integral of c exp(-along x - across y), and so bounds
    the oil beyond any line (Chernoff's bound). Oil is counted against what one row of cells across
    the far plume holds. Oil upstream wraps round amplified, so it has to be smaller still.
    """
    rates = np.geomspace(1e-7, 3.0, 50) / spacing
    along, across = np.meshgrid(rates, [0.0, *rates, *-rates], indexing="ij")
    with np.errstate(all="ignore"):
        profiles, pivot = column.response(along, across, layer)
        integral = np.where(pivot > 0, np.tensordot(column.thickness, profiles, 1), np.inf)
        folds = FOLDS + np.log(np.maximum(integral * column.drift.real / spacing, 1.0))
    folds = np.where(np.isnan(folds), np.inf, folds) + radius**2 * (along**2 + across**2) / 2
    upstream = (folds[:, 0] + FOLDS) / rates
    sides = (folds + along * end)[:, 1:] / np.abs(across[:, 1:])
    return upstream.min(), max(side.min() for side in np.split(sides, 2, axis=1))
