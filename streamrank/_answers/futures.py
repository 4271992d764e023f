"""Possible futures: the true skills are drawn once for each run, and then drift to each fixture's time."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import csr_array

from streamrank._engine.joint import Joint
from streamrank._engine.posterior import Posterior
from streamrank._engine.ratings import Ratings
from streamrank._errors import InputError
from streamrank._model.experience import Experience
from streamrank._model.link import chances, draw_band, moderated
from streamrank._model.settings import DAY, POINTS, Settings
from streamrank._network.arrays import Flags, Floats, Ints, distinct, offsets, run_starts, sums
from streamrank._network.blocks import lanes_of
from streamrank._network.chains import Chain
from streamrank._network.keys import LEAGUE, MAIN, facet_of, owner_of
from streamrank._network.projection import project
from streamrank._records.match import Match, names_in

_NUMBERS_AT_ONCE = 2**19  # small enough for the processor's cache
MOST_RUNS = 1_000_000


def check_work(runs: int, affordable: int) -> None:
    if runs > (most := min(affordable, MOST_RUNS)):
        size = " for a contest of this size" * (most < MOST_RUNS)
        raise InputError(
            f"{runs:,} runs are over the limit of {most:,}{size}. Ask for fewer: "
            "10,000 give each chance to within half a percentage point or so."
        )


class Futures:
    """Of duels still to come. Those that are overdue or without a time are played at the view's present."""

    def __init__(self, view: Ratings, fixtures: Sequence[Match], runs: int) -> None:
        self._view, self._runs = view, runs
        design, dynamics, posterior = view.design, view.design.dynamics, view.posterior()
        times = np.array([_time_of(view, fixture) for fixture in fixtures])
        # The present may lie in a season that has no result yet, and a fixture in the one before it.
        dated = [
            fixture._replace(time=time if _keeps_its_day(view, fixture) else view.present)
            for fixture, time in zip(fixtures, times, strict=True)
        ]
        widths = [len(names_in(fixture)) for fixture in fixtures]
        springs = design.trial(dated, lambda who: _experience(view, who, times.repeat(widths)))

        # Each track goes on from its latest node, or else starts from its prior.
        latest = distinct(project(posterior.system.keys, dynamics, distinct(springs.keys)).nodes)
        keys = distinct(np.append(posterior.system.keys[latest], springs.keys))
        self._chain = chain = Chain.of(keys, dynamics)
        self._known = lanes_of(keys.searchsorted(posterior.system.keys[latest]), dynamics.lanes)
        self._means = posterior.network.positions[lanes_of(latest, dynamics.lanes)]
        self._drawn, joint = _joint_of(posterior, latest)
        self._sampler = joint.sampler(runs)
        self._deviations = chain.stiffness**-0.5 * (not dynamics.flat)
        self._generations = _generations(chain)

        parts = (springs.coefficients, keys.searchsorted(springs.keys), offsets(springs.widths))
        self._matrix = csr_array(parts, shape=(len(fixtures), len(keys)))
        rows = np.arange(len(fixtures)).repeat(springs.widths)
        main = (owner_of(springs.keys) != LEAGUE) & (facet_of(springs.keys) == MAIN)
        shares, shifts = springs.coefficients[main], view.board.shifts(owner_of(springs.keys[main]) - 1)
        self._shifts = sums(rows[main], shares * shifts, len(fixtures))
        # As in a forecast, each fixture is in a cluster of its own.
        has_clusters = Settings.cluster_spread.name in view.settings.given
        in_cluster = view.settings.variance_of(Settings.cluster_spread) * has_clusters
        self.variances = in_cluster * sums(rows[main], shares**2, len(fixtures))

    def lengths(self, rng: np.random.Generator, width: int = 0) -> Iterator[Floats]:
        """Batches with a row for each fixture and a column for each run. The caller has `width` more rows."""
        chain, lanes = self._chain, self._chain.lanes
        batch = max(_NUMBERS_AT_ONCE // max(len(chain.carry), len(self._shifts), width), 16)
        for start in range(0, self._runs, batch):
            count = min(batch, self._runs - start)
            values = rng.standard_normal((len(chain.carry), count))
            values *= self._deviations[:, None]
            values += chain.rest[:, None]
            values[self._known] = self._means[:, None]
            values[self._known[self._drawn]] += self._sampler(count, rng).T
            for later in self._generations:
                values[later] += chain.carry[later, None] * values[later - lanes]
            yield (
                self._matrix @ (values if lanes == 1 else values[::2] + values[1::2]) + self._shifts[:, None]
            )

    def chances(self, lengths: Floats, variances: Floats, kinds: Ints) -> tuple[Floats, Floats, Floats]:
        """Of a win, a draw and a loss, between sides whose true difference is known."""
        view = self._view
        scale = view.board.summary.points / POINTS
        odds = lengths * moderated(scale, scale * scale * variances, view.design.gains(kinds))
        band = draw_band(view.settings, *view.table.total_draws_and_duels)
        return chances(odds, view.settings.forecast_slope, band)


def _keeps_its_day(view: Ratings, fixture: Match) -> bool:
    return fixture.time is not None and view.table.dated and fixture.time // DAY >= view.table.now // DAY


def _time_of(view: Ratings, fixture: Match) -> float:
    now = view.table.now
    return (
        now
        if fixture.time is None or not view.table.dated
        else view.design.timeline.clip(max(fixture.time, now))
    )


def _experience(view: Ratings, who: Ints, times: Floats) -> Experience:
    """At each of these appearances, which count toward the later ones."""
    each, which = np.unique(who, return_inverse=True)
    careers, result = view.board.careers(each), Experience(np.empty(len(who)), np.empty(len(who)))
    order = times.argsort(kind="stable")
    for entries in np.split(order, np.flatnonzero(run_starts(times[order]))[1:]):
        playing, places, games = np.unique(which[entries], return_inverse=True, return_counts=True)
        later, counted = careers.take(playing).after(
            np.full(len(playing), times[entries[0]]), games.astype(float)
        )
        result.newcomer[entries], result.layoff[entries] = counted.take(places)
        for column, values in zip(careers, later, strict=True):
            column[playing] = values
    return result


def _joint_of(posterior: Posterior, nodes: Ints) -> tuple[Flags, Joint]:
    """Which of these nodes' lanes are in use, and the joint posterior of those."""
    dynamics, keys = posterior.design.dynamics, posterior.system.keys[nodes]
    if dynamics.flat:  # each node is a rating, which means something only within its pool
        return np.ones(len(nodes), bool), Joint.of_ratings(posterior, owner_of(keys) - 1)
    has_form = dynamics.form[facet_of(keys)] > 0
    used = np.column_stack([np.ones(len(nodes), bool), has_form][: dynamics.lanes]).ravel()
    return used, Joint.of_lanes(posterior, lanes_of(nodes, dynamics.lanes)[used])


def _generations(chain: Chain) -> list[Ints]:
    """The lanes of every track's second node, then those of every third, and so on."""
    index = np.arange(len(chain.first))
    depths = index - np.maximum.accumulate(index * chain.first)
    order = depths.argsort(kind="stable")
    return [lanes_of(nodes, chain.lanes) for nodes in np.split(order, np.bincount(depths).cumsum()[:-1])[1:]]
