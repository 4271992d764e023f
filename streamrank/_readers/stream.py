"""Records from a pipe or a file, in groups of whatever has arrived."""

import io
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress

from streamrank._readers.stream_lines import Group, LineParser

READ_BYTES = 2**20


def groups(stream: io.BufferedIOBase, wait: Callable[[], None] = lambda: None) -> Iterator[Group]:
    """Read to the end. A group never waits to fill up, as the writer may be waiting for its answer.

    `wait` is called before each read, to return when there is something to read.
    """
    _widen_pipe(stream)
    parser = LineParser()
    data = b""
    ended = False
    while not ended:
        wait()
        arrived = stream.read1(READ_BYTES)
        ended = not arrived
        data += arrived
        while data:
            group, used = parser.take(data, final=ended)
            if not used:
                break
            data = data[used:]
            if group.records:
                yield group


def _widen_pipe(stream: io.BufferedIOBase) -> None:
    """Let a fast writer queue a whole group while the one before it is committed."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError, ValueError):  # not a pipe, or one that may not grow
            fcntl.fcntl(stream.fileno(), fcntl.F_SETPIPE_SZ, READ_BYTES)
