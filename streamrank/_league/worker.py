"""A thread that lives only while there is background work."""

import os
import threading
import time
import warnings
from collections.abc import Callable, Generator
from weakref import WeakSet

from streamrank import _policy as policy
from streamrank._engine.jobs import interrupt_with

Steps = Generator[None, None, None]


class _Stopped(BaseException):
    """Unwinds a job that is no longer wanted."""


class Worker:
    """Runs one round of work at a time, a step at a time. Requests that come meanwhile make one more round.

    The thread is no daemon, so a program that ends without closing its league still sees its jobs done.
    """

    def __init__(self) -> None:
        self._is_stopped = False
        self._reset()
        with _forking:
            _workers.add(self)

    def _reset(self) -> None:
        self._changed = threading.Condition()
        self._stepping = threading.Lock()
        self._thread: threading.Thread | None = None
        self._current: Steps | None = None
        self._next: Callable[[], Steps] | None = None
        self._begun = self._ended = 0  # rounds
        self._paused_until = 0.0

    def request(self, work: Callable[[], Steps]) -> int:
        """Gives the number of the round that will do it."""
        with self._changed:
            if self._is_stopped or time.monotonic() < self._paused_until:
                return self._begun
            self._next = work
            if not self._is_running:
                self._start()
            return self._begun + 1

    def wait(self, round_: int, is_enough: Callable[[], bool] = bool, deadline: float | None = None) -> None:
        """Until that round has ended, `is_enough` says so, or the monotonic clock is at `deadline`."""
        while self._ended < round_ and not is_enough():
            left = None if deadline is None else deadline - time.monotonic()
            if left is not None and left <= 0:
                return
            with self._changed:
                if self._is_running:
                    if self._ended < round_ and not is_enough():
                        self._changed.wait(left)
                    continue
            if not self.step():
                return

    def stop(self) -> None:
        """Abandons the work for good. A job is safe to stop anywhere, as it is to kill."""
        with self._changed:
            self._is_stopped, self._next, thread = True, None, self._thread
        if thread is not None:
            thread.join()
        if self._current is not None:
            self._current.close()

    def step(self) -> bool:
        """False if there was nothing to do."""
        with self._stepping:
            with self._changed:
                if self._current is None and self._next is not None:
                    self._current, self._next, self._begun = self._next(), None, self._begun + 1
                if self._current is None:
                    self._thread = None
                    self._changed.notify_all()
                    return False
            is_over = True
            try:
                self._refuse_if_stopped()
                next(self._current)
                is_over = False
            except (StopIteration, _Stopped):
                pass
            except Exception as error:
                self._paused_until = time.monotonic() + policy.JOB_RETRY_SECONDS
                message = f"Background work failed, so ratings may lag: {error or type(error).__name__}"
                warnings.warn(message, RuntimeWarning, stacklevel=1)
            finally:
                if is_over:
                    self._current.close()
                with self._changed:
                    if is_over:
                        self._current, self._ended = None, self._begun
                    self._changed.notify_all()
            return True

    @property
    def _is_running(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    def _start(self) -> None:
        thread = threading.Thread(target=self._run, name="streamrank jobs", daemon=False)
        try:
            thread.start()
        except RuntimeError:  # the program is ending, or has no threads; whoever waits does the work
            return
        self._thread = thread

    def _run(self) -> None:
        interrupt_with(self._refuse_if_stopped)
        try:
            while self.step():
                with _forking:
                    pass
        finally:
            with self._changed:
                if self._thread is threading.current_thread():
                    self._thread = None
                self._changed.notify_all()

    def _refuse_if_stopped(self) -> None:
        if self._is_stopped:
            raise _Stopped


# A fork copies every lock, SQLite's included, but not the thread that would let it go. So it waits until no
# job is in mid-step, and the child starts with no work in hand.

_workers: WeakSet[Worker] = WeakSet()
_forking = threading.Lock()
_paused: list[Worker] = []


def _pause_all() -> None:
    _forking.acquire()
    _paused.extend(
        worker for worker in _workers if worker._stepping.acquire(timeout=policy.FORK_WAIT_SECONDS)
    )


def _resume_all() -> None:
    while _paused:
        _paused.pop()._stepping.release()
    _forking.release()


def _reset_all() -> None:
    _resume_all()
    for worker in _workers:
        worker._reset()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_pause_all, after_in_parent=_resume_all, after_in_child=_reset_all)
