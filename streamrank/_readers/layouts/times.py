"""The columns that say when a match was played."""

import re

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.dates import clock_seconds, readings
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.layouts.profile import Column
from streamrank._readers.table import FileError, naming
from streamrank._records.text import quoted

_PROMISING_DATES = [name for name in v.DATES if name in v.DATE_WORDS - {"data"} or "date" in name]
_MOMENT = re.compile(r"([a-z](At|On)|[_ .]([Aa]t|[Oo]n|ts))$")  # as in completedAt
_DAY = 86_400
# How well a header speaks for its column. The lowest is best.
_OF_PLAY, _OF_SOMETHING, _UNKNOWN, _OF_THE_RECORD = range(4)


def guess_time(plan: Plan) -> None:
    given = plan.roles.get("time")
    if given is None:
        if _guess_dates(plan) and plan.shape == "duels":
            plan.guess("clock", v.CLOCKS, lambda column: column.holds(lambda x: clock_seconds(x) is not None))
            if (
                plan.has("clock")
                and len(plan.first("clock").values) >= 10
                and plan.first("clock").holds(re.compile(r"[0-5]:\d\d").fullmatch, 0.9)
            ):
                plan.notes.append(
                    f"{plan.heading('clock')} is read as the time of day. If it is a duration, pass "
                    "--column clock="
                )
    elif len(given) == 2:
        plan.roles["clock"] = [given.pop()]
    elif len(given) == 3:
        named = [c for names in (v.YEARS, v.MONTHS, v.DAYS) for c in given if plan[c].phrase in names]
        plan.roles["time"] = named if len(named) == 3 else given
    elif len(given) > 3:
        raise FileError("--column time takes a date, a date + a time of day, or a year + a month + a day.")
    columns = plan.roles.get("time", [])
    if (
        len(columns) == 1
        and len(values := plan[columns[0]].values) > 1
        and not any(readings(x) or "??" in x for x in values)
    ):
        raise FileError(
            f"it holds no dates that can be read, but cells like {quoted(values[0])}. Write them like "
            "2024-03-25, name another column with --column time=HEADER, or do without: --column time=",
            plan.table.place(columns[0]),
            [naming(time=plan.spelt(column)) for column in _dated_columns(plan)] + [naming(time="")],
        )


def _guess_dates(plan: Plan) -> bool:
    dated = _dated_columns(plan)
    parts = [column for names in (v.YEARS, v.MONTHS, v.DAYS) for column in plan.named(names)[:1]]
    if not dated or _standing(plan[dated[0]]) >= _UNKNOWN:
        if len(parts) == 3 and plan[parts[2]].is_numeric:
            plan.roles["time"] = parts
            return True
        # A column that says it holds dates is trusted, so that what it holds instead is reported.
        if plan.guess("time", _PROMISING_DATES, lambda column: not dated or column.values):
            return True
    if dated:
        return _choose_among(plan, dated)
    return plan.shape == "duels" and (
        plan.guess("time", ["time"], lambda column: plan.own or column.mostly(readings))
        or plan.guess("time", v.YEARS, lambda column: column.mostly(readings, 1.0))
    )


def _choose_among(plan: Plan, dated: list[int]) -> bool:
    best, *others = dated
    standing = _standing(plan[best])
    others = [column for column in others if _standing(plan[column]) < _OF_THE_RECORD]
    if standing == _UNKNOWN and not all(_agree(plan[best], plan[other]) for other in others):
        plan.notes.append("several columns hold dates, and none is used. Name one with --column time=HEADER.")
        return False
    for other in others:
        x, y = plan[best], plan[other]
        was_entered_later = "created" in x.words and _standing(y) < _UNKNOWN and not _agree(x, y)
        if was_entered_later or (len(x.values) < 0.8 * len(y.values) and _agree(x, y)):
            best = other
        elif len(set(_days(x)) - {None}) == 1 < len(set(_days(y)) - {None}) / 3:
            # One day in every row is when the file was made, unless the header insists.
            if standing == _OF_PLAY and _standing(y) != _OF_PLAY:
                plan.notes.append(
                    f"every match is on one day. If {quoted(y.title)} has their dates, pass --column "
                    f"time={quoted(y.title)}."
                )
            else:
                best = other
    plan.take("time", best, dated)
    if standing == _OF_THE_RECORD:
        plan.notes.append(
            f"{plan.heading('time')} may be when a row was edited. To do without, pass --column time="
        )
    return True


def _dated_columns(plan: Plan) -> list[int]:
    """Those whose values are dates, best header first."""

    def is_dated(column: Column) -> bool:
        if column.words & v.NOT_THE_DATE or not column.holds(readings):
            return False
        if _standing(column) == _UNKNOWN and not _MOMENT.search(column.title):
            return not any(word in column.phrase for word in v.NOT_THE_DATE) and column.holds(
                _is_full_date, 0.9
            )
        # A race time or a day's number can pass for a year or a spreadsheet's date.
        small = column.mostly(lambda cell: readings(cell).keys() & {"years", "spreadsheet day numbers"})
        return not small or bool(v.DATE_WORDS & column.words)

    found = [c for c in dict.fromkeys(plan.named(v.DATES) + plan.free()) if is_dated(plan[c])]
    return sorted(found, key=lambda column: _standing(plan[column]))


def _standing(column: Column) -> int:
    says_date = column.words & (v.DATE_WORDS | {"time"})
    if column.words & v.RECORD_KEEPING:
        return _OF_THE_RECORD if says_date or _MOMENT.search(column.title) else _UNKNOWN
    if "created" in column.words:
        return _OF_SOMETHING
    if column.phrase in v.DATES or (says_date and column.words & (v.CONTESTS | {"played"})):
        return _OF_PLAY
    return _OF_SOMETHING if says_date else _UNKNOWN


def _is_full_date(cell: str) -> bool:
    return len(cell) >= 8 and not cell.replace(".", "", 1).isdigit() and bool(readings(cell))


def _days(column: Column) -> list[float | None]:
    return [next((time // _DAY for time in readings(cell).values()), None) for cell in column.cells[:500]]


def _agree(first: Column, second: Column) -> bool:
    """Whether two columns give the same day or the next, as a match's start and its end do."""
    near = [abs(x - y) <= 1 for x, y in zip(_days(first), _days(second), strict=True) if x and y]
    return sum(near) >= 0.9 * len(near)
