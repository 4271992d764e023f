"""The one shape that every format is brought to: rows of text cells, which can be read more than once."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

from streamrank._errors import InputError
from streamrank._records import limits
from streamrank._records.match import Match
from streamrank._records.text import quoted

HEAD_ROWS = 2_000
CHUNK_ROWS = 10_000

Row = tuple[int, list[str]]
"""A line number and its cells."""

Remedy = dict[str, Any]
"""Fields of `ReadOptions` that may get past a refusal. They are offered only once they have been tried."""


class Batch(NamedTuple):
    matches: list[Match]
    lines: Sequence[int]
    references: list[tuple[float, float] | None] | None = None  # somebody else's p_a and p_draw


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


class Table:
    """A grid below its header. Columns that are worked out from others follow the grid's own."""

    def __init__(self, grid: Grid, header: list[str], first_line: int, sample: list[list[str]]) -> None:
        self.grid = grid
        self.header = list(header)
        self.width = len(header)
        self.first_line = first_line
        self.sample = sample
        self.sample_only = False  # while a plan is on trial
        self._derived: dict[int, tuple[Sequence[int], Callable[..., str]]] = {}

    def derive(self, title: str, sources: Sequence[int], work_out: Callable[..., str]) -> int:
        """Adds a column. `work_out` takes a row's cells in the source columns, and may raise InputError."""
        self._derived[len(self.header)] = (sources, lru_cache(CHUNK_ROWS)(work_out))
        self.header.append(title)
        return len(self.header) - 1

    def sources(self, columns: Iterable[int]) -> set[int]:
        """The grid's own columns that these are, or are worked out from."""
        return {source for c in columns for source in (self._derived[c][0] if c >= self.width else [c])}

    def chunks(self, wanted: Iterable[int]) -> Iterator[Chunk]:
        wanted = sorted(set(wanted))
        own = sorted(self.sources(wanted))
        for chunk in (
            [self._sampled(own)] if self.sample_only else self.grid.chunks(self.first_line, self.width, own)
        ):
            chunk.columns = {
                c: chunk.columns[c] if c < self.width else self._worked_out(c, chunk) for c in wanted
            }
            yield chunk

    def cells(self, column: int) -> list[str]:
        """The column's trimmed cells in the sample, one for each row."""
        if column >= self.width:
            return self._worked_out(column, self._sampled(self._derived[column][0]))
        return [row[column].strip() if column < len(row) else "" for row in self.sample]

    def _sampled(self, columns: Sequence[int]) -> Chunk:
        return Chunk(range(len(self.sample)), {column: self.cells(column) for column in columns})

    def _worked_out(self, column: int, chunk: Chunk) -> list[str]:
        sources, work_out = self._derived[column]
        cells = [""] * len(chunk.lines)
        for row, (_, *given) in enumerate(
            zip(chunk.lines, *(chunk.columns[source] for source in sources), strict=True)
        ):
            try:
                cells[row] = work_out(*map(str.strip, given))
            except FileError:
                raise
            except InputError as error:
                chunk.broken[row] = str(error)
        return cells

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
