"""A sparse matrix that costs nothing to make. For a few rows, SciPy's checks outweigh the sums."""

import numpy as np
from scipy.sparse import csr_array

from streamrank._network.arrays import Floats, Ints, sums


class SmallMatrix:
    """As much of `csr_array` as a solve needs."""

    def __init__(self, data: Floats, rows: Ints, indices: Ints, shape: tuple[int, int]) -> None:
        self.data, self._rows, self.indices, self.shape = data, rows, indices, shape

    @property
    def T(self) -> "SmallMatrix":
        return SmallMatrix(self.data, self.indices, self._rows, self.shape[::-1])

    def __matmul__(self, vector: Floats) -> Floats:
        return sums(self._rows, self.data * vector[self.indices], self.shape[0])

    def tocsr(self) -> csr_array:
        return csr_array((self.data, (self._rows, self.indices)), shape=self.shape)

    def bounds(self, rows: Ints) -> tuple[Ints, Ints]:
        """Where these rows' entries start and end, if the entries are in order of row."""
        return np.searchsorted(self._rows, rows), np.searchsorted(self._rows, rows + 1)
