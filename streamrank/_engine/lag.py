"""Estimates, in errors, of the moves that relaxation misses: those that many make together, each a little."""

import numpy as np

from streamrank import _policy as policy
from streamrank._engine.board import Board
from streamrank._model.design import Design
from streamrank._model.facets import EXPERIENCE_KEYS
from streamrank._model.settings import Settings
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Floats, Ints
from streamrank._network.keys import MAIN


def cluster_lag(board: Board, table: MatchTable, who: Ints, forces: Floats) -> float:
    """After these forces were put on these competitors or taken off.

    Someone whose error owes much to their neighbours moves with a cluster, and relaxation misses that move.
    """
    shared = board.neighbour_variance[who]
    own = board.latest_variances(who)
    share = policy.CLUSTERED_WITH_PARTNERS if table.has_partners else policy.CLUSTERED
    return float(np.sqrt(forces**2 @ (shared * (shared > share * own)))) / board.summary.unit


def pool_lag(design: Design, board: Board, who: Ints, pool_residuals: Floats) -> float:
    """Of these competitors, from the net force that is left on each pool.

    No result resists a whole pool's rising, so it moves by that force times the variance of its mean, which
    only its members' priors and random walks hold. A strong newcomer so lowers everybody in a small league.
    """
    if design.dynamics.flat or not len(who):
        return 0.0
    pools, periods = board.pool[who], design.table.span / design.timeline.period
    prior, settings = design.dynamics.prior[MAIN], design.settings
    if settings.pairing_spread and not settings.rules.seeds:
        # So loose a prior leaves next to no force, and would only magnify the relaxation's own tolerance.
        prior = min(prior, settings.variance_of(Settings.pairing_spread))
    variances = (prior + board.summary.drift * periods) / board.peers[pools]
    own = board.latest_variances(who) + np.abs(board.neighbour_variance[who])
    return float(np.max(np.abs(pool_residuals[pools]) * variances / np.sqrt(own)))


def on_effects(keys: Ints, forces: Floats) -> Floats:
    """The sums of those forces that are on the newcomer effect and on the lay-off effect."""
    return (EXPERIENCE_KEYS[:, None] == keys) @ forces


def effect_lag(board: Board, effect_residuals: Floats) -> float:
    """From the force that is left on those two effects, which relaxation holds still."""
    return float(np.abs(effect_residuals) @ board.summary.sensitivities)
