"""What a run takes for granted is said once, and kept."""

import pytest

from oilmix.errors import OilmixWarning, assume, collecting


def test_assumptions_are_kept_once_each_and_the_weighty_ones_warn():
    with collecting({}) as attributes, pytest.warns(OilmixWarning) as caught:
        for _ in range(2):
            assume("times are UTC")
            assume("the wind is\nin m/s", warn=True)
    assume("outside the block")
    assert attributes == {"assumptions": "times are UTC\nwarning: the wind is in m/s"}
    assert len(caught) == 1
