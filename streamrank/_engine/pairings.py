"""Keeping the pairing springs in step with competitors' first meetings."""

import numpy as np

from streamrank._engine.board import Board
from streamrank._engine.pools import matches_in
from streamrank._model.design import Design
from streamrank._model.experience import Appearances
from streamrank._network.arrays import Floats, Ints, among, sums
from streamrank._network.growing import GrowingNetwork
from streamrank._network.keys import owner_of
from streamrank._network.springs import PAIRING, Springs


def retie_pairings(design: Design, board: Board, network: GrowingNetwork, who: Ints) -> tuple[Ints, Floats]:
    """Replaces the pairing springs of these sorted competitors. The network has all their results.

    Gives the keys of the nodes on the old and new springs, and the force that this adds on each.
    """
    rows = network.rows_of(who + 1)
    old = rows[network.sources[rows] == PAIRING]
    old = old[among(owner_of(network.first_keys(old)) - 1, who)]
    old_keys, old_forces = network.forces(old)
    network.remove(old)
    new = old[:0]
    if len(matches := matches_in(network, rows)):
        springs = design.meetings(Appearances.of_some(design.table, who, matches)).springs()
        if len(springs.widths):
            new = network.append(springs)
            _inherit_variances(board, springs)
    keys, forces = network.forces(new)
    return np.append(old_keys, keys), np.append(-old_forces, forces)


def _inherit_variances(board: Board, springs: Springs) -> None:
    """Until a refresh, a newcomer shares the doubt about where the group that they met stands."""
    who, rows = owner_of(springs.keys) - 1, np.arange(len(springs.widths)).repeat(springs.widths)
    shares = np.maximum(-springs.coefficients, 0)
    own = np.minimum(board.own_variances(who), 1 / springs.observations.weight[rows])
    shared = sums(rows, shares * (np.maximum(board.neighbour_variance[who], 0) + shares * own))
    tied = who[springs.coefficients > 0]
    is_new = np.isnan(board.neighbour_share[tied])
    board.set_neighbour_variances(tied[is_new], shared[is_new])
