"""How far each followed file or stream has been read. A cursor is saved in the same commit as its matches."""

import re
from collections.abc import Callable
from hashlib import sha256

from streamrank._store.database import Database

_DIGEST = re.compile(r"\w+:[0-9a-f]{64}")


def load(database: Database, source: str) -> str | None:
    found = database.connection.execute(
        "SELECT place FROM cursors WHERE source IN (?, ?)", (_key(source), _digest(_key(source)))
    ).fetchone()
    return None if found is None else str(found[0])


def save(database: Database, source: str, place: str) -> None:
    execute, key = database.connection.execute, _key(source)
    if not execute(
        "UPDATE cursors SET place = ? WHERE source IN (?, ?)", (place, key, _digest(key))
    ).rowcount:
        execute("INSERT INTO cursors VALUES (?, ?)", (key, place))


def remove(database: Database, source: str) -> None:
    database.connection.execute("DELETE FROM cursors WHERE source = ?", (_key(source),))


def conceal(database: Database, is_private: Callable[[str], bool]) -> None:
    """Keeps the cursors of such sources under a digest, so that their feeds still go on where they were."""
    execute = database.connection.execute
    for (key,) in execute("SELECT source FROM cursors").fetchall():
        if not _DIGEST.fullmatch(key) and is_private(key):
            execute("UPDATE cursors SET source = ? WHERE source = ?", (_digest(key), key))


def _key(source: str) -> str:
    # A file's name need not be valid UTF-8.
    return source.encode(errors="backslashreplace").decode()


def _digest(key: str) -> str:
    return "sha256:" + sha256(key.encode()).hexdigest()
