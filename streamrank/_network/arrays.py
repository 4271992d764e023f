"""Array types, and arrays that grow."""

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from streamrank._kernels.kernel import long_kernel, part
from streamrank._kernels.steps import chosen, count_below, every, numbers, runs_of
from streamrank._kernels.steps import offsets as offsets
from streamrank._kernels.types import Flags as Flags
from streamrank._kernels.types import Floats as Floats
from streamrank._kernels.types import Int64s
from streamrank._kernels.types import Seeds as Seeds

Ints = NDArray[np.integer[Any]]
Arrays = dict[str, NDArray[Any]]
Copied = TypeVar("Copied")

_CONSTANT_LENGTH = 1 << 40
_FEW = 8  # values, for which comparing with each is quicker than any look-up


def spans(starts: Ints, lengths: Ints) -> Ints:
    """The ranges `start .. start + length`, joined."""
    ends = lengths.cumsum()
    return (starts - ends + lengths).repeat(lengths) + np.arange(ends[-1] if len(ends) else 0)


@part
def entries_in(starts: Any, rows: Ints) -> tuple[Ints, Ints]:
    """The entries of some rows of a compressed matrix, and for each its row's place among those given."""
    widths = np.empty(len(rows), np.int64)
    for place in every(len(rows)):
        widths[place] = starts[rows[place] + 1] - starts[rows[place]]
    own_starts = offsets(widths)
    places, entries = runs_of(own_starts), np.empty(own_starts[-1], np.int64)
    for at in numbers(len(entries)):
        entries[at] = at - own_starts[places[at]] + starts[rows[places[at]]]
    return entries, places


def run_starts(values: NDArray[Any]) -> Flags:
    """True where a value differs from the one before it."""
    first = np.empty(len(values), bool)
    first[:1] = True
    np.not_equal(values[1:], values[:-1], out=first[1:])
    return first


def distinct(values: Ints) -> Ints:
    """Sorted and without repeats. Several times faster than `numpy.unique`, which hashes."""
    ordered = values.astype(np.int64)
    ordered.sort()
    return _without_repeats(ordered)


@long_kernel
def _without_repeats(ordered: Int64s) -> Ints:
    is_first = np.empty(len(ordered), np.bool_)
    for at in numbers(len(ordered)):
        is_first[at] = (at == 0) | (ordered[at] != ordered[at - 1])
    places = chosen(is_first)
    for at in every(len(places)):
        places[at] = ordered[places[at]]
    return places


def among(values: NDArray[Any], wanted: NDArray[Any]) -> Flags:
    """`numpy.isin`, without its overhead where only a few values are wanted."""
    if len(wanted) > _FEW:
        return np.isin(values, wanted)
    found = np.zeros(len(values), bool)
    for value in wanted.tolist():
        found |= values == value
    return found


@part
def place_in(ordered: Any, values: Any) -> Any:
    """Where each value is among the sorted ones, of which there must be some. Elsewhere if it is not."""
    return np.minimum(count_below(ordered, values), len(ordered) - 1)


def shallow_copy(original: Copied) -> Copied:
    """`copy.copy`, several times faster. Every write makes a few dozen."""
    copied = object.__new__(type(original))
    copied.__dict__ = original.__dict__.copy()
    return copied


def room_for(size: int) -> int:
    """The capacity of an array that is to grow. Memory that is never written costs nothing."""
    return size + size // 2 + 64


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
        self._held: Arrays = {}  # this and the next are replaced and never changed, so copies share them
        self._buffers: Arrays = self._constants  # the held ones, and the constants for the rest

    @classmethod
    def of(cls, **columns: NDArray[Any]) -> "Columns":
        """With copies of these values."""
        made = cls(**{name: values.dtype.type(0) for name, values in columns.items()})
        made.append(len(next(iter(columns.values()))), columns)
        return made

    def emptied(self) -> "Columns":
        """New ones with the same names and defaults."""
        emptied = shallow_copy(self)
        emptied.size, emptied._capacity, emptied._held, emptied._buffers = 0, 0, {}, self._constants
        return emptied

    def frozen(self) -> "Columns":
        """The rows so far, without copying them: appends never touch those."""
        frozen = shallow_copy(self)
        frozen._capacity = self.size
        return frozen

    def thawed(self) -> "Columns":
        """A copy that shares nothing, with room to grow."""
        thawed = self.emptied()
        thawed.append(self.size, self.take(slice(None)))
        return thawed

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self._buffers[name][: self.size]

    def default(self, name: str) -> np.generic:
        return self._defaults[name]

    def has(self, name: str) -> bool:
        """False if every value is certainly the default."""
        return name in self._held

    def append(self, count: int, columns: Mapping[str, Any]) -> None:
        """Add rows. Columns left out take their default."""
        start, end = self.size, self.size + count
        if end > self._capacity:
            self._capacity = room_for(end)
            self._hold([*self._held, *(name for name in columns if name not in self._held)])
        elif not columns.keys() <= self._held.keys():
            self._hold([name for name in columns if name not in self._held])
        held = self._held
        for name, values in columns.items():
            held[name][start:end] = values
        if len(held) > len(columns):
            for name in held.keys() - columns.keys():
                held[name][start:end] = self._defaults[name]
        self.size = end

    def grow(self, size: int) -> None:
        """Add rows of defaults until there are `size`."""
        if size > self.size:
            self.append(size - self.size, {})

    def hold_all(self) -> "Columns":
        """Make every column writable."""
        self.append(0, self._defaults)
        return self

    def _hold(self, names: list[str]) -> None:
        """Gives these columns new buffers, one after another, so that only one is ever held twice."""
        self._held, self._buffers = dict(self._held), dict(self._buffers)
        for name in names:
            column = np.empty(self._capacity, self._defaults[name].dtype)
            if self.size:
                column[: self.size] = self[name]
            self._held[name] = self._buffers[name] = column

    def take(self, rows: Ints | slice) -> Arrays:
        """The chosen rows of the columns that have values."""
        return {name: column[: self.size][rows] for name, column in self._held.items()}

    def varying(self, rows: Ints) -> Arrays:
        """`take`, without the columns that are at their default in all these rows."""
        taken = self.take(rows).items()
        return {name: values for name, values in taken if not _all_equal(values, self._defaults[name])}

    def save(self) -> Arrays:
        return {"#": np.array([self.size]), **self.take(slice(None))}

    def load(self, arrays: Mapping[str, NDArray[Any]]) -> None:
        self.append(int(arrays["#"][0]), {name: arrays[name] for name in arrays if name != "#"})


def _all_equal(values: NDArray[Any], value: np.generic) -> bool:
    return bool((np.isnan(values) if value != value else values == value).all())
