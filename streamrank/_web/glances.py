"""How far a league's log has got, found without loading the league or keeping it open."""

import os
import time
from collections.abc import Callable
from pathlib import Path

from streamrank._league import League

# A commit shows in the log a little after it touches the files, and a disk's clock may tick slowly.
_SETTLING_SECONDS = 3.0
_TRUSTED_SECONDS = 30.0


def log_position(path: Path) -> int:
    """On a new connection, since an old one could answer from pages that it remembers."""
    with League(path) as league:
        return league._log_position()


class Glances:
    """For polling many leagues: the file is opened only if it may have changed."""

    def __init__(self, find_file: Callable[[], Path]) -> None:
        self._find_file = find_file
        self._stamps: object = None
        self._position = 0
        self._touched = self._read = 0.0

    def log_position(self) -> int:
        path, now = self._find_file(), time.monotonic()
        stamps = _stamp(str(path)), _stamp(f"{path}-wal")
        if stamps != self._stamps:
            self._stamps, self._touched = stamps, now
        if self._read < self._touched + _SETTLING_SECONDS or now > self._read + _TRUSTED_SECONDS:
            position = log_position(path)
            self._find_file()  # again, as a file that has just gone reads as an empty league
            self._position, self._read = position, now
        return self._position


def _stamp(path: str) -> tuple[int, int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns
