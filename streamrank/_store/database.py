"""The connection to a league, and its transactions."""

import os
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path

from streamrank._errors import StoreError
from streamrank._store import failures
from streamrank._store.file import READ_WAIT_MS, LeagueFile
from streamrank._store.schema import FORMAT_VERSION, migrate

LOCK_WAIT_SECONDS = 900.0  # long enough to sit out another process's largest replay
WAL_BYTES = 4 * 2**20
_CACHE_KIB, _WIDE_CACHE_KIB = 2_000, 2**18
_WRITE_ATTEMPT_MS = 20  # SQLite backs off ever longer within one attempt, and cannot be interrupted


class Database:
    """One league file, opened on first use; in memory if `path` is None. The caller keeps threads apart."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self._file = None if path is None else LeagueFile(path)
        self.label = "the league" if self._file is None else self._file.label
        self.openings = 0  # changes whenever the connection may be to another file than before
        self._connection: sqlite3.Connection | None = None
        self._identity: tuple[int, int] | None = None
        self._created = self._is_cache_wide = self._is_alone = False
        self._wait_ms = READ_WAIT_MS

    @property
    def connection(self) -> sqlite3.Connection:
        if self._connection is None:
            raise StoreError(f"{self.label} is not open.")
        return self._connection

    def exists(self) -> bool:
        """Whether there is anything at the path. An empty file does not count."""
        return self._file is None or self._file.size() > 0

    def begin_read(self) -> None:
        """Starts a transaction that sees one moment of the league and blocks no writer."""
        if self._connection is None or self._moved():
            self._open(create=False)
        self._wait_at_most(READ_WAIT_MS)
        self.connection.execute("BEGIN")
        self._refuse_newer()

    def begin_write(self, create: bool = True, wait_seconds: float | None = None) -> None:
        """Takes the one write lock, waiting for other writers."""
        deadline = time.monotonic() + (LOCK_WAIT_SECONDS if wait_seconds is None else wait_seconds)
        while True:
            try:
                if self._connection is None:
                    self._open(create)
                self._wait_at_most(_WRITE_ATTEMPT_MS)
                self.connection.execute("BEGIN IMMEDIATE")
                if not self._moved():
                    break
            except sqlite3.Error as error:
                if not (failures.is_busy(error) or self._moved()) or time.monotonic() > deadline:
                    raise
                time.sleep(0.001)
            if self._moved():
                self.close()
        self._refuse_newer()

    def widen_cache(self) -> None:
        """Until the transaction ends. Ids arrive in any order, so their whole index is wanted in memory."""
        if not self._is_cache_wide:
            self._is_cache_wide = True
            self.connection.execute(f"PRAGMA cache_size = -{_WIDE_CACHE_KIB}")

    def commit(self) -> None:
        """Makes the write durable."""
        self.connection.execute("COMMIT")
        self._created = False
        if self._file is not None:
            # The write is safe in the WAL whatever becomes of the checkpoint.
            with suppress(OSError, sqlite3.Error):
                if os.stat(self._file.wal_path).st_size > WAL_BYTES:
                    self._checkpoint(self._file)

    def end(self) -> None:
        """Ends a read, or takes back a write. A file that was made for that write alone is removed."""
        if self._connection is None:
            return
        try:
            if self._connection.in_transaction:
                self._connection.execute("ROLLBACK")
            if self._is_cache_wide:
                self._is_cache_wide = False
                self._connection.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
        except sqlite3.Error:
            self.close()
            return
        if self._created and self._file is not None:
            self._remove_if_unused(self._file)
        elif self._is_alone:
            self.close()

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
        self._connection = self._identity = None
        self._created = self._is_cache_wide = self._is_alone = False
        self._wait_ms = READ_WAIT_MS

    def _open(self, create: bool) -> None:
        self.close()
        self.openings += 1
        try:
            if self._file is None:
                self._connection = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
                self._upgrade()
            else:
                self._open_file(self._file, create)
        except BaseException:
            self.end()
            self.close()
            raise

    def _open_file(self, file: LeagueFile, create: bool) -> None:
        file.check_path(create)
        self._created = file.identity() is None
        self._connection, self._identity = file.connect(create), file.identity()
        try:
            version = file.version(self.connection)
        except sqlite3.Error as error:
            if create or not failures.lacks_shared_memory(error):
                raise
            # A full disk has no room for the file in which processes share their locks.
            # SQLite can do without it by keeping the league to itself, which it does for one transaction.
            self.connection.close()
            self._connection, self._is_alone = file.connect(), True
            self.connection.execute("PRAGMA locking_mode = EXCLUSIVE")
            version = file.version(self.connection)
        if version == 0 and not create:
            raise file.missing()
        self.connection.execute("PRAGMA synchronous = FULL")
        self.connection.execute("PRAGMA fullfsync = ON")  # macOS otherwise leaves it in the drive's cache
        if version < FORMAT_VERSION:
            self._upgrade()
        if create:
            self.connection.execute("PRAGMA journal_mode = WAL")
        self.connection.execute("PRAGMA wal_autocheckpoint = 0")
        self.connection.execute(f"PRAGMA journal_size_limit = {WAL_BYTES}")
        self.connection.execute("PRAGMA secure_delete = OFF")  # or each old snapshot is overwritten first

    def _refuse_newer(self) -> None:
        """A newer streamrank may have migrated the file since it was opened."""
        if self._file is not None:
            self._file.refuse_newer(self.connection.execute("PRAGMA user_version").fetchone()[0])

    def _upgrade(self) -> None:
        self.connection.execute("BEGIN IMMEDIATE")
        migrate(self.connection)
        self.connection.execute("COMMIT")

    def _wait_at_most(self, milliseconds: int) -> None:
        if milliseconds != self._wait_ms:
            self.connection.execute(f"PRAGMA busy_timeout = {milliseconds}")
            self._wait_ms = milliseconds

    def _checkpoint(self, file: LeagueFile) -> None:
        # Up to version 3.51.2, SQLite can corrupt a file if one connection commits just as another starts
        # a checkpoint (its "WAL-reset bug"). So a second connection holds the write lock meanwhile.
        # The only other checkpoint is on closing, which SQLite does only with the file to itself.
        with closing(file.connect()) as guard:
            guard.execute(f"PRAGMA busy_timeout = {_WRITE_ATTEMPT_MS}")
            guard.execute("BEGIN IMMEDIATE")
            self.connection.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()

    def _remove_if_unused(self, file: LeagueFile) -> None:
        with suppress(sqlite3.Error, OSError):
            self._wait_at_most(0)
            # Leaving WAL mode fails if anyone else has the file open, and then the file stays.
            self.connection.execute("PRAGMA journal_mode = DELETE")
            if not file.size():
                self.connection.execute("PRAGMA journal_mode = MEMORY")  # a full disk has no room for one
            self.connection.execute("BEGIN EXCLUSIVE")
            tables = {name for (name,) in self.connection.execute("SELECT name FROM sqlite_master")}
            used = any(
                self.connection.execute(f"SELECT 1 FROM {table} LIMIT 1").fetchone()
                for table in tables & {"matches", "events", "cursors"}
            )
            if not used and not self._moved():
                os.unlink(file.path)
        self.close()

    def _moved(self) -> bool:
        """Whether the file was removed or replaced while open. Writing to it then would lose the write."""
        if self._file is None or self._connection is None:
            return False
        return self._identity is None or self._identity != self._file.identity()
