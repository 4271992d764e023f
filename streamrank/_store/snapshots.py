"""The cache of derived state: one snapshot of named arrays, and patches that follow it.

None of it is trusted. Whatever is missing, damaged or from another version reads as None.
"""

import json
import sqlite3
import zlib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamrank._store.database import Database
from streamrank._store.schema import CACHE_TABLES

Arrays = dict[str, NDArray[Any]]

CHUNK_BYTES = 4 * 2**20
_UNREADABLE = (sqlite3.DatabaseError, ValueError, TypeError)


class Header(NamedTuple):
    log_position: int
    lineage: str  # shared by all states that grew from one rebuild, and so number competitors alike
    manifest: str  # for each array: its name, type, length, first chunk and checksum


class Snapshots:
    """Reads and saves inside a transaction that the caller holds."""

    def __init__(self, database: Database, version: object) -> None:
        self._database = database
        self._version = str(version)

    def header(self) -> Header | None:
        with suppress(*_UNREADABLE):
            found = self._database.connection.execute(
                "SELECT log_position, lineage, manifest, checksum FROM snapshot WHERE version = ?",
                (self._version,),
            ).fetchone()
            if found and _checksum(header := Header(*found[:3])) == found[3]:
                return header
        return None

    def load(self, header: Header, prefix: str = "") -> Arrays | None:
        """The arrays whose names start with `prefix`. No other chunk is read."""
        arrays: Arrays = {}
        try:
            for name, dtype, length, chunk, checksum in json.loads(header.manifest):
                if name.startswith(prefix):
                    arrays[name] = self._read(np.empty(length, dtype), chunk, checksum)
        except _UNREADABLE:
            return None
        return arrays

    def _read(self, array: NDArray[Any], first_chunk: int, checksum: int) -> NDArray[Any]:
        target = array.view(np.uint8).data
        for chunk, start in enumerate(range(0, len(target), CHUNK_BYTES), first_chunk):
            (data,) = self._database.connection.execute(
                "SELECT data FROM snapshot_chunks WHERE chunk = ?", (chunk,)
            ).fetchone()
            target[start : start + CHUNK_BYTES] = data
        if zlib.crc32(target) != checksum:
            raise ValueError("the checksum differs")
        return array

    def save(self, arrays: Mapping[str, NDArray[Any]], log_position: int, lineage: str) -> None:
        """Replaces the snapshot and clears its patches."""
        execute = self._database.connection.execute
        for statement in CACHE_TABLES:
            execute(statement)
        for table in ("snapshot", "snapshot_chunks", "patches"):
            execute(f"DELETE FROM {table}")
        manifest, chunk = [], 0
        for name, array in arrays.items():
            if array.ndim != 1 or array.dtype.hasobject:
                raise TypeError(f"{name} is not a flat array of plain values")
            source = np.ascontiguousarray(array).view(np.uint8).data
            manifest.append((name, array.dtype.str, len(array), chunk, zlib.crc32(source)))
            for start in range(0, len(source), CHUNK_BYTES):
                execute(
                    "INSERT INTO snapshot_chunks VALUES (?, ?)", (chunk, source[start : start + CHUNK_BYTES])
                )
                chunk += 1
        header = Header(log_position, lineage, json.dumps(manifest))
        execute(
            "INSERT INTO snapshot VALUES (?, ?, ?, ?, ?)",
            (log_position, self._version, lineage, _checksum(header), header.manifest),
        )

    def add_patch(self, patch: bytes, previous: int, log_position: int) -> None:
        """Stores what changed between two log positions."""
        self._database.connection.execute(
            "INSERT INTO patches VALUES (?, ?, ?, ?)", (log_position, previous, zlib.crc32(patch), patch)
        )

    def patched_until(self, header: Header) -> int | None:
        """The log position of the last patch, or else of the snapshot."""
        with suppress(*_UNREADABLE):
            (last,) = self._database.connection.execute("SELECT max(log_position) FROM patches").fetchone()
            return int(last or header.log_position)
        return None

    def patches(self, header: Header, until: int) -> list[bytes] | None:
        """The patches, if they lead unbroken from the snapshot to the log position `until`."""
        reached, patches = header.log_position, []
        with suppress(*_UNREADABLE):
            found = self._database.connection.execute("SELECT * FROM patches ORDER BY 1").fetchall()
            for log_position, previous, checksum, patch in found:
                if previous != reached or zlib.crc32(patch) != checksum:
                    return None
                reached = log_position
                patches.append(patch)
        return patches if reached == until else None


def _checksum(header: Header) -> int:
    return zlib.crc32(json.dumps(header).encode())
