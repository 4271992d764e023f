"""Statements that a second thread runs in order, in the caller's transaction, while the caller goes on."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress


class WriteQueue:
    """It holds them back until `start`. Beside Python code, the two threads would only take turns."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "streamrank log")
        self._held: deque[Callable[[], None]] = deque()
        self._started: deque[Future[None]] = deque()
        self._is_stopped = False

    def __bool__(self) -> bool:
        return bool(self._held or self._started)

    def put(self, write: Callable[[], None]) -> None:
        self._held.append(write)

    def start(self) -> None:
        """Of those that have been put so far."""
        with suppress(RuntimeError):  # the program is ending, or has no threads, so `wait` does the work
            self._thread.submit(bool).result()
            while self._held:
                self._started.append(self._thread.submit(self._run, self._held[0]))
                self._held.popleft()

    def _run(self, write: Callable[[], None]) -> None:
        # After a failure SQLite may have ended the transaction, and a later write would commit by itself.
        if self._is_stopped:
            return
        try:
            write()
        except BaseException:
            self._is_stopped = True
            raise

    def wait(self) -> None:
        while self._started:
            self._started.popleft().result()
        while self._held:
            self._held.popleft()()

    def close(self) -> None:
        """Drops what has not begun, and waits for the rest, so that the transaction can be taken back."""
        self._is_stopped = True
        self._thread.shutdown(cancel_futures=True)
