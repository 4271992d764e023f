"""Every use of a league is one transaction, on state that is up to date and is never left half changed."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from streamrank._errors import InputError, StoreError
from streamrank._league import settings
from streamrank._league.state import State
from streamrank._store.database import Database
from streamrank._store.failures import explained


class Transactions:
    """The one door to a league's state, for any number of threads."""

    def __init__(self, path: Path | None, preset: str | None = None) -> None:
        self.database = Database(path)
        self._preset = preset  # asked for, and not yet known to be in the log
        self._lock = threading.RLock()
        self._state: State | None = None
        self._opening = 0
        self._is_inside = False
        self._has_written = False
        self._is_closed = False

    @contextmanager
    def reading(self) -> Iterator[State]:
        with self._lock, self._guarded():
            self.database.begin_read()
            state = self._current_state()
            if self._preset is not None:
                settings.refuse_other_preset(state, self._preset)
            yield state

    @contextmanager
    def writing(
        self, create: bool = True, keep: bool = True, wait_seconds: float | None = None
    ) -> Iterator[State]:
        """Durable on a normal exit. Without `keep`, the write is a rehearsal and is taken back."""
        with self._lock, self._guarded():
            self.database.begin_write(create, wait_seconds)
            state = self._current_state()
            previous, changes = state.end, self.database.connection.total_changes
            try:
                if self._preset is not None:
                    settings.start(state, self._preset)
                yield state
            except InputError:
                # The log is written before the engine is touched, so an early refusal leaves both good.
                if self.database.connection.total_changes != changes:
                    self._state = None
                raise
            if keep:
                state.save(previous)
                self.database.commit()
                self._preset = None
                self._has_written |= state.end != previous
            else:
                self._state = None

    def close(self) -> None:
        with self._lock:
            if self._is_closed:
                return
            try:
                if self._has_written and self.database.path is not None:
                    self._leave_snapshot()
            finally:
                self._is_closed, self._state = True, None
                self.database.close()

    def _leave_snapshot(self) -> None:
        # Only a favour to the next process, so not worth waiting or failing for.
        if self._state is not None and self._state.is_cache_behind:
            with suppress(StoreError, InputError), self.writing(create=False, wait_seconds=0) as state:
                state.snapshot_wanted = state.is_cache_behind

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        if self._is_closed:
            raise StoreError("This league is closed. Open it again with League().")
        if self._is_inside:
            raise StoreError("A league cannot be used from inside one of its own calls, such as a replay.")
        self._is_inside = True
        try:
            yield
        except InputError:
            raise
        except sqlite3.Error as error:
            self._state = None
            raise explained(error, self.database.label) from error
        except BaseException:
            self._state = None
            raise
        finally:
            self._is_inside = False
            self.database.end()

    def _current_state(self) -> State:
        if self._state is None or self._opening != self.database.openings or not self._state.catch_up():
            self._state, self._opening = State(self.database), self.database.openings
            self._state.catch_up()
        return self._state
