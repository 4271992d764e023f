"""Large tables, a column at a time through Arrow: plain text, Parquet and data frames.

Their cells are the texts that the slower ways give, but held as numbers into one dictionary.
"""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv, types

from streamrank._readers.grid import (
    HEAD_ROWS,
    UNREADABLE_VALUE,
    Chunk,
    Grid,
    Row,
    check_width,
    unreadable_column,
)
from streamrank._readers.sources.typed_values import cell_text
from streamrank._records.coded import Coded, Dictionary

_STRETCH_ROWS = 4_000_000
"""So many share a dictionary. Its values are converted once each, and the stretch is in memory meanwhile."""

_FIRST_CHUNK_ROWS, _CHUNK_ROWS = 5_000, 20_000
_TEXT = pa.large_string()
_UNREADABLE = (pa.ArrowException, *UNREADABLE_VALUE)
_RESULT_KEYS = frozenset(("a", "b", "sides", "terms", "winner", "place"))


class PlainBlocks:
    """Blocks of lines without quotes, gathered until they make a stretch."""

    def __init__(self, separator: str, width: int, wanted: Sequence[int]) -> None:
        names, self._wanted = list(map(str, range(width))), wanted
        read = [names[column] for column in wanted]
        self._options = {
            "read_options": csv.ReadOptions(column_names=names, use_threads=False, block_size=2**26),
            "parse_options": csv.ParseOptions(delimiter=separator, quote_char=False),
            "convert_options": csv.ConvertOptions(
                include_columns=read, column_types=dict.fromkeys(read, _TEXT)
            ),
        }
        self._blocks: list[tuple[range, float, Any]] = []
        self._rows = 0

    @property
    def is_full(self) -> bool:
        return self._rows >= _STRETCH_ROWS

    def take(self, block: str, lines: range, done: float) -> bool:
        """False unless every line has just the header's number of cells."""
        try:
            table = csv.read_csv(io.BytesIO(block.encode()), **self._options)
        except (pa.ArrowException, UnicodeError):
            return False
        if len(table) != len(lines):
            return False
        self._blocks.append((lines, done, table))
        self._rows += len(lines)
        return True

    def chunks(self) -> Iterator[Chunk]:
        """One for each block that was taken since the last call."""
        blocks, self._blocks, self._rows = self._blocks, [], 0
        if not blocks:
            return
        columns = _coded_texts(pa.concat_tables(table for *_, table in blocks).columns)
        spans, start = [block[:2] for block in blocks], 0
        del blocks
        pa.default_memory_pool().release_unused()
        for lines, done in spans:
            own = (column[start : start + len(lines)] for column in columns)
            yield Chunk(lines, dict(zip(self._wanted, own, strict=True)), done=done)
            start += len(lines)


class Columnar(Grid):
    """A typed table whose every column holds single values."""

    unit = "row"

    def __init__(self, names: list[str], count: int, batches: Callable[[list[str]], Iterable[Any]]) -> None:
        """`batches` gives the named columns from the top, in Arrow's record batches."""
        check_width(len(names))
        self.header, self._names, self._count, self._batches = names, names, count, batches

    @staticmethod
    def suits(schema: Any) -> bool:
        """False where a row needs more than its cells' texts: nested values, or the lines of an export."""
        names = set(schema.names)
        if len(names) < len(schema.names) or all("." in name for name in names):
            return False
        return all(map(_is_flat, schema)) and not ("event" in names and names.isdisjoint(_RESULT_KEYS))

    def head(self) -> list[Row]:
        stretch = next(self._stretches(self._names, HEAD_ROWS)).slice(0, HEAD_ROWS)
        return list(enumerate(map(list, zip(*_coded(stretch), strict=True)), 1))

    def chunks(self, first_line: int, width: int, wanted: Sequence[int]) -> Iterator[Chunk]:
        own, line = [column for column in wanted if column < len(self._names)], 1
        for stretch in self._stretches([self._names[column] for column in own], _STRETCH_ROWS):
            columns, top, end = dict(zip(own, _coded(stretch), strict=True)), line, line + len(stretch)
            del stretch
            pa.default_memory_pool().release_unused()
            line = max(line, min(first_line, end))
            while line < end:
                lines = range(
                    line, min(line + (_CHUNK_ROWS if line > _FIRST_CHUNK_ROWS else _FIRST_CHUNK_ROWS), end)
                )
                rows, blank = slice(lines.start - top, lines.stop - top), [""] * len(lines)
                cells = {column: columns[column][rows] if column in columns else blank for column in wanted}
                line = lines.stop
                yield Chunk(lines, dict(cells), done=(line - 1) / self._count)

    def _stretches(self, names: list[str], rows: int) -> Iterator[Any]:
        held: list[Any] = []
        for batch in self._batches(names):
            held.append(batch)
            if sum(map(len, held)) >= rows:
                yield pa.Table.from_batches([held.pop(0) for _ in range(len(held))])
        if held:
            yield pa.Table.from_batches(held)


