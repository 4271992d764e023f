"""Stopping a feed only between commits, so that every record that went in is also answered."""

import io
import select
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

POLL_SECONDS = 0.1


class Stopper:
    """While in use, Ctrl-C and SIGTERM both raise KeyboardInterrupt, but not inside `held`."""

    def __init__(self) -> None:
        self._holding = False
        self._asked = False
        self._before: dict[int, Any] = {}

    def __enter__(self) -> "Stopper":
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                self._before[number] = signal.signal(number, self._on_signal)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, handler)

    def _on_signal(self, *_: object) -> None:
        insists, self._asked = self._asked, True
        if insists or not self._holding:  # a second signal gets past a reader that has stopped reading
            raise KeyboardInterrupt

    @contextmanager
    def held(self) -> Iterator[None]:
        self._holding = True
        try:
            yield
        finally:
            self._holding = False
        if self._asked:
            raise KeyboardInterrupt


def pause(seconds: float = POLL_SECONDS) -> None:
    """Sleep, but raise BrokenPipeError as soon as nobody reads standard output."""
    output = _descriptor(sys.stdout)
    if output is None:
        time.sleep(seconds)
        return
    watcher = select.poll()
    watcher.register(output, 0)
    for _, events in watcher.poll(seconds * 1000):
        if events & (select.POLLERR | select.POLLHUP):
            raise BrokenPipeError
        time.sleep(seconds)  # an output that can't be watched


def wait_for(stream: io.BufferedIOBase) -> None:
    """Return when `stream` can be read. One that was handed over as non-blocking would seem to have ended."""
    source = _descriptor(stream)
    if source is not None:
        select.select([source], [], [])


def _descriptor(stream: IO[Any] | io.IOBase) -> int | None:
    """None where there is nothing to watch: a stream in memory, or a system that can't watch pipes."""
    try:
        return stream.fileno() if hasattr(select, "poll") else None
    except (OSError, ValueError, AttributeError):
        return None
