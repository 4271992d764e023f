"""The append-only log: matches and events, in one sequence of log positions."""

import json
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache, partial
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, NamedTuple

from streamrank._records.batch import MatchBatch
from streamrank._records.coded import Coded
from streamrank._records.match import Match
from streamrank._store import rows
from streamrank._store.database import Database
from streamrank._store.failures import damaged
from streamrank._store.ids import id_of, positions_named
from streamrank._store.schema import LOG_END

if TYPE_CHECKING:
    from streamrank._store.queue import WriteQueue

PAGE_ROWS = 50_000
_VALUES_PER_QUERY = 900  # old builds of SQLite take 999 parameters
_BETWEEN = "log_position > ? AND log_position <= ?"


@cache
def _select_matches(missing: frozenset[str]) -> str:
    """An older file is read as it lies, so that reading needs neither the right nor the room to write."""
    columns = ("NULL" if name in missing else name for name in rows.COLUMNS)
    return f"SELECT log_position, recorded, stamped, {', '.join(columns)} FROM matches"


class Event(NamedTuple):
    log_position: int
    recorded: float
    event: str
    data: dict[str, Any]


class Stored(NamedTuple):
    """A match as it was first stored."""

    log_position: int
    recorded: float | None  # None if it came in a replay, whose event has the time
    stamped: bool  # its time is ours, not the sender's
    match: Match

    @property
    def id(self) -> str:
        return id_of(self.log_position, self.match)


