"""Estimates, in errors, of the moves that relaxation misses: those that many make together, each a little."""

import math
from operator import mul

import numpy as np

from streamrank import _policy as policy
from streamrank._engine.board import Board, Rows, latest_variance
from streamrank._kernels.kernel import kernel
from streamrank._kernels.steps import every, largest, total, where
from streamrank._kernels.types import Int64s
from streamrank._model.design import Design
from streamrank._model.facets import LAYOFF, NEWCOMER
from streamrank._model.settings import Settings
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Floats, Ints
from streamrank._network.keys import LEAGUE, MAIN, key_of


def cluster_lag(board: Board, table: MatchTable, who: Ints, forces: Floats) -> float:
    """After these forces were put on these competitors or taken off.

    Someone whose error owes much to their neighbours moves with a cluster, and relaxation misses that move.
    """
    share = policy.CLUSTERED_WITH_PARTNERS if table.has_partners else policy.CLUSTERED
    squares = _clustered(forces, board.neighbour_variance[who], board.latest_variances(who), share)
    return math.sqrt(squares) / board.summary.unit


@kernel
def _clustered(forces: Floats, shared: Floats, own: Floats, share: float) -> float:
    squares = 0.0
    for at in every(len(forces)):
        squares += total(where(shared[at] > share * own[at], forces[at] ** 2 * shared[at], 0.0))
    return squares


def pool_lag(design: Design, board: Board, who: Ints, pool_residuals: Floats) -> float:
    """Of these competitors, from the net force that is left on each pool.

    No result resists a whole pool's rising, so it moves by that force times the variance of its mean, which
    only its members' priors and random walks hold. A strong newcomer so lowers everybody in a small league.
    """
    if design.dynamics.flat or not len(who):
        return 0.0
    periods = design.table.span / design.timeline.period
    prior, settings = design.dynamics.prior[MAIN], design.settings
    if settings.pairing_spread and not settings.rules.seeds:
        # So loose a prior leaves next to no force, and would only magnify the relaxation's own tolerance.
        prior = min(prior, settings.variance_of(Settings.pairing_spread))
    return _pool_lag(board.rows(), who, pool_residuals, prior + board.summary.drift * periods)


@kernel
def _pool_lag(rows: Rows, who: Int64s, pool_residuals: Floats, member_variance: float) -> float:
    squared = 0.0
    for at in every(len(who)):
        row = rows[who[at]]
        move = pool_residuals[row["pool"]] * member_variance / rows["peers"][row["pool"]]
        squared = largest(squared, move * move / (latest_variance(row) + np.abs(row["neighbour_variance"])))
    return math.sqrt(squared)


@kernel
def on_effects(keys: Int64s, forces: Floats) -> Floats:
    """The sums of those forces that are on the newcomer effect and on the lay-off effect."""
    newcomer = layoff = 0.0
    for at in every(len(keys)):
        newcomer += total(where(keys[at] == key_of(LEAGUE, NEWCOMER, 0), forces[at], 0.0))
        layoff += total(where(keys[at] == key_of(LEAGUE, LAYOFF, 0), forces[at], 0.0))
    result = np.empty(2)
    result[0], result[1] = newcomer, layoff
    return result


def effect_lag(board: Board, effect_residuals: Floats) -> float:
    """From the force that is left on those two effects, which relaxation holds still."""
    return sum(map(mul, map(abs, effect_residuals.tolist()), board.summary.sensitivities))
