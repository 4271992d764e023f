"""How far each followed file has been read. A cursor is saved in the same commit as its matches."""

from streamrank._store.database import Database


def load(database: Database, source: str) -> str | None:
    found = database.connection.execute(
        "SELECT place FROM cursors WHERE source = ?", (_key(source),)
    ).fetchone()
    return None if found is None else str(found[0])


def save(database: Database, source: str, place: str) -> None:
    database.connection.execute("INSERT OR REPLACE INTO cursors VALUES (?, ?)", (_key(source), place))


def _key(source: str) -> str:
    # A file's name need not be valid UTF-8.
    return source.encode(errors="backslashreplace").decode()
