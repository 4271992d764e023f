"""A column as numbers into a dictionary of its distinct values, so that it needs no object for each row."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

Notes = dict[int, Any]
"""Something on a few values, such as what is wrong with them, by their place."""

Converter = Callable[[list[Any], Notes], Sequence[Any]]


class Dictionary:
    """Many stretches of a file share one, and with it whatever has been worked out from its values."""

    def __init__(self, values: NDArray[Any]) -> None:
        self.values = values
        self.conversions: dict[Hashable, _Conversion] = {}


class _Conversion(NamedTuple):
    results: Dictionary
    is_done: NDArray[np.bool_]
    notes: Notes


class Coded(Sequence[Any]):
    """It can stand wherever a list can. Code that knows it works on the distinct values alone."""

    def __init__(self, dictionary: Dictionary, codes: NDArray[np.integer[Any]]) -> None:
        self.dictionary, self.codes = dictionary, codes

    def __len__(self) -> int:
        return len(self.codes)

    @overload
    def __getitem__(self, rows: int) -> Any: ...

    @overload
    def __getitem__(self, rows: slice | NDArray[Any]) -> "Coded": ...

    def __getitem__(self, rows: Any) -> Any:
        if isinstance(rows, slice | np.ndarray):
            return Coded(self.dictionary, self.codes[rows])
        return self.dictionary.values.item(self.codes[rows])

    def __iter__(self) -> Iterator[Any]:
        return iter(self._list)

    def __contains__(self, value: object) -> bool:
        return value in self._list

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (self._list,)  # without the rest of the dictionary

    def count(self, value: Any) -> int:
        return self._list.count(value)

    @cached_property
    def _list(self) -> list[Any]:
        return self.array().tolist()

    def array(self) -> NDArray[Any]:
        return self.dictionary.values[self.codes]

    def converted(self, purpose: Hashable, convert: Converter, dtype: Any = object) -> tuple["Coded", Notes]:
        """Converts, in order of appearance, the values that no column has yet had converted for this purpose.

        Gives the column of results, and by row the notes that `convert` has left on any of its values.
        """
        dictionary, codes = self.dictionary, self.codes
        if purpose not in dictionary.conversions:
            size = len(dictionary.values)
            dictionary.conversions[purpose] = _Conversion(
                Dictionary(np.empty(size, dtype)), np.zeros(size, bool), {}
            )
        results, is_done, notes = dictionary.conversions[purpose]
        if len(fresh := codes[~is_done[codes]]):
            fresh, own = fresh[np.sort(np.unique(fresh, return_index=True)[1])], Notes()
            results.values[fresh] = np.fromiter(
                convert(dictionary.values[fresh].tolist(), own), dtype, len(fresh)
            )
            is_done[fresh] = True
            notes.update({fresh.item(place): note for place, note in own.items()})
        rows = np.flatnonzero(np.isin(codes, list(notes))).tolist() if notes else []
        return Coded(results, codes), {row: notes[codes.item(row)] for row in rows}


def mapped(function: Callable[[Any], Any], column: Sequence[Any], dtype: Any = object) -> Sequence[Any]:
    """`function` must be the same object each time, and have no effects."""
    if not isinstance(column, Coded):
        return list(map(function, column))
    return column.converted(function, lambda values, _: list(map(function, values)), dtype)[0]


def zipped(columns: Sequence[Sequence[Any]]) -> Sequence[tuple[Any, ...]]:
    """The tuple of each row's values."""
    coded = [column for column in columns if isinstance(column, Coded)]
    if len(coded) < len(columns) or not coded:
        return list(zip(*columns, strict=True))
    codes = first = np.zeros(len(coded[0]), np.int64)
    for column in coded:
        combined = codes * len(column.dictionary.values) + column.codes
        _, first, codes = np.unique(combined, return_index=True, return_inverse=True)
    rows = zip(*(column[first] for column in coded), strict=True)
    return Coded(Dictionary(np.fromiter(rows, object, len(first))), codes)


def interleaved(one: Sequence[Any], other: Sequence[Any]) -> Sequence[Any]:
    if isinstance(one, Coded) and isinstance(other, Coded) and one.dictionary is other.dictionary:
        return Coded(one.dictionary, np.column_stack([one.codes, other.codes]).ravel())
    both = [None] * (2 * len(one))
    both[::2], both[1::2] = one, other
    return both


def picked(column: Sequence[Any], rows: Sequence[int]) -> Sequence[Any]:
    return column[np.array(rows, np.intp)] if isinstance(column, Coded) else [column[row] for row in rows]


def constant(value: Any, count: int) -> Coded:
    return Coded(Dictionary(np.fromiter([value], object, 1)), np.zeros(count, np.int8))


def rows_with(text: str, column: Sequence[str]) -> list[int]:
    if isinstance(column, Coded):
        found = column.converted(text, lambda values, _: list(map(text.__eq__, values)), bool)[0]
        return np.flatnonzero(found.array()).tolist()
    return [row for row, cell in enumerate(column) if cell == text] if text in column else []


def factorised(column: Sequence[Hashable]) -> tuple[Sequence[Any], Any]:
    """The distinct values, and for each row its value's place among them."""
    if isinstance(column, Coded):
        used, places = np.unique(column.codes, return_inverse=True)
        return Coded(column.dictionary, used), places
    numbers: dict[Hashable, int] = {}
    places = [numbers.setdefault(value, len(numbers)) for value in column]
    return list(numbers), places


def are_all_text(column: Sequence[Any]) -> bool:
    if isinstance(column, Coded):
        return bool(
            column.converted(str, lambda values, _: [type(v) is str for v in values], bool)[0].array().all()
        )
    return set(map(type, column)) == {str}


def as_array(column: Sequence[Any]) -> Any:
    """In a form that NumPy takes at once, as numbers. None is NaN."""
    if isinstance(column, Coded):
        return column.converted(float, lambda values, _: np.array(values, float).tolist(), float)[0].array()
    return np.arange(column.start, column.stop) if isinstance(column, range) else column
