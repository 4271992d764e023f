"""A lasting double of each lock that SQLite relies on in WAL mode.

The bytes are those of SQLite's documented "WAL-mode File Format", so every program that uses SQLite
respects the doubles. Where the system has no lasting locks, each method does nothing.
"""

import os
import sqlite3
import time
from contextlib import closing, suppress

from streamrank._store import failures, locks
from streamrank._store.file import JOURNAL_MODE_OFFSET, WAL_MODE, LeagueFile, identity_of
from streamrank._store.locks import Lockable, Span

# In the league's file.
_JOURNAL_MODE = Span(JOURNAL_MODE_OFFSET, len(WAL_MODE))
_OPEN = Span(0x40000002, 510)  # whoever gets this exclusively on closing deletes the WAL
_ENTRANCE = Span(0x40000200)  # our own: SQLite's locks while it rebuilds the index cannot be doubled
_QUIET = Span(0x40000201)  # our own: while an erasure holds this, no new read starts

# In its -shm file, which is the index of the WAL.
_LATEST_COMMIT = Span(0, 48)
_FRAMES, _FRAMES_COPIED = Span(16, 4), Span(96, 4)
_MARK, _NO_MARK = Span(104, 4), b"\xff" * 4
_WRITING = Span(120)
_READING = Span(123)  # a checkpoint needs this exclusively
_READING_TO_MARK = Span(
    124
)  # while this is held, no checkpoint goes past the mark, and the WAL is not reused
_INDEX_IN_USE = Span(128)  # whoever finds this free on opening truncates the index

_RIVAL_SECONDS = 1.0


