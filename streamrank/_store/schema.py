"""The tables of a league file, as one migration for each format version.

A released migration is never edited: every later release must open the files that it made.
"""

import sqlite3
from typing import Any

APPLICATION_ID = 0x53524E4B  # "SRNK"
FORMAT_VERSION = 2

# Matches and events share one sequence of log positions.
_LOG = (
    """CREATE TABLE matches (
        log_position INTEGER PRIMARY KEY,
        a TEXT,
        b TEXT,
        score TEXT,
        margin REAL,
        winner TEXT,
        sides TEXT,
        places TEXT,
        terms TEXT,
        id TEXT,
        time REAL,
        home INTEGER NOT NULL DEFAULT 0,
        context TEXT,
        kind TEXT,
        covariates TEXT,
        weight REAL NOT NULL DEFAULT 1.0,
        variance REAL,
        a_team TEXT,
        b_team TEXT,
        recorded REAL,
        stamped INTEGER NOT NULL DEFAULT 0
    )""",
    # Not unique: an id is free again once its match is undone.
    "CREATE INDEX matches_by_id ON matches (id) WHERE id IS NOT NULL",
    """CREATE TABLE events (
        log_position INTEGER PRIMARY KEY,
        recorded REAL NOT NULL,
        event TEXT NOT NULL,
        data TEXT NOT NULL
    )""",
    "CREATE TABLE cursors (source TEXT PRIMARY KEY, place TEXT NOT NULL)",
)

ADDED_COLUMNS = {"cluster": "TEXT", "head_start": "REAL", "stats": "TEXT", "left": "TEXT"}
"""What format 2 adds to `matches`, with the types. NULL means "not given"."""

SHOWN_CAME_WITH = "left"
"""A file that has this column has the table `shown` too."""

_SHOWN = """CREATE TABLE IF NOT EXISTS shown (
        name TEXT NOT NULL,
        log_position INTEGER NOT NULL,
        rating INTEGER,
        PRIMARY KEY (name, log_position)
    ) WITHOUT ROWID"""

LOG_END = (
    "max(ifnull((SELECT max(log_position) FROM matches), 0), "
    "ifnull((SELECT max(log_position) FROM events), 0))"
)
"""The last log position in use, or 0, as an SQL expression."""

# Anything in these may be dropped at any time.
CACHE_TABLES = (
    """CREATE TABLE IF NOT EXISTS snapshot (
        log_position INTEGER NOT NULL,
        version TEXT NOT NULL,
        lineage TEXT NOT NULL,
        checksum INTEGER NOT NULL,
        manifest TEXT NOT NULL
    )""",
    "CREATE TABLE IF NOT EXISTS snapshot_chunks (chunk INTEGER PRIMARY KEY, data BLOB NOT NULL)",
    """CREATE TABLE IF NOT EXISTS patches (
        log_position INTEGER PRIMARY KEY,
        previous INTEGER NOT NULL,
        checksum INTEGER NOT NULL,
        data BLOB NOT NULL
    )""",
)


def _first_format(db: Any) -> None:
    for statement in _LOG + CACHE_TABLES:
        db.execute(statement)
    for table in ("matches", "events"):
        for verb in ("update", "delete"):
            db.execute(
                f"CREATE TRIGGER {table}_never_{verb} BEFORE {verb.upper()} ON {table} "
                "BEGIN SELECT RAISE(ABORT, 'the log is append-only: use streamrank void or amend'); END"
            )
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    db.execute("PRAGMA user_version = 1")


def _second_format(db: Any) -> None:
    db.execute("PRAGMA user_version = 2")


def missing_columns(connection: sqlite3.Connection) -> frozenset[str]:
    """Those of `matches` that the file does not have yet."""
    return frozenset(ADDED_COLUMNS).difference(
        row[1] for row in connection.execute("PRAGMA table_info(matches)")
    )


def migrate(connection: sqlite3.Connection) -> None:
    """Brings an empty or older file up to this format, inside the caller's transaction."""
    # Imported here because it is slow to load, and a league in this format never needs it.
    from sqlite_utils import Database, Migrations

    migrations = Migrations("streamrank")
    migrations(name="format_1")(_first_format)
    migrations(name="format_2")(_second_format)
    migrations.apply(Database(connection, execute_plugins=False))
    # SQLite adds a column without touching a row, so this is quick in a league of any size.
    missing = missing_columns(connection)
    for name in filter(missing.__contains__, ADDED_COLUMNS):
        connection.execute(f"ALTER TABLE matches ADD COLUMN {name} {ADDED_COLUMNS[name]}")
    connection.execute(_SHOWN)
