"""Receipts on their way to a broker. They are stored in the commit that they answer, so a kill loses none.

Each stream has at most one commit's, as lines of JSON, in a row of the cursors.
"""

import json
from collections.abc import Callable
from hashlib import sha256
from typing import Any

from streamrank._store import cursors
from streamrank._store.database import Database

_PREFIX = "answers:"


def load(database: Database, stream: str, number: int) -> list[str]:
    text = cursors.load(database, _key(stream, number))
    return text.split("\n") if text else []


def save(database: Database, stream: str, number: int, lines: list[str]) -> None:
    if lines:
        cursors.save(database, _key(stream, number), "\n".join(lines))
    else:
        cursors.remove(database, _key(stream, number))


def rewrite(database: Database, change: Callable[[dict[str, Any]], dict[str, Any]]) -> None:
    """Passes every receipt through `change`."""
    execute = database.connection.execute
    for key, text in execute("SELECT * FROM cursors WHERE source GLOB ?", (_PREFIX + "*",)).fetchall():
        cursors.save(
            database, key, "\n".join(json.dumps(change(json.loads(one))) for one in text.split("\n"))
        )


def _key(stream: str, number: int) -> str:
    return _PREFIX + sha256(f"{number} {stream}".encode(errors="surrogatepass")).hexdigest()
