"""Records from a file that is still being written, through truncation, rotation and restarts.

A cursor holds an offset and a digest of the bytes before it. Reading goes on from there only while the
file still has those bytes, since neither a size nor an inode number shows that a file is the same.
"""

import json
import os
import sys
from collections.abc import Callable, Generator
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from hashlib import sha256
from typing import BinaryIO

from streamrank._errors import InputError
from streamrank._readers.stream_lines import Group, LineParser
from streamrank._records.limits import LINE_BYTES

MARK_BYTES = 1024


def _digest(data: bytes) -> str:
    return sha256(data).hexdigest()[:32]


@dataclass
class Place:
    """How far a file has been read. The offset is never inside a record."""

    inode: int = 0
    offset: int = 0
    behind: str = _digest(b"")  # of the MARK_BYTES before the offset
    start: str | None = None  # of the first MARK_BYTES, once that many are read
    parser: LineParser = field(default_factory=LineParser)

    @classmethod
    def load(cls, cursor: str) -> "Place":
        saved = json.loads(cursor)
        return cls(**{**saved, "parser": LineParser(**saved["parser"])})

    def cursor(self) -> str:
        return json.dumps(asdict(self))

    def look(self, file: BinaryIO) -> tuple[bytes, bytes] | None:
        """The bytes before and after the offset, from one read. None if those before it have changed."""
        back = min(self.offset, MARK_BYTES)
        unread = max(os.fstat(file.fileno()).st_size - self.offset, 0)
        file.seek(self.offset - back)
        window = file.read(back + min(unread, LINE_BYTES + 1))
        return (window[:back], window[back:]) if _digest(window[:back]) == self.behind else None

    def take(self, before: bytes, after: bytes, final: bool = False) -> Group | None:
        """Move past the next whole lines. None if there are none."""
        group, used = self.parser.take(after, final)
        if not used:
            return None
        read = before + after[:used]
        if self.offset < MARK_BYTES <= len(read):
            self.start = _digest(read[:MARK_BYTES])
        self.offset += used
        self.behind = _digest(read[-MARK_BYTES:])
        return group._replace(cursor=self.cursor())


def follow(
    path: str, cursor: str | None, pause: Callable[[], None], warn: Callable[[str], None]
) -> Generator[Group, None, None]:
    """Groups without end, each with the cursor to save with it. `pause` waits a moment, or raises to stop."""
    place = Place.load(cursor) if cursor else Place()
    file = _open(_renamed(path, place) or path)
    try:
        while True:
            place.inode = os.fstat(file.fileno()).st_ino
            # Asked before reading, so that the read finds all that was written before the rotation.
            replaced = _is_replaced(path, place.inode)
            window = place.look(file)
            if window is None:
                pause()  # a program that saves the file whole empties it for a moment
                if place.look(file) is None:
                    _refuse_edited(path, file, place)
                    warn(f"{path} was truncated or replaced, so it is read from its start.")
                    place = Place(place.inode)
                    yield Group([], [], place.cursor())
            elif group := place.take(*window):
                if group.records:
                    yield group
            elif replaced:
                old, file = file, _open(path)
                old.close()
                if _renamed(path, place) or place.look(file) is None:
                    _refuse_edited(path, file, place)
                    yield _last_line(place, *window, Place(os.fstat(file.fileno()).st_ino))
                    place = Place()
            else:
                pause()
    finally:
        file.close()


def _open(path: str) -> BinaryIO:
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        # Python's own open lets nobody rename or delete the file meanwhile, so it could not be rotated.
        share_read_write_delete = 0x7
        try:
            handle = _winapi.CreateFile(
                path, _winapi.GENERIC_READ, share_read_write_delete, 0, _winapi.OPEN_EXISTING, 0, 0
            )
        except OSError as error:
            raise OSError(error.errno, error.strerror, path) from None
        return open(msvcrt.open_osfhandle(handle, os.O_RDONLY | os.O_NOINHERIT), "rb", buffering=0)
    return open(path, "rb", buffering=0)


def _is_replaced(path: str, inode: int) -> bool:
    """Until the new file has something in it, the writer may still be using the old one."""
    try:
        status = os.stat(path)
    except FileNotFoundError:
        return False
    return status.st_ino != inode and status.st_size > 0


def _renamed(path: str, place: Place) -> str | None:
    """The file that `place` is in, if it was rotated to another name in its folder."""
    with suppress(OSError), os.scandir(os.path.dirname(path) or ".") as entries:
        for entry in entries:
            # An editor renames a file to NAME~ and writes the same lines again, which is no rotation.
            is_renamed = entry.name != os.path.basename(path) and entry.name[-1] != "~"
            if is_renamed and entry.inode() == place.inode:
                with _open(entry.path) as file:
                    if place.look(file) is not None:
                        return entry.path
    return None


def _refuse_edited(path: str, file: BinaryIO, place: Place) -> None:
    file.seek(0)
    if _digest(file.read(MARK_BYTES)) == place.start and place.look(file) is None:
        raise InputError(
            f"{path} starts as it did, but has changed in the {place.parser.line:,} lines that were read, so "
            "it is not clear which lines are new. Put it back as it was, or pass --from-start to read it "
            "all again; records without an id would then count twice."
        )


def _last_line(place: Place, before: bytes, after: bytes, following: Place) -> Group:
    """What a rotated file holds after its last line end, with the cursor for the start of the next file."""
    group = place.take(before, after, final=True) or Group([], [])
    if group.records and place.parser.header is not None:
        # JSON shows whether it is whole. A row that ends in 3-1 may have been meant to end in 3-10.
        group.records[0] = InputError("the file was rotated before this row was ended. Send it again.")
    return group._replace(cursor=following.cursor())
