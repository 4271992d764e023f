"""The network between whole solves: a sorted base, and a tail of what has changed since.

This is where the Laplacian P + A'WA and its right-hand side are updated incrementally. Both stay in factored
form, so a new result is a new row of A, and removing one strikes its row out. Neither passes over the rest.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from streamrank._network.arrays import (
    Columns,
    Floats,
    Ints,
    among,
    distinct,
    offsets,
    shallow_copy,
    spans,
    sums,
)
from streamrank._network.blocks import lanes_of
from streamrank._network.keys import LEAGUE, OWNER_SHIFT, STEP_BITS, owner_of, track_of
from streamrank._network.network import Network, add_springs, spring_columns
from streamrank._network.revisable import Revisable
from streamrank._network.springs import Observations, Springs


class _BaseIndex:
    """The springs on each node of the base. It is made on first use, and shared by all frozen copies."""

    def __init__(self, starts: Ints, nodes: Ints, node_count: int) -> None:
        self._starts, self._nodes, self._node_count = starts, nodes, node_count

    @cached_property
    def by_node(self) -> tuple[Ints, Ints]:
        """Where each node's springs start, and the springs."""
        starts = self._starts.astype(np.int32) if len(self._nodes) < 2**31 else self._starts
        pattern = (np.ones(len(self._nodes), np.int8), self._nodes, starts)
        transposed = csr_array(pattern, shape=(len(starts) - 1, self._node_count)).tocsc()
        return transposed.indptr, transposed.indices


