"""Walking through springs in time order: read each one's length before the network has felt it."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from operator import call
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from streamrank._kernels.loading import loader
from streamrank._kernels.threads import cores, in_parallel
from streamrank._network.arrays import Flags, Floats, Ints, among, offsets, sums
from streamrank._network.blocks import lanes_of, value_at, value_variance
from streamrank._network.chains import Chain, Dynamics, Prior
from streamrank._network.coarse import common_drift
from streamrank._network.keys import LEAGUE, is_skill, owner_of
from streamrank._network.network import Network
from streamrank._network.pairing import Meetings
from streamrank._network.solver import newton_solve
from streamrank._network.springs import Observations
from streamrank._network.system import System

_TOLERANCE = 0.1


class Entries(NamedTuple):
    """What the forecasts of one stop are summed from: one item for each node in each of its springs."""

    spring: Ints  # counted from the stop's first
    keys: Ints
    values: Floats
    variances: Floats


Watch = Callable[[Entries], None]


class Walk:
    """The network has only result springs, in time order. Pairing springs are made from the `meetings` that
    have happened by each stop. Springs still to come have no weight, and their nodes hang slack."""

    def __init__(self, network: Network, dynamics: Dynamics, meetings: Meetings | None, unit: float) -> None:
        self._network, self._dynamics, self._meetings = network, dynamics, meetings
        self._matrix, self._tolerance = network.matrix(), _TOLERANCE * unit

    def forecasts(
        self, stops: Ints, stride: int, report: Callable[[int], None], watch: Watch | None = None
    ) -> tuple[Floats, Floats]:
        """The mean and own-track variance of the springs from `stops[0]` on, each from before its last stop.

        The last stop is the springs' end. The whole past is solved once in `stride` springs. In between only
        the latest `stride` move, with each track's earlier life summed into its prior. `watch` is called at
        each stop but the last, while the network's positions are those of that stop.
        """
        edges, found = [0], []
        while edges[-1] < len(stops) - 1:
            edges.append(min(int(stops.searchsorted(stops[edges[-1]] + stride)), len(stops) - 1))
        spans = [stops[first : last + 1] for first, last in pairwise(edges)]
        # Each window starts from a whole solve and from no other window, so several can be walked at once.
        together = cores() if watch is None and loader.is_loaded else 1
        positions = self._network.positions.copy()
        for first in range(0, len(spans), together):
            tasks = []
            for span in spans[first : first + together]:
                positions = self._solved_until(int(span[0]), positions)
                tasks.append(partial(self._through, max(int(span[0]) - stride, 0), span, positions, watch))
            found += in_parallel(call, tasks)
            report(int(span[-1]))
        means, variances = np.hstack([np.empty((2, 0)), *found])
        return means, variances

    def _solved_until(self, end: int, positions: Floats) -> Floats:
        if not end:
            return positions
        past, at = self._part(self._touched(0, end), end, self._met(self._meetings, end))
        past.coarse = None if self._dynamics.flat else common_drift(past)
        solved = positions.copy()
        solved[at] = newton_solve(past, positions[at], self._tolerance).checked()
        return solved

    def _through(self, first: int, stops: Ints, solved: Floats, watch: Watch | None) -> Floats:
        """Forecasts between these stops, in a window of the springs from `first` on."""
        network, end, old, recent = self._network, int(stops[-1]), None, None
        if (meetings := self._met(self._meetings, end)) is not None:
            is_old = among(meetings.own, meetings.own[meetings.source < network.sources[first]])
            old, recent = self._met(meetings.where(is_old), int(stops[0])), meetings.where(~is_old)
        moving = self._touched(first, end)
        keys, at = network.keys[moving], lanes_of(np.flatnonzero(moving), network.lanes)
        observations = network.observations[first:end]
        slack = Observations(observations.target, np.zeros(end - first), observations.gain)
        window = System(
            keys, self._prior(moving, first, end, old, solved), self._rows(moving, first, end), slack
        )
        positions, is_felt = solved[at], np.zeros(len(keys), bool)
        found: list[Floats] = []
        if watch is not None:
            network.positions[:] = solved
        for start, stop in zip(stops[:-1].tolist(), stops[1:].tolist(), strict=True):
            slack.weight[: start - first] = observations.weight[: start - first]
            met = self._met(recent, start)
            system = _with_pairings(window, met)
            if not found:
                # Slack nodes are brought to rest first. Any force on them would sway the solver's steps, and
                # so let a forecast depend, however slightly, on who plays later.
                forces = system.linearise(positions)
                system.factorise()
                positions = positions + system.blocks.solve(forces)
            positions = newton_solve(system, positions, self._tolerance).checked()
            if watch is not None:
                is_felt[window.sparse.nodes[: window.sparse.starts[start - first]]] = True
                felt = lanes_of(np.flatnonzero(is_felt), network.lanes)
                network.positions[at[felt]] = positions[felt]
            found.append(_forecasts(system, positions, start - first, stop - first, recent, met, watch))
        return np.hstack(found)

    def _prior(self, moving: Flags, start: int, end: int, meetings: Meetings | None, solved: Floats) -> Prior:
        """What the springs before `start` have taught of the moving nodes."""
        known = self._touched(0, end)
        earlier, at = self._part(known, start, meetings)
        positions = solved[at]
        forces = earlier.linearise(positions)
        earlier.factorise()
        return earlier.blocks.marginal(
            np.flatnonzero(moving[known]), positions + earlier.blocks.solve(forces)
        )

    def _met(self, meetings: Meetings | None, end: int) -> Meetings | None:
        """Those in the springs before `end`."""
        if meetings is None:
            return None
        return meetings.where(meetings.source <= (self._network.sources[end - 1] if end else -1))

    def _part(self, nodes: Flags, end: int, meetings: Meetings | None) -> tuple[System, Ints]:
        """These nodes under the springs before `end`, and where their lanes are in the network."""
        network = self._network
        keys = network.keys[nodes]
        prior = Chain.of(keys, self._dynamics).prior()
        system = System(keys, prior, self._rows(nodes, 0, end), network.observations[:end])
        return _with_pairings(system, meetings), lanes_of(np.flatnonzero(nodes), network.lanes)

    def _touched(self, start: int, end: int) -> Flags:
        matrix = self._matrix
        touched = np.zeros(matrix.shape[1], bool)
        touched[matrix.indices[matrix.indptr[start] : matrix.indptr[end]]] = True
        return touched

    def _rows(self, nodes: Flags, start: int, end: int) -> csr_array:
        matrix = self._matrix
        starts = matrix.indptr[start : end + 1]
        entries = slice(starts[0], starts[-1])
        renumbered = nodes.cumsum(dtype=np.int32) - 1
        parts = (matrix.data[entries], renumbered[matrix.indices[entries]], starts - starts[0])
        return csr_array(parts, shape=(end - start, int(renumbered[-1]) + 1))


def _with_pairings(system: System, meetings: Meetings | None) -> System:
    if meetings is None or not len(meetings.own):
        return system
    springs, keys = meetings.springs(), system.keys
    parts = (springs.coefficients, keys.searchsorted(springs.keys), offsets(springs.widths))
    matrix = vstack([system.matrix, csr_array(parts, shape=(len(springs.widths), len(keys)))], format="csr")
    paired = System(keys, system.prior, matrix, system.observations + springs.observations)
    paired.pairing_rows = np.arange(system.matrix.shape[0], matrix.shape[0])
    return paired


def _forecasts(
    system: System,
    positions: Floats,
    start: int,
    end: int,
    coming: Meetings | None,
    met: Meetings | None,
    watch: Watch | None,
) -> Floats:
    sparse, count = system.sparse, end - start
    starts = sparse.starts[start : end + 1]
    entries, row = slice(starts[0], starts[-1]), np.arange(count).repeat(starts[1:] - starts[:-1])
    nodes, shares, means = sparse.nodes[entries], sparse.coefficients[entries], system.lengths[start:end]
    keys = system.keys[nodes]
    variances = value_variance(system.blocks.filtered(nodes)) * (owner_of(keys) != LEAGUE)
    values = value_at(positions, nodes, system.lanes)
    if coming is not None and met is not None:
        # The pairing is known before the result, so a debutant is forecast as level with the others in it.
        is_new = np.isin(keys, coming.own) & ~np.isin(keys, met.own)
        is_known = is_skill(keys) & ~is_new
        levels = sums(row, values * is_known, count) / np.maximum(sums(row, is_known, count), 1)
        means = means + sums(row, shares * (levels[row] - values) * is_new, count)
        values[is_new], variances[is_new] = levels[row[is_new]], coming.variance
    if watch is not None:
        watch(Entries(row, keys, values, variances))
    return np.array([means, sums(row, shares * shares * variances, count)])
