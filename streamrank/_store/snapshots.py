"""The cache of derived state: snapshots of named arrays, and patches that follow one of them.

None of it is trusted. Whatever is missing, damaged or from another version reads as None.
"""

import json
import sqlite3
import sys
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamrank import _policy as policy
from streamrank._store.database import Database
from streamrank._store.failures import error_code
from streamrank._store.schema import CACHE_TABLES, LOG_END

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

Arrays = dict[str, NDArray[Any]]

_GENERATION = 1 << 24  # chunks; each saving has a run of so many numbers to itself
_SWEPT_TOGETHER = 4  # chunks; to delete one is quicker than to write it
_FASTEST = -1  # Zstandard's level. Much of a snapshot is constant, and packing it is quicker than writing it.
_UNREADABLE = (sqlite3.DatabaseError, zstd.ZstdError, ValueError, TypeError, LookupError)


class Manifest(NamedTuple):
    log_position: int
    lineage: str  # shared by all states that grew from one rebuild, and so number competitors alike
    contents: (
        str  # JSON: the first chunk, the size of a chunk, and each array's name, type, length and checksum
    )


class Snapshots:
    """Reads inside a transaction that the caller holds. There is one snapshot under each name."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def _execute(self, sql: str, *parameters: Any) -> sqlite3.Cursor:
        return self._database.connection.execute(sql, parameters)

    def manifest(self, name: str) -> Manifest | None:
        with suppress(*_UNREADABLE):
            query = "SELECT log_position, lineage, manifest, checksum FROM snapshot WHERE version = ?"
            found = self._execute(query, name).fetchone()
            if found and _checksum(manifest := Manifest(*found[:3])) == found[3]:
                return manifest
        return None

    def load(self, manifest: Manifest) -> Arrays | None:
        arrays: Arrays = {}
        try:
            chunk, chunk_bytes, listed = json.loads(manifest.contents)
            for name, dtype, length, checksum in listed:
                arrays[name] = np.empty(length, dtype)
                target = arrays[name].view(np.uint8).data
                for start in range(0, len(target), chunk_bytes):
                    (data,) = self._execute(
                        "SELECT data FROM snapshot_chunks WHERE chunk = ?", chunk
                    ).fetchone()
                    target[start : start + chunk_bytes], chunk = zstd.decompress(data), chunk + 1
                if zlib.crc32(target) != checksum:
                    return None
        except _UNREADABLE:
            return None
        return arrays

    def add_patch(self, patch: bytes, previous: int, log_position: int) -> None:
        """Stores what changed between two log positions."""
        try:
            self._execute(
                "REPLACE INTO patches VALUES (?, ?, ?, ?)", log_position, previous, zlib.crc32(patch), patch
            )
        except sqlite3.OperationalError as error:
            if error_code(error) != sqlite3.SQLITE_ERROR:  # which means that the table was dropped
                raise

    def last_patched(self) -> int:
        """The log position of the last patch, or 0."""
        with suppress(*_UNREADABLE):
            return int(self._execute("SELECT max(log_position) FROM patches").fetchone()[0])
        return 0

    def patches(self, after: int, until: int) -> list[bytes] | None:
        """The patches, if they lead unbroken from one log position to the other."""
        patches = []
        with suppress(*_UNREADABLE):
            found = self._execute("SELECT * FROM patches WHERE log_position > ? ORDER BY 1", after).fetchall()
            for log_position, previous, checksum, patch in found:
                if previous != after or zlib.crc32(patch) != checksum:
                    return None
                after = log_position
                patches.append(patch)
        return patches if after == until else None


class Saving:
    """The writing of one snapshot, in steps that may each have a transaction to themselves.

    The earlier snapshot stands until the step that replaces its manifest, so a kill at any point leaves a
    whole one. What it leaves over is swept up by the next saving.
    """

    def __init__(
        self,
        name: str,
        names: Sequence[str],
        arrays: Mapping[str, NDArray[Any]],
        log_position: int,
        lineage: str,
        ends_patches: bool = False,
    ) -> None:
        """Snapshots under other `names` are kept. With `ends_patches`, the patches until this one go."""
        self._name, self._names, self._ends_patches = name, names, ends_patches
        self._log_position, self._lineage = log_position, lineage
        self._listed, self._chunks, size = [], [], policy.CHUNK_BYTES
        for key, array in arrays.items():
            if array.ndim != 1 or array.dtype.hasobject:
                raise TypeError(f"{key} is not a flat array of plain values")
            source = np.ascontiguousarray(array).view(np.uint8).data
            self._listed.append((key, array.dtype.str, len(array), zlib.crc32(source)))
            self._chunks += [source[start : start + size] for start in range(0, len(source), size)]
        self._chunk_bytes, self._first = size, 0

    def run(self, database: Database) -> None:
        """Every step, in the caller's one transaction."""
        for _ in self.steps(database):
            pass

    def steps(self, database: Database) -> Iterator[None]:
        """Yields wherever the caller may commit."""
        names = self._names
        for statement in CACHE_TABLES:
            database.connection.execute(statement)
        # The latest run may be another process's, and still being written.
        yield from _sweep(database, names, max(_latest_run(database), _GENERATION))
        self._first, written = _latest_run(database) + _GENERATION, 0
        for chunk, data in enumerate(self._chunks, self._first):
            packed = zstd.compress(data, _FASTEST)
            database.connection.execute("REPLACE INTO snapshot_chunks VALUES (?, ?)", (chunk, packed))
            if (written := written + len(data)) >= self._chunk_bytes:
                yield
                written = 0
        is_kept = self._replace_manifest(database)
        yield
        yield from _sweep(database, names, self._first + (not is_kept) * _GENERATION)

    def _replace_manifest(self, database: Database) -> bool:
        """False if another process has swept these chunks away, or has saved a later state."""
        execute, first = database.connection.execute, self._first
        query = "SELECT count(*) FROM snapshot_chunks WHERE chunk >= ? AND chunk < ?"
        (count,) = execute(query, (first, first + _GENERATION)).fetchone()
        other = Snapshots(database).manifest(self._name)
        (end,) = execute(f"SELECT {LOG_END}").fetchone()
        if count < len(self._chunks) or (
            other is not None and self._log_position < other.log_position <= end
        ):
            return False
        manifest = Manifest(
            self._log_position, self._lineage, json.dumps([first, self._chunk_bytes, self._listed])
        )
        others = [name for name in self._names if name != self._name]
        execute(f"DELETE FROM snapshot WHERE version NOT IN ({','.join('?' * len(others))})", others)
        row = (self._log_position, self._name, self._lineage, _checksum(manifest), manifest.contents)
        execute("INSERT INTO snapshot VALUES (?, ?, ?, ?, ?)", row)
        if self._ends_patches:
            execute("DELETE FROM patches WHERE log_position <= ?", (self._log_position,))
        return True

    def take_back(self, database: Database) -> Iterator[None]:
        """After a failure, such as a full disk, frees the room that the steps so far have taken."""
        return _sweep(database, self._names, self._first + _GENERATION)


def _latest_run(database: Database) -> int:
    (last,) = database.connection.execute("SELECT ifnull(max(chunk), 0) FROM snapshot_chunks").fetchone()
    return int(last - last % _GENERATION)


def _sweep(database: Database, names: Sequence[str], below: int) -> Iterator[None]:
    """Deletes the chunks before `below` that no manifest lists."""
    while True:
        manifests = filter(None, map(Snapshots(database).manifest, names))
        kept = ",".join(str(json.loads(manifest.contents)[0] // _GENERATION) for manifest in manifests)
        query = (
            "SELECT chunk, length(data) FROM snapshot_chunks "
            f"WHERE chunk < ? AND chunk / ? NOT IN ({kept}) LIMIT 64"
        )
        found, room = (
            database.connection.execute(query, (below, _GENERATION)).fetchall(),
            _SWEPT_TOGETHER * policy.CHUNK_BYTES,
        )
        if not found:
            return
        for chunk, size in found:
            database.connection.execute("DELETE FROM snapshot_chunks WHERE chunk = ?", (chunk,))
            if (room := room - size) <= 0:
                break
        yield


def _checksum(manifest: Manifest) -> int:
    return zlib.crc32(json.dumps(manifest).encode())
