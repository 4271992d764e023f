"""An array that one writer changes in place, while readers keep seeing it as it was.

Before it overwrites anything, the writer adds the old values to a linked list. A frozen copy shares the
array and remembers its place in that list. To read, it gathers from the array and then puts back whatever
has been overwritten since. So freezing costs nothing, a write costs only its own size, and nobody locks.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamrank._network.arrays import Ints, place_in, room_for

Rows = Ints | slice | int
"""Indices that are not negative, or a slice."""


class _Overwritten:
    """One link of the list. Links that no frozen copy precedes are garbage."""

    __slots__ = ("next", "old", "rows")

    def __init__(self, rows: Any = None, old: Any = None) -> None:
        self.rows, self.old = rows, old
        self.next: _Overwritten | None = None


class Revisable:
    def __init__(self, values: NDArray[Any]) -> None:
        self._move(values, len(values))

    def _move(self, values: NDArray[Any], size: int) -> None:
        """To a new buffer. Frozen copies keep the old one, which never changes again."""
        self._buffer = np.zeros(room_for(size), values.dtype)
        self._buffer[: len(values)] = values
        self._values = self._buffer[:size]
        self._latest = _Overwritten()
        self._is_shared = False  # with a frozen copy
        self._kept: Ints | None = None  # rows whose old values every frozen copy can find

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, rows: Rows) -> Any:
        """A slice is a view, which is only to be read."""
        return self._values.take(rows) if isinstance(rows, np.ndarray) else self._values[rows]

    def current(self) -> NDArray[Any] | None:
        """The array itself, to be read at once. None if it no longer holds just these values."""
        return self._values

    def field(self, name: str, rows: Rows) -> Any:
        """The same for one field of an array of records."""
        return self._values[name][rows]

    def __setitem__(self, rows: Ints | slice, values: Any) -> None:
        self.opened(rows)[rows] = values

    def opened(self, rows: Ints | slice) -> NDArray[Any]:
        """The whole array, in which the caller may change these rows until its next call."""
        if isinstance(rows, slice):
            if self._is_shared:
                self._move(self._values, len(self))
        elif self._is_shared and rows is not self._kept:
            # The link goes in first, so that a reader who sees a new value also finds the old one.
            link = _Overwritten(rows, self._values.take(rows))
            self._latest.next = link
            self._latest, self._kept = link, rows
        return self._values

    def append(self, count: int, values: Any) -> None:
        start = len(self._values)
        if start + count > len(self._buffer):
            self._move(self._values, start + count)
        self._buffer[start : start + count] = values
        self._values = self._buffer[: start + count]

    def frozen(self) -> "Revisable":
        self._is_shared, self._kept = True, None
        return _Frozen(self._values, self._latest)


class _Frozen(Revisable):
    def __init__(self, values: NDArray[Any], latest: _Overwritten) -> None:
        self._values = values
        # The last link read, the sorted rows overwritten until then, and their values when frozen.
        self._known: tuple[_Overwritten, Ints, NDArray[Any]] = (latest, _NO_ROWS, values[:0])

    def __getitem__(self, rows: Rows) -> Any:
        found = self._values.copy() if isinstance(rows, slice) else self._values.take(rows)
        return self._restored(found, rows, None)

    def field(self, name: str, rows: Rows) -> Any:
        values = self._values[name]
        return self._restored(values.copy() if isinstance(rows, slice) else values[rows], rows, name)

    def current(self) -> NDArray[Any] | None:
        link, changed, _ = self._known
        return self._values if link.next is None and not len(changed) else None

    def _restored(self, found: Any, rows: Rows, field: str | None) -> Any:
        """`found` has just been read: those rows, or for a slice all of them."""
        link, changed, old = self._known
        if link.next is not None:
            changed, old = self._overwritten()
        if not len(changed):
            return found[rows] if isinstance(rows, slice) else found
        old = old if field is None else old[field]
        if isinstance(rows, slice):
            found[changed] = old
            return found[rows]
        at = place_in(changed, rows)
        return np.where(changed[at] == rows, old[at], found)[()]

    def _overwritten(self) -> tuple[Ints, NDArray[Any]]:
        link, changed, old = self._known
        rows, values = [changed], [old]
        while link.next is not None:
            link = link.next
            rows.append(link.rows)
            values.append(link.old)
        changed, earliest = np.unique(np.concatenate(rows), return_index=True)
        ours = changed < len(self)
        changed, old = changed[ours], np.concatenate(values, dtype=old.dtype)[earliest[ours]]
        self._known = (link, changed, old)
        return changed, old

    def opened(self, rows: Ints | slice) -> NDArray[Any]:
        raise TypeError("a frozen array cannot be changed")

    def append(self, count: int, values: Any) -> None:
        raise TypeError("a frozen array cannot be changed")

    def frozen(self) -> Revisable:
        return self


_NO_ROWS = np.empty(0, np.intp)
