"""One process's connections to a league: one for writing, and one for each read in progress."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from copy import copy
from pathlib import Path

from streamrank._store.database import Database
from streamrank._store.log import Log

_IDLE_READERS = 4  # connections that are kept open between reads


class Connections:
    """A league in memory has the writer's alone, which its logs share statement by statement."""

    def __init__(self, path: Path | None) -> None:
        self.writer = Database(path)
        self._unopened = Database(path)  # it keeps the path as it was resolved at the start
        self.file = 0  # rises whenever the path may hold another file than before
        self.is_closed = False
        self._identity: tuple[int, int] | None = None
        self._idle: list[Database] = []
        self._lock = threading.Lock()
        self.statement_lock = threading.Lock() if path is None else nullcontext()

    def log(self, database: Database) -> Log:
        return Log(database, self.statement_lock)

    def begin_write(self, create: bool, wait_seconds: float | None) -> None:
        with self._watched(self.writer):
            self.writer.begin_write(create, wait_seconds)

    @contextmanager
    def reader(self) -> Iterator[Database]:
        """In a read transaction. In memory, the caller must keep writers out."""
        path = self.writer.path
        with self._lock:
            database = (
                self.writer if path is None else self._idle.pop() if self._idle else copy(self._unopened)
            )
        try:
            with self._watched(database):
                database.begin_read()
            yield database
        finally:
            try:
                database.end()
            finally:
                self._release(database)

    def _release(self, database: Database) -> None:
        if database is not self.writer:
            with self._lock:
                if not self.is_closed and len(self._idle) < _IDLE_READERS:
                    self._idle.append(database)
                    return
            database.close()

    def begin_again(self, database: Database) -> None:
        """Lets a reader see what has been committed since it began."""
        database.end()
        with self._watched(database):
            database.begin_read()

    @contextmanager
    def _watched(self, database: Database) -> Iterator[None]:
        had_opened = database.openings
        yield
        if database.openings != had_opened:
            with self._lock:
                # A new file can get the identity of one that was removed, once nobody has that open.
                if database.identity != self._identity or had_opened:
                    self._identity, self.file = database.identity, self.file + 1

    def note_other_file(self) -> None:
        with self._lock:
            self.file += 1

    def close(self) -> None:
        with self._lock:
            self.is_closed, idle, self._idle = True, self._idle, []
        for database in (*idle, self.writer):
            database.close()
