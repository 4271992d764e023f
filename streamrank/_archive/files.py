"""An archive's files: finding them, checking their columns, and opening them."""

import csv
import io
import lzma
import os
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from fnmatch import fnmatchcase
from glob import has_magic
from typing import IO, Any, NamedTuple
from urllib.parse import unquote

import pyarrow as pa
from fsspec import AbstractFileSystem
from fsspec.core import url_to_fs
from pyarrow import parquet

from streamrank._archive.store import REPORT_FILE, STANDINGS_FILE
from streamrank._errors import InputError
from streamrank._readers.sources.opening import split_login
from streamrank._records import limits
from streamrank._records.fields import FIELDS, REFERENCES
from streamrank._records.text import printable, quoted

SUPPORTED = ("a", "b", "score", "margin", "winner", "id", "time", "home", "context", "kind")
RESULTS = ("score", "margin", "winner")

_HIDING = ("_", ".")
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
        files: list[str] = []
        for name in fs.glob(path) if is_pattern else [path] if fs.exists(path) else []:
            files += [name] if fs.isfile(name) else fs.find(name)
        reported = (name.removesuffix(REPORT_FILE) for name in files if name.endswith(f"/{REPORT_FILE}"))
        outputs = tuple(folder for folder in reported if folder + STANDINGS_FILE in files)
        files = [name for name in files if not (_is_hidden(name, path) or name.startswith(outputs))]
        return [
            File(fs, name, label if name == path else _shown(fs, name), _version(fs, name)) for name in files
        ]


def _is_hidden(name: str, given: str) -> bool:
    """Programs leave their own files in a folder, such as _SUCCESS. One counts only if it is asked for."""
    asked = [part for part in given.split("/") if part.startswith(_HIDING)]
    hidden = (part for part in name.split("/") if part.startswith(_HIDING))
    return not all(any(part == own or fnmatchcase(part, own) for own in asked) for part in hidden)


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
            with as_text(file) as text:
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
    if not set(FIELDS).intersection(columns):
        raise InputError(
            f"{label} has no field of a match in its header. Name its columns as in {', '.join(SUPPORTED)}, "
            "or leave the file out."
        )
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


@contextmanager
def unpacked(file: File) -> Iterator[IO[bytes]]:
    with file.fs.open(file.path, "rb") as raw:
        start = raw.read(len(_XZ))
    with file.fs.open(file.path, "rb") as raw:
        packing = next((name for mark, name in _PACKINGS.items() if start.startswith(mark)), None)
        if start == _XZ:
            yield lzma.open(raw)  # noqa: SIM115 (it holds nothing but `raw`)
        else:
            yield pa.CompressedInputStream(raw, packing) if packing else raw


@contextmanager
def as_text(file: File) -> Iterator[IO[str]]:
    with unpacked(file) as stream:
        yield io.TextIOWrapper(stream, "utf-8-sig", "replace", newline="")
