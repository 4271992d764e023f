"""A few owners' tracks as a system of their own, with every other track held still.

Solving it is one step of block Gauss-Seidel on the whole network.
"""

from typing import NamedTuple

import numpy as np

from streamrank._kernels.kernel import kernel
from streamrank._kernels.steps import add_at, chosen, count_below, every
from streamrank._kernels.types import Int64s
from streamrank._network.arrays import Floats, Ints, distinct, offsets, place_in
from streamrank._network.chains import Chain, Dynamics
from streamrank._network.growing import Entries, GrowingNetwork, value_at
from streamrank._network.keys import owner_of
from streamrank._network.sparse import Sparse
from streamrank._network.system import Meter, System


class Subsystem(NamedTuple):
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
        """`rows` are all the springs of the sorted `owners`. `also_free` has the sorted keys of further nodes to
        move, whose springs must be among those."""
        entries = network.entries_of(rows)
        inside, outside, keys = _sides(entries.key, owners, owners[:0] if also_free is None else also_free)
        keys = distinct(keys)
        coefficients, positions = network.coefficients(entries.number), network.positions[entries.lanes]
        *matrix, own_lanes, own_positions = _free_part(
            entries, coefficients, positions, inside, keys, len(rows), network.lanes
        )
        held, *held_entries = _held_part(entries, coefficients, positions, outside, len(rows), network.lanes)
        prior = Chain.of(keys, dynamics).prior()
        system = System(keys, prior, Sparse(*matrix, len(keys)), network.observations(rows), held, meter)
        system.meter.entries += len(entries.key)
        return cls(system, own_positions, rows, own_lanes, *held_entries)

    def residuals_left(self, positions: Floats) -> Floats:
        """For each held entry, the force that moving the free nodes to `positions` adds on its node."""
        stretches = self.system.stretches(self.positions - positions)
        return _held_forces(stretches, self.system.stiffness, self.held_rows, self.held_coefficients)


@kernel
def _sides(keys: Int64s, owners: Int64s, also_free: Int64s) -> tuple[Ints, Ints, Ints]:
    """The entries that are free to move, those that are held, and the keys of the former."""
    is_free, is_held = np.empty(len(keys), np.bool_), np.empty(len(keys), np.bool_)
    for at in every(len(keys)):
        owner = owner_of(keys[at])
        is_free[at] = owners[place_in(owners, owner)] == owner
        if len(also_free):
            is_free[at] |= also_free[place_in(also_free, keys[at])] == keys[at]
        is_held[at] = ~is_free[at]
    inside = chosen(is_free)
    free_keys = np.empty(len(inside), np.int64)
    for at in every(len(inside)):
        free_keys[at] = keys[inside[at]]
    return inside, chosen(is_held), free_keys


@kernel
def _free_part(
    entries: Entries,
    coefficients: Floats,
    positions: Floats,
    inside: Int64s,
    keys: Int64s,
    rows: int,
    lanes: int,
) -> tuple[Ints, Ints, Floats, Ints, Floats]:
    """Their matrix over the nodes with these keys, and those nodes' lanes and positions."""
    widths, nodes, shares = np.zeros(rows, np.int64), np.empty(len(inside), np.int32), np.empty(len(inside))
    own_lanes, own_positions = np.empty(len(keys) * lanes, np.int64), np.empty(len(keys) * lanes)
    for at in every(len(inside)):
        entry = inside[at]
        node = count_below(keys, entries.key[entry])
        nodes[at], shares[at] = node, coefficients[entry]
        add_at(widths, entries.row[entry], 1)
        for lane in range(lanes):
            own_lanes[node * lanes + lane] = entries.lanes[entry * lanes + lane]
            own_positions[node * lanes + lane] = positions[entry * lanes + lane]
    return offsets(widths), nodes, shares, own_lanes, own_positions


@kernel
def _held_part(
    entries: Entries, coefficients: Floats, positions: Floats, outside: Int64s, rows: int, lanes: int
) -> tuple[Floats, Ints, Floats, Ints]:
    """What they add to each spring's length, and their keys, coefficients and springs."""
    lengths, shares = np.zeros(rows), np.empty(len(outside))
    keys, own_rows = np.empty(len(outside), np.int64), np.empty(len(outside), np.int64)
    for at in every(len(outside)):
        entry = outside[at]
        keys[at], shares[at], own_rows[at] = entries.key[entry], coefficients[entry], entries.row[entry]
        add_at(lengths, own_rows[at], shares[at] * value_at(positions, entry, lanes))
    return lengths, keys, shares, own_rows


@kernel
def _held_forces(stretches: Floats, stiffness: Floats, rows: Int64s, coefficients: Floats) -> Floats:
    forces = np.empty(len(rows))
    for at in every(len(rows)):
        forces[at] = stretches[rows[at]] * stiffness[rows[at]] * coefficients[at]
    return forces
