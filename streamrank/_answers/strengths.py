"""What the league expects of a fixture, read from its competitors' tracks without a pass over the others."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from streamrank import _policy as policy
from streamrank._engine.ratings import Ratings
from streamrank._kernels.kernel import kernel
from streamrank._kernels.loading import loader
from streamrank._kernels.steps import add_at, every, runs_of
from streamrank._kernels.types import Int64s
from streamrank._model.experience import Experience
from streamrank._model.settings import POINTS, Settings
from streamrank._network.arrays import Floats, Ints, distinct, offsets
from streamrank._network.keys import LEAGUE, is_skill, owner_of
from streamrank._network.projection import project
from streamrank._records.match import Match, Side, names_in


class Strengths(NamedTuple):
    """Side a less side b, for each fixture, in positions."""

    means: Floats
    variances: Floats  # of the competitors' own tracks, as in a walk-forward forecast
    log_odds: float  # per unit of position


def against_nobody(side: Side, like: Match) -> Match:
    """A fixture whose length is one side's strength."""
    return Match(side, (), time=like.time, context=like.context, kind=like.kind)


def strengths(view: Ratings, fixtures: Sequence[Match]) -> Strengths:
    """The fixtures are duels, and share their time, context, kind and covariates."""
    _require_known(view, fixtures)
    board, table = view.board, view.table
    if table.count >= policy.EXACT_BELOW:
        loader.note()
    wanted = fixtures[0].time
    timeline, is_now = view.design.timeline, wanted is None or not table.dated
    time = timeline.clip(table.now if wanted is None or not table.dated else wanted)
    dated = [fixture._replace(time=timeline.present(table) if is_now else time) for fixture in fixtures]
    springs = view.design.trial(dated, lambda who: experience_at(view, who, time))
    values, variances = _at_keys(view, springs.keys, timeline.step(dated[0].time or 0.0))
    if board.has_shifts:
        main = is_skill(springs.keys)
        values[main] += board.shifts(owner_of(springs.keys[main]) - 1)
        variances *= board.summary.unit**2
    if Settings.cluster_spread.name in view.settings.given:  # the fixture is in a cluster of its own
        variances[is_skill(springs.keys)] += view.settings.variance_of(Settings.cluster_spread)
    means, variances = _summed(springs.widths, springs.coefficients, values, variances)
    return Strengths(means, variances, board.summary.points / POINTS)


def _at_keys(view: Ratings, keys: Ints, step: int) -> tuple[Floats, Floats]:
    """Each track's value, and a competitor's own variance, for a fixture at this step."""
    board, owners = view.board, owner_of(keys)
    # The board has the main tracks at their latest nodes, which is all that a later fixture needs of them.
    is_ahead = step >= board.summary.step and not view.design.dynamics.flat
    is_on_board = is_skill(keys) if is_ahead else np.zeros(len(keys), bool)
    main, league = is_on_board.nonzero()[0], (owners == LEAGUE).nonzero()[0]
    values, variances = np.zeros(len(keys)), np.zeros(len(keys))
    if len(league):
        values[league] = league_values(view, keys[league])
    if len(main):
        values[main], _, variances[main] = board.at_present(owners[main] - 1, step)
    if len(main) + len(league) < len(keys):
        rest = np.flatnonzero(~is_on_board & (owners != LEAGUE))
        values[rest], variances[rest] = _from_tracks(view, keys[rest])
    return values, variances


def _from_tracks(view: Ratings, keys: Ints) -> tuple[Floats, Floats]:
    tracks = view.tracks_of(distinct(owner_of(keys)) - 1)
    projection = project(tracks.system.keys, view.design.dynamics, keys)
    own = projection.own_variances(tracks.system.blocks) if len(projection.nodes) else 0
    return projection.values(tracks.positions), projection.unseen + own


@kernel
def _summed(widths: Int64s, shares: Floats, values: Floats, variances: Floats) -> tuple[Floats, Floats]:
    rows, means, own_variances = runs_of(offsets(widths)), np.zeros(len(widths)), np.zeros(len(widths))
    for at in every(len(rows)):
        add_at(means, rows[at], shares[at] * values[at])
        add_at(own_variances, rows[at], shares[at] * shares[at] * variances[at])
    return means, own_variances


def league_values(view: Ratings, keys: Ints) -> Floats:
    """The league's own tracks, such as home advantage, at these keys."""
    levels = view.network.levels_near(keys)
    if np.count_nonzero(is_missing := np.isnan(levels)):
        levels[is_missing] = view.design.dynamics.start(keys[is_missing])[0]
    return levels


def experience_at(view: Ratings, who: Ints, time: float) -> Experience:
    careers = view.board.careers(who)
    if max(careers.last_time.tolist()) <= time:
        return careers.experience_at(time)
    each = distinct(who)
    appearances = view.appearances(each)
    earlier = appearances.where(appearances.time < time)
    return earlier.careers(each).take(each.searchsorted(who)).experience_at(time)


def _require_known(view: Ratings, fixtures: Sequence[Match]) -> None:
    """A question must not enter a name, and a misspelt one must not pass for an average newcomer."""
    table, first = view.table, fixtures[0]
    for fixture in fixtures:
        for name in names_in(fixture):
            table.roster.require(name)
    if first.context:
        table.facets.known("context", first.context)
    if first.kind:
        table.kinds.require(first.kind)
    for name, _ in first.covariates or ():
        table.facets.known("covariate", name)
