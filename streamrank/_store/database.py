"""The connection to a league, and its transactions."""

import os
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path

from streamrank._errors import StoreError
from streamrank._store import failures
from streamrank._store.file import Identity, LeagueFile
from streamrank._store.opening import Opening
from streamrank._store.schema import FORMAT_VERSION, migrate, missing_columns

LOCK_WAIT_SECONDS = 900.0  # long enough to sit out another process's largest replay
READ_WAIT_SECONDS = 30.0  # readers wait only while a file is created, recovered, wiped or closed
WAL_BYTES = 4 * 2**20
_INDEX_WAIT_SECONDS = 1.0
_RETRY_SECONDS = 0.002
_PAGES_OF_ONE_COMMIT = 4  # a commit of one page, with headers and padding; any league has more
_CACHE_KIB, _WIDE_CACHE_KIB = 2_000, 2**18


class Database:
    """One league file, opened on first use; in memory if `path` is None.

    The caller keeps threads apart. A process may have any number of these on one file.
    """

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self._file = None if path is None else LeagueFile(path)
        self.label = "the league" if self._file is None else self._file.label
        self.openings = 0  # changes whenever the connection may be to another file than before
        self.format_version = FORMAT_VERSION  # of the file, as the present transaction sees it
        self.missing_columns: frozenset[str] = frozenset()  # likewise
        self._has_all_columns = False  # seen at the start of a transaction, so it can't be taken back
        self._connection: sqlite3.Connection | None = None
        self._opening: Opening | None = None
        self._created = self._is_cache_wide = self._is_for_writing = False
        self._may_wait = True

    @property
    def connection(self) -> sqlite3.Connection:
        if self._connection is None:
            raise StoreError(f"{self.label} is not open.")
        return self._connection

    @property
    def identity(self) -> Identity | None:
        """The device and inode of the file that is open. None in memory, and while none is."""
        return None if self._opening is None else self._opening.identity

    def exists(self) -> bool:
        """Whether there is anything at the path. An empty file does not count."""
        return self._file is None or self._file.size() > 0

    def begin_read(self) -> None:
        """Starts a transaction that sees one moment of the league and blocks no writer."""
        start = time.monotonic()
        while True:
            try:
                return self._begin(create=False, writing=False)
            except sqlite3.Error as error:
                waited = time.monotonic() - start
                is_brief = failures.awaits_index(error) and waited < _INDEX_WAIT_SECONDS
                if not (is_brief or failures.is_busy(error)) or waited > READ_WAIT_SECONDS:
                    raise
            time.sleep(_RETRY_SECONDS)

    def begin_write(self, create: bool = True, wait_seconds: float | None = None) -> None:
        """Takes the one write lock, waiting for other writers."""
        deadline = time.monotonic() + (LOCK_WAIT_SECONDS if wait_seconds is None else wait_seconds)
        while True:
            try:
                return self._begin(create, writing=True)
            except sqlite3.Error as error:
                if not failures.is_busy(error) or time.monotonic() > deadline:
                    raise
            if not self._may_wait:
                raise StoreError(
                    f"This write was not made: streamrank is stopping, and another program has {self.label} "
                    "locked. Try again later."
                )
            time.sleep(_RETRY_SECONDS)

    def stop_waiting(self) -> None:
        """From now on a write that finds the league locked is refused. Any thread may call this."""
        self._may_wait = False

    def widen_cache(self) -> None:
        """Until the transaction ends. Ids arrive in any order, so their whole index is wanted in memory."""
        if not self._is_cache_wide:
            self._is_cache_wide = True
            self.connection.execute(f"PRAGMA cache_size = -{_WIDE_CACHE_KIB}")

    def commit(self) -> None:
        """Makes the write durable."""
        if self._opening is None:
            self.connection.execute("COMMIT")
            return
        self._opening.commit()
        self._created = False
        # The write is safe in the WAL whatever becomes of the checkpoint.
        with suppress(OSError, sqlite3.Error):
            if os.stat(self._opening.file.wal_path).st_size > WAL_BYTES:
                self._checkpoint(self._opening.file)

    def vacuum(self) -> None:
        """Writes the file anew from its rows. In WAL mode, the new pages go to the WAL."""
        while True:
            self.begin_write(create=False)  # for the waiting and the checks
            self._let_go()
            try:
                self.connection.execute("VACUUM")
                return
            except sqlite3.Error as error:
                if not failures.is_busy(error):  # another writer slipped in
                    raise

    def empty_wal(self, wait_seconds: float) -> bool:
        """One attempt to move the WAL into the file and cut it off. False if somebody was in the way.

        SQLite's own truncating checkpoint can't be guarded as `_checkpoint` is. But the first commit after a
        whole checkpoint starts the WAL again, unless it has readers, and then cuts it to the size limit.
        New reads and writes are held back for up to `wait_seconds`, so that the present readers can finish.
        """
        if self._opening is None or not self._opening.has_wal:
            return True
        file = self._opening.file
        self.begin_write(create=False)
        self._let_go()
        try:
            if not self._checkpoint(file, wait_seconds):
                return False
        except sqlite3.Error as error:
            if failures.is_busy(error):
                return False
            raise
        self.begin_write(create=False)
        self.connection.execute("PRAGMA journal_size_limit = 0")
        try:
            (page_bytes,) = self.connection.execute("PRAGMA page_size").fetchone()
            self.connection.execute(
                f"PRAGMA user_version = {self.format_version}"
            )  # to have a page to commit
            self.commit()
            return os.stat(file.wal_path).st_size < _PAGES_OF_ONE_COMMIT * page_bytes
        finally:
            self.connection.execute(f"PRAGMA journal_size_limit = {WAL_BYTES}")

    def _let_go(self) -> None:
        """Ends a write transaction that wrote nothing, and keeps the connection in use."""
        self.connection.execute("ROLLBACK")
        if self._opening is not None:
            self._opening.locks.end_transaction()

    def confirm_read(self) -> None:
        """Refuses a read that may have seen two moments, as only one without the right to write can."""
        if self._opening is not None and self._opening.is_overwritten():
            self.close()
            raise StoreError(f"{self.label} changed while it was being read. Try again.")

    def end(self) -> None:
        """Ends a read, or takes back a write. A file that was made for that write alone is removed."""
        if self._opening is not None and self._opening.is_in_use:
            self.confirm_read()
        self._roll_back()
        if self._opening is not None and self._created:
            self._remove_if_unused(self._opening)
        elif self._opening is not None and self._opening.is_alone:
            self.close()

    def close(self) -> None:
        opened = self._opening or self._connection
        self._connection = self._opening = None
        self._created = self._is_cache_wide = self._has_all_columns = False
        if opened is not None:
            opened.close()

    def _begin(self, create: bool, writing: bool) -> None:
        """One attempt. A failure of SQLite leaves no transaction, and counts as "busy" if the file moved."""
        try:
            if not self._is_usable(writing):
                self._open(create, writing)
            if self._opening is None:
                self.connection.execute("BEGIN")
                return
            (self._opening.begin_write if writing else self._opening.begin_read)()
            # Another process may have migrated the file since it was opened.
            self.format_version = self.connection.execute("PRAGMA user_version").fetchone()[0]
            self._opening.file.refuse_newer(self.format_version)
            if self.format_version < FORMAT_VERSION or not self._has_all_columns:
                self.missing_columns = missing_columns(self.connection)
                self._has_all_columns = not self.missing_columns
            if writing and (self.format_version < FORMAT_VERSION or self.missing_columns):
                self._migrate_with_write()
        except sqlite3.Error as error:
            is_moved = self._opening is not None and self._opening.is_moved()
            self._roll_back()
            if is_moved:
                raise failures.busy() from error
            raise

    def _migrate_with_write(self) -> None:
        """Under the write's own lock and commit: only one process migrates, and a refused write does not."""
        try:
            migrate(self.connection)
        except BaseException:
            self._roll_back()
            raise
        self.format_version, self.missing_columns = FORMAT_VERSION, frozenset()

    def _is_usable(self, writing: bool) -> bool:
        if self._opening is None:
            return self._connection is not None
        if not self._opening.resume():
            return False
        return not writing or (self._opening.is_writable and (self._opening.has_wal or self._is_for_writing))

    def _roll_back(self) -> None:
        if self._connection is None:
            return
        try:
            if self._is_cache_wide:
                self._is_cache_wide = False
                self._connection.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
            if self._opening is None:
                self._connection.rollback()
            else:
                self._opening.rest()
        except sqlite3.Error:
            self.close()

    def _open(self, create: bool, writing: bool) -> None:
        self.close()
        self.openings += 1
        try:
            if self._file is None:
                self._connection = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
                self._create_tables()
            else:
                self._open_file(self._file, create, writing)
        except BaseException as error:
            is_moved = self._opening is not None and self._opening.is_moved()
            is_contested = isinstance(error, sqlite3.Error) and (is_moved or failures.is_busy(error))
            if self._opening is not None and self._created and not is_contested:
                self._remove_if_unused(self._opening)
            self.close()
            if is_contested:
                raise failures.busy() from error
            raise

    def _open_file(self, file: LeagueFile, create: bool, writing: bool) -> None:
        file.check_path(create)
        self._created, self._is_for_writing = file.identity() is None, writing
        if writing and not (self._created or file.is_writable()):
            raise failures.not_permitted(file.label, "it is read-only")
        self._opening = opening = Opening(file, create)
        self._connection = opening.connection
        try:
            version = file.version(self.connection)
        except sqlite3.Error as error:
            if create or not failures.lacks_shared_memory(error):
                raise
            opening.keep_to_itself()  # for one transaction
            self._connection = opening.connection
            version = file.version(self.connection)
        if version == 0 and not create:
            raise file.missing()
        self.connection.execute("PRAGMA synchronous = FULL")
        self.connection.execute("PRAGMA fullfsync = ON")  # macOS otherwise leaves it in the drive's cache
        if version == 0:
            self._create_tables()
        if writing:
            opening.start_wal()
        opening.join_wal()
        self.connection.execute("PRAGMA wal_autocheckpoint = 0")
        self.connection.execute(f"PRAGMA journal_size_limit = {WAL_BYTES}")
        self.connection.execute("PRAGMA secure_delete = OFF")  # or each old snapshot is overwritten first
        if opening.has_wal:
            self.connection.execute(
                "PRAGMA busy_timeout = 0"
            )  # all waiting is in `begin_read` and `begin_write`

    def _create_tables(self) -> None:
        self.connection.execute("BEGIN IMMEDIATE")
        migrate(self.connection)
        self.connection.execute("COMMIT")

    def _checkpoint(self, file: LeagueFile, wait_seconds: float = 0.0) -> bool:
        """True if the whole WAL is now in the file. Readers who are in the way get so long to finish."""
        # Up to version 3.51.2, SQLite can corrupt a file if one connection commits just as another starts
        # a checkpoint (its "WAL-reset bug"). So a second connection holds the write lock meanwhile.
        # The only other checkpoint is on closing, which SQLite does only with the file to itself.
        with closing(Opening(file)) as guard:
            guard.connection.execute("PRAGMA busy_timeout = 20")
            guard.connection.execute("PRAGMA user_version").fetchall()
            guard.join_wal()
            guard.begin_write()
            deadline = time.monotonic() + wait_seconds
            if wait_seconds:
                guard.locks.hold_back_readers()
            while True:
                [(is_busy, frames, copied)] = self.connection.execute("PRAGMA wal_checkpoint(PASSIVE)")
                if (is_whole := not is_busy and copied == frames) or time.monotonic() >= deadline:
                    return is_whole
                time.sleep(_RETRY_SECONDS)

    def _remove_if_unused(self, opening: Opening) -> None:
        opening.resume()
        with suppress(sqlite3.Error, OSError):
            self.connection.rollback()
            self.connection.execute("PRAGMA busy_timeout = 0")
            opening.leave_wal()  # fails if anyone else has the file open, and then the file stays
            if not opening.file.size():
                self.connection.execute("PRAGMA journal_mode = MEMORY")  # a full disk has no room for one
            self.connection.execute("BEGIN EXCLUSIVE")
            tables = {name for (name,) in self.connection.execute("SELECT name FROM sqlite_master")}
            used = any(
                self.connection.execute(f"SELECT 1 FROM {table} LIMIT 1").fetchone()
                for table in tables & {"matches", "events", "cursors"}
            )
            if not used and not opening.is_moved():
                os.unlink(opening.file.path)
        self.close()
