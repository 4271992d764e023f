"""The file at a league's path: whether it is ours to open, and in what way."""

import os
import sqlite3
from pathlib import Path

from streamrank._errors import StoreError
from streamrank._records.text import printable
from streamrank._store import failures
from streamrank._store.schema import APPLICATION_ID, FORMAT_VERSION

READ_WAIT_MS = 30_000  # readers wait only while a file is being created, recovered or closed


class LeagueFile:
    def __init__(self, path: Path) -> None:
        self.label = printable(str(path))
        self.path = os.path.realpath(path)
        self.wal_path = self.path + "-wal"

    def size(self) -> int:
        """0 if there is no file."""
        try:
            return os.stat(self.path).st_size
        except OSError:
            return 0

    def identity(self) -> tuple[int, int] | None:
        """Differs once the file is removed or replaced."""
        try:
            status = os.stat(self.path)
        except OSError:
            return None
        return status.st_dev, status.st_ino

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

    def connect(self, create: bool = False) -> sqlite3.Connection:
        # SQLite needs files of its own beside a league. Where none can be made and none are there,
        # nobody is writing, and the league can be read as it lies.
        is_shared = os.access(os.path.dirname(self.path), os.W_OK) or os.path.exists(self.wal_path)
        mode = "mode=rwc" if create else "mode=rw" if is_shared else "immutable=1"
        uri = f"{Path(self.path).as_uri()}?{mode}"
        return sqlite3.connect(
            uri, uri=True, timeout=READ_WAIT_MS / 1000, isolation_level=None, check_same_thread=False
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
