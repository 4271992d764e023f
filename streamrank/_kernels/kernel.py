"""Marking functions as kernels. This loads nothing of numba."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, wraps
from typing import Any, TypeVar

import numpy as np

from streamrank._kernels.types import Floats

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass
class Kernel:
    source: Callable[..., Any]  # its annotations are the one signature that is compiled
    plain: Callable[..., Any]
    run: Callable[..., Any]  # `plain`, or the compiled source
    releases_lock: bool
    misfits: int = 0  # calls whose arguments were not of that signature, and so ran uncompiled

    @property
    def is_compiled(self) -> bool:
        return self.run is not self.plain


KERNELS: list[Kernel] = []

SOURCES: dict[Callable[..., Any], Callable[..., Any]] = {}
"""For each function that a kernel may call, what is compiled in its place."""


def _kernel(function: Function, releases_lock: bool) -> Function:
    entry = Kernel(SOURCES.get(function, function), function, function, releases_lock)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        try:
            return entry.run(*arguments)
        except TypeError:
            if not entry.is_compiled:
                raise
        entry.misfits += 1
        return function(*arguments)

    KERNELS.append(entry)
    SOURCES[call] = entry.source
    return call  # type: ignore[return-value]


def kernel(function: Function) -> Function:
    """For short work, which is over before another thread could make use of Python's global lock."""
    return _kernel(function, releases_lock=False)


def long_kernel(function: Function) -> Function:
    """For work that may pass over a whole league. Other threads run meanwhile."""
    return _kernel(function, releases_lock=True)


def part(function: Function) -> Function:
    """Lets kernels call it, with single numbers or with arrays. Called from Python, it is never compiled."""
    SOURCES[function] = function
    return function


def compiled_as(loop: Callable[..., Any]) -> Callable[[Function], Function]:
    """The same for a call into NumPy or SciPy. Compiled code has no access to those, and runs `loop`."""

    def mark(loop: Callable[..., Any], function: Function) -> Function:
        SOURCES[function] = loop
        return function

    return partial(mark, loop)


def filled(fill: Callable[..., None], count: int, *arguments: Any) -> Floats:
    """A new array that a kernel has filled, as its first argument.

    NumPy asks the system for huge pages, unlike numba, so a long array is several times quicker to make.
    """
    result = np.empty(count)
    fill(result, *arguments)
    return result
