import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from oilmix.case.physics import TimeTable
from oilmix.scenario.schedule import Schedule

TIMES = st.floats(0.1, 100.0)


def test_a_short_last_interval_has_its_own_equal_steps():
    schedule = Schedule(TimeTable(duration=25, step=4, output_every=10))
    moments = schedule.moments(0, schedule.event_count)
    third = 10 / 3
    np.testing.assert_allclose(moments.steps, [0, *[third] * 3, 0, *[third] * 3, 0, 2.5, 2.5, 0])
    assert list(moments.ends[moments.steps == 0]) == [0, 10, 20, 25]
    np.testing.assert_allclose(moments.middles[:3], [0, third / 2, 1.5 * third])


@settings(derandomize=True, max_examples=60, deadline=None)
@given(TIMES, TIMES, TIMES)
def test_steps_fill_the_run_and_none_is_too_long(duration, step, every):
    schedule = Schedule(TimeTable(duration=duration, step=step, output_every=every))
    moments = schedule.moments(0, schedule.event_count)
    np.testing.assert_allclose(np.cumsum(moments.steps), moments.ends, rtol=1e-8)
    np.testing.assert_allclose(moments.ends[-1], duration, rtol=1e-8)
    assert moments.steps.max() <= step * (1 + 1e-8)
    records = [schedule.event_of(record) for record in range(schedule.record_count)]
    assert list(np.flatnonzero(moments.steps == 0)) == records


def test_the_default_interval_is_round_and_holds_a_step():
    assert TimeTable(duration="2 d").interval == 1800
    assert TimeTable(duration="30 d").interval == 3600
    assert TimeTable(duration="2 d", step="6 h").interval == 21600
