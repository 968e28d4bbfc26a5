"""The layers that the wet columns of a block are run on."""

from dataclasses import dataclass

import numpy as np

from oilmix.io.models import Profiles
from oilmix.io.quantities import Floats


@dataclass(frozen=True, eq=False)
class Layers:
    columns: np.ndarray  # the wet points, as flat indices of the block
    thickness: Floats  # (column, layer); 0 below the bed, m
    wet: np.ndarray  # layers in the water
    cut: np.ndarray  # the ocean's file ends above the bed, and the layers end with it

    @property
    def in_water(self) -> np.ndarray:
        return self.thickness > 0


def layers_of(profiles: Profiles, given: Floats | None) -> Layers:
    """The model's own layers, or the given ones with the lowest fitted to the bed."""
    columns = np.flatnonzero(profiles.wet)
    wet, interfaces = profiles.wet[columns], profiles.interfaces[columns]
    cut = profiles.cut[columns]
    if given is None:
        thickness = np.diff(interfaces, axis=1)
    else:
        rows, bottoms = np.arange(columns.size), np.cumsum(given)
        bed = interfaces[rows, wet]
        wet = np.maximum(np.searchsorted(bottoms - given / 2, bed), 1)  # so that none is a sliver
        cut = cut & (bed < bottoms[-1])
        thickness = np.tile(given, (columns.size, 1))
        thickness[rows, wet - 1] += np.minimum(bed, bottoms[-1]) - bottoms[wet - 1]
    return Layers(
        columns, np.where(np.arange(thickness.shape[1]) < wet[:, None], thickness, 0), wet, cut
    )


def water_on(layers: Layers, profiles: Profiles, own: bool) -> Floats:
    """Temperature, salinity and currents (field, column, layer)."""
    water = profiles.water[:, layers.columns]
    if own and not profiles.moving:
        return water
    centres = np.cumsum(layers.thickness, axis=1) - layers.thickness / 2
    return interpolated(
        water, profiles.depth[layers.columns], profiles.wet[layers.columns], centres
    )


def interpolated(values: Floats, depth: Floats, wet: np.ndarray, wanted: Floats) -> Floats:
    """Profiles (..., column, level) at other depths: linear, and constant beyond the wet levels."""
    above = np.zeros(wanted.shape, dtype=int)
    for level in range(1, depth.shape[1]):
        above += (depth[:, level, None] <= wanted) & (level < wet[:, None] - 1)
    below = np.minimum(above + 1, np.maximum(wet[:, None] - 1, 0))
    column = np.arange(len(depth))[:, None]
    top, gap = depth[column, above], depth[column, below] - depth[column, above]
    share = np.clip((wanted - top) / np.where(gap > 0, gap, 1.0), 0, 1)
    upper = values[..., column, above]
    return upper + share * (values[..., column, below] - upper)
