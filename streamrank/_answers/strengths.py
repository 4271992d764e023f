"""What the league expects of a fixture, read from its competitors' tracks without a pass over the others."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from streamrank._engine.ratings import Ratings
from streamrank._model.experience import Experience
from streamrank._model.settings import POINTS, Settings
from streamrank._network.arrays import Floats, Ints, distinct, sums
from streamrank._network.blocks import lanes_of
from streamrank._network.keys import LEAGUE, MAIN, facet_of, owner_of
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
    board = view.board
    table, dynamics = view.table, view.design.dynamics
    wanted = fixtures[0].time
    timeline, is_now = view.design.timeline, wanted is None or not table.dated
    time = timeline.clip(table.now if wanted is None or not table.dated else wanted)
    dated = [fixture._replace(time=timeline.present(table) if is_now else time) for fixture in fixtures]
    springs = view.design.trial(dated, lambda who: experience_at(view, who, time))
    owners = owner_of(springs.keys)
    rated = owners != LEAGUE
    values, variances = np.zeros(len(owners)), np.zeros(len(owners))
    values[~rated] = league_values(view, springs.keys[~rated])

    tracks = view.tracks_of(distinct(owners[rated]) - 1)
    projection = project(tracks.system.keys, dynamics, springs.keys[rated])
    own = projection.unseen + (projection.own_variances(tracks.system.blocks) if len(projection.nodes) else 0)
    values[rated], variances[rated] = projection.values(tracks.positions), own * board.summary.unit**2
    main = rated & (facet_of(springs.keys) == MAIN)
    values[main] += board.shifts(owners[main] - 1)

    if Settings.cluster_spread.name in view.settings.given:  # the fixture is in a cluster of its own
        variances[main] += view.settings.variance_of(Settings.cluster_spread)

    rows, shares = np.arange(len(dated)).repeat(springs.widths), springs.coefficients
    means, variances = sums(rows, shares * values), sums(rows, shares * shares * variances)
    return Strengths(means, variances, board.summary.points / POINTS)


def league_values(view: Ratings, keys: Ints) -> Floats:
    """The league's own tracks, such as home advantage, at these keys."""
    network = view.network
    nodes = network.league_nodes()
    return project(network.keys[nodes], view.design.dynamics, keys).values(
        network.positions[lanes_of(nodes, network.lanes)]
    )


def experience_at(view: Ratings, who: Ints, time: float) -> Experience:
    careers = view.board.careers(who)
    if (careers.last_time <= time).all():
        return careers.experience_at(time)
    each = distinct(who)
    appearances = view.appearances(each.astype(np.int64))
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
