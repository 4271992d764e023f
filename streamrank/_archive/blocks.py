"""A file's rows in blocks, as Arrow reads them, and the line or row that each stands on."""

import csv
import io
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import IO, Any, NamedTuple

import pyarrow as pa
from pyarrow import csv as arrow_csv
from pyarrow import parquet

from streamrank import _policy as policy
from streamrank._archive.files import File, as_text, refusing, unpacked
from streamrank._errors import InputError
from streamrank._records import limits


class Stretch(NamedTuple):
    """What one task reads: a CSV file, or some row groups."""

    file: File
    groups: range = range(0)


def stretches_of(file: File) -> list[Stretch]:
    """A CSV file is not split: only reading it from the start shows which line breaks are within quotes."""
    if file.delimiter:
        return [Stretch(file)]
    found, start, rows = [], 0, 0
    for end, size in enumerate(file.groups, 1):
        rows += size
        if rows >= policy.ARCHIVE_BLOCK or end == len(file.groups):
            found.append(Stretch(file, range(start, end)))
            start, rows = end, 0
    return found


class Blocks:
    """A stretch's rows, each block with the number of its first. Rows of the wrong width are only counted."""

    def __init__(self, stretch: Stretch) -> None:
        self._file, self._groups = stretch
        self.uneven = 0

    def __iter__(self) -> Iterator[tuple[int, pa.Table]]:
        first, batches, rows, size = sum(self._file.groups[: self._groups.start]), [], 0, 0
        with refusing(self._file.label):
            for batch in self._of_csv() if self._file.delimiter else self._of_parquet():
                batches.append(batch)
                rows, size = rows + len(batch), size + batch.nbytes
                if rows >= policy.ARCHIVE_BLOCK or size >= policy.ARCHIVE_BLOCK_BYTES:
                    yield first, self._joined(batches)
                    first, batches, rows, size = first + rows, [], 0, 0
        if rows:
            yield first, self._joined(batches)

    def _joined(self, batches: list[pa.RecordBatch]) -> pa.Table:
        block = pa.Table.from_batches(batches)
        for name, value in self._file.constants:
            block = block.append_column(name, pa.repeat(value, len(block)))
        return block

    def _of_parquet(self) -> Iterator[pa.RecordBatch]:
        with self._file.fs.open(self._file.path, "rb") as raw:
            reader = parquet.ParquetFile(raw)
            yield from reader.iter_batches(
                row_groups=self._groups, columns=self._file.columns, use_threads=False
            )

    def _of_csv(self) -> Iterator[pa.RecordBatch]:
        file, rows = self._file, 0
        with unpacked(file) as stream:
            counted = _LineCounter(stream)
            try:
                for batch in self._csv_reader(counted):
                    rows += len(batch)
                    yield batch
            except pa.ArrowInvalid:
                _check_quotes(file)
                raise
        if counted.lines > 1 + rows + self.uneven:
            _check_quotes(file)

    def _csv_reader(self, stream: io.RawIOBase) -> Iterator[pa.RecordBatch]:
        file = self._file
        return arrow_csv.open_csv(
            stream,
            arrow_csv.ReadOptions(use_threads=False),
            arrow_csv.ParseOptions(
                delimiter=file.delimiter, newlines_in_values=True, invalid_row_handler=self._skip
            ),
            # As bytes, so that text which is not UTF-8 can be put down to its row.
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(file.columns, pa.binary()), include_columns=file.columns
            ),
        )

    def _skip(self, row: Any) -> str:
        self.uneven += bool(row.text.strip())
        return "skip"


class _LineCounter(io.RawIOBase):
    """Counts the lines of a stream as they are read, however they end."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self._ends, self._last = stream, 0, b"\n"

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        data = self._stream.read(size)
        self._ends += data.count(b"\n") + data.count(b"\r") - (self._last + data).count(b"\r\n")
        self._last = data[-1:] or self._last
        return data

    @property
    def lines(self) -> int:
        return self._ends + (self._last not in b"\r\n")


@contextmanager
def _rows_of(file: File, longest_cell: int, strict: bool = False) -> Iterator[Any]:
    """Python's reader, which is slower than Arrow's but counts lines."""
    limit = csv.field_size_limit(longest_cell)
    try:
        with as_text(file) as text:
            yield csv.reader(text, delimiter=file.delimiter, strict=strict)
    finally:
        csv.field_size_limit(limit)


def _check_quotes(file: File) -> None:
    """Arrow lets a stray quote take the lines after it into one cell, where their matches would be lost."""
    with _rows_of(file, limits.LINE_BYTES, strict=True) as reader:
        while True:
            line = reader.line_num + 1
            try:
                if next(reader, None) is None:
                    return
            except csv.Error:
                if reader.line_num > line:  # within one line, such as around a nickname, it spoils nothing
                    raise InputError(
                        f"{file.label}, line {line}: a quote is opened and not closed, so the rows after it "
                        "can't be told apart, nor skipped. Remove it, or write it twice inside quotes."
                    ) from None


def places_of(file: File, rows: Collection[int], uneven: int = 0) -> tuple[dict[int, str], list[str]]:
    """Where these rows are, and what is wrong with the first few `uneven` ones.

    Arrow keeps no line numbers, so a CSV file is read again as far as the last of them.
    """
    if not file.delimiter:
        return {row: f"{file.label}, row {row + 1}" for row in rows}, []
    places: dict[int, str] = {}
    problems: list[str] = []
    with _rows_of(file, 2**31 - 1) as reader:
        row, line = -1, 1
        for cells in reader:
            if len(cells) == len(file.header):
                if row in rows:
                    places[row] = f"{file.label}, line {line}"
                row += 1
            elif len(problems) < uneven and (len(cells) > 1 or "".join(cells).strip()):
                problems.append(
                    f"{file.label}, line {line}: it has {len(cells)} cells, and the header has "
                    f"{len(file.header)}. Look for a stray quote or delimiter."
                )
            if len(places) >= len(rows) and len(problems) >= uneven:
                break
            line = reader.line_num + 1
    return places, problems