class GrowingNetwork:
    """Nodes and springs keep their numbers until `compacted` makes a whole network of them again."""

    def __init__(self, base: Network) -> None:
        self.lanes = base.lanes
        self.positions = Revisable(base.positions)
        self._coefficients = Revisable(base.coefficients)
        self._removed = Revisable(np.zeros(len(base.sources), bool))
        self._nodes = Columns.of(key=base.keys)
        self._starts = Columns.of(start=base.starts)
        self._entries = Columns.of(node=base.nodes)
        self._springs = spring_columns()
        add_springs(self._springs, np.diff(base.starts), base.observations, base.sources)
        self._sorted = len(base.keys)
        self._index = _BaseIndex(self._starts["start"], self._entries["node"], self._sorted)
        self._tail = Columns(owner=np.int32(0), row=np.int32(0))  # an item for each entry
        self._removals = 0

    def frozen(self) -> "GrowingNetwork":
        """The network as it is now, whatever is done to this one afterwards."""
        frozen = shallow_copy(self)
        for name, part in vars(self).items():
            if isinstance(part, Columns | Revisable):
                setattr(frozen, name, part.frozen())
        return frozen

    def prepare(self) -> None:
        """Make the index now, so that no later change has to."""
        _ = self._index.by_node

    # Reading

    @property
    def keys(self) -> Ints:
        return self._nodes["key"]

    @property
    def sources(self) -> Ints:
        return self._springs["source"]

    def observations(self, rows: Ints | slice) -> Observations:
        springs = self._springs
        return Observations(springs["target"][rows], springs["weight"][rows], springs["gain"][rows])

    def rows_of(self, owners: Ints) -> Ints:
        """The springs on any node of these sorted competitors, in order."""
        bounds, rows = self._index.by_node
        base = self.keys[: self._sorted]
        first = bounds[base.searchsorted(owners << OWNER_SHIFT)]
        last = bounds[base.searchsorted((owners + 1) << OWNER_SHIFT)]
        new = self._tail["row"][among(self._tail["owner"], owners)]
        # NumPy converts narrower indices afresh at every use.
        found = distinct(np.concatenate([rows[spans(first, last - first)], new])).astype(np.intp)
        return found[~self._removed[found]] if self._removals else found

    def entries_of(self, rows: Ints) -> tuple[Ints, Ints, Ints]:
        """The widths of these springs, and the numbers and the nodes of their entries."""
        widths = self._springs["width"][rows]
        entries = spans(self._starts["start"][rows], widths)
        return widths, entries, self._entries["node"][entries].astype(np.intp)

    def coefficients(self, entries: Ints) -> Floats:
        return self._coefficients[entries]

    def values(self, nodes: Ints) -> Floats:
        """Level plus form."""
        if self.lanes == 1:
            return self.positions[nodes]
        levels = 2 * nodes
        return self.positions[levels] + self.positions[levels + 1]

    def forces(self, rows: Ints) -> tuple[Ints, Floats]:
        """The key of each entry of these springs, and the force that its spring now puts on that node."""
        widths, entries, nodes = self.entries_of(rows)
        coefficients, row_of = self._coefficients[entries], np.arange(len(rows)).repeat(widths)
        tensions, _ = self.observations(rows).linearise(sums(row_of, coefficients * self.values(nodes)))
        return self.keys[nodes], coefficients * tensions[row_of]

    def league_nodes(self) -> Ints:
        """The nodes of the league's own tracks, in the order of their keys."""
        keys = self.keys
        base = np.arange(keys[: self._sorted].searchsorted((LEAGUE + 1) << OWNER_SHIFT))
        nodes = np.append(base, self._sorted + np.flatnonzero(owner_of(keys[self._sorted :]) == LEAGUE))
        return nodes[keys[nodes].argsort(kind="stable")]

    def base_springs_on(self, track: int) -> int:
        """How many springs a track had at the last whole solve."""
        bounds, _ = self._index.by_node
        first, last = self.keys[: self._sorted].searchsorted(np.array([track, track + 1]) << STEP_BITS)
        return int(bounds[last] - bounds[first])

    # Changing

    def append(self, springs: Springs) -> Ints:
        """Add springs, and give their numbers."""
        rows = np.arange(self._springs.size, self._springs.size + len(springs.widths))
        nodes = self._nodes_for(springs.keys)
        self._starts.append(len(rows), {"start": self._entries.size + springs.widths.cumsum()})
        add_springs(self._springs, springs.widths, springs.observations, springs.source)
        self._removed.append(len(rows), False)
        self._entries.append(len(nodes), {"node": nodes})
        self._coefficients.append(len(nodes), springs.coefficients)
        self._tail.append(len(nodes), {"owner": owner_of(springs.keys), "row": rows.repeat(springs.widths)})
        return rows

    def _nodes_for(self, keys: Ints) -> Ints:
        """Each key's node. A new one starts where its track last stood, which is its warm start."""
        wanted, known = distinct(keys), self.keys
        in_base = known[: self._sorted].searchsorted(wanted, "right") - 1
        in_tail = np.flatnonzero(among(owner_of(known[self._sorted :]), distinct(owner_of(wanted))))
        near = np.concatenate([in_base[in_base >= 0], self._sorted + in_tail])
        near = near[known[near].argsort()]
        # The nearest node at or before each key. Where there is none, the last item stands in.
        at = known[near].searchsorted(wanted, "right") - 1
        nodes, found = np.append(near, 0)[at], np.append(known[near], -1)[at]
        new = np.flatnonzero(found != wanted)
        if len(new):
            start = np.zeros((len(new), self.lanes))
            goes_on = track_of(found[new]) == track_of(wanted[new])
            start[goes_on] = self.positions[lanes_of(nodes[new[goes_on]], self.lanes)].reshape(-1, self.lanes)
            nodes[new] = self._nodes.size + np.arange(len(new))
            self._nodes.append(len(new), {"key": wanted[new]})
            self.positions.append(start.size, start.ravel())
        return nodes[wanted.searchsorted(keys)]

    def remove(self, rows: Ints) -> None:
        """Strike springs out. A node that is left without any is no longer part of its track."""
        self._removed[rows] = True
        self._removals += len(rows)

    def add_to_coefficients(self, rows: Ints, key: int, amounts: Floats) -> Floats:
        """Each of these springs has one entry on the key's node. Gives how much that lengthens them."""
        _, entries, nodes = self.entries_of(rows)
        on_key = self.keys[nodes] == key
        self._coefficients[entries[on_key]] = self._coefficients[entries[on_key]] + amounts
        return amounts * self.values(nodes[on_key])

    # As a whole

    def sorted_positions(self) -> tuple[Ints, Floats]:
        """The keys and the lanes' positions, as a warm start for another network."""
        order = self.keys.argsort(kind="stable")
        return self.keys[order], self.positions[:][lanes_of(order, self.lanes)]

    def compacted(self, removed_sources: Ints) -> Network:
        """Without what was removed, and with the tail sorted in. The labels close up over those sources."""
        keys, nodes, positions = self.keys, self._entries["node"], self.positions[:]
        starts, coefficients = self._starts["start"], self._coefficients[:]
        rows: Ints | slice = slice(None)
        kept = None
        if self._removals:
            widths, stays = self._springs["width"], ~self._removed[:]
            rows, entries = np.flatnonzero(stays), stays.repeat(widths)
            starts, nodes, coefficients = offsets(widths[rows]), nodes[entries], coefficients[entries]
            is_used = np.zeros(len(keys), bool)
            is_used[nodes] = True
            kept = np.flatnonzero(is_used)
            kept = kept[keys[kept].argsort(kind="stable")]
        elif self._sorted < len(keys):
            kept = keys.argsort(kind="stable")
        if kept is not None:
            renumbered = np.empty(len(keys), np.int32)
            renumbered[kept] = np.arange(len(kept))
            keys, nodes, positions = keys[kept], renumbered[nodes], positions[lanes_of(kept, self.lanes)]
        sources = self.sources[rows]
        if len(removed_sources):
            sources = sources - removed_sources.searchsorted(sources).astype(sources.dtype)
        observations = self.observations(rows)
        return Network(self.lanes, keys, positions.copy(), starts, nodes, coefficients, observations, sources)
