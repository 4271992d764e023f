"""What doubt about a newcomer's style adds to their error, until the next refresh works it out.

Stats measure skill plus style. With the style held still they seem to pin the skill, and so its own variance
falls far faster than its true one.
"""

import numpy as np

from streamrank import _policy as policy
from streamrank._engine.board import Board
from streamrank._model.facets import STYLE
from streamrank._model.settings import Settings
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Floats, Ints, among, sums
from streamrank._network.keys import facet_of, owner_of
from streamrank._network.system import System


def style_variances(board: Board, table: MatchTable, system: System, who: Ints) -> Floats:
    """For these sorted competitors, whose tracks are in the system. Minus infinity where it is not known."""
    settings, priors = board.settings, np.zeros(len(table.facets))
    for facet, kind in table.facets.labels(STYLE).items():
        priors[facet] = settings.variance_of(Settings.stats_spread, kind)
    nodes = np.flatnonzero(priors[facet_of(system.keys)] > 0)
    nodes = nodes[among(owner_of(system.keys[nodes]) - 1, who)]
    own, stiffness = who.searchsorted(owner_of(system.keys[nodes]) - 1), system.diagonal[nodes]
    # Two by two, as if skill had not drifted: the share of a change in style that the rating takes up.
    of_stats = sums(own, stiffness, len(who))
    precisions = np.maximum(
        1 / board.latest_variances(who), of_stats + 1 / settings.variance_of(Settings.spread)
    )
    taken = stiffness / precisions[own]
    added = taken**2 / (1 / priors[facet_of(system.keys[nodes])] + stiffness * (1 - taken))
    is_known = (of_stats > 0) & (board.games[who] <= policy.STYLE_ESTIMATED_GAMES)
    return np.where(is_known, sums(own, added, len(who)), -np.inf)
