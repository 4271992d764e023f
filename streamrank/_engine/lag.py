"""An estimate of how far relaxation leaves the ratings from the equilibrium."""

import numpy as np

from streamrank import _policy as policy
from streamrank._engine.board import Board
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Floats, Ints


def estimated_lag(board: Board, table: MatchTable, who: Ints, forces: Floats) -> float:
    """In errors, after these forces were put on these competitors or taken off.

    Someone whose error owes much to their neighbours moves with a cluster, and relaxation misses that move.
    """
    shared = board.neighbour_variance[who]
    own = board.level_variance[who] + 2 * board.covariance[who] + board.form_variance[who]
    share = policy.CLUSTERED_WITH_PARTNERS if table.has_partners else policy.CLUSTERED
    return float(np.sqrt(forces**2 @ (shared * (shared > share * np.abs(own))))) / board.summary.unit
