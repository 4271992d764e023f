"""Estimates, in errors, of the moves that relaxation misses: those that many make together, each a little."""

import math
from operator import mul

import numpy as np

from streamrank import _policy as policy
from streamrank._engine.board import Board
from streamrank._engine.board_rows import Rows, latest_variance
from streamrank._kernels.kernel import kernel, part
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
    return math.sqrt(_clustered(board.rows(), who, forces, share)) / board.summary.unit


@kernel
def _clustered(rows: Rows, who: Int64s, forces: Floats, share: float) -> float:
    squares = 0.0
    for at in every(len(forces)):
        row = rows[who[at]]
        shared = row["neighbour_variance"]
        squares += total(where(shared > share * latest_variance(row), forces[at] ** 2 * shared, 0.0))
    return squares


def member_variance(design: Design, board: Board) -> float:
    """What one member's prior and random walk leave open of where their pool stands."""
    if design.dynamics.flat:
        return 0.0
    periods = design.table.span / design.timeline.period
    prior, settings = design.dynamics.prior[MAIN], design.settings
    if settings.pairing_spread and not settings.rules.seeds:
        # So loose a prior leaves next to no force, and would only magnify the relaxation's own tolerance.
        prior = min(prior, settings.variance_of(Settings.pairing_spread))
    return float(prior + board.summary.drift * periods)


@part
def pool_lag(rows: Rows, who: Int64s, pool_residuals: Floats, member_variance: float) -> float:
    """Of these competitors, from the net force that is left on each pool.

    No result resists a whole pool's rising, so it moves by that force times the variance of its mean, which
    only its members' priors and random walks hold. A strong newcomer so lowers everybody in a small league.
    """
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
