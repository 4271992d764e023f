"""When a process turns from running kernels uncompiled to running them compiled."""

import os
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress

from streamrank import _policy as policy
from streamrank._kernels.kernel import KERNELS

LOADING = "Loading compiled code, which is slow only the first time"


class _Loader:
    def __init__(self) -> None:
        self.is_loaded = False  # kernels of modules imported since may still be uncompiled
        self._done = 0  # so many of `KERNELS`
        self._has_failed = False
        self._work = 0.0
        self._lock = threading.Lock()

    def load(self, goes_on: Callable[[], bool] = lambda: True) -> None:
        """Waits for every kernel that is imported so far. The first time on a machine, they are compiled."""
        with self._lock:
            try:
                while not self._has_failed and self._done < len(KERNELS):
                    from streamrank._kernels.compiler import compiled

                    if not goes_on():
                        return
                    KERNELS[self._done].run = compiled(KERNELS[self._done])
                    self._done += 1
                self.is_loaded = not self._has_failed
            except Exception as error:
                self._has_failed = True
                reason = str(error).strip().partition("\n")[0] or type(error).__name__
                message = f"numba does not work here, so large leagues are slower. Reinstall it. ({reason})"
                warnings.warn(message, RuntimeWarning, stacklevel=1)

    def is_wanted_for(self, matches: int) -> bool:
        """Whether work on so many at once, for which the user is waiting anyway, should `load` first."""
        return matches >= policy.COMPILED_FROM

    def note(self, matches: int = 0) -> None:
        """One call on a large league, about so many matches. Once enough is done, a thread starts to load."""
        if self._done == len(KERNELS) or self._has_failed:
            return
        self._work += 1 / policy.COMPILED_AFTER_CALLS + matches / policy.COMPILED_FROM
        if self._work >= 1 and not self._lock.locked():
            # No daemon, as one that is inside the compiler when the program ends can crash it.
            thread = threading.Thread(target=self.load, args=[threading.main_thread().is_alive], daemon=False)
            with suppress(RuntimeError):  # the program is ending, or has no threads
                thread.start()

    def _after_fork(self) -> None:
        """The child has no thread to finish a load, and the compiler's own locks may be held for good."""
        self._has_failed |= self._lock.locked()
        self._lock = threading.Lock()


loader = _Loader()

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=loader._after_fork)
