"""What the league expects of a fixture, read from its competitors' tracks without a pass over the others."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from streamrank._engine.engine import Engine
from streamrank._engine.fit import Fit
from streamrank._model.experience import Experience, career_before
from streamrank._model.settings import POINTS
from streamrank._network.arrays import Floats, Ints, distinct, sums
from streamrank._network.blocks import lanes_of, value_variance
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


def strengths(engine: Engine, fixtures: Sequence[Match]) -> Strengths:
    """The fixtures are duels, and share their time, context, kind and covariates."""
    _require_known(engine, fixtures)
    board, fit = engine.board(), engine.fit()
    table, dynamics = engine.table, fit.design.dynamics
    wanted = fixtures[0].time
    time = fit.design.timeline.clip(table.now if wanted is None or not table.dated else wanted)
    dated = [fixture._replace(time=time) for fixture in fixtures]
    springs = fit.design.trial(dated, lambda who: experience_at(engine, who, time))
    owners = owner_of(springs.keys)
    rated = owners != LEAGUE
    values, variances = np.zeros(len(owners)), np.zeros(len(owners))
    values[~rated] = league_values(fit, springs.keys[~rated])

    patch = fit.cut(distinct(owners[rated]))
    projection = project(patch.system.keys, dynamics, springs.keys[rated])
    own = projection.unseen.copy()
    if len(projection.nodes):
        own[projection.found] += value_variance(
            patch.system.blocks.filtered(projection.nodes), projection.kept
        )
    values[rated], variances[rated] = projection.values(patch.positions), own * board.header.unit**2
    main = rated & (facet_of(springs.keys) == MAIN)
    values[main] += board.shifts(owners[main] - 1)

    rows, shares = np.arange(len(dated)).repeat(springs.widths), springs.coefficients
    means, variances = sums(rows, shares * values), sums(rows, shares * shares * variances)
    return Strengths(means, variances, board.header.points / POINTS)


def league_values(fit: Fit, keys: Ints) -> Floats:
    """The league's own tracks, such as home advantage, at these keys."""
    network = fit.network
    nodes = network.nodes_of(np.array([LEAGUE]))
    return project(network.keys[nodes], fit.design.dynamics, keys).values(
        network.positions[lanes_of(nodes, network.lanes)]
    )


def experience_at(engine: Engine, who: Ints, time: float) -> Experience:
    board = engine.fit().board
    if (board["last_time"][who] <= time).all():
        return board.experience(who, time)
    return Experience.of(*np.array([career_before(engine.table, number, time) for number in who.tolist()]).T)


def _require_known(engine: Engine, fixtures: Sequence[Match]) -> None:
    """A question must not enter a name, and a misspelt one must not pass for an average newcomer."""
    table, first = engine.table, fixtures[0]
    for fixture in fixtures:
        for name in names_in(fixture):
            table.roster.require(name)
    if first.context:
        table.facets.known("context", first.context)
    if first.kind:
        table.kinds.require(first.kind)
    for name, _ in first.covariates or ():
        table.facets.known("covariate", name)
