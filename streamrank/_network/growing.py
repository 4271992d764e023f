"""The network between whole solves: a sorted base, and a tail of what has changed since.

This is where the Laplacian P + A'WA and its right-hand side are updated incrementally. Both stay in factored
form, so a new result is a new row of A, and removing one strikes its row out. Neither passes over the rest.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property, partial
from inspect import unwrap
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy.sparse import csr_array

from streamrank._kernels.kernel import kernel
from streamrank._kernels.steps import add_at, every
from streamrank._kernels.types import Int32s, Int64s
from streamrank._network.arrays import Columns, Floats, Ints, distinct, entries_in, offsets, shallow_copy
from streamrank._network.blocks import lanes_of, value_at
from streamrank._network.keys import LEAGUE, OWNER_SHIFT, STEP_BITS, owner_of
from streamrank._network.network import Network, add_springs, spring_columns
from streamrank._network.revisable import Revisable
from streamrank._network.springs import Observations, Springs, pull

Found = TypeVar("Found")


class _BaseIndex:
    """The springs on each node of the base. It is made on first use, and shared by all frozen copies."""

    def __init__(self, starts: Ints, nodes: Ints, keys: Ints) -> None:
        self._starts, self._nodes, self._keys = starts, nodes, keys
        self._counts: dict[int, int] = {}

    def springs_on(self, track: int) -> int:
        if track not in self._counts:
            first, last = self.by_node[0][self._keys.searchsorted(np.array([track, track + 1]) << STEP_BITS)]
            self._counts[track] = int(last - first)
        return self._counts[track]

    @cached_property
    def by_node(self) -> tuple[Ints, Ints]:
        """Where each node's springs start, and the springs."""
        starts = self._starts.astype(np.int32) if len(self._nodes) < 2**31 else self._starts
        pattern = (np.ones(len(self._nodes), np.int8), self._nodes, starts)
        transposed = csr_array(pattern, shape=(len(starts) - 1, len(self._keys))).tocsc()
        return transposed.indptr, transposed.indices


class _TailIndex:
    """Where to find what was appended. Frozen copies share it, and pass over what came after them."""

    def __init__(self) -> None:
        self.rows: defaultdict[int, list[int]] = defaultdict(list)  # by competitor's owner number
        self.nodes: dict[int, int] = {}  # by key
        self.by_track: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)  # keys and their nodes


class Stored(NamedTuple):
    """A network's arrays, for a kernel to read."""

    starts: Int64s
    nodes: Int32s
    keys: Int64s
    target: Floats
    weight: Floats
    gain: Floats
    lanes: int
    coefficients: Floats
    positions: Floats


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
        self._base_keys = self.keys  # which are sorted
        self._index = _BaseIndex(self._starts["start"], self._entries["node"], self._base_keys)
        self._tail = _TailIndex()
        self._removals = 0

    def frozen(self) -> "GrowingNetwork":
        """The network as it is now, whatever is done to this one afterwards."""
        frozen = shallow_copy(self)
        frozen.positions, frozen._coefficients = self.positions.frozen(), self._coefficients.frozen()
        frozen._removed, frozen._nodes = self._removed.frozen(), self._nodes.frozen()
        frozen._starts, frozen._entries = self._starts.frozen(), self._entries.frozen()
        frozen._springs = self._springs.frozen()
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
        listed = owners.tolist()
        edges = [edge << OWNER_SHIFT for owner in listed for edge in (owner, owner + 1)]
        ends = bounds[self._base_keys.searchsorted(edges)].tolist()
        new = [row for owner in listed for row in self._tail.rows.get(owner, ())]
        pieces = [rows[start:end] for start, end in zip(ends[::2], ends[1::2], strict=True)]
        found = distinct(np.concatenate([np.array(new, rows.dtype), *pieces]))
        if new and found[-1] >= self._springs.size:
            found = found[found < self._springs.size]
        return found[~self._removed[found]] if self._removals else found

    def read(self, reader: Callable[..., Found], *arguments: Any) -> Found:
        """Runs a kernel whose first argument is a `Stored`, and which picks from it by arrays of places.

        A frozen network shares its arrays. If the writer has changed them, or does so meanwhile, the kernel
        runs uncompiled on `Revisable`s, which put the old values back.
        """
        springs, revisable = self._springs, (self._coefficients, self.positions)
        fixed = self._starts["start"], self._entries["node"], self._nodes["key"]
        stored: Any = partial(
            Stored, *fixed, springs["target"], springs["weight"], springs["gain"], self.lanes
        )
        coefficients, positions = self._coefficients.current(), self.positions.current()
        if coefficients is not None and positions is not None:
            found = reader(stored(coefficients, positions), *arguments)
            if self._coefficients.current() is not None and self.positions.current() is not None:
                return found
        return unwrap(reader)(stored(*revisable), *arguments)

    def first_keys(self, rows: Ints) -> Ints:
        """The key of each spring's first entry."""
        return self.keys[self._entries["node"][self._starts["start"][rows]]]

    def forces(self, rows: Ints) -> tuple[Ints, Floats]:
        """The key of each entry of these springs, and the force that its spring now puts on that node."""
        return self.read(_forces, rows)

    def league_keys(self) -> Ints:
        """Of the nodes on the league's own tracks, sorted."""
        base, new = self._base_keys, self.keys[len(self._base_keys) :]
        return distinct(
            np.append(base[: base.searchsorted((LEAGUE + 1) << OWNER_SHIFT)], new[owner_of(new) == LEAGUE])
        )

    def levels_near(self, keys: Ints) -> Floats:
        """Of each key's track, at its latest node until then or else at its first. NaN if it has none."""
        base, found = self._base_keys, []
        for key, after in zip(keys.tolist(), base.searchsorted(keys, "right").tolist(), strict=True):
            start, track = max(after - 1, 0), key >> STEP_BITS
            near = [*zip(base[start : after + 1].tolist(), (start, start + 1), strict=False)]
            near += self._tail.by_track.get(track, ())
            near = [pair for pair in near if pair[0] >> STEP_BITS == track and pair[1] < self._nodes.size]
            found.append(
                max((pair for pair in near if pair[0] <= key), default=min(near, default=(0, -1)))[1]
            )
        return self._lanes_of(found, np.nan)[:: self.lanes]

    def _lanes_of(self, nodes: list[int], missing: float) -> Floats:
        """The positions of these nodes' lanes. -1 is no node."""
        lanes = [node * self.lanes + lane for node in nodes for lane in range(self.lanes)]
        if min(nodes, default=0) >= 0:
            return self.positions[np.array(lanes, np.int64)]
        at, result = np.array(lanes), np.full(len(lanes), missing)
        result[at >= 0] = self.positions[at[at >= 0]]
        return result

    def base_springs_on(self, track: int) -> int:
        """How many springs a track had at the last whole solve."""
        return self._index.springs_on(track)

    # Changing

    def append(self, springs: Springs) -> Ints:
        """Add springs, and give their numbers."""
        first, count, keys = self._springs.size, len(springs.widths), springs.keys.tolist()
        ends = list(accumulate(springs.widths.tolist(), initial=0))
        for row, (start, end) in enumerate(pairwise(ends), first):
            for key in keys[start:end]:
                if (owner := key >> OWNER_SHIFT) != LEAGUE:
                    self._tail.rows[owner].append(row)
        self._starts.append(count, {"start": [self._entries.size + end for end in ends[1:]]})
        add_springs(self._springs, springs.widths, springs.observations, springs.source)
        self._removed.append(count, False)
        self._entries.append(len(keys), {"node": self._nodes_for(springs.keys)})
        self._coefficients.append(len(keys), springs.coefficients)
        return np.arange(first, first + count)

    def _nodes_for(self, keys: Ints) -> list[int]:
        """Each key's node. A new one starts where its track last stood, which is its warm start."""
        base, tail, size = self._base_keys, self._tail, self._nodes.size
        before = base.searchsorted(keys, "right") - 1
        base_keys = base[before].tolist() if len(base) else [-1] * len(keys)
        nodes: list[int] = []
        new_keys: list[int] = []
        origins: list[int] = []  # for each new node, the one that it starts from
        for key, near_key, near in zip(keys.tolist(), base_keys, before.tolist(), strict=True):
            if (node := near if near_key == key else tail.nodes.get(key)) is None:
                track = tail.by_track[key >> STEP_BITS]
                if near_key > key or near_key >> STEP_BITS != key >> STEP_BITS:
                    near_key = near = -1
                if track and near_key < track[-1][0] < key:
                    near = track[-1][1]
                origins.append(near if near < size else origins[near - size])
                tail.nodes[key] = node = size + len(new_keys)
                track.append((key, node))
                new_keys.append(key)
            nodes.append(node)
        if new_keys:
            self.positions.append(len(origins) * self.lanes, self._lanes_of(origins, 0.0))
            self._nodes.append(len(new_keys), {"key": new_keys})
        return nodes

    def remove(self, rows: Ints) -> None:
        """Strike springs out. A node that is left without any is no longer part of its track."""
        self._removed[rows] = True
        self._removals += len(rows)

    def add_to_coefficients(self, rows: Ints, key: int, amounts: Floats) -> Floats:
        """Each of these springs has one entry on the key's node. Gives how much that lengthens them."""
        entries = entries_in(self._starts["start"], rows)[0]
        entries = entries[self.keys[self._entries["node"][entries]] == key]
        self._coefficients[entries] = self._coefficients[entries] + amounts
        return amounts * value_at(self.positions, self._entries["node"][entries].astype(np.int64), self.lanes)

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
        elif len(self._base_keys) < len(keys):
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


@kernel
def _forces(network: Stored, rows: Int64s) -> tuple[Ints, Floats]:
    entries, places = entries_in(network.starts, rows)
    keys, forces, lengths = np.empty(len(entries), np.int64), np.empty(len(entries)), np.zeros(len(rows))
    for at in every(len(entries)):
        node = network.nodes[entries[at]]
        keys[at], forces[at] = network.keys[node], network.coefficients[entries[at]]
        add_at(lengths, places[at], forces[at] * value_at(network.positions, node, network.lanes))
    for at in every(len(entries)):
        row = rows[places[at]]
        forces[at] *= pull(network.target[row], network.weight[row], network.gain[row], lengths[places[at]])[
            0
        ]
    return keys, forces
