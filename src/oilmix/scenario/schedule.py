"""The steps and records of a run, numbered as one series of events."""

import math
from typing import NamedTuple

import numpy as np

from oilmix.case.physics import TimeTable
from oilmix.physics.core import Array

MOST_UPDATES = 1e13  # steps times layers times classes: about a day of computing
ROUNDING = 1e-9  # a share of a step or an interval that counts as nothing


class Moments(NamedTuple):
    """Events in seconds since the start. A record is an event whose step is 0."""

    middles: Array  # where the forcing is taken
    ends: Array
    steps: Array


class Schedule:
    """Event 0 records the initial state; each interval then has its steps and its record."""

    def __init__(self, time: TimeTable) -> None:
        self.interval = time.interval
        self._intervals = max(math.ceil(time.duration / self.interval - ROUNDING), 1)
        self._last_length = time.duration - (self._intervals - 1) * self.interval
        self._end = time.duration
        if abs(self._last_length - self.interval) <= 2 * ROUNDING * self.interval:
            # A longer run then passes through the very same times.
            self._last_length, self._end = self.interval, self._intervals * self.interval
        self._last_steps = max(math.ceil(self._last_length / time.step - ROUNDING), 1)
        self.steps_per_record = self._last_steps
        if self._intervals > 1:
            self.steps_per_record = max(math.ceil(self.interval / time.step - ROUNDING), 1)
        self.record_count = self._intervals + 1
        self.event_count = self.event_of(self._intervals) + 1

    def event_of(self, record: int) -> int:
        """The number of the event that takes a record."""
        shortfall = self.steps_per_record - self._last_steps if record == self._intervals else 0
        return record * (self.steps_per_record + 1) - shortfall

    def moments(self, first: int, stop: int) -> Moments:
        """The events from ``first`` up to, but without, ``stop``."""
        interval, place = np.divmod(np.arange(first, stop) - 1, self.steps_per_record + 1)
        last = interval == self._intervals - 1
        count = np.where(last, self._last_steps, self.steps_per_record)
        steps = np.where(last, self._last_length, self.interval) / count
        closing = np.where(last, self._end, (interval + 1) * self.interval)
        ends = np.where(place + 1 < count, interval * self.interval + (place + 1) * steps, closing)
        steps[place == count] = 0.0
        return Moments(ends - steps / 2, ends, steps)
