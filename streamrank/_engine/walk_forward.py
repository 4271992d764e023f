"""Walk-forward forecasts: each match from strictly earlier times, under a live league's tunings."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from streamrank import _policy as policy
from streamrank._engine.jobs import fitted
from streamrank._engine.walk_ratings import SideRatings
from streamrank._kernels.loading import LOADING, loader
from streamrank._kernels.threads import one_blas_thread
from streamrank._model.designs import design_of
from streamrank._model.link import chances, draw_band, moderated
from streamrank._model.rows import rows_of
from streamrank._model.rules import Rules
from streamrank._model.settings import CENTRE, POINTS, Settings
from streamrank._model.table import DUEL, FIELD_OF_SIDES, MatchTable
from streamrank._network.arrays import Floats, Ints, distinct, run_starts
from streamrank._records.batch import MatchBatch
from streamrank._records.match import Match
from streamrank._reports.progress import Progress
from streamrank._tuning.schedule import Limits, next_tuning, tuning_due
from streamrank._tuning.tuner import tune

FEATURES = ("rating_a", "error_a", "rating_b", "error_b", "margin")


@dataclass(frozen=True)
class Forecasts:
    """One item for each match from the start on, in order of time. NaN where a match is not a duel."""

    index: Ints  # among the matches given
    p_a: Floats
    p_draw: Floats
    p_b: Floats
    strengths: dict[int, Floats]  # of each side of a free-for-all, by index
    features: Floats | None  # if asked for: a row of `FEATURES` for each match


@one_blas_thread()
def walk_forward(
    matches: Sequence[Match],
    start: float,
    rules: Rules,
    progress: Progress | None = None,
    with_features: bool = False,
) -> Forecasts:
    if loader.is_wanted_for(len(matches)):
        if progress is not None:
            progress(LOADING, 0, None)
        loader.load()
    given = MatchTable()
    given.roster.enter_all(list(rules.seeds))
    given.append(MatchBatch.of(matches), range(len(matches)))
    order = np.nan_to_num(given.matches["time"], nan=-math.inf).argsort(kind="stable")
    table = given.subset(order)
    times, games = table.times(), table.games_in(slice(None)).cumsum()
    first = done = max(int(times.searchsorted(start)), table.undated)
    moments = np.union1d(np.flatnonzero(run_starts(times)), [first, len(table)])
    result = np.full((3, len(table)), math.nan)
    strengths: dict[int, Floats] = {}
    features = []

    def report(count: int) -> None:
        if progress is not None:
            progress("Forecasting", count - first, len(table) - first)

    while done < len(table):
        past = table.subset(np.arange(done))
        if tuning_due(rules, past):
            rules = replace(rules, tuned=tune(past, rules))
        limits = next_tuning(rules) if rules.preset.has_priors else Limits(2 * done)
        aged = max(times.searchsorted(times[0] + limits.span), games.searchsorted(policy.FEWEST_TO_TUNE)) + 1
        due = min(limits.matches, games.searchsorted(limits.games) + 1, aged, len(table))
        end = int(moments[moments.searchsorted(max(due, done + 1))])
        stops = moments[(moments >= done) & (moments <= end)]
        stage = _Stage(table.subset(np.arange(end)), past, rules, stops, report, with_features)
        result[:, done:end] = stage.duels()
        strengths |= {int(order[match]): sides for match, sides in stage.fields().items()}
        if with_features:
            features.append(stage.features())
        done = end
    p_a, p_draw, p_b = result[:, first:]
    return Forecasts(order[first:], p_a, p_draw, p_b, strengths, np.vstack(features) if features else None)


class _Stage:
    """The walk from one tuning to the next. `stops` are the first matches of each time, then the end."""

    def __init__(
        self,
        table: MatchTable,
        past: MatchTable,
        rules: Rules,
        stops: Ints,
        report: Callable[[int], None],
        with_features: bool,
    ) -> None:
        self._design = design = design_of(table, Settings(rules, past.games))
        self._past, self._stops = past, stops
        network = design.network()
        sources = network.sources[network.sources >= 0]
        rows = sources.searchsorted(stops)
        self._sources = sources[rows[0] :]
        scale, unit, noise = 1.0, 1.0, 1.0
        if design.dynamics.flat and len(past):
            summary = fitted(past, rules).board.summary
            scale, unit, noise = summary.points / POINTS, summary.unit / 10, summary.unit**2
        stride = max(policy.WALK_STRIDE, int(policy.WALK_STRIDE_SHARE * rows[0]))
        self._scale, self._noise = scale, noise
        self._sides = sides = SideRatings(design, network, stops) if with_features else None
        means, variances = design.walk(network, unit).forecasts(
            rows, stride, lambda row: report(sources[row - 1] + 1), sides.note if sides else None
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

    def features(self) -> Floats:
        assert self._sides is not None
        points = POINTS * self._scale
        ratings = CENTRE + points * self._sides.positions
        errors = points * np.sqrt(self._noise * self._sides.variances)
        margins = np.where(np.isnan(errors).any(axis=1), math.nan, self._margins())
        return np.column_stack([ratings[:, 0], errors[:, 0], ratings[:, 1], errors[:, 1], margins])

    def _margins(self) -> Floats:
        """What an untuned margin is worth comes from the matches themselves, so only from earlier ones."""
        design, table, start = self._design, self._design.table, int(self._stops[0])
        margins = np.full(len(table) - start, math.nan)
        is_young = len(self._past) < policy.FEWEST_TO_TUNE
        for first, end in pairwise(self._stops.tolist() if is_young else (start, len(table))):
            earlier = design.over(table.subset(np.arange(first)))
            kinds = table.matches["kind"][first:end]
            for kind in distinct(kinds).tolist():
                if (scale := earlier.margin_scale(2 * kind)) is not None:
                    matches = first + np.flatnonzero(kinds == kind)
                    rows = self._sources.searchsorted(matches)
                    lengths = self._means[rows] / self._scale, self._variances[rows] / self._scale**2
                    margins[matches - start] = list(map(scale.expected, *lengths))
        return margins

    def fields(self) -> dict[int, Floats]:
        """Each side's forecast position, up to a shift that is common to its field."""
        table, start = self._design.table, int(self._stops[0])
        result = {}
        for match in (start + np.flatnonzero(table.matches["shape"][start:] == FIELD_OF_SIDES)).tolist():
            means = self._means[slice(*self._sources.searchsorted([match, match + 1]))]
            sides = table.entries["side"][table.entry_range(match, match + 1)][-1] + 1
            # The first rows of a paired field set its first side against each of the others.
            result[match] = (
                means[:sides]
                if len(rows_of(table, match, match + 1).against_field)
                else np.append(0, -means[: sides - 1])
            )
        return result
