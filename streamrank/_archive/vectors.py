"""A vector over an archive's lanes, in one part for each partition of tracks."""

from typing import Self

import numpy as np

from streamrank._archive.cluster import Cluster, Remote
from streamrank._archive.store import Saved
from streamrank._network.arrays import Floats


class Vector:
    """Dask's results never change, so a change in place only gives this object new parts.

    A part has a row for each right-hand side. Several are solved as one system with a block for each.
    """

    def __init__(self, cluster: Cluster, parts: list[Remote], size: int) -> None:
        self.cluster, self.parts, self._size = cluster, parts, size

    def __len__(self) -> int:
        return self._size

    def like(self, parts: list[Remote]) -> "Vector":
        return Vector(self.cluster, parts, self._size)

    def copy(self) -> "Vector":
        return self.like(self.parts)

    def dot(self, other: "Vector") -> float:
        return sum(self.cluster.gather(self.cluster.map(_dot, self.parts, other.parts)))

    def add(self, other: "Vector", factor: float = 1.0) -> None:
        self.parts = self.cluster.map(add_scaled, self.parts, other.parts, factor=factor)

    def __iadd__(self, other: "Vector") -> Self:
        self.add(other)
        return self

    def __imul__(self, factor: float) -> Self:
        self.parts = self.cluster.map(np.multiply, self.parts, [factor] * len(self.parts))
        return self

    def save(self, files: list[Saved]) -> None:
        """From then on a lost part is loaded again, and Dask forgets the tasks that led to it."""
        self.cluster.gather(self.cluster.map(_save, files, self.parts))
        self.load(files)

    def load(self, files: list[Saved]) -> None:
        self.parts = self.cluster.map(Saved.array, files, name="lanes")


def _dot(one: Floats, other: Floats) -> float:
    return float(np.einsum("ij,ij->", one, other))  # without BLAS, whose threads would fight the workers


def add_scaled(one: Floats, other: Floats, factor: float) -> Floats:
    result = other * factor
    result += one
    return result


def _save(file: Saved, lanes: Floats) -> None:
    file.save({"lanes": lanes})
