"""A folder of leagues: which names there are, and the one file that each stands for."""

import os
import re
import stat
from pathlib import Path

from streamrank._errors import ConflictError, InputError, NotFoundError, StoreError
from streamrank._records.text import printable, quoted

# No name can hold a separator or be "..", and none needs escaping in a URL or has two Unicode spellings.
NAME_PATTERN = r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}"
NAME_RULE = 'A league\'s name is up to 64 ASCII letters, digits, "-", "_" and ".", led by a letter or digit.'

_NAME = re.compile(NAME_PATTERN)
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_ENDING = ".db"
_SIDECARS = ("-wal", "-shm", "-journal")  # SQLite opens these beside a league


class Folder:
    """It remembers nothing, so leagues may come and go by any means."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        if not os.path.isdir(path):
            raise InputError(f"There is no folder {printable(str(path))}. Make it first, or name another.")
        self.path = Path(path).resolve()

    def names(self) -> list[str]:
        return [name for name in self._candidates() if self.has(name)]

    def summary(self) -> list[str]:
        """A few lines for whoever starts the server."""
        served = self.names()
        lines = [f"The folder has {len(served):,} league{'s' * (len(served) != 1)}."]
        if others := sorted(set(self._candidates()) - set(served)):
            listed = ", ".join(quoted(name + _ENDING) for name in others[:5]) + (
                ", ..." if others[5:] else ""
            )
            lines.append(f"Not served: {listed}. Each is empty, or a link, or badly named. {NAME_RULE}")
        return lines

    def has(self, name: str) -> bool:
        return _is_name(name) and self._is_safe(name) and self._is_there(name)

    def file(self, name: str) -> Path:
        """The file of a league that exists."""
        if not self.has(name):
            self.check()
            raise NotFoundError(
                f"There is no league named {quoted(name)}. GET /api/leagues lists them, "
                "and POST /api/leagues creates one."
            )
        return self._path(name)

    def place(self, name: str) -> Path:
        """Where the league of this name is, or may be made."""
        if not _NAME.fullmatch(name):
            raise InputError(f"{quoted(name)} can't name a league. {NAME_RULE}")
        if not _is_name(name):
            raise InputError(f"{quoted(name)} can't name a league, as Windows keeps it for a device.")
        if not self._is_safe(name):
            raise ConflictError(
                f"The name {quoted(name)} is taken by a link, or something else that is no plain file. "
                "Choose another."
            )
        if not self.has(name):
            # Many disks would take the two for one file.
            for other in self._entries():
                if other != name + _ENDING and other.lower() == name.lower() + _ENDING:
                    raise ConflictError(
                        f"The name {quoted(name)} differs only in case from the file {quoted(other)}. "
                        "Use that spelling, or choose another name."
                    )
        return self._path(name)

    def check(self) -> None:
        try:
            os.scandir(self.path).close()
        except OSError as error:
            raise _unreadable(error) from None

    def _path(self, name: str) -> Path:
        return self.path / (name + _ENDING)

    def _entries(self) -> list[str]:
        try:
            return os.listdir(self.path)
        except OSError as error:
            raise _unreadable(error) from None

    def _candidates(self) -> list[str]:
        return sorted(entry.removesuffix(_ENDING) for entry in self._entries() if entry.endswith(_ENDING))

    def _is_safe(self, name: str) -> bool:
        """Whether each file that opening it would touch is plain or absent. A link could lead anywhere."""
        path = str(self._path(name))
        found = (_status(path + ending) for ending in ("", *_SIDECARS))
        return all(status is None or stat.S_ISREG(status.st_mode) for status in found)

    def _is_there(self, name: str) -> bool:
        status = _status(self._path(name))
        if status is None or not status.st_size:
            return False
        # On a disk that ignores case, only the listing has the true spelling.
        other = _status(self.path / (name + _ENDING).swapcase())
        return other is None or not os.path.samestat(status, other) or name + _ENDING in self._entries()


def _is_name(name: str) -> bool:
    return bool(_NAME.fullmatch(name)) and not _WINDOWS_DEVICE.fullmatch(name)


def _status(path: str | Path) -> os.stat_result | None:
    try:
        return os.lstat(path)
    except OSError:
        return None


def _unreadable(error: OSError) -> StoreError:
    return StoreError(f"The folder of leagues can't be read: {error.strerror}.")
