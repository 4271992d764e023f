"""Checks of the plain values in a match: numbers, flags and JSON text."""

import json
import math
import re
from typing import Any

from streamrank._errors import InputError
from streamrank._records import limits
from streamrank._records.text import quoted

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_FLAGS = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
_STRING_OR_BRACKET = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?|[][{}]')


def parse_number(
    value: Any, what: str, low: float = -limits.LARGEST_NUMBER, high: float = limits.LARGEST_NUMBER
) -> float:
    """A finite number from `low` to `high`, given as a number or as text."""
    if isinstance(value, str):
        is_number = _NUMBER.fullmatch(value.strip()) is not None
    else:
        # numpy's booleans convert to float as well, and this package does not import numpy.
        is_number = hasattr(value, "__float__") and not type(value).__name__.startswith("bool")
    try:
        number = float(value) if is_number else math.nan
    except OverflowError:
        number = math.inf
    except (TypeError, ValueError):
        number = math.nan
    if math.isnan(number):
        raise InputError(f"{what} must be a number, not {quoted(value)}.")
    if number <= 0 < low:
        raise InputError(f"{what} must be greater than zero, not {quoted(value)}.")
    if not low <= number <= high:
        raise InputError(f"{what} is {quoted(value)}, outside the limits of {low:g} to {high:g}.")
    return number + 0.0  # no negative zero


def plain_number(number: float) -> int | float:
    """A whole number without its decimal point, for JSON and for people."""
    return int(number) if number == int(number) else number


def parse_flag(value: Any, what: str) -> bool:
    flag = None
    if isinstance(value, str):
        flag = _FLAGS.get(value.strip().lower())
    elif hasattr(value, "__float__") and not hasattr(value, "__len__") and value in (0, 1):
        flag = bool(value)
    if flag is None:
        raise InputError(f"{what} must be true or false, not {quoted(value)}.")
    return flag


def parse_json(text: str) -> Any:
    """JSON within the limit on nesting, in which no object gives a key twice."""
    if text.count("[") + text.count("{") > limits.NESTING:
        _check_nesting(text)
    try:
        return _DECODER.decode(text)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        place = (
            f"line {error.lineno}, character {error.colno}"
            if error.lineno > 1
            else f"character {error.colno}"
        )
        raise InputError(f"this is not valid JSON ({error.msg.removesuffix(' at')} at {place}).") from None
    except ValueError:
        raise InputError("a number in this JSON has too many digits.") from None


def _check_nesting(text: str) -> None:
    depth = 0
    for found in _STRING_OR_BRACKET.finditer(text):
        mark = text[found.start()]
        depth += (mark in "[{") - (mark in "]}")
        if depth > limits.NESTING:
            raise InputError(f"this JSON is nested deeper than the limit of {limits.NESTING} levels.")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        seen: dict[str, Any] = {}
        for key, value in pairs:
            if seen.setdefault(key, value) != value:
                raise InputError(f"the key {quoted(key)} is given twice, with different values. Keep one.")
    return fields


_DECODER = json.JSONDecoder(object_pairs_hook=_without_repeats)
