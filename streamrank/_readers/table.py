"""A grid below its header: its columns, and what each holds as far as a sample of its cells shows."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from functools import cached_property, lru_cache
from itertools import filterfalse, islice

from streamrank._errors import InputError
from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.header_words import header_words
from streamrank._readers.cells.numbers import loose_number
from streamrank._readers.cells.outcome_words import unlike_name
from streamrank._readers.grid import CHUNK_ROWS, Chunk, FileError, Grid
from streamrank._records.text import quoted

_TESTED_VALUES = 200
_PROSE_LENGTH = 80


class Table:
    def __init__(self, grid: Grid, header: list[str], first_line: int, sample: list[list[str]]) -> None:
        self.grid, self.header, self.first_line, self.sample = grid, header, first_line, sample
        self.width = len(header)
        self.columns = [Column(self, index, text) for index, text in enumerate(header)]
        self.sample_only = False  # while a plan is on trial

    def chunks(self, wanted: Iterable["Column"]) -> Iterator[Chunk]:
        """Each has the cells of these columns, under the columns themselves."""
        wanted = sorted(set(wanted))
        own = {source.index: source for column in wanted for source in column.sources}
        chunks: Iterable[Chunk] = (
            [Chunk(range(len(self.sample)), {index: column.cells for index, column in own.items()})]
            if self.sample_only
            else self.grid.chunks(self.first_line, self.width, sorted(own))
        )
        for chunk in chunks:
            chunk.columns = {column: column.read(chunk) for column in wanted}
            yield chunk

    def rows(self, columns: Sequence["Column"]) -> Iterator[tuple[str, ...]]:
        """The trimmed cells of these columns, in each row of the whole table."""
        for chunk in self.chunks(columns):
            yield from zip(*(map(str.strip, chunk[column]) for column in columns), strict=True)

    def distinct(self, columns: Iterable["Column"]) -> Iterator[str]:
        """The trimmed values of these columns in the whole table, with few repeats."""
        for chunk in self.chunks(columns):
            for cells in chunk.columns.values():
                yield from map(str.strip, dict.fromkeys(cells))


class Column:
    def __init__(self, table: Table, index: int, header: str) -> None:
        self.table, self.index, self.header = table, index, header
        self.title = header.strip() or f"#{index + 1}"
        self.sources = [self]  # the grid's own columns that its cells come from

    def __lt__(self, other: "Column") -> bool:
        return self.index < other.index

    def __str__(self) -> str:
        """Its header, for a message."""
        return quoted(self.title)

    @property
    def place(self) -> str:
        return f"column {self}"

    @property
    def spelt(self) -> str:
        """As `--column` takes it: by its header, if that is safe in any shell."""
        is_plain = v.PLAIN_HEADER.fullmatch(self.title) and self.table.header.count(self.title) == 1
        return self.title if is_plain else f"#{self.index + 1}"

    def read(self, chunk: Chunk) -> Sequence[str]:
        return chunk[self.index]

    @cached_property
    def phrase(self) -> str:
        return v.phrase(self.header[:200])

    @cached_property
    def words(self) -> frozenset[str]:
        return frozenset(header_words(self.header))

    def says(self, words: Set[str]) -> bool:
        """Whether the header has one of these words. "HT" is a word as well as two initials."""
        return not words.isdisjoint({*self.words, *re.split(r"[\W_]+", self.title.lower())})

    @cached_property
    def cells(self) -> list[str]:
        """Trimmed, one for each sampled row."""
        index = self.index
        return [row[index].strip() if index < len(row) else "" for row in self.table.sample]

    @cached_property
    def distinct(self) -> set[str]:
        return set(filterfalse(v.is_missing, set(self.cells))) - {self.title}

    @cached_property
    def values(self) -> list[str]:
        """The cells that hold a value."""
        return list(filter(self.distinct.__contains__, self.cells))

    @cached_property
    def numbers(self) -> list[float | None]:
        """One for each sampled row."""
        return list(map({cell: loose_number(cell) for cell in self.distinct}.get, self.cells))

    def mostly(self, test: Callable[[str], object], share: float = 0.5) -> bool:
        """Whether at least this share of the values pass. True if there are none."""
        tested = self.values[:: len(self.values) // _TESTED_VALUES + 1]
        allowed = int(len(tested) - share * len(tested))
        return not any(islice(filterfalse(lru_cache(None)(test), tested), allowed, None))

    def holds(self, test: Callable[[str], object], share: float = 0.5) -> bool:
        """As `mostly`, but false of an empty column."""
        return bool(self.values) and self.mostly(test, share)

    def matches(self, pattern: str, share: float = 1.0) -> bool:
        return self.holds(re.compile(pattern).fullmatch, share)

    @cached_property
    def is_numeric(self) -> bool:
        return self.mostly(lambda value: loose_number(value) is not None)

    @cached_property
    def is_counts(self) -> bool:
        return self.matches(r"\d{1,3}(\.0)?", 0.95)

    @cached_property
    def may_name(self) -> bool:
        return not self.holds(unlike_name, 0.8)

    @cached_property
    def is_text(self) -> bool:
        return self.holds(re.compile(r"[^\W\d]").search, 0.9) and self.may_name and not self.is_prose

    @cached_property
    def is_code(self) -> bool:
        """Numbers, or ids such as T-30, which people would rather see as names."""
        are_ids = bool(self.words & v.CODE) and self.matches(r".*\d.*", 0.5)
        return bool(self.values) and (self.is_numeric or are_ids)

    @cached_property
    def is_prose(self) -> bool:
        return self.holds(lambda cell: len(cell) > _PROSE_LENGTH or "\n" in cell, 0.2)

    def meets(self, other: "Column") -> bool:
        """Whether the two draw on one set of names, and seldom have the same one in a row."""
        x, y = self.distinct, other.distinct
        if len(x | y) <= 2 or not x & y or len(x & y) < 0.3 * min(len(x), len(y)):
            return False
        return sum(a == b != "" for a, b in sampled(self, other)) <= 0.05 * len(self.cells)

    def share_among(self, *others: "Column") -> float:
        """The share of its values that one of the others has in the same row, as a side has the winner's."""
        among = sum(cell in rest for cell, *rest in sampled(self, *others) if cell in self.distinct)
        return among / max(len(self.values), 1)


