"""Checks on the plain arguments of the library's methods."""

import operator
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from streamrank._errors import InputError
from streamrank._records.limits import LARGEST_NUMBER
from streamrank._records.names import clean_name
from streamrank._records.text import quoted
from streamrank._records.times import parse_time
from streamrank._records.values import parse_number


def count(value: Any, what: str, least: int = 0) -> int:
    """A whole number, kept within what SQLite and NumPy can hold."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or operator.index(value) < least:
        raise InputError(f"{what} must be a whole number, at least {least}, not {quoted(value)}.")
    return min(operator.index(value), 2**48)


def optional_count(value: Any, what: str) -> int | None:
    return None if value is None else count(value, what)


def optional_number(value: Any, what: str) -> float | None:
    return None if value is None else parse_number(value, what, -LARGEST_NUMBER, LARGEST_NUMBER)


def optional_time(value: Any) -> float | None:
    return None if value is None else parse_time(value)


def optional_text(value: Any, what: str) -> str | None:
    return None if value is None or value == "" else clean_name(value, what)


def choice(value: Any, what: str, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{what} must be one of {', '.join(choices)}, not {quoted(value)}.")
    return value


def several(value: Any, what: str) -> list[Any]:
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        raise InputError(f'{what} must be a list such as ["Ada", "Bo"], not {quoted(value)}.')
    return list(value)


def mapping(value: Any, what: str) -> dict[str, Any]:
    if value is not None and not isinstance(value, Mapping):
        raise InputError(f'{what} must be a mapping such as {{"wins_only": True}}, not {quoted(value)}.')
    return dict(value or {})


def file_path(value: Any) -> Path:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value) or "\0" in os.fspath(value):
        raise InputError(f"{quoted(value)} is not the name of a file. Give one such as club.db.")
    return Path(os.path.expanduser(value))
