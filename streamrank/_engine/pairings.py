"""Keeping the pairing springs in step with competitors' first meetings."""

import numpy as np

from streamrank._engine.pools import matches_in
from streamrank._model.design import Design
from streamrank._model.experience import Appearances
from streamrank._network.arrays import Floats, Ints, among
from streamrank._network.growing import GrowingNetwork
from streamrank._network.keys import owner_of
from streamrank._network.springs import PAIRING


def retie_pairings(design: Design, network: GrowingNetwork, who: Ints) -> tuple[Ints, Floats]:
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
        new = network.append(springs) if len(springs.widths) else new
    keys, forces = network.forces(new)
    return np.append(old_keys, keys), np.append(-old_forces, forces)
