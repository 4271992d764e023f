"""A whole, consistent copy of a league that may be in use."""

import os
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from streamrank._errors import StoreError
from streamrank._records.text import printable
from streamrank._store.database import Database
from streamrank._store.failures import explained, no_folder


def copy(database: Database, path: Path) -> None:
    """Copies what the caller's read transaction sees. The copy appears under its name only when whole."""
    label = printable(str(path))
    # SQLite would apply a WAL left over from another league to the copy.
    for taken in (str(path), f"{path}-wal"):
        if os.path.lexists(taken):
            raise StoreError(f"{printable(taken)} exists, and a backup overwrites nothing. Give a new name.")
    if not path.parent.is_dir():
        raise no_folder(label)
    partial = path.with_name(f"{path.name}.{os.urandom(4).hex()}.partial")
    try:
        with closing(sqlite3.connect(partial)) as target:
            target.execute("PRAGMA synchronous = FULL")
            database.connection.backup(target)
        os.replace(partial, path)
    except sqlite3.Error as error:
        raise explained(error, label) from error
    except OSError as error:
        raise StoreError(f"Cannot write {label}: {error.strerror}.") from error
    finally:
        for leftover in (partial, f"{partial}-journal"):
            with suppress(OSError):
                os.unlink(leftover)
    # Makes the new name durable, on systems where a folder can be opened.
    with suppress(OSError):
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
