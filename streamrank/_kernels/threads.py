"""The cores: ours for large work, and not BLAS's, whose threads only spin beside short vectors."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from functools import cache
from typing import Any, TypeVar

from streamrank import _policy as policy

Item = TypeVar("Item")
Result = TypeVar("Result")

_MANY = 1_000_000  # more threads than ever hold the limit on BLAS


def cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, policy.MOST_THREADS)


def in_parallel(function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """In the order of the items, so that no result depends on how many cores there are."""
    items = list(items)
    if min(cores(), len(items)) > 1:
        pool = ThreadPoolExecutor(cores(), "streamrank")
        try:
            futures = [pool.submit(copy_context().run, function, item) for item in items]
        except RuntimeError:  # the program is ending, or has no threads
            pass
        else:
            return [future.result() for future in futures]
        finally:
            pool.shutdown(cancel_futures=True)
    return list(map(function, items))


class _BlasLimit:
    """The limit is the whole process's. So the first thread to want it sets it, and the last one lifts it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        self._limiter: Any = None

    def change(self, holders: int) -> None:
        with self._lock:
            self._holders += holders
            if self._holders > 0 and self._limiter is None:
                self._limiter = _libraries().limit(limits=1, user_api="blas")
            elif self._holders <= 0 and self._limiter is not None:
                self._limiter.restore_original_limits()
                self._limiter = None

    def after_fork(self) -> None:
        self._lock = threading.Lock()
        self.change(-self._holders)


@cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401 (it brings a BLAS of its own, which must be there to be found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


_limit = _BlasLimit()

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_limit.after_fork)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The program's own setting is back as soon as no thread is inside."""
    _limit.change(1)
    try:
        yield
    finally:
        _limit.change(-1)


@contextmanager
def blas_threads_for(size: int) -> Iterator[None]:
    """Lifts that limit for work on a dense matrix of this size, if it is large enough to gain."""
    lifted = _MANY * (size >= policy.THREADED_DENSE_LANES)
    _limit.change(-lifted)
    try:
        yield
    finally:
        _limit.change(lifted)
