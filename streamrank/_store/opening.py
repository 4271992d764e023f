"""One connection to a league's file, for as long as it is to the files that everybody else uses."""

import os
import sqlite3
from contextlib import ExitStack, closing, suppress
from weakref import WeakSet

from streamrank._store import failures
from streamrank._store.file import Identity, LeagueFile
from streamrank._store.locks import mutex
from streamrank._store.wal_locks import WalLocks


class Opening:
    """It is in use from the start, and may be closed by another thread while it is not."""

    def __init__(self, file: LeagueFile, create: bool = False) -> None:
        self._is_closed = True
        self.file = file
        self.locks = WalLocks(file)
        self.is_alone = False
        self.is_in_use = True
        self._is_spoilt = self._has_stray_commit = False
        self._companions: tuple[Identity | None, Identity | None] | None = None
        self._stamp: tuple[int, ...] | None = None
        self.identity = file.identity()
        self._close_orphans()
        try:
            file.mend_permissions()
            self.locks.keep_wal()
            self.locks.enter()
            self.is_writable = self.identity is None or file.is_writable()
            # SQLite needs files of its own beside a league. One who may only read cannot make them, or would
            # make them so that the owner cannot write. While there are none, the league is read as it lies.
            if not (self.is_writable or file.has_wal()):
                self._stamp = file.stamp()
            self.connection = file.connect(
                "immutable=1" if self._stamp else "mode=rwc" if create else "mode=rw"
            )
        except BaseException:
            self.locks.close()
            raise
        self._is_closed = False
        self.identity = self.identity or file.identity()

    def __del__(self) -> None:
        with suppress(Exception):
            self.close()

    @property
    def has_wal(self) -> bool:
        return self._companions is not None

    def keep_to_itself(self) -> None:
        """A full disk has no room for the WAL's index. SQLite can do without it by shutting others out."""
        self.close()
        self.connection, self.is_alone, self._is_closed = self.file.connect(), True, False
        self.connection.execute("PRAGMA locking_mode = EXCLUSIVE")

    def start_wal(self) -> None:
        """Puts the league in WAL mode, if it is not yet."""
        if not self._is_in_wal_mode() and self.file.companions()[1] is not None:
            # The index of a league that was removed. While anybody has it open, SQLite would trust it.
            self.connection.execute("BEGIN IMMEDIATE")
            if not self._is_in_wal_mode() and not self.is_moved():
                with suppress(OSError):
                    os.unlink(self.file.index_path)
            self.connection.execute("ROLLBACK")
        self.connection.execute("PRAGMA journal_mode = WAL").fetchall()

    def _is_in_wal_mode(self) -> bool:
        return self.connection.execute("PRAGMA journal_mode").fetchone()[0] == "wal"

    def join_wal(self) -> None:
        """Call it once the league is in the journal mode that it will stay in."""
        if self._stamp:
            self.locks.close()  # or the owner could never tidy up
        elif not self.is_alone and self._is_in_wal_mode():
            self.locks.keep_wal()
            self.locks.enter()
            self.connection.execute("PRAGMA user_version").fetchall()
            self.locks.keep_index()
            self.locks.end_transaction()
            self._companions = self.file.companions()
            with mutex:
                _openings.add(self)

    def leave_wal(self) -> None:
        """Only `close` may follow the transaction after this."""
        self.locks.close()
        self.connection.execute("PRAGMA journal_mode = DELETE").fetchall()
        self._companions = None

    def resume(self) -> bool:
        """Takes it into use. False if it would no longer show the league as it is."""
        with mutex:
            self.is_in_use = True
        if self._is_closed or self._is_spoilt or self.locks.are_inherited or self.is_moved():
            return False
        if self.has_wal:
            return not self._is_orphaned()
        return self.is_alone or not (self.file.has_wal() or self.is_overwritten())

    def begin_read(self) -> None:
        if self._stamp:
            self.locks.keep_wal()  # a writer that closes meanwhile then leaves the file itself unchanged
            if self.is_overwritten():
                raise failures.busy()
        else:
            self.locks.keep_index()
            self.locks.wait_if_held_back()
            self.locks.keep_moment()
        self.connection.execute("BEGIN")

    def begin_write(self) -> None:
        self.connection.execute("BEGIN IMMEDIATE")
        # If another has committed while SQLite thought it had the lock, what SQLite remembers is wrong.
        self._is_spoilt = not self.locks.keep_write_lock()
        if self._is_spoilt or self.is_moved():
            raise failures.busy()

    def commit(self) -> None:
        # Only without lasting locks, or by somebody's hand, can the WAL vanish.
        if self._is_orphaned():
            raise failures.wal_removed(self.file.label)
        self.connection.execute("COMMIT")
        self.locks.end_transaction()
        if self._is_orphaned():
            for opening in self._on_same_file():
                opening._has_stray_commit = True
            raise failures.wal_removed(self.file.label)

    def rest(self) -> None:
        """Takes back any transaction, and takes it out of use."""
        if not self._is_closed and self.connection.in_transaction:
            self.connection.execute("ROLLBACK")
        self.locks.end_transaction()
        if self._stamp:
            self.locks.close()
        self.is_in_use = False

    def is_moved(self) -> bool:
        """Whether the file was removed or replaced while open. Writing to it then would lose the write."""
        return self.identity is None or self.identity != self.file.identity()

    def is_overwritten(self) -> bool:
        """Whether a league that is read as it lies has changed, which SQLite would not notice."""
        return self._stamp is not None and self._stamp != self.file.stamp() and not self.is_moved()

    def close(self) -> None:
        with mutex:
            was_closed, self._is_closed, self.is_in_use = self._is_closed, True, True
        if was_closed:
            return
        with ExitStack() as afterwards:
            afterwards.callback(self._forget)
            afterwards.callback(self.locks.close)
            if self._is_orphaned() and not self.is_moved():
                self._prepare_orphan(afterwards)
            elif not self._stamp:
                afterwards.callback(self.locks.tidy_up)
            self.connection.close()

    def _prepare_orphan(self, afterwards: ExitStack) -> None:
        """The last connection to close copies its WAL into the league, and deletes whichever has that name.

        That saves the commits in a WAL that was removed by hand, and does harm once others have gone on
        without it. A read-only connection does neither, so one is then made to be the last.
        """
        if self._has_stray_commit or self.file.has_wal():
            with suppress(sqlite3.Error):
                last = afterwards.enter_context(closing(self.file.connect("mode=ro")))
                last.execute("PRAGMA user_version").fetchall()
        else:
            self.locks.close()

    def _forget(self) -> None:
        with mutex:
            _openings.discard(self)
        self._companions = None

    def _is_orphaned(self) -> bool:
        """Whether its WAL or index is no longer the one beside the league."""
        return self._companions is not None and self._companions != self.file.companions()

    def _on_same_file(self) -> list["Opening"]:
        with mutex:
            return [opening for opening in _openings if opening.identity == self.identity]

    def _close_orphans(self) -> None:
        """SQLite has one index of a file for the whole process, so a new connection would get an orphan's."""
        for opening in self._on_same_file():
            if opening._is_orphaned() and not opening.is_moved():
                with mutex:
                    if opening.is_in_use:
                        raise failures.busy()
                    opening.close()


_openings: WeakSet[Opening] = WeakSet()
