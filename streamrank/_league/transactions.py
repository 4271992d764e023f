"""One writer at a time, and any number of readers, who wait for neither it nor each other.

The writer works on the `State` and then publishes an immutable view of it. A reader has a connection of its
own, sees from the log whether the published view is the latest, and reads that without any lock. Only when
another process has written does a reader take the writer's part, to bring the state up to date.
"""

import sqlite3
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from pathlib import Path
from typing import TypeVar

from streamrank import _policy as policy
from streamrank._errors import InputError, StoreError
from streamrank._league import cache
from streamrank._league.moment import Published, ReadMoment
from streamrank._league.state import State
from streamrank._store import rewriting
from streamrank._store.connections import Connections
from streamrank._store.database import Database
from streamrank._store.failures import error_code, explained
from streamrank._store.log import Log

Result = TypeVar("Result")

_POLL_SECONDS = 0.002


class Need(IntEnum):
    """How much of a league a read needs loaded. Each includes those before it."""

    LOG = 0
    BOARD = 1
    HISTORY = 2


class Transactions:
    """Locks are taken in this order: the process's turn to write, the file's write lock, the state."""

    def __init__(self, path: Path | None) -> None:
        self._connections = Connections(path)
        self.database = self._connections.writer
        self.published: Published | None = None
        self.has_written = False  # a process that has only read changes nothing in the file
        self.saves = path is not None  # there is a file, and its cache is sound
        self._state: State | None = None
        self._turn, self._state_lock = threading.Lock(), threading.Lock()
        self._writing_thread: int | None = None
        self._committing: int | None = None  # the log's end, from just before a commit until it is published
        self.file = 0  # which file at the path the state is of
        self._searched = 0  # the log position up to which erasures have been noticed

    # Writing

    def write(
        self,
        work: Callable[[State], Result],
        create: bool = True,
        keep: bool = True,
        wait_seconds: float | None = None,
    ) -> Result:
        """Durable on return. Without `keep`, the write is a rehearsal and is taken back."""
        if self._state is None and self.database.path is not None and self.database.exists():
            with suppress(StoreError), self.reading(Need.HISTORY):
                pass  # loading takes a while, and needs no write lock
        try:
            return self._write(work, create, keep, wait_seconds)
        except StoreError as error:
            if not self._give_up_cache(error):
                raise
        result = self._write(work, create, keep, wait_seconds)
        self._warn_of_cache()
        return result

    def _write(
        self, work: Callable[[State], Result], create: bool, keep: bool, wait_seconds: float | None
    ) -> Result:
        with self._locked(create, wait_seconds) as database, self._state_lock:
            log = self._connections.log(database)
            with self._dropped_on_failure():
                state = self._catch_up(log, log.end(), Need.HISTORY)
            previous, changes = state.end, database.connection.total_changes
            try:
                result = work(state)
                if keep:
                    self._commit(state, previous)
            except BaseException as error:
                # The log is written before the engine is touched, so an early refusal leaves both good.
                if not isinstance(error, InputError) or database.connection.total_changes != changes:
                    self._drop()
                raise
            finally:
                self._committing = None
            if not keep and state.end != previous:
                self._drop()
            return result

    def _commit(self, state: State, previous: int) -> None:
        if state.end != previous:
            engine = state.engine
            engine.update()
            if self.saves:
                state.cache.patch(self.database, engine, previous, state.end)
            if self.saves and (engine.is_small or state.is_whole):
                plan = state.cache.plan(
                    state.cache.due(engine, state.ledger, state.end), engine.view(), state.end
                )
                for saving in plan.savings():
                    saving.run(self.database)
        self._committing, state.is_whole = state.end, False
        if any(last.event == "erase" and last.log_position > previous for last in state.ledger.events[-1:]):
            # The view from before does not fit the rewritten log, and no job may save its snapshot.
            self._connections.note_other_file()
            self._committing, self.file = None, self._connections.file
        self.database.commit()
        self.has_written |= state.end != previous
        self._searched = state.end
        self.publish(state)

    @contextmanager
    def saving(self, file: int) -> Iterator[Database]:
        """A transaction on the cache alone, of what was derived from this `file`."""
        with self._locked(False, policy.JOB_LOCK_SECONDS) as database:
            log = self._connections.log(database)
            if log.has_erasure(self._searched, log.end()) or file != self._connections.file:
                raise StoreError(f"{database.label} is now another file, or has had a name erased.")
            yield database
            database.commit()

    def wipe(self, log_position: int) -> None:
        """Clears the file and its WAL of what the erasure at this log position has replaced."""
        with self._turn, self._connections.statement_lock, self._explained():
            self.refuse_misuse()
            try:
                rewriting.wipe(self.database, log_position)
            finally:
                self.database.end()

    @contextmanager
    def _locked(self, create: bool, wait_seconds: float | None) -> Iterator[Database]:
        """The file's write lock. Whatever is not committed is taken back."""
        self.refuse_misuse()
        with self._turn, self._explained():
            self.refuse_misuse()
            self._writing_thread = threading.get_ident()
            try:
                self._connections.begin_write(create, wait_seconds)
                yield self.database
            finally:
                self._writing_thread = None
                self.database.end()

    def _give_up_cache(self, error: StoreError) -> bool:
        """SQLite refuses a whole transaction that has met a damaged page, even one of the cache alone."""
        cause = error.__cause__
        if not (
            self.saves and isinstance(cause, sqlite3.Error) and error_code(cause) == sqlite3.SQLITE_CORRUPT
        ):
            return False
        self.saves = False
        return True

    def note_failed_saving(self, error: StoreError) -> None:
        if self._give_up_cache(error):
            self._warn_of_cache()

    def _warn_of_cache(self) -> None:
        warnings.warn(
            f"The cache in {self.database.label} is damaged, so the league is slow to open. Results are "
            "still stored safely. Make a backup, which leaves the damage out, and go on with that copy.",
            RuntimeWarning,
            stacklevel=2,
        )

    # Reading

    @contextmanager
    def reading(self, need: Need) -> Iterator[ReadMoment]:
        """The league with every write that was acknowledged before this call."""
        self.refuse_misuse()
        if self.database.path is None:
            while (published := self.published) is None:
                self.write(lambda state: None)
            with self._explained():
                yield ReadMoment(self._connections.log(self.database), published)
            return
        before = self.published
        with self.log() as log:
            end = log.end()
            if before is not None and before.end > end:  # the file was overwritten with an earlier copy
                self._connections.note_other_file()
            published = self._published_at(log, end, need)
            if published.end > end:
                self._connections.begin_again(log.database)
            yield ReadMoment(log, published)

    @contextmanager
    def log(self) -> Iterator[Log]:
        """The log alone, in a transaction that sees one moment of it."""
        self.refuse_misuse()
        if self.database.path is None:
            with self._turn, self._explained(), self._connections.reader() as database:
                yield self._connections.log(database)
        else:
            with self._explained(), self._connections.reader() as database:
                yield self._connections.log(database)

    def _published_at(self, log: Log, end: int, need: Need) -> Published:
        while True:
            # A write that is committed but not yet published is not yet acknowledged either.
            is_committing, published = self._committing == end, self.published
            is_loaded = published is not None and (True, published.board, published.view)[need] is not None
            is_ours = self.file == self._connections.file
            if published is not None and is_loaded and is_ours and (published.end >= end or is_committing):
                return published
            if self._state_lock.acquire(timeout=_POLL_SECONDS):
                try:
                    if (
                        self._state is not None
                        and self._state.end > end
                        and self.file == self._connections.file
                    ):
                        self._connections.begin_again(log.database)
                        end = log.end()
                    with self._dropped_on_failure():
                        self._catch_up(log, end, need)
                    assert self.published is not None
                    return self.published
                finally:
                    self._state_lock.release()

    # The state, for whoever holds the lock on it

    def _catch_up(self, log: Log, end: int, need: Need) -> State:
        state, published = self._state, self.published
        if log.has_erasure(self._searched, end):  # all that this process knows may hold the name
            self._connections.note_other_file()
        self._searched = end
        if state is None or self.file != self._connections.file or end < state.end:
            self.file = self._connections.file
            self._state, published = State(log), None
            state = self._state
        state.log, state.reads_cache = log, self.saves
        if end > state.end:
            state.follow(end)
            published = None
        board = None if published is None else published.board
        if need == Need.BOARD and not state.is_loaded and self.saves:
            board = cache.stored_board(log.database, state.ledger, end) if board is None else board
        if need == Need.HISTORY or (need == Need.BOARD and board is None):
            state.engine.update()
        if not state.is_loaded:
            self.published = Published(state.ledger, end, None, board)
        elif published is None or published.view is None:
            self.publish(state)
        return state

    def publish(self, state: State) -> None:
        """Hands the state's view to the readers. It has nothing that is not committed."""
        engine, earlier = state.engine, self.published
        view, has_work, since = engine.view(), False, None
        if not engine.is_small:
            due, may_save = view.due, self.has_written and self.saves
            has_work = due.solve or (due.tune and self.has_written)
            has_work |= may_save and bool(state.cache.due(engine, state.ledger, state.end))
            if view.is_lagging:
                since = (earlier and earlier.lagging_since) or time.monotonic()
        self.published = Published(state.ledger, state.end, view, view.board, has_work, since)

    @contextmanager
    def holding(self) -> Iterator[State | None]:
        """The state between two writes, for a job. Its log is not to be used. None if it is not loaded."""
        with self._state_lock, self._dropped_on_failure():
            yield self._state if self._state is not None and self._state.is_loaded else None

    @contextmanager
    def _dropped_on_failure(self) -> Iterator[None]:
        try:
            yield
        except BaseException:
            self._drop()
            raise

    def _drop(self) -> None:
        """What may be half changed is loaded again from the file."""
        self._state = self.published = None

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise explained(error, self.database.label) from error

    def refuse_misuse(self) -> None:
        if self._connections.is_closed:
            raise StoreError("This league is closed. Open it again with League().")
        if self._writing_thread == threading.get_ident():
            raise StoreError("A league cannot be used from inside one of its own calls, such as a replay.")

    @property
    def is_closed(self) -> bool:
        return self._connections.is_closed

    def close(self) -> None:
        with self._turn:
            self._connections.close()
            self._drop()
