"""Times to periods. Periods are counted from 1970, so that their edges do not depend on the matches."""

import math
from bisect import bisect_right
from typing import Any, NamedTuple

import numpy as np

from streamrank._model.settings import Settings
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Ints
from streamrank._network.keys import STEPS, step_of


class Timeline(NamedTuple):
    period: float  # seconds; infinite where nothing changes with time
    origin: int  # the period that is step 0, which is kept for tracks that stand still
    breaks: tuple[float, ...] = ()  # the times of carry-overs, each of which cuts its period into two steps

    @classmethod
    def of(cls, table: MatchTable, settings: Settings) -> "Timeline":
        period = _period(table, settings)
        origin = math.floor(table.start / period) - STEPS // 8 if settings.timed else 0
        return cls(period, origin, tuple(each.start for each in settings.carry_overs))

    def steps(self, times: Any) -> Ints:
        steps = np.floor(times / self.period).astype(np.int64) - self.origin
        return steps + np.searchsorted(self.breaks, times, "right") if self.breaks else steps

    def step(self, time: float) -> int:
        return math.floor(time / self.period) - self.origin + bisect_right(self.breaks, time)

    def present(self, table: MatchTable) -> float:
        """The time that ratings are for: the latest match's, or the start of a season after it."""
        return self.clip(max(table.now, self.breaks[-1])) if self.breaks and table.dated else table.now

    def clip(self, time: float) -> float:
        """The nearest time that a key has room for."""
        if self.period == math.inf:
            return time
        last = self.origin + STEPS - len(self.breaks) - 0.5
        return min(max(time, (self.origin + 1.5) * self.period), last * self.period)

    def holds(self, table: MatchTable, settings: Settings) -> bool:
        """False once the matches no longer fit the steps that a key has room for."""
        first = math.floor(table.start / self.period) - self.origin
        return self.period == _period(table, settings) and (not settings.timed or 0 < first < STEPS // 2)

    def convert(self, keys: Ints, old: "Timeline") -> Ints:
        """The keys of another timeline's nodes in this one, in the same order."""
        if old == self:
            return keys
        steps = step_of(keys)
        if math.inf in (self.period, old.period):
            return keys - steps
        return (
            keys - steps + (steps > 0) * np.clip(self.steps((steps + old.origin) * old.period), 0, STEPS - 1)
        )


def _period(table: MatchTable, settings: Settings) -> float:
    period = settings.period if settings.timed else math.inf
    while table.span / period > STEPS // 2:
        period *= 2
    return period
