"""SQLite's errors, in words that say what happened to the league and what to do."""

import sqlite3

from streamrank._errors import StoreError


def error_code(error: sqlite3.Error) -> int:
    """The primary result code, or 0 for an error of the Python driver's own."""
    return (getattr(error, "sqlite_errorcode", None) or 0) & 0xFF


def is_busy(error: sqlite3.Error) -> bool:
    return error_code(error) in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_PROTOCOL)


def busy() -> sqlite3.Error:
    """The error that SQLite gives for a lock that somebody else has."""
    error = sqlite3.OperationalError("database is locked")
    error.sqlite_errorcode = sqlite3.SQLITE_BUSY
    return error


def awaits_index(error: sqlite3.Error) -> bool:
    """What one who may only read gets while another process is making or changing the WAL's index."""
    codes = (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY_RECOVERY, sqlite3.SQLITE_READONLY_CANTINIT)
    return getattr(error, "sqlite_errorcode", None) in codes


def lacks_shared_memory(error: sqlite3.Error) -> bool:
    codes = (sqlite3.SQLITE_IOERR_SHMOPEN, sqlite3.SQLITE_IOERR_SHMSIZE, sqlite3.SQLITE_IOERR_SHMMAP)
    return getattr(error, "sqlite_errorcode", None) in codes


def not_a_league(label: str) -> StoreError:
    return StoreError(
        f"{label} is not a streamrank league, and was left as it is. Name another file, "
        "or if it holds results, load it into a league with replay."
    )


def no_folder(label: str) -> StoreError:
    return StoreError(f"Cannot create {label}: its folder does not exist. Make the folder first.")


def damaged(label: str, detail: object) -> StoreError:
    return StoreError(f"{label} is damaged ({detail}). Restore it from a backup, or replay an export of it.")


def not_permitted(label: str, detail: object) -> StoreError:
    return StoreError(
        f"Cannot use {label} ({detail}). Check the permissions of the file, of its folder, "
        "and of any -wal and -shm files beside it."
    )


def wal_removed(label: str) -> StoreError:
    return StoreError(
        f"The -wal or -shm file of {label} was removed during this write, so it may not be stored. "
        "Look for it, and make it again if it is missing. To copy a league that is open, use backup."
    )


def explained(error: sqlite3.Error, label: str) -> StoreError:
    """The refusal for a failure of SQLite on the file called `label`."""
    code = error_code(error)
    if code == sqlite3.SQLITE_NOTADB:
        return not_a_league(label)
    if is_busy(error):
        return StoreError(f"{label} is locked by another program. Try again when that one has finished.")
    if code == sqlite3.SQLITE_FULL:
        return StoreError(
            f"The disk is full, so this write to {label} was not made. "
            "Everything stored before is safe. Free some space and try again."
        )
    if code == sqlite3.SQLITE_IOERR:
        return StoreError(
            f"The disk refused to read or write {label}: it may be full, or over a quota or size limit. "
            "Everything stored before is safe. Free some space and try again."
        )
    if code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PERM):
        return not_permitted(label, error)
    if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR, 0):
        return damaged(label, error)
    return StoreError(f"Cannot use {label}: {error}.")
