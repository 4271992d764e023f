"""Live ratings with error bars, from a durable and correctable record of results.

The names in ``__all__`` and in ``streamrank.types`` are the whole public library. Modules that begin with an
underscore are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from streamrank._errors import ConflictError, InputError, NotFoundError, StoreError, StreamrankError

if TYPE_CHECKING:
    from streamrank._archive import fit
    from streamrank._backtest import backtest
    from streamrank._league import League

__all__ = [
    "ConflictError",
    "InputError",
    "League",
    "NotFoundError",
    "StoreError",
    "StreamrankError",
    "backtest",
    "fit",
]

# Loaded on first use, so that `streamrank --help` does not wait for NumPy and SciPy.
_HOMES = {"League": "streamrank._league", "backtest": "streamrank._backtest", "fit": "streamrank._archive"}


# A type checker must not see this, or it would take any misspelt name for one that exists.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in _HOMES:
            return getattr(import_module(_HOMES[name]), name)
        if name == "types":
            return import_module("streamrank.types")
        raise AttributeError(f"module 'streamrank' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