class Derived(Column):
    """Worked out from other columns. `work_out` takes a row's cells in those, and may raise InputError."""

    def __init__(
        self, title: str, inputs: Sequence[Column], work_out: Callable[..., str], table: Table | None = None
    ) -> None:
        table = table or inputs[0].table
        super().__init__(table, table.width, title)
        self.sources = [source for column in inputs for source in column.sources]
        self._inputs, self._work_out = inputs, lru_cache(CHUNK_ROWS)(work_out)

    @cached_property
    def cells(self) -> list[str]:
        return self.read(Chunk(range(len(self.table.sample)), {c.index: c.cells for c in self.sources}))

    def read(self, chunk: Chunk) -> list[str]:
        cells = [""] * len(chunk.lines)
        for row, *given in zip(range(len(cells)), *(c.read(chunk) for c in self._inputs), strict=True):
            try:
                cells[row] = self._work_out(*map(str.strip, given))
            except FileError:
                raise
            except InputError as error:
                chunk.broken[row] = str(error)
        return cells


def sampled(*columns: Column) -> Iterator[tuple[str, ...]]:
    """Their cells in each sampled row."""
    return zip(*(column.cells for column in columns), strict=True)


def spelt(columns: Iterable[Column]) -> str:
    return "+".join(column.spelt for column in columns)


def are_strangers(first: Sequence[str], second: Sequence[str]) -> bool:
    """Whether names recur on each of two sides, and yet those seen on both hardly ever play."""
    x, y = set(first), set(second)
    recur = max(len(x), len(y)) <= 0.7 * min(len(first), len(second)) and len(first) >= 6
    return recur and sum(map((x & y).__contains__, [*first, *second])) < 0.1 * (len(first) + len(second))
