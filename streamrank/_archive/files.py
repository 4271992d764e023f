"""An archive's files: finding them, checking their columns, and reading their rows in blocks."""

import csv
import io
import lzma
import os
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from glob import has_magic
from typing import IO, Any, NamedTuple
from urllib.parse import unquote

import pyarrow as pa
from fsspec import AbstractFileSystem
from fsspec.core import url_to_fs
from pyarrow import csv as arrow_csv
from pyarrow import parquet

from streamrank import _policy as policy
from streamrank._errors import InputError
from streamrank._readers.sources.opening import split_login
from streamrank._records import limits
from streamrank._records.fields import FIELDS, REFERENCES
from streamrank._records.text import printable, quoted

SUPPORTED = ("a", "b", "score", "margin", "winner", "id", "time", "home", "context", "kind")
RESULTS = ("score", "margin", "winner")

_UNSUPPORTED = set(FIELDS).difference(SUPPORTED)
_PACKINGS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\x28\xb5\x2f\xfd": "zstd", b"\x50\x2a\x4d\x18": "zstd"}
_XZ, _PARQUET = b"\xfd7zXZ", b"PAR1"
_THREADS = 16  # for the headers, each of which may be a request to a distant store


class File(NamedTuple):
    fs: AbstractFileSystem
    path: str
    label: str  # for messages
    version: str  # changes when the file does
    header: tuple[str, ...] = ()
    delimiter: str = ""  # none for Parquet
    groups: tuple[int, ...] = ()  # the rows in each of Parquet's row groups
    columns: tuple[str, ...] = ()  # those that are read
    constants: tuple[tuple[str, str], ...] = ()  # fields that its folders give, as kind=blitz/ does


class Stretch(NamedTuple):
    """What one task reads: a CSV file, or some row groups."""

    file: File
    groups: range = range(0)


def located(path: Any, what: str) -> tuple[AbstractFileSystem, str, str]:
    """The file system, the path within it, and a label that shows no password."""
    if not isinstance(path, str | os.PathLike) or not (text := os.fspath(path)):
        raise InputError(f"{what} must be a path or a URL, not {quoted(path)}.")
    label = _label(text)
    try:
        fs, inner = url_to_fs(text)
    except (ValueError, ImportError) as error:
        raise InputError(f"{label} can't be opened: {str(error).rstrip('.')}.") from None
    return fs, inner, label


def _label(url: str) -> str:
    return printable(split_login(url)[0].partition("?")[0] if url.startswith("http") else split_login(url)[0])


def files_in(paths: Sequence[Any], ignored: Collection[str], out: str) -> list[File]:
    """Each once, with its columns checked. What lies in the output's folders is left out."""
    found: dict[tuple[Any, str], File] = {}
    for path in paths:
        listed = [f for f in _listed(path) if not f.path.startswith((f"{out}/", f"{out}.partial/"))]
        if not listed:
            raise InputError(f"{located(path, '')[2]}: there is no file there. Check the path.")
        found |= {(file.fs.protocol, file.path): file for file in listed}
    with ThreadPoolExecutor(_THREADS) as pool:
        return list(
            pool.map(lambda file: _inspected(file, ignored), sorted(found.values(), key=lambda f: f.path))
        )


def _listed(given: Any) -> list[File]:
    fs, path, label = located(given, "An archive")
    with refusing(label):
        is_pattern = has_magic(path) and not label.startswith("http") and not fs.exists(path)
        files = []
        for name in fs.glob(path) if is_pattern else [path] if fs.exists(path) else []:
            if fs.isfile(name):
                files.append(name)
            else:
                # Programs that write a folder of files leave notes of their own in it, such as _SUCCESS.
                files += [each for each in fs.find(name) if not _is_hidden(each.removeprefix(name))]
        return [
            File(fs, name, label if name == path else _shown(fs, name), _version(fs, name)) for name in files
        ]


def _is_hidden(path: str) -> bool:
    return any(part.startswith(("_", ".")) for part in path.split("/"))


def _shown(fs: AbstractFileSystem, path: str) -> str:
    if "file" in fs.protocol:
        return printable(path.removeprefix(os.getcwd() + "/"))
    return _label(fs.unstrip_protocol(path))


def _version(fs: AbstractFileSystem, path: str) -> str:
    info = fs.info(path)
    marks = ("size", "mtime", "ETag", "etag", "LastModified", "last_modified", "generation", "created")
    return str([info.get(mark) for mark in marks])


@contextmanager
def refusing(label: str) -> Iterator[None]:
    """Turns a failure to read into a refusal that names the file."""
    try:
        yield
    except (OSError, EOFError, lzma.LZMAError, pa.ArrowException, csv.Error) as error:
        if isinstance(error, MemoryError):
            raise
        reason = printable(getattr(error, "strerror", None) or str(error))[:200].rstrip(".")
        raise InputError(f"{label} can't be read: {reason}. Mend it, or leave it out.") from None


