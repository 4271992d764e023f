"""Typed values, from workbooks, JSON and data frames, as the text that a CSV file would hold."""

import json
import re
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from typing import Any

from streamrank._errors import InputError

_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return str(value)
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int):
        return str(value) if value.bit_length() < 1000 else "inf"
    if isinstance(value, float):
        if value != value:
            return ""
        text = repr(float(value)).removesuffix(".0")
        # A true number must never be mistaken for one with a thousands point.
        return text + "0" if _LIKE_THOUSANDS.fullmatch(text) else text
    if isinstance(value, datetime | date | time):
        return "" if value != value else value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(abs(value).total_seconds(), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".rstrip(
            "0"
        ).rstrip(".")
    if hasattr(value, "start_time"):  # a pandas Period
        return cell_text(value.start_time)
    if isinstance(value, bytes):
        return value.decode(errors="surrogateescape")
    if isinstance(value, Mapping | list | tuple | set | frozenset | range):
        try:
            return json.dumps(value, ensure_ascii=False, default=_plain)
        except (TypeError, ValueError, RecursionError):
            raise InputError("a list or map in it holds something other than names and numbers.") from None
    if type(value).__name__ == "datetime64":
        return "" if value != value else str(value)
    if type(value).__name__ == "timedelta64":
        value = value.astype("timedelta64[us]")  # finer units become plain numbers
    if hasattr(value, "tolist"):
        return cell_text(value.tolist())
    return "" if type(value).__name__ == "NAType" else str(value)


def as_mapping(value: Any) -> Any:
    """An Arrow map, which arrives as pairs, as a dict without its nulls. Anything else as it is."""
    if type(value) is list and value:
        if all(type(item) is tuple and len(item) == 2 and type(item[1]) is not str for item in value):
            value = dict(value)
        elif all(type(item) is dict and item.keys() == {"key", "value"} for item in value):
            value = {item["key"]: item["value"] for item in value}
    return {key: x for key, x in value.items() if x is not None} or None if type(value) is dict else value


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, set | frozenset):
        return sorted(value)
    return value.tolist() if hasattr(value, "tolist") else list(value)
