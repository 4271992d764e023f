"""What our times are held against: peers that rate in memory, and floors that store but do not rate."""

import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from replay.speed.measures import median_each, python, timed

_BARE_LOAD = """
import csv, sqlite3, sys
from itertools import islice
rows = csv.reader(sys.stdin if sys.argv[2] == "-" else open(sys.argv[2]))
width = len(next(rows))
db = sqlite3.connect(sys.argv[1])
db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL")
db.execute(f"CREATE TABLE results ({', '.join(f'c{n}' for n in range(width))})")
while group := list(islice(rows, 10_000)):
    db.executemany(f"INSERT INTO results VALUES ({', '.join('?' * width)})", group)
    if sys.argv[2] == "-":
        db.commit()
        print("added\\n" * len(group), end="")
db.commit()
db.close()
"""


def openskill_pass(competitors: int, winners: Sequence[Any], losers: Sequence[Any]) -> float:
    """Plackett-Luce over every match, with ratings that exist already. A side is a number, or a list."""
    from openskill.models import PlackettLuce

    system = PlackettLuce()
    ratings = [system.rating() for _ in range(competitors)]

    def rate_duels() -> None:
        for winner, loser in zip(winners, losers, strict=True):
            (ratings[winner],), (ratings[loser],) = system.rate([[ratings[winner]], [ratings[loser]]])

    def rate_teams() -> None:
        for sides in zip(winners, losers, strict=True):
            rated = system.rate([[ratings[member] for member in side] for side in sides])
            for side, team in zip(sides, rated, strict=True):
                for member, rating in zip(side, team, strict=True):
                    ratings[member] = rating

    return timed(rate_teams if isinstance(winners[0], list) else rate_duels)


def trueskill_update(count: int, size: int = 1) -> float:
    """The median time of one, between sides of this size."""
    import trueskill

    system = trueskill.TrueSkill(draw_probability=0)
    side = [system.create_rating()] * size
    return median_each(lambda _: system.rate([side, side]), range(count))


def bare_database(path: Path) -> sqlite3.Connection:
    """As durable as a league is."""
    connection = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
    connection.executescript(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; "
        "CREATE TABLE IF NOT EXISTS results (id, a, b, result, time)"
    )
    return connection


def insert(connection: sqlite3.Connection, record: Mapping[str, Any]) -> None:
    row = record.get("id"), str(record["a"]), str(record["b"]), record.get("score"), record.get("time")
    connection.execute("INSERT INTO results VALUES (?, ?, ?, ?, ?)", row)


def bare_insert(folder: Path, records: Iterable[Mapping[str, Any]]) -> float:
    """The median time to store one result durably."""
    with closing(bare_database(folder / "bare.db")) as connection:
        return median_each(lambda record: insert(connection, record), records)


def bare_load(folder: Path, source: Path, piped: bool = False) -> float:
    """A whole process that copies a CSV file into SQLite. From a pipe, it commits and answers as it goes."""
    path, given = folder / "bare-load.db", source.read_bytes() if piped else b""
    seconds = python(folder, "-c", _BARE_LOAD, path, "-" if piped else source, piped=given).seconds
    path.unlink()
    return seconds
