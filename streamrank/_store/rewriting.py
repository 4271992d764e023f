"""The one exception to an append-only log: replacing a name in it, and wiping the bytes that held the name.

All but `wipe` work inside a transaction that the caller holds.
"""

import json
import re
import time
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager

from streamrank._errors import StoreError
from streamrank._records.batch import MatchBatch
from streamrank._records.match import Match
from streamrank._records.names import name_key
from streamrank._store import cursors, rows
from streamrank._store.database import Database
from streamrank._store.log import Event
from streamrank._store.schema import CACHE_TABLES

READERS_WAIT_SECONDS = 15.0

_LONGEST_HOLD_SECONDS = 1.0
_UNWIPED = "erase"  # among the cursors, whose other keys have a slash or a colon
_ESCAPED_IN_JSON = re.compile(r'["\\\x00-\x1f]')


def positions_with(database: Database, keys: Collection[str]) -> list[int]:
    """Of every match that has one of these name keys anywhere in its text, and perhaps of a few more."""
    execute = database.connection.execute
    texts = [name for _, name, kind, *_ in execute("PRAGMA table_info(matches)") if kind == "TEXT"]
    joined = f"printf('{'|%s' * len(texts)}|', {', '.join(texts)})"
    pieces = (max(_ESCAPED_IN_JSON.split(key), key=len) for key in keys)
    search = re.compile("|".join(map(re.escape, pieces))).search
    found = execute(f"SELECT log_position, {joined} FROM matches")
    return [log_position for log_position, text in found if search(name_key(text))]


def rewrite(database: Database, matches: Mapping[int, Match], events: Collection[Event]) -> None:
    """Puts these in the place of the entries at their log positions, and empties the cache."""
    connection = database.connection
    with _without_triggers(database):
        if matches:
            columns = rows.encode(MatchBatch.of(list(matches.values())))
            assignments = ", ".join(f"{name} = ?" for name in columns)
            connection.executemany(
                f"UPDATE matches SET {assignments} WHERE log_position = ?",
                zip(*columns.values(), matches, strict=True),
            )
        connection.executemany(
            "UPDATE events SET data = ? WHERE log_position = ?",
            [(json.dumps(event.data, ensure_ascii=False), event.log_position) for event in events],
        )
    for statement in CACHE_TABLES:
        connection.execute(statement)
    for table in ("snapshot", "snapshot_chunks", "patches"):
        connection.execute(f"DELETE FROM {table}")


@contextmanager
def _without_triggers(database: Database) -> Iterator[None]:
    """No other connection ever sees them missing, and a failure takes back the whole transaction."""
    execute = database.connection.execute
    query = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND name GLOB '*_never_update'"
    triggers = execute(query).fetchall()
    for name, _ in triggers:
        execute(f"DROP TRIGGER {name}")
    yield
    for _, statement in triggers:
        execute(statement)


def note_unwiped(database: Database, log_position: int) -> None:
    cursors.save(database, _UNWIPED, str(log_position))


def unwiped(database: Database) -> int | None:
    """The log position of an erasure whose old bytes may still be in free pages or the WAL."""
    place = cursors.load(database, _UNWIPED)
    return None if place is None else int(place)


def wipe(database: Database, log_position: int) -> None:
    """Leaves nothing in the file or its WAL that was deleted or overwritten up to this erasure.

    SQLite's `secure_delete` would not do: it knows nothing of the pages and cells that were freed earlier.
    """
    database.vacuum()
    deadline, wait_seconds = time.monotonic() + READERS_WAIT_SECONDS, 0.0
    while not database.empty_wal(wait_seconds):
        if time.monotonic() > deadline:
            raise StoreError(f"Another program is in the middle of reading {database.label}.")
        time.sleep(wait_seconds)  # whoever was held back has as long again
        wait_seconds = min(2 * wait_seconds + 0.01, _LONGEST_HOLD_SECONDS)
    database.begin_write(create=False)
    if unwiped(database) == log_position:  # or another process has erased somebody else meanwhile
        cursors.remove(database, _UNWIPED)
    database.commit()
