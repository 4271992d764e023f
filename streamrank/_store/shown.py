"""The table of the ratings that players see: a row for each time that one of them moved.

They depend on the order in which results came, so no rebuild could find them again, and they are no cache.
"""

import json
from collections.abc import Iterable, Mapping, Sequence

from streamrank._store.log import Log
from streamrank._store.schema import SHOWN_CAME_WITH

Row = tuple[str, int, int | None]
"""A name's key, a log position, and the shown rating from then on. None puts an end to it."""

_LATEST = """
    SELECT name, log_position, rating FROM json_each(?) AS wanted CROSS JOIN shown
    WHERE name = wanted.value AND log_position = (
        SELECT max(log_position) FROM shown WHERE name = wanted.value AND log_position <= ?
    )
"""


def latest(log: Log, keys: Sequence[str], until: int) -> list[Row]:
    """Each one's last row at or before a log position, if they have any."""
    if SHOWN_CAME_WITH in log.database.missing_columns:
        return []
    return log.execute(_LATEST, (json.dumps(keys, ensure_ascii=False), until))


def keys_after(log: Log, key: str, limit: int) -> list[str]:
    """The next names in the table, in order."""
    if SHOWN_CAME_WITH in log.database.missing_columns:
        return []
    found = log.execute("SELECT DISTINCT name FROM shown WHERE name > ? ORDER BY name LIMIT ?", (key, limit))
    return [name for (name,) in found]


def is_empty(log: Log) -> bool:
    return not log.execute("SELECT 1 FROM shown LIMIT 1")


def add(log: Log, rows: Iterable[Row]) -> None:
    log.execute_many("INSERT OR REPLACE INTO shown VALUES (?, ?, ?)", rows)


def rename(log: Log, keys: Mapping[str, str]) -> None:
    """Gives every row of each key to a new one, for an erasure."""
    log.execute_many("UPDATE shown SET name = ? WHERE name = ?", ((new, old) for old, new in keys.items()))
