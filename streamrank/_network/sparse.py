"""The design matrix A, and its products: by SciPy, or by fused loops once kernels are compiled."""

from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, csr_array

from streamrank._kernels.kernel import filled, long_kernel, part
from streamrank._kernels.loading import loader
from streamrank._kernels.steps import prefetch
from streamrank._kernels.types import Floats, Int32s
from streamrank._network.arrays import Ints, shallow_copy

_CACHED_LANES, _AHEAD = 200_000, 16  # springs


class Sparse:
    """A row for each spring and a column for each node, in compressed sparse row form.

    Vectors have `lanes` items for each node, and a spring feels their sum.
    """

    def __init__(self, starts: Ints, nodes: Ints, coefficients: Floats, node_count: int) -> None:
        self.starts, self.nodes = starts.astype(np.int32, copy=False), nodes.astype(np.int32, copy=False)
        self.coefficients, self.node_count = coefficients, node_count

    @classmethod
    def of(cls, matrix: csr_array) -> "Sparse":
        return cls(matrix.indptr, matrix.indices, matrix.data, matrix.shape[1])

    @cached_property
    def csr(self) -> csr_array:
        """It shares our memory."""
        shape = (len(self.starts) - 1, self.node_count)
        return csr_array((self.coefficients, self.nodes, self.starts), shape=shape)

    @cached_property
    def _transpose(self) -> csc_array:
        return self.csr.T

    @cached_property
    def _squares(self) -> csc_array:
        squares = shallow_copy(self._transpose)
        squares.data = self.coefficients * self.coefficients
        return squares

    def times(self, vector: Floats, lanes: int) -> Floats:
        if loader.is_loaded:
            return filled(
                _times, len(self.starts) - 1, self.starts, self.nodes, self.coefficients, vector, lanes
            )
        return self.csr @ (vector if lanes == 1 else vector[::2] + vector[1::2])

    def add_transposed(self, tensions: Floats, onto: Floats, lanes: int) -> None:
        """Adds A' times the tensions."""
        if loader.is_loaded:
            return _add_transposed(self.starts, self.nodes, self.coefficients, tensions, onto, lanes)
        forces = self._transpose @ tensions
        for lane in range(lanes):
            onto[lane::lanes] += forces

    def add_normal(self, weights: Floats, vector: Floats, onto: Floats, lanes: int) -> None:
        """Adds A'WA times the vector."""
        if loader.is_loaded:
            return _add_normal(self.starts, self.nodes, self.coefficients, weights, vector, onto, lanes)
        self.add_transposed(weights * self.times(vector, lanes), onto, lanes)

    def normal_diagonal(self, weights: Floats) -> Floats:
        """Of A'WA, for each node."""
        if loader.is_loaded:
            return filled(
                _normal_diagonal, self.node_count, self.starts, self.nodes, self.coefficients, weights
            )
        return self._squares @ weights


# Unsigned indices spare each access the test for a negative one.


@part
def _look_ahead(starts: Int32s, nodes: Int32s, row: int, vector: Floats, lanes: int) -> None:
    """In a large league a spring's nodes lie anywhere in memory, and waiting for them is most of the time."""
    if len(vector) > _CACHED_LANES and row + _AHEAD < len(starts) - 1:
        for entry in range(np.uint32(starts[row + _AHEAD]), np.uint32(starts[row + _AHEAD + 1])):
            prefetch(vector, np.uintp(nodes[entry] * lanes))


@part
def _gather(
    starts: Int32s, nodes: Int32s, coefficients: Floats, row: int, vector: Floats, lanes: int
) -> float:
    length = 0.0
    for entry in range(np.uint32(starts[row]), np.uint32(starts[row + 1])):
        at = np.uintp(nodes[entry] * lanes)
        length += coefficients[entry] * (vector[at] if lanes == 1 else vector[at] + vector[at + np.uintp(1)])
    return length


@part
def _scatter(
    starts: Int32s, nodes: Int32s, coefficients: Floats, row: int, tension: float, onto: Floats, lanes: int
) -> None:
    for entry in range(np.uint32(starts[row]), np.uint32(starts[row + 1])):
        at, force = np.uintp(nodes[entry] * lanes), coefficients[entry] * tension
        onto[at] += force
        if lanes == 2:
            onto[at + np.uintp(1)] += force


@long_kernel
def _times(
    lengths: Floats, starts: Int32s, nodes: Int32s, coefficients: Floats, vector: Floats, lanes: int
) -> None:
    for row in range(len(lengths)):
        _look_ahead(starts, nodes, row, vector, lanes)
        lengths[row] = _gather(starts, nodes, coefficients, row, vector, lanes)


@long_kernel
def _add_transposed(
    starts: Int32s, nodes: Int32s, coefficients: Floats, tensions: Floats, onto: Floats, lanes: int
) -> None:
    for row in range(len(tensions)):
        _look_ahead(starts, nodes, row, onto, lanes)
        _scatter(starts, nodes, coefficients, row, tensions[row], onto, lanes)


@long_kernel
def _add_normal(
    starts: Int32s,
    nodes: Int32s,
    coefficients: Floats,
    weights: Floats,
    vector: Floats,
    onto: Floats,
    lanes: int,
) -> None:
    for row in range(len(weights)):
        _look_ahead(starts, nodes, row, vector, lanes)
        _look_ahead(starts, nodes, row, onto, lanes)
        tension = weights[row] * _gather(starts, nodes, coefficients, row, vector, lanes)
        _scatter(starts, nodes, coefficients, row, tension, onto, lanes)


@long_kernel
def _normal_diagonal(
    diagonal: Floats, starts: Int32s, nodes: Int32s, coefficients: Floats, weights: Floats
) -> None:
    diagonal.fill(0.0)
    for row in range(len(weights)):
        _look_ahead(starts, nodes, row, diagonal, 1)
        for entry in range(np.uint32(starts[row]), np.uint32(starts[row + 1])):
            diagonal[np.uint32(nodes[entry])] += coefficients[entry] * coefficients[entry] * weights[row]
