"""Times: ISO text outside, seconds since 1970 UTC inside."""

import re
from datetime import UTC, date, datetime, timedelta
from typing import Any

from streamrank._errors import InputError
from streamrank._records.text import quoted

_EPOCH = datetime(1970, 1, 1)
_EPOCH_UTC = _EPOCH.replace(tzinfo=UTC)
DAY = 86_400.0
_FIRST = (datetime(1, 1, 2) - _EPOCH).total_seconds()
_LAST = (datetime(9999, 12, 30) - _EPOCH).total_seconds()
_ISO = re.compile(r"(?:\d{4}-\d\d-\d\d|\d{8}|\d{4}-W\d\d-\d)([T ]\d.*)?", re.ASCII)
_DOTTED_CLOCK = re.compile(
    r"(?:^|(?<=\d[Tt ]))\d\d?\.\d\d(?:\.\d\d)?(?: ?[-–] ?\d\d?\.\d\d)?(?=$|[Zz+]| ?[AaPp][Mm]$)"
)
_CLOCK_RANGE = re.compile(
    r"(?:^| |(?P<program>[Tt]))(?P<start>\d\d?):\d\d(?P<seconds>:\d\d)?"
    r"(?P<dash> ?[-–] ?)(?P<end>\d\d?):(?P<minutes>\d\d)(?::\d\d)?$"
)
_YEAR_OR_MONTH = re.compile(r"(\d{4})(?:-(\d\d))?", re.ASCII)


def plain_clock(text: str) -> str:
    """Text that ends in a time of day, with `19.30` written as `19:30`, and `19:30-21:00` as its start.

    ISO 8601 would read those as a fraction of an hour and as an offset from UTC.
    """
    text = _DOTTED_CLOCK.sub(lambda found: found[0].replace(".", ":", 2), text)
    if found := _CLOCK_RANGE.search(text):
        start, end = int(found["start"]), int(found["end"])
        # Offsets to the west go up to 12 hours, and programs write them after seconds or a T.
        if (
            end > 12
            or found["minutes"] not in ("00", "30")
            or (not found["program"] and not found["seconds"] and 8 < end >= start)
            or found["dash"].strip() == "–"
            or found["dash"] == " - "
        ):
            return text[: found.start("dash")]
    return text


def parse_time(value: Any, end_of_day: bool = False) -> float:
    """Seconds from ISO text, a date or a datetime, which is UTC unless it has an offset.

    With `end_of_day`, a date without a time (or a bare year or month) means its last instant.
    """
    try:
        start, span = _start_and_span(value)
        seconds = (start - (_EPOCH if start.utcoffset() is None else _EPOCH_UTC)).total_seconds()
        if _FIRST <= seconds <= _LAST:
            return seconds + span - 1e-4 if end_of_day and span else seconds
    except (ValueError, OverflowError, TypeError):
        raise InputError(
            f"{quoted(value)} is not a date. Write it like 2024-03-25 or 2024-03-25T19:30."
        ) from None
    raise InputError(
        f"{quoted(value)} is not a date from 0001-01-02 to 9999-12-30. Correct it, or leave it out."
    )


def _start_and_span(value: Any) -> tuple[datetime, float]:
    if isinstance(value, datetime):
        # Rebuilt, since a subclass (pandas has one) may hold nanoseconds that the text form cannot.
        return datetime.combine(value.date(), value.timetz()), 0.0
    if isinstance(value, date):
        return datetime(value.year, value.month, value.day), DAY
    if isinstance(value, str):
        text = value.strip().upper()
        text = plain_clock(text) if len(text) > 10 else text
        if found := _ISO.fullmatch(text):
            return datetime.fromisoformat(text), 0.0 if found[1] else DAY
        if found := _YEAR_OR_MONTH.fullmatch(text):
            start = datetime(int(found[1]), int(found[2] or 1), 1)
            month = start.month if found[2] else 12
            end = datetime(start.year + month // 12, month % 12 + 1, 1)
            return start, (end - start).total_seconds()
    raise ValueError


def format_time(seconds: float) -> str:
    """ISO text that `parse_time` reads back the same: the date alone at midnight, else a UTC time."""
    moment = _EPOCH + timedelta(seconds=seconds)
    return moment.date().isoformat() if seconds % DAY == 0 else moment.isoformat() + "Z"
