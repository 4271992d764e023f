"""The one shape that every format is brought to: rows of text cells, which can be read more than once."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from streamrank._errors import InputError
from streamrank._records import limits
from streamrank._records.match import Match
from streamrank._records.text import quoted

HEAD_ROWS = 2_000
CHUNK_ROWS = 10_000

Row = tuple[int, list[str]]
"""A line number and its cells."""


class Batch(NamedTuple):
    matches: list[Match]
    lines: Sequence[int]
    references: list[tuple[float, float] | None] | None = None  # somebody else's p_a and p_draw


class FileError(InputError):
    """A fault of a whole file, which --skip-bad cannot get past. The message lacks only the file's name."""

    def __init__(self, message: str, place: str = "") -> None:
        super().__init__(message)
        self.place = place


class Unrecognised(FileError):
    """This grid holds no results that can be seen. Another sheet or separator may."""

    def __init__(self, message: str, near_miss: bool = False) -> None:
        super().__init__(message)
        self.near_miss = near_miss


@dataclass
class Chunk:
    lines: Sequence[int]
    columns: dict[int, Sequence[str]]  # only those asked for
    broken: dict[int, str] = field(default_factory=dict)  # row: why it cannot be split into cells
    short: dict[int, list[str]] = field(default_factory=dict)  # row: its cells, fewer than the header's
    long: set[int] = field(default_factory=set)  # the broken rows whose only fault is cells past the header
    done: float = 0.0  # the share of the source that has been read


class Grid(Protocol):
    """One way to see a source as rows: a sheet, a list in a JSON document, text split at one separator."""

    name: str  # of the sheet, if it is one
    unit: str  # what `lines` count: "line", "row" or "record"
    header: list[str] | None  # if the format has its own
    separator: str

    def head(self) -> list[Row]:
        """The first rows that are not blank."""

    def chunks(self, first_line: int, width: int, wanted: Sequence[int]) -> Iterator[Chunk]: ...


@dataclass
class Table:
    """A grid below its header."""

    grid: Grid
    header: list[str]
    first_line: int
    sample: list[list[str]]

    def chunks(self, wanted: Iterable[int]) -> Iterator[Chunk]:
        return self.grid.chunks(self.first_line, len(self.header), sorted(set(wanted)))

    def cells(self, column: int) -> list[str]:
        """The column's trimmed cells in the sample, one for each row."""
        return [row[column].strip() if column < len(row) else "" for row in self.sample]

    def distinct(self, columns: Sequence[int]) -> Iterator[str]:
        """The trimmed values of these columns in the whole table, with few repeats."""
        for chunk in self.chunks(columns):
            for cells in chunk.columns.values():
                yield from map(str.strip, dict.fromkeys(cells))

    def title(self, column: int) -> str:
        return self.header[column].strip() or f"#{column + 1}"

    def place(self, column: int) -> str:
        return f"column {quoted(self.title(column))}"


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