class WalLocks:
    """Those of one connection. A lock that cannot be had now raises SQLite's own "busy" error."""

    def __init__(self, file: LeagueFile) -> None:
        self._file = file
        self._league: Lockable | None = None
        self._index: Lockable | None = None
        self._held: dict[Span, Lockable] = {}

    @property
    def are_inherited(self) -> bool:
        """Whether they were taken before a fork, and so are another process's."""
        return self._league is not None and not self._league.is_open

    def keep_wal(self) -> None:
        """Stops everyone from deleting the WAL. Call it before SQLite opens that."""
        self._league = self._league or locks.use(self._file.path)
        if self._league is None or _OPEN in self._held or self._league.read(_JOURNAL_MODE) != WAL_MODE:
            return
        self._require(self._league, _OPEN)
        # A crash in the switch to WAL mode leaves a journal, which SQLite rolls back with the file to itself.
        if self._league.read(_JOURNAL_MODE) != WAL_MODE or self._file.has_journal():
            self._release(_OPEN)

    def enter(self) -> None:
        """Keeps other openings waiting until `keep_index`, unless the index is known to be built."""
        if self._league is None or _OPEN not in self._held or _ENTRANCE in self._held:
            return
        self._index = self._index or locks.use(self._file.index_path)
        with locks.mutex:
            if self._index is not None and self._index.is_held(_INDEX_IN_USE):
                self._require(self._index, _INDEX_IN_USE)
            elif self._league.is_writable:
                self._require(self._league, _ENTRANCE, exclusive=True)
        if self._index is not None and self._index.is_locked(_INDEX_IN_USE):
            self._require(self._index, _INDEX_IN_USE)
        if _INDEX_IN_USE in self._held:
            self.keep_moment()  # for the reads with which a connection starts

    def keep_index(self) -> None:
        """Stops everyone from resetting the index. Call it after SQLite has read the league."""
        if _INDEX_IN_USE not in self._held and _OPEN in self._held:
            self._index = self._index or locks.use(self._file.index_path)
            # One who may not write an abandoned index reads without it, and must not vouch for it to others.
            if self._index and (self._index.is_writable or self._index.is_locked(_INDEX_IN_USE)):
                self._require(self._index, _INDEX_IN_USE)
        self._release(_ENTRANCE)

    def keep_write_lock(self) -> bool:
        """Call it once SQLite has the write lock. False if that was lost before it could be doubled."""
        if (index := self._index) is None:
            return True
        latest_commit = index.read(_LATEST_COMMIT)
        # An exclusive lock leaves no room for its double. A shared one keeps other writers out as well.
        if index.has_posix_lock(_WRITING) and index.take_over(_WRITING):
            self._held[_WRITING] = index
            if not index.is_locked(_WRITING) and index.read(_LATEST_COMMIT) == latest_commit:
                return True
        # The rollback that follows may trim the index, which should not be in another writer's hands.
        self._release(_WRITING)
        deadline = time.monotonic() + _RIVAL_SECONDS
        while not self._hold(index, _WRITING, exclusive=True) and time.monotonic() < deadline:
            time.sleep(0.001)
        return False

    def keep_moment(self) -> None:
        """Stops checkpoints from overtaking a read. Call it before that starts."""
        if (index := self._index) is None:
            return
        if self._hold(index, _READING) and index.read(_FRAMES) == index.read(_FRAMES_COPIED):
            return
        # A checkpoint may be under way, which is not worth waiting for.
        self._require(index, _READING_TO_MARK)
        if _READING not in self._held and index.read(_MARK) == _NO_MARK:
            raise failures.busy()

    def hold_back_readers(self) -> None:
        """Until `close`. Reads that always overlap would keep every checkpoint out."""
        if self._league is not None:
            self._hold(self._league, _QUIET, exclusive=True)

    def wait_if_held_back(self) -> None:
        if self._league is not None and (self._league.is_held(_QUIET) or self._league.is_locked(_QUIET)):
            raise failures.busy()

    def end_transaction(self) -> None:
        self._release(_WRITING, _READING, _READING_TO_MARK)

    def tidy_up(self) -> None:
        """Moves the WAL into the league, if nobody else has it open. Call it once the connection is closed.

        SQLite could not, because of the doubles. Nor should it: it might lose its lock halfway through.
        """
        if self._league is None or _OPEN not in self._held:
            return
        self._release(_OPEN)
        if not self._hold(self._league, _OPEN, exclusive=True):
            return
        if self._league.identity != self._file.identity() or not self._file.has_wal():
            return
        with suppress(OSError, sqlite3.Error):
            is_copied = self._is_wal_copied()
            with suppress(FileNotFoundError):
                os.unlink(self._file.index_path)
            if is_copied:
                os.unlink(self._file.wal_path)
                return
            # Under our lock it needs neither locks nor an index file, and copies the WAL as it closes.
            with closing(self._file.connect("mode=rw&vfs=unix-none")) as connection:
                connection.execute("PRAGMA locking_mode = EXCLUSIVE")
                connection.execute("PRAGMA synchronous = FULL")
                connection.execute("PRAGMA user_version").fetchall()

    def close(self) -> None:
        self._release(*self._held)
        files, self._league, self._index = (self._league, self._index), None, None
        for file in filter(None, files):
            file.leave()

    def _is_wal_copied(self) -> bool:
        """Whether a checkpoint has put all of it in the league, which SQLite notes only after syncing."""
        index = self._held.get(_INDEX_IN_USE)
        if index is None or index.identity != identity_of(self._file.index_path):
            return False
        return any(index.read(_LATEST_COMMIT)) and index.read(_FRAMES) == index.read(_FRAMES_COPIED)

    def _hold(self, file: Lockable, span: Span, exclusive: bool = False) -> bool:
        if span not in self._held and file.hold(span, exclusive):
            self._held[span] = file
        return span in self._held

    def _require(self, file: Lockable, span: Span, exclusive: bool = False) -> None:
        if not self._hold(file, span, exclusive):
            raise failures.busy()

    def _release(self, *spans: Span) -> None:
        for span in spans:
            if span in self._held:
                self._held.pop(span).release(span)
