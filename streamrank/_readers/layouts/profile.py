"""What a column holds, as far as a sample of its cells shows."""

import re
from collections.abc import Callable, Sequence, Set
from functools import cached_property

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.dates import clock_seconds, readings
from streamrank._readers.cells.header_words import header_words
from streamrank._readers.cells.numbers import loose_number
from streamrank._readers.cells.outcome_words import loose_score
from streamrank._readers.table import Table

_TESTED_VALUES = 200
_PROSE_LENGTH = 80
_LABELS = v.words("win won loss lost lose draw tie true false yes no home away neutral")


def unlike_name(cell: str) -> str:
    """What the cell is, if that is something that nobody is called. Whole numbers may be names."""
    if v.phrase(cell) in _LABELS:
        return "results or venues"
    if cell.isdecimal() or cell.startswith("[") or not re.search(r"\d[-–:./, ]|\d[ap]m", cell, re.IGNORECASE):
        return ""
    if ":" in cell and clock_seconds(cell) is not None:
        return "times of day"
    if (number := loose_number(cell)) is not None:
        return "measurements" if number % 1 else ""
    return "dates" if readings(cell) else "scores" if loose_score(cell) else ""


def are_strangers(first: Sequence[object], second: Sequence[object]) -> bool:
    """Whether names recur on each of two sides, and yet those seen on both hardly ever play."""
    x, y = set(first), set(second)
    recur = max(len(x), len(y)) <= 0.7 * min(len(first), len(second)) and len(first) >= 6
    return recur and sum(map((x & y).__contains__, [*first, *second])) < 0.1 * (len(first) + len(second))


class Column:
    def __init__(self, table: Table, index: int) -> None:
        self._table, self._index = table, index
        self.title = table.title(index)
        self.phrase = v.phrase(table.header[index][:200])

    @cached_property
    def words(self) -> set[str]:
        return set(header_words(self._table.header[self._index]))

    def says(self, words: Set[str]) -> bool:
        """Whether the header has one of these words. "HT" is a word as well as two initials."""
        return not words.isdisjoint({*self.words, *re.split(r"[\W_]+", self.title.lower())})

    @cached_property
    def cells(self) -> list[str]:
        """One for each sampled row."""
        return self._table.cells(self._index)

    @cached_property
    def values(self) -> list[str]:
        """The cells that hold a value."""
        return [cell for cell in self.cells if cell != self.title and not v.is_missing(cell)]

    @cached_property
    def distinct(self) -> set[str]:
        return set(self.values)

    @cached_property
    def numbers(self) -> list[float | None]:
        """One for each sampled row."""
        return list(map({cell: loose_number(cell) for cell in self.distinct}.get, self.cells))

    def mostly(self, test: Callable[[str], object], share: float = 0.5) -> bool:
        """Whether at least this share of the values pass. True if there are none."""
        tested = self.values[:: len(self.values) // _TESTED_VALUES + 1]
        return sum(bool(test(value)) for value in tested) >= share * len(tested)

    def holds(self, test: Callable[[str], object], share: float = 0.5) -> bool:
        """As `mostly`, but false of an empty column."""
        return bool(self.values) and self.mostly(test, share)

    @cached_property
    def is_numeric(self) -> bool:
        return self.mostly(lambda value: loose_number(value) is not None)

    @cached_property
    def is_counts(self) -> bool:
        return self.holds(lambda value: re.fullmatch(r"\d{1,3}(\.0)?", value), 0.95)

    @cached_property
    def may_name(self) -> bool:
        return not self.holds(unlike_name, 0.8)

    @cached_property
    def is_text(self) -> bool:
        return self.may_name and not self.is_prose and self.holds(re.compile(r"[^\W\d]").search, 0.9)

    @cached_property
    def is_code(self) -> bool:
        """Numbers, or ids such as T-30, which people would rather see as names."""
        return bool(self.values) and (
            self.is_numeric or (bool(self.words & v.CODE) and self.holds(re.compile(r"\d").search))
        )

    @cached_property
    def is_prose(self) -> bool:
        return self.holds(lambda cell: len(cell) > _PROSE_LENGTH or "\n" in cell, 0.2)

    def may_face(self, other: "Column") -> bool:
        """Whether these may be the two sides. Versions of a program may be called 1.2, or by a date."""
        versions = self.meets(other) and self.holds(
            lambda cell: unlike_name(cell) in ("measurements", "dates")
        )
        return versions or (self.may_name and other.may_name)

    def meets(self, other: "Column") -> bool:
        """Whether the two draw on one set of names, and seldom have the same one in a row."""
        x, y = self.distinct, other.distinct
        if len(x | y) <= 2 or not x & y or len(x & y) < 0.3 * min(len(x), len(y)):
            return False
        return sum(a == b != "" for a, b in zip(self.cells, other.cells, strict=True)) <= 0.05 * len(
            self.cells
        )
