"""A whole, consistent and sound copy of a league that may be in use."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from streamrank._errors import StoreError
from streamrank._files import partial_file
from streamrank._records.text import printable
from streamrank._store import failures
from streamrank._store.database import Database
from streamrank._store.file import JOURNAL_MODE_OFFSET, WAL_MODE, uri

_CACHE = ("snapshot", "snapshot_chunks", "patches")


def copy(database: Database, path: Path) -> None:
    """Copies what the caller's read transaction sees. The copy appears under its name only when whole."""
    label = printable(str(path))
    # SQLite would apply a WAL left over from another league to the copy.
    for taken in (str(path), f"{path}-wal"):
        if os.path.lexists(taken):
            raise StoreError(f"{printable(taken)} exists, and a backup overwrites nothing. Give a new name.")
    if not path.parent.is_dir():
        raise failures.no_folder(label)
    try:
        with partial_file(str(path)) as partial:
            _write(database, Path(partial))
            database.confirm_read()
    except sqlite3.Error as error:
        raise failures.explained(error, label) from error
    except OSError as error:
        raise StoreError(f"Cannot write {label}: {error.strerror}.") from error
    # Makes the new name durable, on systems where a folder can be opened.
    with suppress(OSError):
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _write(database: Database, partial: Path) -> None:
    # Nobody else uses the file, and on macOS SQLite's locks would clash with the one that claims it.
    with closing(sqlite3.connect(uri(partial, "nolock=1"), uri=True, isolation_level=None)) as target:
        target.execute("PRAGMA journal_mode = OFF")
        target.execute("PRAGMA synchronous = FULL")
        database.connection.execute("PRAGMA shrink_memory")  # the pages to test are those on the disk
        database.widen_cache()
        if _fault(database) is None:
            database.connection.backup(target)
            return
        _copy_log(database, target)
    # Without locks SQLite will not switch to WAL mode, which is only this mark in the header.
    with open(partial, "r+b") as file:
        file.seek(JOURNAL_MODE_OFFSET)
        file.write(WAL_MODE)


def _fault(database: Database, table: str | None = None) -> str | None:
    """What is wrong with one table and its indexes, or with any part of the file."""
    try:
        found = database.connection.execute(f"PRAGMA integrity_check({_quoted(table) if table else 1})")
        verdict = str(found.fetchall()[0][0])
    except sqlite3.Error as error:
        if failures.error_code(error) != sqlite3.SQLITE_CORRUPT:
            raise failures.explained(error, database.label) from error
        return str(error)
    return None if verdict == "ok" else verdict


def _copy_log(database: Database, target: sqlite3.Connection) -> None:
    """Builds the league anew, row by row, with its cache empty."""
    schema = list(_rows(database, "SELECT type, name, sql FROM sqlite_master WHERE name NOT GLOB 'sqlite_*'"))
    target.execute("BEGIN")
    # Tables come first, as an index is quicker to build than to keep up.
    for kind, name, statement in sorted(schema, key=lambda entry: entry[0] != "table"):
        target.execute(statement)
        if kind == "table" and name not in _CACHE:
            if _fault(database, name) is not None:
                raise failures.damaged(database.label, f"its table {_quoted(name)} fails SQLite's check")
            columns = target.execute(f"SELECT * FROM {_quoted(name)}").description
            target.executemany(
                f"INSERT INTO {_quoted(name)} VALUES ({', '.join('?' * len(columns))})",
                _rows(database, f"SELECT * FROM {_quoted(name)}"),
            )
    for mark in ("application_id", "user_version"):
        [(value,)] = _rows(database, f"PRAGMA {mark}")
        target.execute(f"PRAGMA {mark} = {value}")
    target.execute("COMMIT")


def _rows(database: Database, query: str) -> Iterator[Any]:
    """A failure here names the league, and not its copy."""
    try:
        yield from database.connection.execute(query)
    except sqlite3.Error as error:
        raise failures.explained(error, database.label) from error


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
