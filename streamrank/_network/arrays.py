"""Array types, and arrays that grow."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Seeds = NDArray[np.uint64]
Arrays = dict[str, NDArray[Any]]

_CONSTANT_LENGTH = 1 << 40


def spans(starts: Ints, lengths: Ints) -> Ints:
    """The ranges `start .. start + length`, joined."""
    ends = lengths.cumsum()
    return (starts - ends + lengths).repeat(lengths) + np.arange(ends[-1] if len(ends) else 0)


def offsets(lengths: Ints) -> Ints:
    """Where each run starts, then where the last one ends."""
    result = np.zeros(len(lengths) + 1, np.int64)
    lengths.cumsum(out=result[1:])
    return result


def run_starts(values: NDArray[Any]) -> Flags:
    """True where a value differs from the one before it."""
    first = np.ones(len(values), bool)
    np.not_equal(values[1:], values[:-1], out=first[1:])
    return first


def distinct(values: Ints) -> Ints:
    """Sorted and without repeats. Several times faster than `numpy.unique`, which hashes."""
    ordered = np.sort(values)
    return ordered[run_starts(ordered)]


def sums(groups: Ints, values: NDArray[Any], count: int = 0) -> Floats:
    """The sum of the values in each group, for at least `count` groups."""
    return np.bincount(groups, values, count).astype(float, copy=False)


def section(arrays: Mapping[str, NDArray[Any]], prefix: str) -> Arrays:
    """The arrays under one prefix, without it."""
    return {name.removeprefix(prefix): array for name, array in arrays.items() if name.startswith(prefix)}


def prefixed(arrays: Mapping[str, NDArray[Any]], prefix: str) -> Arrays:
    """The inverse of `section`."""
    return {prefix + name: array for name, array in arrays.items()}


class Columns:
    """Equally long columns with cheap appends. A column takes no memory until it is first given values."""

    def __init__(self, **defaults: np.generic) -> None:
        self.size = 0
        self._capacity = 0
        self._defaults = defaults
        self._constants = {name: np.broadcast_to(value, _CONSTANT_LENGTH) for name, value in defaults.items()}
        self._held: Arrays = {}

    def __getitem__(self, name: str) -> NDArray[Any]:
        held = self._held.get(name)
        return (self._constants[name] if held is None else held)[: self.size]

    def has(self, name: str) -> bool:
        """False if every value is certainly the default."""
        return name in self._held

    def append(self, count: int, columns: Mapping[str, Any]) -> None:
        """Add rows. Columns left out take their default."""
        start, end = self.size, self.size + count
        if end > self._capacity:
            # Memory that is never written costs nothing, so spare room is free.
            self._capacity = end + end // 2 + 64
            for name in self._held:
                self._hold(name)
        for name in columns:
            if name not in self._held:
                self._hold(name)
        for name, column in self._held.items():
            column[start:end] = columns.get(name, self._defaults[name])
        self.size = end

    def grow(self, size: int) -> None:
        """Add rows of defaults until there are `size`."""
        if size > self.size:
            self.append(size - self.size, {})

    def hold_all(self) -> "Columns":
        """Make every column writable."""
        self.append(0, self._defaults)
        return self

    def _hold(self, name: str) -> None:
        column = np.empty(self._capacity, self._defaults[name].dtype)
        column[: self.size] = self[name]
        self._held[name] = column

    def take(self, rows: Ints | slice) -> Arrays:
        """The chosen rows of the columns that have values."""
        return {name: column[: self.size][rows] for name, column in self._held.items()}

    def save(self) -> Arrays:
        return {"#": np.array([self.size]), **self.take(slice(None))}

    def load(self, arrays: Mapping[str, NDArray[Any]]) -> None:
        self.append(int(arrays["#"][0]), {name: arrays[name] for name in arrays if name != "#"})
