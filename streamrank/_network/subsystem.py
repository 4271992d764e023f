"""A few owners' tracks as a system of their own, with every other track held still.

Solving it is one step of block Gauss-Seidel on the whole network.
"""

from dataclasses import dataclass

import numpy as np

from streamrank import _policy as policy
from streamrank._network.arrays import Floats, Ints, among, distinct, sums
from streamrank._network.blocks import lanes_of
from streamrank._network.chains import Chain, Dynamics
from streamrank._network.growing import GrowingNetwork
from streamrank._network.keys import owner_of
from streamrank._network.small_matrix import SmallMatrix
from streamrank._network.system import Meter, System


@dataclass(frozen=True)
class Subsystem:
    system: System
    positions: Floats  # as they stood when it was cut
    rows: Ints  # its springs, among the network's
    lanes: Ints  # its lanes, among the network's
    # One item for each entry that is held still:
    held_keys: Ints
    held_coefficients: Floats
    held_rows: Ints

    @classmethod
    def cut(
        cls,
        network: GrowingNetwork,
        dynamics: Dynamics,
        owners: Ints,
        rows: Ints,
        also_free: Ints | None = None,
        meter: Meter | None = None,
    ) -> "Subsystem":
        """`rows` are all the springs of the sorted `owners`. `also_free` has the keys of further nodes to
        move, whose springs must be among those."""
        widths, entries, nodes = network.entries_of(rows)
        keys, coefficients = network.keys[nodes], network.coefficients(entries)
        free, row_of = among(owner_of(keys), owners), np.arange(len(rows)).repeat(widths)
        if also_free is not None:
            free |= among(keys, also_free)
        inside, outside = free.nonzero()[0], (~free).nonzero()[0]

        own_keys = distinct(keys[inside])
        columns = own_keys.searchsorted(keys[inside])
        own_nodes = np.empty(len(own_keys), np.intp)
        own_nodes[columns] = nodes[inside]
        small = SmallMatrix(coefficients[inside], row_of[inside], columns, (len(rows), len(own_keys)))
        matrix = small if len(inside) < policy.SMALL_MATRIX_ENTRIES else small.tocsr()

        held_coefficients, held_rows = coefficients[outside], row_of[outside]
        held = sums(held_rows, held_coefficients * network.values(nodes[outside]), len(rows))
        prior = Chain.of(own_keys, dynamics).prior()
        system = System(own_keys, prior, matrix, network.observations(rows), held, meter)
        system.meter.entries += len(entries)
        lanes = lanes_of(own_nodes, network.lanes)
        return cls(system, network.positions[lanes], rows, lanes, keys[outside], held_coefficients, held_rows)

    def residuals_left(self, positions: Floats) -> Floats:
        """For each held entry, the force that moving the free nodes to `positions` adds on its node."""
        tensions = self.system.stiffness * self.system.stretches(self.positions - positions)
        return tensions[self.held_rows] * self.held_coefficients
