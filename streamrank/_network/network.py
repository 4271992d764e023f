"""A whole network: nodes in the order of their keys, result springs over them, and their positions."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from streamrank._network.arrays import Arrays, Columns, Floats, Ints, distinct, offsets, run_starts, spans
from streamrank._network.chains import Chain, Dynamics
from streamrank._network.interruption import checkpoint
from streamrank._network.keys import track_of
from streamrank._network.springs import PAIRING, Observations, Springs
from streamrank._network.system import Meter, System

_ARRAYS = ("keys", "positions", "starts", "nodes", "coefficients", "sources")


@dataclass
class Network:
    """The springs are the rows of the design matrix A, in compressed sparse row form."""

    lanes: int
    keys: Ints  # of the nodes, sorted
    positions: Floats  # of the lanes: the latest solution, and the warm start of the next
    starts: Ints  # where each spring's entries start, then where the last one's end
    nodes: Ints  # of each entry
    coefficients: Floats  # of each entry
    observations: Observations
    sources: Ints  # the caller's label for each spring, such as its match

    @classmethod
    def of(cls, parts: Iterable[Springs], lanes: int) -> "Network":
        """Build it part by part, holding only each part's distinct keys until all are known."""
        rows = spring_columns()
        entries = Columns(node=np.int32(0), coefficient=np.float64(0)).hold_all()
        found: list[tuple[Ints, slice]] = []
        for springs in parts:
            checkpoint()
            order = springs.keys.argsort()
            keys = springs.keys[order]
            first = run_starts(keys)
            nodes = np.empty(len(order), np.int32)
            nodes[order] = first.cumsum(dtype=np.int32) - 1
            found.append((keys[first], slice(entries.size, entries.size + len(nodes))))
            add_springs(rows, springs.widths, springs.observations, springs.source)
            entries.append(len(nodes), {"node": nodes, "coefficient": springs.coefficients})
        keys = distinct(np.concatenate([np.empty(0, np.int64), *(own for own, _ in found)]))
        if len(found) > 1:
            for own, span in found:
                entries["node"][span] = keys.searchsorted(own)[entries["node"][span]]
        return cls(
            lanes,
            keys,
            np.zeros(len(keys) * lanes),
            offsets(rows["width"]),
            entries["node"],
            entries["coefficient"],
            Observations(rows["target"], rows["weight"], rows["gain"]),
            rows["source"],
        )

    def warm_start(self, keys: Ints, positions: Floats) -> None:
        """Start each node from the latest of these sorted nodes on its track that is not after it."""
        if not len(keys):
            return
        before = np.maximum(keys.searchsorted(self.keys, "right") - 1, 0)
        found = track_of(keys[before]) == track_of(self.keys)
        old_lanes = len(positions) // len(keys)
        for lane in range(min(self.lanes, old_lanes)):
            self.positions[lane :: self.lanes] = positions[lane::old_lanes][before] * found

    def first(self, count: int) -> "Network":
        """With only so many of its springs. It shares the nodes and their positions."""
        entries, rows = slice(self.starts[count]), slice(count)
        springs = self.starts[: count + 1], self.nodes[entries], self.coefficients[entries]
        return Network(
            self.lanes, self.keys, self.positions, *springs, self.observations[rows], self.sources[rows]
        )

    def only(self, rows: Ints) -> "Network":
        """With only these of its springs, which are sorted. It shares the nodes and their positions."""
        if len(rows) == len(self.sources):
            return self
        widths = np.diff(self.starts)[rows]
        entries = spans(self.starts[rows], widths)
        springs = offsets(widths), self.nodes[entries], self.coefficients[entries]
        return Network(
            self.lanes, self.keys, self.positions, *springs, self.observations[rows], self.sources[rows]
        )

    def matrix(self) -> csr_array:
        """Every spring, over every node. It shares the network's memory."""
        starts = self.starts.astype(np.int32) if len(self.nodes) < 2**31 else self.starts
        return csr_array((self.coefficients, self.nodes, starts), shape=(len(self.sources), len(self.keys)))

    def system(self, dynamics: Dynamics, meter: Meter | None = None) -> System:
        """Its Laplacian and right-hand side, not yet linearised."""
        prior = Chain.of(self.keys, dynamics).prior()
        system = System(self.keys, prior, self.matrix(), self.observations, meter=meter)
        system.pairing_rows = np.flatnonzero(self.sources == PAIRING)
        return system

    def save(self) -> Arrays:
        return {name: getattr(self, name) for name in _ARRAYS} | vars(self.observations)

    @classmethod
    def loaded(cls, arrays: Mapping[str, np.ndarray], lanes: int) -> "Network":
        observations = Observations(arrays["target"], arrays["weight"], arrays["gain"])
        return cls(lanes, observations=observations, **{name: arrays[name] for name in _ARRAYS})


def spring_columns() -> Columns:
    return Columns(
        width=np.int32(0), source=np.int32(0), target=np.float64(0), weight=np.float64(1), gain=np.float64(0)
    ).hold_all()


def add_springs(columns: Columns, widths: Ints, observations: Observations, sources: Ints) -> None:
    columns.append(len(widths), {"width": widths, "source": sources, **vars(observations)})