def _is_flat(field: Any) -> bool:
    kind = field.type.value_type if types.is_dictionary(field.type) else field.type
    if "pandas.period" in str(field.metadata) or (types.is_boolean(kind) and field.name in ("a", "b")):
        return False
    others = (
        types.is_float32,
        types.is_float64,
        types.is_boolean,
        types.is_date,
        types.is_timestamp,
        types.is_null,
    )
    return _reads_as_cast(kind) or any(is_kind(kind) for is_kind in others)


def _reads_as_cast(kind: Any) -> bool:
    """Whether Arrow's text for such a value is ours."""
    return is_text(kind) or types.is_integer(kind)


def is_text(kind: Any) -> bool:
    return bool(types.is_string(kind) or types.is_large_string(kind) or types.is_string_view(kind))


def _coded(table: Any) -> list[Coded]:
    try:
        return _coded_columns(table)
    except _UNREADABLE:
        for name in table.column_names:
            try:
                _coded_columns(table.select([name]))
            except _UNREADABLE:
                raise unreadable_column(name) from None
        raise


def _coded_columns(table: Any) -> list[Coded]:
    columns = [_decoded(column) for column in table.columns]
    texts = iter(_coded_texts([c.cast(_TEXT).fill_null("") for c in columns if _reads_as_cast(c.type)]))
    return [
        next(texts) if _reads_as_cast(column.type) else _coded_values(name, column)
        for name, column in zip(table.column_names, columns, strict=True)
    ]


def _decoded(column: Any) -> Any:
    if not types.is_dictionary(column.type):
        return column
    kind = _TEXT if is_text(column.type.value_type) else column.type.value_type
    return pa.chunked_array([part.dictionary.cast(kind).take(part.indices) for part in column.chunks], kind)


def _coded_texts(columns: list[Any]) -> list[Coded]:
    """All in one dictionary, since the same names stand in several."""
    if not columns:
        return []
    values, codes = _encoded(pa.chunked_array([part for column in columns for part in column.chunks], _TEXT))
    dictionary = Dictionary(values.to_numpy(zero_copy_only=False))
    return [Coded(dictionary, own) for own in np.split(codes, len(columns))]


def _coded_values(name: str, column: Any) -> Coded:
    values, codes = _encoded(column)
    texts = _whole_seconds(values) or [
        "NaN" if value != value and name in ("weight", "variance") else cell_text(value)
        for value in values.to_pylist()
    ]
    return Coded(Dictionary(np.array(texts, object)), codes)


def _whole_seconds(values: Any) -> list[str] | None:
    """Timestamps seldom repeat, and making an object of each would take most of the time."""
    if not types.is_timestamp(values.type) or values.null_count or values.type.tz not in (None, "UTC"):
        return None
    times = values.to_numpy()
    seconds = times.astype("datetime64[s]")
    if (seconds != times).any():
        return None
    return np.char.add(np.datetime_as_string(seconds), "+00:00" if values.type.tz else "").tolist()


def _encoded(column: Any) -> tuple[Any, Any]:
    """The distinct values, and each row's place among them."""
    if types.is_null(column.type):
        return pa.array([None]), np.zeros(len(column), np.int32)
    parts = column.dictionary_encode(null_encoding="encode").chunks
    return parts[-1].dictionary, np.concatenate([part.indices.to_numpy() for part in parts])
