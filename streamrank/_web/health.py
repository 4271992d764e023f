"""Whether the store works: what a look at it finds now, and what requests have lately run into."""

import asyncio
import sqlite3
import time
from collections.abc import Callable
from pathlib import Path

from streamrank._errors import StoreError

ANSWER_SECONDS = 2.0
# Only a write finds that a disk is full. The memory must fade, since no write may reach a failing server.
MEMORY_SECONDS = 30.0

# A lock, or a file that may only be read, is no fault of the store's.
_DISK_FAULTS = {
    sqlite3.SQLITE_FULL: "The disk is full.",
    sqlite3.SQLITE_IOERR: "The disk refused a read or a write.",
}
_FAULTS = _DISK_FAULTS | {
    sqlite3.SQLITE_CORRUPT: "The league's file is damaged.",
    sqlite3.SQLITE_NOTADB: "The file is not a league.",
}


class Health:
    def __init__(self) -> None:
        self._faults: dict[Path | None, tuple[float, str]] = {}  # by league: when, and what
        self._looks: dict[Path | None, asyncio.Task[str | None]] = {}

    def note(self, path: Path | None, error: StoreError) -> None:
        code = getattr(error.__cause__, "sqlite_errorcode", 0) & 0xFF  # the primary result code
        if code in _FAULTS:
            self._faults[path] = time.monotonic(), _FAULTS[code]

    def recent_faults(self) -> dict[Path | None, str]:
        since = time.monotonic() - MEMORY_SECONDS
        self._faults = {path: fault for path, fault in self._faults.items() if fault[0] > since}
        return {path: reason for path, (_, reason) in self._faults.items()}

    def disk_fault(self) -> str | None:
        """One that any league has lately met, and that so threatens them all."""
        return next(
            (fault for fault in self.recent_faults().values() if fault in _DISK_FAULTS.values()), None
        )

    async def fault(self, path: Path | None, check: Callable[[], None]) -> str | None:
        """Probes wait in no queue, so a busy server is not taken for a broken one. They share one look."""
        if path not in self._looks:
            self._looks[path] = asyncio.create_task(self._look(path, check))
        try:
            found = await asyncio.wait_for(asyncio.shield(self._looks[path]), ANSWER_SECONDS)
        except TimeoutError:
            found = f"The store did not answer within {ANSWER_SECONDS:g} seconds."
        return found or self.recent_faults().get(path)

    async def _look(self, path: Path | None, check: Callable[[], None]) -> str | None:
        try:
            await asyncio.to_thread(check)
        except StoreError as error:
            self.note(path, error)
            return str(error)
        finally:
            del self._looks[path]
        return None
