"""Points in long work at which the thread that runs it can be made to pause or to stop."""

from collections.abc import Callable
from contextvars import ContextVar

on_checkpoint: ContextVar[Callable[[], None] | None] = ContextVar("on_checkpoint", default=None)
"""Set by a background thread for itself. It stops the work by raising."""


def checkpoint() -> None:
    if (callback := on_checkpoint.get()) is not None:
        callback()
