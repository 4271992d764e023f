"""The file at a league's path: whether it is ours to open, and in what way."""

import os
import sqlite3
import stat
import sys
from contextlib import suppress
from pathlib import Path, PurePath
from urllib.parse import quote

from streamrank._errors import StoreError
from streamrank._records.text import printable
from streamrank._store import failures
from streamrank._store.schema import APPLICATION_ID, FORMAT_VERSION

Identity = tuple[int, int]  # device and inode

JOURNAL_MODE_OFFSET, WAL_MODE = 18, b"\x02\x02"  # in SQLite's header

_OPENING_WAIT_SECONDS = 0.25  # SQLite's wait cannot be interrupted, so callers try again instead


def identity_of(path: str) -> Identity | None:
    """Differs once the file is removed or replaced."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_dev, status.st_ino


def may_write(path: str) -> bool:
    return os.access(path, os.W_OK, effective_ids=os.access in os.supports_effective_ids)


def uri(path: PurePath, query: str) -> str:
    """SQLite's name for an absolute path. It refuses a host, so that of a Windows share stays in the path."""
    text = path.as_posix()
    if path.drive.startswith("\\\\?\\"):  # Windows takes this prefix for long paths only with backslashes
        return f"file:{quote(os.fsencode(str(path)))}?{query}"
    return f"file://{'' if text.startswith('/') else '/'}{quote(os.fsencode(text), safe='/:')}?{query}"


class LeagueFile:
    def __init__(self, path: Path) -> None:
        self.label = printable(str(path))
        self.path = os.path.realpath(path)
        self.wal_path = self.path + "-wal"
        self.index_path = self.path + "-shm"

    def size(self) -> int:
        """0 if there is no file."""
        try:
            return os.stat(self.path).st_size
        except OSError:
            return 0

    def identity(self) -> Identity | None:
        return identity_of(self.path)

    def companions(self) -> tuple[Identity | None, Identity | None]:
        """The identities of the WAL and its index."""
        wal, index = identity_of(self.wal_path), identity_of(self.index_path)
        # On a FAT disk, macOS gives an empty file another inode than it will have once it is written.
        return wal and index if sys.platform == "darwin" else wal, index

    def stamp(self) -> tuple[int, ...] | None:
        """Differs once anything is written to the file itself."""
        try:
            status = os.stat(self.path)
        except OSError:
            return None
        return status.st_size, status.st_mtime_ns

    def has_wal(self) -> bool:
        return os.path.exists(self.wal_path)

    def has_journal(self) -> bool:
        try:
            return os.stat(self.path + "-journal").st_size > 0
        except OSError:
            return False

    def is_writable(self) -> bool:
        """Whether we may write the league, and have or may make the files that SQLite needs beside it."""
        return may_write(self.path) and (may_write(os.path.dirname(self.path)) or self.has_wal())

    def mend_permissions(self) -> None:
        """SQLite gives its files the mode of the league, and they keep it when the league's is changed."""
        for path in (self.index_path, self.wal_path) if self.is_writable() else (self.index_path,):
            with suppress(OSError):
                mode = os.lstat(path).st_mode
                if stat.S_ISREG(mode) and not mode & stat.S_IWUSR:
                    os.chmod(path, stat.S_IMODE(mode) | stat.S_IWUSR)

    def missing(self) -> StoreError:
        return StoreError(
            f"There is no league at {self.label}. Start one with add or replay, or name another file."
        )

    def check_path(self, create: bool) -> None:
        if os.path.isdir(self.path):
            raise StoreError(f"{self.label} is a folder, not a league. Name a file, such as club.db.")
        if not create and not self.size():
            raise self.missing()
        if not os.path.isdir(os.path.dirname(self.path)):
            raise failures.no_folder(self.label)
        if os.path.exists(self.path) and not os.path.isfile(self.path):
            raise failures.not_a_league(self.label)

    def connect(self, query: str = "mode=rw") -> sqlite3.Connection:
        return sqlite3.connect(
            uri(Path(self.path), query),
            uri=True,
            timeout=_OPENING_WAIT_SECONDS,
            isolation_level=None,
            check_same_thread=False,
        )

    def version(self, connection: sqlite3.Connection) -> int:
        """The file's format, or 0 if it is blank. Anything that is not ours to open is refused."""
        application, version, tables = connection.execute(
            "SELECT (SELECT * FROM pragma_application_id), (SELECT * FROM pragma_user_version), "
            "(SELECT count(*) FROM sqlite_master)"
        ).fetchone()
        if application == APPLICATION_ID and version > 0:
            self.refuse_newer(version)
            return int(version)
        # SQLite takes a file of one byte for an empty one.
        if application or version or tables or self.size() == 1:
            raise failures.not_a_league(self.label)
        return 0

    def refuse_newer(self, version: int) -> None:
        if version > FORMAT_VERSION:
            raise StoreError(
                f"{self.label} is in format {version}, from a newer streamrank; this one reads formats up "
                f"to {FORMAT_VERSION}. The file was left as it is. Upgrade streamrank to open it."
            )
