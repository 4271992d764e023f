"""Walk-forward forecasts: each match from strictly earlier times, under a live league's tunings."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from streamrank import _policy as policy
from streamrank._engine.jobs import fitted
from streamrank._model.designs import design_of
from streamrank._model.link import chances, draw_band, moderated
from streamrank._model.rows import rows_of
from streamrank._model.rules import Rules
from streamrank._model.settings import POINTS, Settings
from streamrank._model.table import DUEL, FIELD_OF_SIDES, MatchTable
from streamrank._network.arrays import Floats, Ints, run_starts
from streamrank._network.walk import walk
from streamrank._records.batch import MatchBatch
from streamrank._records.match import Match
from streamrank._reports.progress import Progress
from streamrank._tuning.schedule import next_tuning, tuning_due
from streamrank._tuning.tuner import tune


@dataclass(frozen=True)
class Forecasts:
    """One item for each match from the start on, in order of time. NaN where a match is not a duel."""

    index: Ints  # among the matches given
    p_a: Floats
    p_draw: Floats
    p_b: Floats
    strengths: dict[int, Floats]  # of each side of a free-for-all, by index


def walk_forward(
    matches: Sequence[Match],
    start: float,
    rules: Rules,
    progress: Progress | None = None,
) -> Forecasts:
    given = MatchTable()
    given.roster.enter_all(list(rules.seeds))
    given.append(MatchBatch.of(matches), range(len(matches)))
    order = np.nan_to_num(given.matches["time"], nan=-math.inf).argsort(kind="stable")
    table = given.subset(order)
    times = table.times()
    first = done = max(int(times.searchsorted(start)), table.undated)
    moments = np.union1d(np.flatnonzero(run_starts(times)), [first, len(table)])
    result = np.full((3, len(table)), math.nan)
    strengths: dict[int, Floats] = {}

    def report(count: int) -> None:
        if progress is not None:
            progress("Forecasting", count - first, len(table) - first)

    while done < len(table):
        past = table.subset(np.arange(done))
        if tuning_due(rules, done, past.span):
            rules = replace(rules, tuned=tune(past, rules))
        count, age = next_tuning(rules) if rules.preset.has_priors else (2 * done, math.inf)
        due = min(count, max(times.searchsorted(times[0] + age) + 1, policy.FEWEST_TO_TUNE), len(table))
        end = int(moments[moments.searchsorted(max(due, done + 1))])
        stops = moments[(moments >= done) & (moments <= end)]
        stage = _Stage(table.subset(np.arange(end)), past, rules, stops, report)
        result[:, done:end] = stage.duels()
        strengths |= {int(order[match]): sides for match, sides in stage.fields().items()}
        done = end
    p_a, p_draw, p_b = result[:, first:]
    return Forecasts(order[first:], p_a, p_draw, p_b, strengths)


class _Stage:
    """The walk from one tuning to the next. `stops` are the first matches of each time, then the end."""

    def __init__(
        self, table: MatchTable, past: MatchTable, rules: Rules, stops: Ints, report: Callable[[int], None]
    ) -> None:
        self._design = design = design_of(table, Settings(rules, len(past)))
        self._stops = stops
        network = design.network()
        rows = network.sources.searchsorted(stops)
        self._sources = network.sources[rows[0] :]
        scale, unit, noise = 1.0, 1.0, 1.0
        if design.dynamics.flat and len(past):
            summary = fitted(past, rules).board.summary
            scale, unit, noise = summary.points / POINTS, summary.unit / 10, summary.unit**2
        stride = max(policy.WALK_STRIDE, int(policy.WALK_STRIDE_SHARE * rows[0]))
        means, variances = walk(
            network, design.dynamics, rows, stride, unit, lambda row: report(network.sources[row - 1] + 1)
        )
        # Without priors a newcomer's variance is boundless, and their matches are forecast as even.
        self._means, self._variances = scale * means, scale * scale * noise * variances

    def duels(self) -> Floats:
        design, stops = self._design, self._stops
        table, matches = design.table, np.arange(stops[0], stops[-1])
        rows = self._sources.searchsorted(matches)
        odds = moderated(
            self._means[rows], self._variances[rows], design.gains(table.matches["kind"][matches])
        )
        so_far = (
            np.append(0, counts.cumsum())[stops[:-1]].repeat(np.diff(stops))
            for counts in table.draws_and_duels()
        )
        result = np.array(chances(odds, design.settings.forecast_slope, draw_band(design.settings, *so_far)))
        return np.where(table.matches["shape"][matches] == DUEL, result, math.nan)

    def fields(self) -> dict[int, Floats]:
        """Each side's forecast position, up to a shift that is common to its field."""
        table, start = self._design.table, int(self._stops[0])
        result = {}
        for match in (start + np.flatnonzero(table.matches["shape"][start:] == FIELD_OF_SIDES)).tolist():
            means = self._means[slice(*self._sources.searchsorted([match, match + 1]))]
            sides = table.entries["side"][table.entry_range(match, match + 1)][-1] + 1
            # The first rows of a paired field set its first side against each of the others.
            result[match] = (
                means
                if len(rows_of(table, match, match + 1).against_field)
                else np.append(0, -means[: sides - 1])
            )
        return result
