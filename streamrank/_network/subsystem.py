"""A few owners' tracks as a system of their own, with every other track held still.

Solving it is one step of block Gauss-Seidel on the whole network.
"""

from typing import Any, NamedTuple

import numpy as np

from streamrank._kernels.kernel import kernel, long_kernel, part
from streamrank._kernels.steps import add_at, chosen, count_below, every
from streamrank._kernels.types import Flags, Int64s
from streamrank._network.arrays import Floats, Ints, distinct, entries_in, offsets, place_in
from streamrank._network.blocks import value_at
from streamrank._network.chains import Dynamics, Prior, prior_along
from streamrank._network.growing import GrowingNetwork, Stored
from streamrank._network.keys import owner_of
from streamrank._network.sparse import Sparse
from streamrank._network.springs import Observations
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
        """`rows` are all the springs of the sorted `owners`. `also_free` has the sorted keys of further
        nodes to move, whose springs must be among those."""
        *entries, keys = network.read(_sides, rows, owners, owners[:0] if also_free is None else also_free)
        keys = distinct(keys)
        (starts, nodes, shares), observations, prior, (lanes, positions), (held, *held_entries) = (
            network.read(_cut, rows, *entries, keys, dynamics)
        )
        matrix = Sparse(starts, nodes, shares, len(keys))
        system = System(keys, Prior(*prior), matrix, Observations(*observations), held, meter)
        system.meter.entries += len(entries[0])
        return cls(system, positions, rows, lanes, *held_entries)

    def residuals_left(self, positions: Floats) -> Floats:
        """For each held entry, the force that moving the free nodes to `positions` adds on its node."""
        stretches = self.system.stretches(self.positions - positions)
        return _held_forces(stretches, self.system.stiffness, self.held_rows, self.held_coefficients)


@long_kernel
def _sides(
    network: Stored, rows: Int64s, owners: Int64s, also_free: Int64s
) -> tuple[Ints, Ints, Flags, Ints]:
    """The springs' entries, the place of each one's spring, which are free to move, and the keys of those."""
    entries, places = entries_in(network.starts, rows)
    keys, is_free = np.empty(len(entries), np.int64), np.empty(len(entries), np.bool_)
    for at in every(len(entries)):
        keys[at] = network.keys[network.nodes[entries[at]]]
    for at in every(len(entries)):
        owner = owner_of(keys[at])
        is_free[at] = owners[place_in(owners, owner)] == owner
        if len(also_free):
            is_free[at] |= also_free[place_in(also_free, keys[at])] == keys[at]
    inside = chosen(is_free)
    for at in every(len(inside)):
        inside[at] = keys[inside[at]]
    return entries, places, is_free, inside


@long_kernel
def _cut(
    network: Stored,
    rows: Int64s,
    entries: Int64s,
    places: Int64s,
    is_free: Flags,
    keys: Int64s,
    dynamics: Dynamics,
) -> tuple[Any, ...]:
    target, weight, gain = np.empty(len(rows)), np.empty(len(rows)), np.empty(len(rows))
    is_held = np.empty(len(entries), np.bool_)
    for at in every(len(rows)):
        target[at], weight[at], gain[at] = (
            network.target[rows[at]],
            network.weight[rows[at]],
            network.gain[rows[at]],
        )
    for at in every(len(entries)):
        is_held[at] = ~is_free[at]
    matrix, lanes = _free_part(network, entries, places, chosen(is_free), keys, len(rows))
    held = _held_part(network, entries, places, chosen(is_held), len(rows))
    return matrix, (target, weight, gain), prior_along(keys, dynamics), lanes, held


@part
def _free_part(
    network: Stored, entries: Ints, places: Ints, inside: Ints, keys: Ints, rows: int
) -> tuple[tuple[Ints, Ints, Floats], tuple[Ints, Floats]]:
    """Their matrix over the nodes with these keys, and those nodes' lanes and positions."""
    widths, columns, shares = np.zeros(rows, np.int64), np.empty(len(inside), np.int32), np.empty(len(inside))
    lanes = network.lanes
    own_lanes, positions = np.empty(len(keys) * lanes, np.int64), np.empty(len(keys) * lanes)
    for at in every(len(inside)):
        entry = entries[inside[at]]
        node = network.nodes[entry]
        column = count_below(keys, network.keys[node])
        columns[at], shares[at] = column, network.coefficients[entry]
        add_at(widths, places[inside[at]], 1)
        for lane in range(lanes):
            own_lanes[column * lanes + lane] = node * lanes + lane
    for at in every(len(own_lanes)):
        positions[at] = network.positions[own_lanes[at]]
    return (offsets(widths), columns, shares), (own_lanes, positions)


@part
def _held_part(
    network: Stored, entries: Ints, places: Ints, outside: Ints, rows: int
) -> tuple[Floats, Ints, Floats, Ints]:
    """What they add to each spring's length, and their keys, coefficients and springs."""
    lengths, shares = np.zeros(rows), np.empty(len(outside))
    keys, own_places = np.empty(len(outside), np.int64), np.empty(len(outside), np.int64)
    for at in every(len(outside)):
        entry, place = entries[outside[at]], places[outside[at]]
        node = network.nodes[entry]
        keys[at], shares[at], own_places[at] = network.keys[node], network.coefficients[entry], place
        add_at(lengths, place, shares[at] * value_at(network.positions, node, network.lanes))
    return lengths, keys, shares, own_places


@kernel
def _held_forces(stretches: Floats, stiffness: Floats, rows: Int64s, coefficients: Floats) -> Floats:
    forces = np.empty(len(rows))
    for at in every(len(rows)):
        forces[at] = stretches[rows[at]] * stiffness[rows[at]] * coefficients[at]
    return forces