class Log:
    """Reads and appends inside a transaction that the caller holds."""

    def __init__(self, database: Database, lock: AbstractContextManager[Any] | None = None) -> None:
        """`lock` is held for each statement, where threads share the connection."""
        self.database = database
        self._lock = lock or nullcontext()
        self._queue: WriteQueue | None = None

    @contextmanager
    def writing_behind(self) -> Iterator[None]:
        """Inside, the columns of a large file are put in a queue, which a read or the end waits for."""
        from streamrank._store.queue import WriteQueue

        self._queue = queue = WriteQueue()
        try:
            yield
            queue.wait()
        finally:
            self._queue = None
            queue.close()

    def start_writing(self) -> None:
        """Has another thread work through that queue."""
        if self._queue:
            self._queue.start()

    def _write(self, write: Callable[[], None], may_wait: bool) -> None:
        """Only what takes little memory `may_wait` for its turn."""
        if self._queue is not None and may_wait:
            self._queue.put(write)
            return
        if self._queue:
            self._queue.wait()
        write()

    def execute(self, sql: str, parameters: Sequence[Any] = ()) -> list[Any]:
        if self._queue:
            self._queue.wait()
        with self._lock:
            return self.database.connection.execute(sql, parameters).fetchall()

    def execute_many(self, sql: str, rows: Iterable[Sequence[Any]]) -> None:
        if self._queue:
            self._queue.wait()
        with self._lock:
            self.database.connection.executemany(sql, rows)

    def end(self) -> int:
        """The last log position in use, or 0."""
        return int(self.execute(f"SELECT {LOG_END}")[0][0])

    def faults(self, limit: int) -> list[str]:
        """What SQLite's own check finds wrong with the file."""
        return [fault for (fault,) in self.execute(f"PRAGMA integrity_check({limit})") if fault != "ok"]

    def append_matches(
        self, end: int, matches: MatchBatch, recorded: float | None = None, stamped: Sequence[int] = ()
    ) -> range:
        """Appends after the log position `end`, and gives the matches' positions."""
        columns = rows.encode(matches)
        if "id" in columns:
            # Stepping past the position in a borrowed id means that we never generate that id ourselves.
            end = max(end, max(positions_named(filter(None, columns["id"])), default=0))
        log_positions = columns["log_position"] = range(end + 1, end + 1 + len(matches))
        if recorded is not None:
            columns["recorded"] = [recorded] * len(matches)
        if any(stamped):
            columns["stamped"] = stamped
        self._write(partial(self._insert, columns, len(matches)), isinstance(columns.get("a"), Coded))
        return log_positions

    def _insert(self, columns: Mapping[str, Sequence[Any]], count: int) -> None:
        # OR FAIL spares SQLite a journal for each statement. The caller takes back the whole transaction.
        insert = f"INSERT OR FAIL INTO matches ({', '.join(columns)}) VALUES "
        row = f"({', '.join('?' * len(columns))})"
        found = zip(*columns.values(), strict=True)
        # Many rows to a statement go in nearly twice as fast.
        with self._lock:
            if count >= (together := _VALUES_PER_QUERY // len(columns)):
                values = chain.from_iterable(islice(found, count - count % together))
                statements = zip(*[values] * (together * len(columns)), strict=True)
                self.database.connection.executemany(insert + ", ".join([row] * together), statements)
            self.database.connection.executemany(insert + row, found)

    def append_event(self, end: int, event: str, data: dict[str, Any]) -> Event:
        """Appends after the log position `end`, and gives the event as it will be read back."""
        text, recorded = json.dumps(data, ensure_ascii=False), time.time()

        def insert() -> None:
            with self._lock:
                self.database.connection.execute(
                    "INSERT INTO events VALUES (?, ?, ?, ?)", (end + 1, recorded, event, text)
                )

        self._write(insert, may_wait=bool(self._queue))
        return Event(end + 1, recorded, event, json.loads(text))

    def events(self, after: int, until: int) -> list[Event]:
        found = self.execute(f"SELECT * FROM events WHERE {_BETWEEN} ORDER BY 1", (after, until))
        try:
            return [Event(position, when, event, json.loads(data)) for position, when, event, data in found]
        except (ValueError, TypeError) as error:
            raise damaged(self.database.label, "an event in its log cannot be read") from error

    def has_erasure(self, after: int, until: int) -> bool:
        """Whether one was logged between two log positions. It has rewritten the entries before it."""
        query = f"SELECT 1 FROM events WHERE {_BETWEEN} AND event = 'erase' LIMIT 1"
        return after < until and bool(self.execute(query, (after, until)))

    def pages(self, after: int, until: int) -> Iterator[tuple[Sequence[int], MatchBatch]]:
        """The matches between two log positions, in order, a bounded number at a time."""
        while after < until and (page := self.page(after, until, PAGE_ROWS))[0]:
            after = page[0][-1]
            yield page

    def page(self, after: int, until: int, limit: int) -> tuple[Sequence[int], MatchBatch]:
        where = f"{_BETWEEN} ORDER BY log_position LIMIT ?"
        columns, matches = self._select(where, (after, until, limit))
        return (columns[0] if matches else ()), matches

    def positions(self, after: int, until: int, limit: int) -> list[int]:
        """Of some of the matches between two log positions."""
        found = self.execute(
            f"SELECT log_position FROM matches WHERE {_BETWEEN} LIMIT ?", (after, until, limit)
        )
        return [position for (position,) in found]

    def at(self, log_positions: Sequence[int]) -> list[Stored]:
        """The matches at these positions, in the same order. A position without one is left out."""
        found = {stored.log_position: stored for stored in self._where_in("log_position", log_positions)}
        return [found[position] for position in log_positions if position in found]

    def with_ids(self, ids: Sequence[str]) -> list[Stored]:
        """Every match ever stored under one of these ids, given or generated."""
        if len(ids) > _VALUES_PER_QUERY:
            self.database.widen_cache()
        found = self._where_in("id", ids)
        if named := positions_named(ids):
            wanted = set(ids)
            found += [stored for stored in self.at(named) if stored.match.id is None and stored.id in wanted]
        return found

    def generated_id_near(self, text: str) -> str | None:
        """The generated id that starts as this text does, such as `m12-3fa9c1` for `m12`."""
        found = self.at(positions_named([text.lower().partition("-")[0] + "-000000"]))
        return next((stored.id for stored in found if stored.match.id is None), None)

    def latest(self, after: int, until: int, limit: int) -> list[Stored]:
        """The last matches between two log positions, latest first."""
        where = f"{_BETWEEN} ORDER BY log_position DESC LIMIT ?"
        return self._stored(where, (after, until, limit))

    def _where_in(self, column: str, values: Sequence[Any]) -> list[Stored]:
        found: list[Stored] = []
        for start in range(0, len(values), _VALUES_PER_QUERY):
            some = values[start : start + _VALUES_PER_QUERY]
            found += self._stored(f"{column} IN ({','.join('?' * len(some))})", some)
        return found

    def _stored(self, where: str, parameters: Sequence[Any]) -> list[Stored]:
        columns, matches = self._select(where, parameters)
        return list(map(Stored, *columns[:3], matches.matches())) if matches else []

    def _select(self, where: str, parameters: Sequence[Any]) -> tuple[list[Any], MatchBatch]:
        select = _select_matches(self.database.missing_columns)
        columns = list(zip(*self.execute(f"{select} WHERE {where}", parameters), strict=True))
        try:
            return columns, rows.decode(columns[3:]) if columns else MatchBatch.of([])
        except (ValueError, TypeError) as error:
            raise damaged(self.database.label, "a match in its log cannot be read") from error
