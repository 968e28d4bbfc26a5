"""The grid's names for what `oilmix.io.geometry` holds."""

from oilmix.io.geometry import Mesh, Window, continuous_longitude, midpoints, rotated

__all__ = ["Mesh", "Window", "continuous_longitude", "midpoints", "rotated"]
