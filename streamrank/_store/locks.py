"""Locks on bytes of a file that last however often the process opens and closes that file.

SQLite takes POSIX locks, and a process loses all of those on a file when it closes any descriptor of it,
as `shutil.copy` does. Linux also has locks that belong to one open file description. Others see no
difference between the two kinds, and the two conflict even within one process.
"""

import os
import struct
import sys
import threading
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

from streamrank._store.file import identity_of, may_write

if sys.platform == "linux":
    import fcntl

AVAILABLE = sys.platform == "linux" and hasattr(fcntl, "F_OFD_SETLK")

_FLOCK = struct.Struct("hhqqi0q")  # type, whence, start, length, process


class Span(NamedTuple):
    start: int
    length: int = 1


class Lockable:
    """This process's descriptor of a file, and the locks that its users hold through it. None waits."""

    def __init__(self, path: str, is_writable: bool) -> None:
        self._descriptor = os.open(path, os.O_RDWR if is_writable else os.O_RDONLY)
        status = os.fstat(self._descriptor)
        self.identity = status.st_dev, status.st_ino
        self.is_writable = is_writable
        self.users = 0
        self._holders: Counter[Span] = Counter()
        self._exclusive: set[Span] = set()

    @property
    def is_open(self) -> bool:
        return self._descriptor >= 0

    def read(self, span: Span) -> bytes:
        return os.pread(self._descriptor, span.length, span.start)

    def is_held(self, span: Span) -> bool:
        return self._holders[span] > 0

    def hold(self, span: Span, exclusive: bool = False) -> bool:
        """False if somebody's lock is in the way. Only a writable file can be locked exclusively."""
        with mutex:
            if self.is_held(span):
                if exclusive or span in self._exclusive:
                    return False
            elif not self._set(fcntl.F_OFD_SETLK, fcntl.F_WRLCK if exclusive else fcntl.F_RDLCK, span):
                return False
            self._holders[span] += 1
            if exclusive:
                self._exclusive.add(span)
            return True

    def release(self, span: Span) -> None:
        with mutex:
            self._holders[span] -= 1
            if not self.is_held(span):
                self._exclusive.discard(span)
                self._set(fcntl.F_OFD_SETLK, fcntl.F_UNLCK, span)

    def take_over(self, span: Span) -> bool:
        """Turns the process's POSIX lock into a shared one held here, with no moment unlocked."""
        if not (self._set(fcntl.F_SETLK, fcntl.F_RDLCK, span) and self.hold(span)):
            return False
        self._set(fcntl.F_SETLK, fcntl.F_UNLCK, span)
        return True

    def is_locked(self, span: Span) -> bool:
        """Whether there is any lock but those held here."""
        return self._obstacle(span)[0] != fcntl.F_UNLCK

    def has_posix_lock(self, span: Span) -> bool:
        """Whether this process has it exclusively."""
        return self._obstacle(span) == (fcntl.F_WRLCK, os.getpid())

    def leave(self) -> None:
        """Undoes `use`. Closing waits until no lock is left, as one may be another connection's of ours."""
        with mutex:
            self.users -= 1
            for file in list(_files):
                if file.is_open and not file.users and not file.is_locked(_EVERYTHING):
                    file._close()

    def _close(self) -> None:
        descriptor, self._descriptor = self._descriptor, -1
        if descriptor >= 0:
            _files.remove(self)
            os.close(descriptor)

    def _obstacle(self, span: Span) -> tuple[int, int]:
        asked = _FLOCK.pack(fcntl.F_WRLCK, os.SEEK_SET, *span, 0)
        kind, *_, process = _FLOCK.unpack(fcntl.fcntl(self._descriptor, fcntl.F_OFD_GETLK, asked))
        return kind, process

    def _set(self, command: int, kind: int, span: Span) -> bool:
        with suppress(OSError, ValueError):
            fcntl.fcntl(self._descriptor, command, _FLOCK.pack(kind, os.SEEK_SET, *span, 0))
            return True
        return False


_EVERYTHING = Span(0, 0)
_files: list[Lockable] = []
mutex = threading.RLock()  # the garbage collector may close a league at any moment, in any thread


def use(path: str) -> Lockable | None:
    """None if the file is missing, or the system has no such locks."""
    if not AVAILABLE:
        return None
    with mutex:
        wanted = identity_of(path), may_write(path)
        file = next((file for file in list(_files) if (file.identity, file.is_writable) == wanted), None)
        if file is None:
            try:
                file = Lockable(path, is_writable=wanted[1])
            except OSError:
                return None
            _files.append(file)
        file.users += 1
        try:
            file.is_locked(_EVERYTHING)
        except OSError:
            return None  # it stays open for good, or SQLite's locks would go with it
        return file


def _disinherit() -> None:
    """A forked child shares its parent's descriptions, and would keep their locks alive or release them."""
    for file in list(_files):
        file._close()
    mutex.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=mutex.acquire, after_in_parent=mutex.release, after_in_child=_disinherit)
