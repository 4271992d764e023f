"""The growing network: a compressed, sorted base plus a small tail of new nodes and springs."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

import numpy as np
from scipy.sparse import csr_array

from streamrank._network.arrays import (
    Arrays,
    Columns,
    Floats,
    Ints,
    distinct,
    prefixed,
    run_starts,
    section,
    spans,
)
from streamrank._network.blocks import lanes_of
from streamrank._network.chains import Chain, Dynamics
from streamrank._network.keys import LEAGUE, OWNER_SHIFT, STEP_BITS, owner_of, track_of
from streamrank._network.springs import Observations, Springs
from streamrank._network.system import Meter, System

_GROWTH = 1.25


class Network:
    """Nodes, result springs and the latest positions. Appending a spring costs no pass over the others."""

    def __init__(self, lanes: int, meter: Meter) -> None:
        self.lanes = lanes
        self.meter = meter
        self._league_rows: Counter[int] | None = None  # on each of the league's own tracks
        self._nodes = Columns(key=np.int64(0)).hold_all()
        self._lanes = Columns(position=np.float64(0)).hold_all()
        self._rows = Columns(
            start=np.int64(0),
            width=np.int32(0),
            source=np.int32(0),
            target=np.float64(0),
            weight=np.float64(1),
            gain=np.float64(0),
        )
        self._entries = Columns(node=np.int32(0), coefficient=np.float64(0)).hold_all()
        self._mark_sorted()

    @classmethod
    def of(cls, parts: Iterable[Springs], lanes: int, meter: Meter) -> "Network":
        """Build it part by part, holding only each part's distinct keys until all are known."""
        network = cls(lanes, meter)
        found: list[tuple[Ints, slice]] = []
        for springs in parts:
            order = springs.keys.argsort()
            keys = springs.keys[order]
            first = run_starts(keys)
            nodes = np.empty(len(order), np.int32)
            nodes[order] = first.cumsum(dtype=np.int32) - 1
            found.append((keys[first], slice(network._entries.size, network._entries.size + len(nodes))))
            network._add_rows(springs, nodes)
        keys = distinct(np.concatenate([np.empty(0, np.int64), *(own for own, _ in found)]))
        if len(found) > 1:
            for own, entries in found:
                network._entries["node"][entries] = keys.searchsorted(own)[network._entries["node"][entries]]
        network._nodes.append(len(keys), {"key": keys})
        network._lanes.append(len(keys) * lanes, {})
        network._mark_sorted()
        return network

    @property
    def keys(self) -> Ints:
        return self._nodes["key"]

    @property
    def positions(self) -> Floats:
        """A view, to be written through."""
        return self._lanes["position"]

    @property
    def observations(self) -> Observations:
        return Observations(self._rows["target"], self._rows["weight"], self._rows["gain"])

    @property
    def sources(self) -> Ints:
        return self._rows["source"]

    def reload(self, observations: Observations) -> None:
        """Change what every spring measured, as when settings are tuned."""
        own = self.observations
        own.target[:], own.weight[:], own.gain[:] = (
            observations.target,
            observations.weight,
            observations.gain,
        )

    def _mark_sorted(self) -> None:
        self._sorted = self._nodes.size
        self._new_nodes: dict[int, dict[int, int]] = defaultdict(dict)  # by owner, then by key
        self._new_rows: dict[int, list[int]] = defaultdict(list)  # by owner
        self._rows_by_node: tuple[Ints, Ints] | None = None

    def _add_rows(self, springs: Springs, nodes: Ints | list[int]) -> None:
        observations = springs.observations
        columns = {
            "start": self._entries.size + springs.widths.cumsum() - springs.widths,
            "width": springs.widths,
            "source": springs.source,
            "target": observations.target,
            "weight": observations.weight,
            "gain": observations.gain,
        }
        self._rows.append(len(springs.widths), columns)
        self._entries.append(len(nodes), {"node": nodes, "coefficient": springs.coefficients})
        self.meter.entries += len(nodes)

    def append(self, springs: Springs) -> bool:
        """Add springs in place. A new node starts where its track last stood.

        True each time that the springs on one of the league's own tracks have grown by a good share.
        """
        grown = self._count_league_rows(springs.keys)
        base = self.keys[: self._sorted]
        places = base.searchsorted(springs.keys, "right").tolist()
        rows = np.arange(self._rows.size, self._rows.size + len(springs.widths)).repeat(springs.widths)
        nodes = []
        for key, place, row in zip(springs.keys.tolist(), places, rows.tolist(), strict=True):
            owner = key >> OWNER_SHIFT
            if owner != LEAGUE:
                self._new_rows[owner].append(row)
            in_base = place and base[place - 1] == key
            nodes.append(place - 1 if in_base else self._tail_node(key, place - 1))
        self._add_rows(springs, nodes)
        return grown

    def _count_league_rows(self, keys: Ints) -> bool:
        tracks = track_of(keys[owner_of(keys) == LEAGUE]).tolist()
        if not tracks:
            return False
        if self._league_rows is None:
            self._league_rows = Counter()
            nodes, entries = self.nodes_of(np.array([LEAGUE])), self._entries["node"]
            rows = np.bincount(
                entries[(owner_of(self.keys) == LEAGUE)[entries]], minlength=nodes.max(initial=0) + 1
            )
            for track, count in zip(track_of(self.keys[nodes]).tolist(), rows[nodes].tolist(), strict=True):
                self._league_rows[track] += count
        counts = self._league_rows
        before = {track: int(math.log(1 + counts[track], _GROWTH)) for track in tracks}
        counts.update(tracks)
        return any(int(math.log(1 + counts[track], _GROWTH)) > stage for track, stage in before.items())

    def _tail_node(self, key: int, base_before: int) -> int:
        owned = self._new_nodes[key >> OWNER_SHIFT]
        if key not in owned:
            earlier = [(other, node) for other, node in owned.items() if other < key]
            if base_before >= 0:
                earlier.append((int(self.keys[base_before]), base_before))
            before_key, before = max(earlier, default=(-1, 0))
            same_track = before_key >> STEP_BITS == key >> STEP_BITS
            start = self.positions[before * self.lanes : (before + 1) * self.lanes] if same_track else 0.0
            owned[key] = self._nodes.size
            self._nodes.append(1, {"key": key})
            self._lanes.append(self.lanes, {"position": start})
        return owned[key]

    def compact(self) -> None:
        """Sort the tail into the base."""
        if self._sorted < self._nodes.size:
            order = self.keys.argsort(kind="stable")
            renumbered = np.empty(len(order), np.int32)
            renumbered[order] = np.arange(len(order))
            self.keys[:] = self.keys[order]
            self.positions[:] = self.positions[lanes_of(order, self.lanes)]
            self._entries["node"][:] = renumbered[self._entries["node"]]
        if self._new_rows or self._new_nodes:
            self._mark_sorted()

    def start_from(self, keys: Ints, positions: Floats) -> None:
        """Warm-start each node from the latest of these sorted nodes on its track that is not after it."""
        if not len(keys):
            return
        before = np.maximum(keys.searchsorted(self.keys, "right") - 1, 0)
        found = track_of(keys[before]) == track_of(self.keys)
        old_lanes = len(positions) // len(keys)
        for lane in range(min(self.lanes, old_lanes)):
            self.positions[lane :: self.lanes] = positions[lane::old_lanes][before] * found

    def matrix(self) -> csr_array:
        """Every spring, over every node. It shares the network's memory."""
        starts = np.append(self._rows["start"], self._entries.size)
        if self._entries.size < 2**31:
            starts = starts.astype(np.int32)
        parts = (self._entries["coefficient"], self._entries["node"], starts)
        return csr_array(parts, shape=(self._rows.size, self._nodes.size))

    def whole(self, dynamics: Dynamics) -> System:
        self.compact()
        return System(
            self.keys,
            Chain.of(self.keys, dynamics).prior(),
            self.matrix(),
            self.observations,
            meter=self.meter,
        )

    def nodes_of(self, owners: Ints) -> Ints:
        """The nodes of these sorted owners, in the order of their keys."""
        starts, ends = self._base_range(owners)
        nodes = spans(starts, ends - starts)
        tail = self._new_nodes
        new = [node for owner in owners.tolist() if owner in tail for node in tail[owner].values()]
        if not new:
            return nodes
        nodes = np.concatenate([nodes, new])
        return nodes[self.keys[nodes].argsort(kind="stable")]

    def rows_of(self, owners: Ints) -> Ints:
        """The springs on any node of these competitors."""
        if self._rows_by_node is None:
            pattern = self.matrix()
            pattern.data = np.ones(pattern.nnz, np.int8)
            by_node = pattern.tocsc()
            self._rows_by_node = (by_node.indptr, by_node.indices)
        bounds, rows = self._rows_by_node
        starts, ends = self._base_range(owners)
        found = [
            rows[start:end] for start, end in zip(bounds[starts].tolist(), bounds[ends].tolist(), strict=True)
        ]
        tail = self._new_rows
        new = [row for owner in owners.tolist() if owner in tail for row in tail[owner]]
        # NumPy converts narrower indices afresh at every use.
        return distinct(np.concatenate([*found, np.array(new, np.int32)])).astype(np.intp)

    def _base_range(self, owners: Ints) -> tuple[Ints, Ints]:
        base = self.keys[: self._sorted]
        return base.searchsorted(owners << OWNER_SHIFT), base.searchsorted((owners + 1) << OWNER_SHIFT)

    def entries_of(self, rows: Ints) -> tuple[Ints, Ints, Floats]:
        """The widths, nodes and coefficients of these springs."""
        widths = self._rows["width"][rows]
        entries = spans(self._rows["start"][rows], widths)
        self.meter.entries += len(entries)
        return widths, self._entries["node"][entries].astype(np.intp), self._entries["coefficient"][entries]

    def values(self, nodes: Ints) -> Floats:
        """Level plus form."""
        if self.lanes == 1:
            return self.positions[nodes]
        return self.positions[::2][nodes] + self.positions[1::2][nodes]

    def owners(self, nodes: Ints) -> Ints:
        return owner_of(self.keys[nodes])

    def save(self) -> Arrays:
        self.compact()
        parts = {
            name: array for key, part in self._parts() for name, array in prefixed(part.save(), key).items()
        }
        return parts | {"lanes": np.array([self.lanes])}

    @classmethod
    def loaded(cls, arrays: Mapping[str, np.ndarray], meter: Meter) -> "Network":
        network = cls(int(arrays["lanes"][0]), meter)
        for key, part in network._parts():
            part.load(section(arrays, key))
        network._mark_sorted()
        return network

    def _parts(self) -> list[tuple[str, Columns]]:
        return [
            ("node.", self._nodes),
            ("lane.", self._lanes),
            ("row.", self._rows),
            ("entry.", self._entries),
        ]