def _inspected(file: File, ignored: Collection[str]) -> File:
    with refusing(file.label), file.fs.open(file.path, "rb") as raw:
        if raw.read(len(_PARQUET)) == _PARQUET:
            table = parquet.ParquetFile(raw)
            groups = tuple(table.metadata.row_group(n).num_rows for n in range(table.num_row_groups))
            file = file._replace(header=tuple(table.schema_arrow.names), groups=groups)
        else:
            with _text(file) as text:
                line = text.readline(limits.LINE_BYTES)
            if "\0" in line or "\ufffd" in line or line.startswith(("{", "[")) or not line.strip():
                raise InputError(
                    f"{file.label} is neither Parquet nor UTF-8 CSV that starts with a header. "
                    "Convert it, or leave it out."
                )
            delimiter = max(",\t;", key=line.count)
            file = file._replace(
                header=tuple(next(csv.reader([line], delimiter=delimiter))), delimiter=delimiter
            )
    folders = (part.partition("=") for part in file.path.split("/")[:-1] if "=" in part)
    constants = {
        name: "" if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value)
        for name, _, value in folders
        if name in {*SUPPORTED, *_UNSUPPORTED} and name not in (*file.header, *ignored)
    }
    # pandas saves a frame's row numbers under such names.
    columns = [
        c for c in file.header if c not in (*ignored, *REFERENCES) and not c.startswith("__index_level_")
    ]
    _check_columns(file.label, [*columns, *constants])
    return file._replace(columns=tuple(columns), constants=tuple(constants.items()))


def _check_columns(label: str, columns: list[str]) -> None:
    for column in columns:
        if column in _UNSUPPORTED:
            raise InputError(
                f"{label}: fit does not support the field {quoted(column)}. Use replay, or rate the matches "
                f"without it: --ignore {column}"
            )
    for column in columns:
        if column not in SUPPORTED:
            raise InputError(
                f"{label}: the column {quoted(column)} is not a field of a match. Rename it to one of "
                f"{', '.join(SUPPORTED)}, or pass --ignore {quoted(column)}."
            )
        if columns.count(column) > 1:
            raise InputError(f"{label} has two columns {quoted(column)}. Keep one.")
    for side in "ab":
        if side not in columns:
            raise InputError(f'{label} has no column "{side}". A match needs both "a" and "b".')
    if not set(RESULTS).intersection(columns):
        raise InputError(f'{label} has no results. Give it a column "score", "margin" or "winner".')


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


@contextmanager
def _unpacked(file: File) -> Iterator[IO[bytes]]:
    with file.fs.open(file.path, "rb") as raw:
        start = raw.read(len(_XZ))
    with file.fs.open(file.path, "rb") as raw:
        packing = next((name for mark, name in _PACKINGS.items() if start.startswith(mark)), None)
        if start == _XZ:
            yield lzma.open(raw)  # noqa: SIM115 (it holds nothing but `raw`)
        else:
            yield pa.CompressedInputStream(raw, packing) if packing else raw


@contextmanager
def _text(file: File) -> Iterator[IO[str]]:
    with _unpacked(file) as stream:
        yield io.TextIOWrapper(stream, "utf-8-sig", "replace", newline="")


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
        file = self._file
        with _unpacked(file) as stream:
            yield from arrow_csv.open_csv(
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


def places_of(file: File, rows: Collection[int], uneven: int = 0) -> tuple[dict[int, str], list[str]]:
    """Where these rows are, and what is wrong with the first few `uneven` ones.

    Arrow keeps no line numbers, so a CSV file is read again as far as the last of them.
    """
    if not file.delimiter:
        return {row: f"{file.label}, row {row + 1}" for row in rows}, []
    places: dict[int, str] = {}
    problems: list[str] = []
    limit = csv.field_size_limit(2**31 - 1)
    try:
        with _text(file) as text:
            reader, row, line = csv.reader(text, delimiter=file.delimiter), -1, 1
            while (len(places) < len(rows) or len(problems) < uneven) and (
                cells := next(reader, None)
            ) is not None:
                if len(cells) == len(file.header):
                    if row in rows:
                        places[row] = f"{file.label}, line {line}"
                    row += 1
                elif len(problems) < uneven and (len(cells) > 1 or "".join(cells).strip()):
                    problems.append(
                        f"{file.label}, line {line}: it has {len(cells)} cells, and the header has "
                        f"{len(file.header)}. Look for a stray quote or delimiter."
                    )
                line = reader.line_num + 1
    finally:
        csv.field_size_limit(limit)
    return places, problems
