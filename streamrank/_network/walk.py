"""Walking through springs in time order: read each one's length before the network has felt it."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from streamrank._network.arrays import Flags, Floats, Ints
from streamrank._network.blocks import lanes_of, value_variance
from streamrank._network.chains import Chain, Dynamics
from streamrank._network.coarse import common_drift
from streamrank._network.keys import LEAGUE, owner_of
from streamrank._network.network import Network
from streamrank._network.solver import newton_solve
from streamrank._network.springs import Observations
from streamrank._network.system import System

_TOLERANCE = 0.1


def walk(
    network: Network, dynamics: Dynamics, stops: Ints, stride: int, unit: float, report: Callable[[int], None]
) -> tuple[Floats, Floats]:
    """The mean and own-track variance of the springs from `stops[0]` on, each from before its last stop.

    Springs are in time order, and the last stop is their end. The whole past is solved once in `stride`
    springs. In between only the latest `stride` move, with each track's earlier life summed into its prior.
    Springs still to come have no weight, and their nodes hang slack, so neither has any effect.
    """
    matrix = network.matrix()
    means, variances = np.zeros(stops[-1]), np.zeros(stops[-1])
    step = 0
    while step < len(stops) - 1:
        now = int(stops[step])
        last = min(int(stops.searchsorted(now + stride)), len(stops) - 1)
        if now:
            past, at = _part(network, dynamics, matrix, _touched(matrix, 0, now), now)
            past.coarse = None if dynamics.flat else common_drift(past)
            network.positions[at] = newton_solve(past, network.positions[at], _TOLERANCE * unit).checked()
        first = max(now - stride, 0)
        window, at = _window(network, dynamics, matrix, first, int(stops[last]))
        positions = network.positions[at]
        weights = network.observations.weight[first:]
        rated = owner_of(window.keys) != LEAGUE
        for start, end in zip(stops[step:last] - first, stops[step + 1 : last + 1] - first, strict=True):
            window.observations.weight[:start] = weights[:start]
            positions = newton_solve(window, positions, _TOLERANCE * unit).checked()
            means[first + start : first + end] = window.lengths[start:end]
            variances[first + start : first + end] = _variances(window, rated, start, end)
        network.positions[at] = positions
        step = last
        report(int(stops[step]))
    return means[stops[0] :], variances[stops[0] :]


def _touched(matrix: csr_array, start: int, end: int) -> Flags:
    touched = np.zeros(matrix.shape[1], bool)
    touched[matrix.indices[matrix.indptr[start] : matrix.indptr[end]]] = True
    return touched


def _rows(matrix: csr_array, nodes: Flags, start: int, end: int) -> csr_array:
    starts = matrix.indptr[start : end + 1]
    entries = slice(starts[0], starts[-1])
    renumbered = nodes.cumsum(dtype=np.int32) - 1
    parts = (matrix.data[entries], renumbered[matrix.indices[entries]], starts - starts[0])
    return csr_array(parts, shape=(end - start, int(renumbered[-1]) + 1))


def _part(
    network: Network, dynamics: Dynamics, matrix: csr_array, nodes: Flags, end: int
) -> tuple[System, Ints]:
    """These nodes under the springs before `end`, and where their lanes are in the network."""
    keys = network.keys[nodes]
    system = System(
        keys, Chain.of(keys, dynamics).prior(), _rows(matrix, nodes, 0, end), network.observations[:end]
    )
    return system, lanes_of(np.flatnonzero(nodes), network.lanes)


def _window(
    network: Network, dynamics: Dynamics, matrix: csr_array, start: int, end: int
) -> tuple[System, Ints]:
    """The springs from `start` to `end`, all still without weight, on top of what the earlier ones taught."""
    known, moving = _touched(matrix, 0, end), _touched(matrix, start, end)
    earlier, at = _part(network, dynamics, matrix, known, start)
    forces = earlier.linearise(network.positions[at])
    earlier.factorise()
    believed = network.positions[at] + earlier.blocks.solve(forces)
    prior = earlier.blocks.marginal(np.flatnonzero(moving[known]), believed)
    observations = network.observations[start:end]
    slack = Observations(observations.target, np.zeros(end - start), observations.gain)
    window = System(network.keys[moving], prior, _rows(matrix, moving, start, end), slack)
    return window, lanes_of(np.flatnonzero(moving), network.lanes)


def _variances(window: System, rated: Flags, start: int, end: int) -> Floats:
    matrix = window.matrix.tocsr()
    starts = matrix.indptr[start : end + 1]
    entries = slice(starts[0], starts[-1])
    nodes = matrix.indices[entries]
    parts = matrix.data[entries] ** 2 * value_variance(window.blocks.filtered(nodes)) * rated[nodes]
    return np.add.reduceat(parts, starts[:-1] - starts[0])
