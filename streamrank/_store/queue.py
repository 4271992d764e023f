"""Statements that a second thread runs in order, inside the caller's transaction, while the caller goes on."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor


class WriteQueue:
    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "streamrank log")
        self._waiting: deque[Future[None]] = deque()
        self._is_stopped = False

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def put(self, write: Callable[[], None]) -> None:
        """It raises whatever an earlier one has raised by now."""
        while self._waiting and self._waiting[0].done():
            self._waiting.popleft().result()
        try:
            self._waiting.append(self._thread.submit(self._run, write))
        except RuntimeError:  # the program is ending, or has no threads
            self.wait()
            self.close()  # it may have been queued all the same
            write()

    def _run(self, write: Callable[[], None]) -> None:
        # After a failure SQLite may have ended the transaction, and a later write would then commit by itself.
        if self._is_stopped:
            return
        try:
            write()
        except BaseException:
            self._is_stopped = True
            raise

    def wait(self) -> None:
        while self._waiting:
            self._waiting.popleft().result()

    def close(self) -> None:
        """Drops what has not begun, and waits for the rest, so that the transaction can be taken back."""
        self._is_stopped = True
        self._thread.shutdown(cancel_futures=True)
