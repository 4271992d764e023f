"""The connection to a league file: opening it, transactions, and checkpoints."""

import os
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path

from streamrank._errors import StoreError
from streamrank._records.text import printable
from streamrank._store import failures
from streamrank._store.schema import APPLICATION_ID, FORMAT_VERSION, migrate

LOCK_WAIT_SECONDS = 900.0  # long enough to sit out another process's largest replay
WAL_BYTES = 4 * 2**20
_CACHE_KIB, _WIDE_CACHE_KIB = 2_000, 2**18
_WRITE_ATTEMPT_MS = 20  # SQLite backs off ever longer within one attempt, and cannot be interrupted
_READ_WAIT_MS = 30_000  # readers wait only while a file is being created, recovered or closed


class Database:
    """One league file, opened on first use; in memory if `path` is None. The caller keeps threads apart."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.label = "the league" if path is None else printable(str(path))
        self.openings = 0  # changes whenever the connection may be to another file than before
        self._file = "" if path is None else os.path.realpath(path)
        self._connection: sqlite3.Connection | None = None
        self._identity: tuple[int, int] | None = None
        self._created = self._is_cache_wide = False
        self._wait_ms = _READ_WAIT_MS

    @property
    def connection(self) -> sqlite3.Connection:
        if self._connection is None:
            raise StoreError(f"{self.label} is not open.")
        return self._connection

    def exists(self) -> bool:
        """Whether there is anything at the path. An empty file does not count."""
        try:
            return self.path is None or os.stat(self._file).st_size > 0
        except OSError:
            return False

    def begin_read(self) -> None:
        """Starts a transaction that sees one moment of the league and blocks no writer."""
        if self._connection is None or self._moved():
            self._open(create=False)
        self._wait_at_most(_READ_WAIT_MS)
        self.connection.execute("BEGIN")
        self._refuse_newer(self._pragma("user_version"))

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
        self._refuse_newer(self._pragma("user_version"))

    def widen_cache(self) -> None:
        """Until the transaction ends. Ids arrive in any order, so their whole index is wanted in memory."""
        if not self._is_cache_wide:
            self._is_cache_wide = True
            self.connection.execute(f"PRAGMA cache_size = -{_WIDE_CACHE_KIB}")

    def commit(self) -> None:
        """Makes the write durable."""
        self.connection.execute("COMMIT")
        self._created = False
        if self.path is not None:
            # The write is safe in the WAL whatever becomes of the checkpoint.
            with suppress(OSError, sqlite3.Error):
                if os.stat(self._file + "-wal").st_size > WAL_BYTES:
                    self._checkpoint()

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
        if self._created:
            self._remove_if_unused()

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
        self._connection = self._identity = None
        self._created = self._is_cache_wide = False

    def _open(self, create: bool) -> None:
        self.close()
        self.openings += 1
        self._wait_ms = _READ_WAIT_MS
        try:
            if self.path is None:
                self._connection = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
                self._upgrade()
            else:
                self._open_file(create)
        except BaseException:
            self.end()
            self.close()
            raise

    def _open_file(self, create: bool) -> None:
        if os.path.isdir(self._file):
            raise StoreError(f"{self.label} is a folder, not a league. Name a file, such as club.db.")
        if not create and not self.exists():
            raise self._missing()
        if not os.path.isdir(os.path.dirname(self._file)):
            raise StoreError(f"Cannot create {self.label}: its folder does not exist. Make the folder first.")
        self._created = not os.path.exists(self._file)
        if not self._created and not os.path.isfile(self._file):
            raise failures.not_a_league(self.label)
        self._connection = self._connect("mode=rwc" if create else self._read_mode())
        self._identity = self._identify()
        self.connection.execute("PRAGMA synchronous = FULL")
        self.connection.execute("PRAGMA fullfsync = ON")  # macOS otherwise leaves it in the drive's cache
        version = self._version()
        if version == 0 and not create:
            raise self._missing()
        if version < FORMAT_VERSION:
            self._upgrade()
        if create:
            self.connection.execute("PRAGMA journal_mode = WAL")
        self.connection.execute("PRAGMA wal_autocheckpoint = 0")
        self.connection.execute(f"PRAGMA journal_size_limit = {WAL_BYTES}")
        self.connection.execute("PRAGMA secure_delete = OFF")  # or each old snapshot is overwritten first

    def _read_mode(self) -> str:
        # SQLite needs files of its own beside a league. Where none can be made and none are there,
        # nobody is writing, and the league can be read as it lies.
        if os.access(os.path.dirname(self._file), os.W_OK) or os.path.exists(self._file + "-wal"):
            return "mode=rw"
        return "immutable=1"

    def _connect(self, mode: str) -> sqlite3.Connection:
        uri = f"{Path(self._file).as_uri()}?{mode}"
        return sqlite3.connect(
            uri, uri=True, timeout=_READ_WAIT_MS / 1000, isolation_level=None, check_same_thread=False
        )

    def _version(self) -> int:
        """The file's format, or 0 if it is blank. Anything that is not ours to open is refused."""
        application, version, tables = self.connection.execute(
            "SELECT (SELECT * FROM pragma_application_id), (SELECT * FROM pragma_user_version), "
            "(SELECT count(*) FROM sqlite_master)"
        ).fetchone()
        if application == APPLICATION_ID and version > 0:
            self._refuse_newer(version)
            return int(version)
        # SQLite takes a file of one byte for an empty one.
        if application or version or tables or os.stat(self._file).st_size == 1:
            raise failures.not_a_league(self.label)
        return 0

    def _refuse_newer(self, version: int) -> None:
        if version > FORMAT_VERSION:
            raise StoreError(
                f"{self.label} is in format {version}, from a newer streamrank; this one reads formats up "
                f"to {FORMAT_VERSION}. The file was left as it is. Upgrade streamrank to open it."
            )

    def _missing(self) -> StoreError:
        return StoreError(
            f"There is no league at {self.label}. Start one with add or replay, or name another file."
        )

    def _upgrade(self) -> None:
        self.connection.execute("BEGIN IMMEDIATE")
        migrate(self.connection)
        self.connection.execute("COMMIT")

    def _wait_at_most(self, milliseconds: int) -> None:
        if milliseconds != self._wait_ms:
            self.connection.execute(f"PRAGMA busy_timeout = {milliseconds}")
            self._wait_ms = milliseconds

    def _checkpoint(self) -> None:
        # Up to version 3.51.2, SQLite can corrupt a file if one connection commits just as another starts
        # a checkpoint (its "WAL-reset bug"). So a second connection holds the write lock meanwhile.
        # The only other checkpoint is on closing, which SQLite does only with the file to itself.
        with closing(self._connect("mode=rw")) as guard:
            guard.execute(f"PRAGMA busy_timeout = {_WRITE_ATTEMPT_MS}")
            guard.execute("BEGIN IMMEDIATE")
            self.connection.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()

    def _remove_if_unused(self) -> None:
        with suppress(sqlite3.Error, OSError):
            self._wait_at_most(0)
            # Leaving WAL mode fails if anyone else has the file open, and then the file stays.
            self.connection.execute("PRAGMA journal_mode = DELETE")
            if os.stat(self._file).st_size == 0:
                self.connection.execute("PRAGMA journal_mode = MEMORY")  # a full disk has no room for one
            self.connection.execute("BEGIN EXCLUSIVE")
            tables = {name for (name,) in self.connection.execute("SELECT name FROM sqlite_master")}
            used = any(
                self.connection.execute(f"SELECT 1 FROM {table} LIMIT 1").fetchone()
                for table in tables & {"matches", "events", "cursors"}
            )
            if not used and not self._moved():
                os.unlink(self._file)
        self.close()

    def _pragma(self, name: str) -> int:
        return int(self.connection.execute(f"PRAGMA {name}").fetchone()[0])

    def _identify(self) -> tuple[int, int] | None:
        try:
            status = os.stat(self._file)
        except OSError:
            return None
        return status.st_dev, status.st_ino

    def _moved(self) -> bool:
        """Whether the file was removed or replaced while open. Writing to it then would lose the write."""
        if self.path is None or self._connection is None:
            return False
        return self._identity is None or self._identity != self._identify()
