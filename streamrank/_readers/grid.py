"""The one shape that every format is brought to: rows of text cells, which can be read more than once."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

from streamrank._errors import InputError
from streamrank._records import limits
from streamrank._records.batch import MatchBatch
from streamrank._records.match import Match
from streamrank._records.text import quoted

HEAD_ROWS = 2_000
CHUNK_ROWS = 10_000
COLUMNAR_BYTES, COLUMNAR_ROWS = 4 * 2**20, 20_000
"""From these sizes on, text and typed tables are read through Arrow, which then repays loading it."""

Row = tuple[int, list[str]]
"""A line number and its cells."""

Remedy = dict[str, Any]
"""Fields of `ReadOptions` that may get past a refusal. They are offered only once they have been tried."""


class Batch:
    """Matches as rows or as columns, whichever they were read as. The other form is made on demand."""

    def __init__(
        self,
        matches: list[Match] | MatchBatch,
        lines: Sequence[int],
        references: list[tuple[float, float] | None] | None = None,  # somebody else's p_a and p_draw
    ) -> None:
        self._given, self.lines, self.references = matches, lines, references

    def __len__(self) -> int:
        return len(self._given)

    @cached_property
    def matches(self) -> list[Match]:
        return self._given if isinstance(self._given, list) else self._given.matches()

    @cached_property
    def columns(self) -> MatchBatch:
        return MatchBatch.of(self._given) if isinstance(self._given, list) else self._given

    def first(self, count: int) -> list[Match]:
        given = self._given
        return (
            given[:count] if isinstance(given, list) else given.take(range(min(count, len(given)))).matches()
        )


class FileError(InputError):
    """A fault of a whole file, which --skip-bad cannot get past. The message lacks only the file's name."""

    def __init__(self, message: str, place: str = "", remedies: Iterable[Remedy] = ()) -> None:
        super().__init__(message)
        self.place = place
        self.remedies = remedies


class Unrecognised(FileError):
    """This grid holds no results that can be seen. Another sheet or separator may."""


class NearMiss(Unrecognised):
    """The grid seems to hold results, so this says more than the refusal of any other."""


def naming(**columns: str) -> Remedy:
    return {"columns": columns}


@dataclass
class Chunk:
    lines: Sequence[int]
    columns: dict[Any, Sequence[str]]  # those asked for: of a grid by number, and of a table by `Column`
    broken: dict[int, str] = field(default_factory=dict)  # row: why it cannot be split into cells
    short: dict[int, list[str]] = field(default_factory=dict)  # row: its cells, fewer than the header's
    long: set[int] = field(default_factory=set)  # the broken rows whose only fault is cells past the header
    done: float = 0.0  # the share of the source that has been read

    def __getitem__(self, column: object) -> Sequence[str]:
        return self.columns[column]


class Grid(Protocol):
    """One way to see a source as rows: a sheet, a list in a JSON document, text split at one separator."""

    name: str = ""  # of the sheet, if it is one
    unit: str = "line"  # what `lines` count: "line", "row" or "record"
    header: list[str] | None = None  # if the format has its own
    separator: str = ""
    paths: Sequence[str] = ()  # of its lists in a JSON document, if there may be others

    def head(self) -> list[Row]:
        """The first rows that are not blank."""

    def chunks(self, first_line: int, width: int, wanted: Sequence[int]) -> Iterator[Chunk]: ...


def chunk_of(lines: Sequence[int], rows: list[list[str]], width: int, wanted: Sequence[int]) -> Chunk:
    """Turns rows into columns. Short rows are padded; cells past the header must be empty."""
    chunk = Chunk(lines, {})
    if set(map(len, rows)) - {width}:
        rows = list(rows)
        for index, row in enumerate(rows):
            if len(row) < width:
                chunk.short[index] = row
                rows[index] = row + [""] * (max(wanted, default=0) + 1 - len(row))
            elif len(row) > width and "".join(row[width:]).strip():
                chunk.long.add(index)
                chunk.broken[index] = (
                    f"it has {len(row):,} cells and the header has {width}. "
                    "A cell that holds the separator needs quotes around it."
                )
    chunk.columns = {column: [row[column] for row in rows] for column in wanted}
    return chunk


def check_width(width: int) -> None:
    if width > limits.COLUMNS:
        raise FileError(f"it has {width:,} columns, over the limit of {limits.COLUMNS:,}.")


UNREADABLE_VALUE = (ValueError, OverflowError, KeyError)
"""Raised when Python cannot hold a value of a typed column. The last is pytz's, for an unknown zone."""


def unreadable_column(name: str) -> FileError:
    """Arrow's types hold values that Python's cannot."""
    return FileError(
        "it has a value that cannot be read, such as damaged text, a date past the year 9999 or an unknown "
        "time zone. Correct it, or drop the column.",
        f"column {quoted(name)}",
    )
