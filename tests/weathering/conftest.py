import numpy as np
import pytest

from oilmix import Oil, Weathering
from oilmix.physics.weathering import OilFormulas, walther_slope

# Alaska North Slope 2015 (NOAA ADIOS record EC02713): deg C at each 5 % of the mass.
BOILING = (-12, 60, 92, 119, 148, 181, 216, 248, 278, 308, 339, 371, 404)


@pytest.fixture
def north_slope():
    """The core's formulas for that oil, from its fresh sample alone."""

    def formulas(**changes):
        settings = {
            "cut_temperatures": BOILING,
            "cut_fractions": 0.05 * np.arange(len(BOILING)),
            "asphaltenes": 0.04,
            "walther_slope": walther_slope({15.0: 0.010, 0.0: 0.0179}),
        }
        return OilFormulas(Oil(863.9, 0.010, 0.0198), Weathering(**settings | changes))

    return formulas
