"""The columns that say when a match was played."""

import re
from itertools import pairwise

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.dates import clock_seconds, readings
from streamrank._readers.grid import FileError, naming
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.table import Column, Derived, sampled
from streamrank._records.text import quoted

_PROMISING_DATES = [name for name in v.DATES if name in v.DATE_WORDS - {"data"} or "date" in name]
_MOMENT = re.compile(r"([a-z](At|On)|[_ .]([Aa]t|[Oo]n|ts))$")  # as in completedAt
_DAY = 86_400
_MIDYEAR = readings("1 August 2000")["with month names"]
# How well a header speaks for its column. The lowest is best.
_OF_PLAY, _OF_SOMETHING, _UNKNOWN, _OF_THE_RECORD = range(4)


def guess_time(plan: Plan) -> None:
    given = plan.roles.get("time")
    if given is None:
        if _guess_dates(plan) and plan.shape == "duels":
            plan.guess("clock", v.CLOCKS, _is_time_of_day)
    elif len(given) == 2:
        plan.roles["clock"] = [given.pop()]
    elif len(given) == 3:
        named = [c for names in (v.YEARS, v.MONTHS, v.DAYS) for c in given if c.phrase in names]
        plan.roles["time"] = named if len(named) == 3 else given
    elif len(given) > 3:
        raise FileError("--column time takes a date, a date + a time of day, or a year + a month + a day.")
    values = plan["time"].values if len(plan.columns("time")) == 1 else []
    if len(values) > 1 and not any(readings(value) or "??" in value for value in values):
        if given is None and _add_years(plan):
            return
        raise FileError(
            f"it holds no dates that can be read, but cells like {quoted(values[0])}. Write them like "
            "2024-03-25, name another column with --column time=HEADER, or do without: --column time=",
            plan["time"].place,
            [naming(time=column.spelt) for column in dated_columns(plan)] + [naming(time="")],
        )


def _add_years(plan: Plan) -> bool:
    """For dates such as "September 3", beside a column of years or of seasons."""
    day, years = plan["time"], [column for column in plan.named(v.YEARS) if column.matches(r"\d{4}")]
    if not years or not day.holds(lambda cell: "with month names" in readings(f"{cell} 2000"), 0.95):
        return False
    # If the dates of one "year" jump back by months, it is a season that runs on into the next year.
    dated = [(year, when) for x, year in sampled(day, years[0]) for when in readings(f"{x} 2000").values()]
    runs_on = any(x == y and early - late > 270 * _DAY for (x, early), (y, late) in pairwise(dated))

    def with_year(cell: str, year: str) -> str:
        is_next = (
            runs_on and year.isdecimal() and min(readings(f"{cell} 2000").values(), default=0) < _MIDYEAR
        )
        return "" if v.is_missing(cell) else f"{cell} {int(year) + 1 if is_next else year}"

    plan.roles["time"] = [Derived(f"{day.title} + {years[0].title}", [day, years[0]], with_year)]
    plan.notes += [
        f"{years[0]} is read as a season, whose dates before August are in the next year."
    ] * runs_on
    return True


def _is_time_of_day(column: Column) -> bool:
    """Odd minutes, all in the small hours, are minutes and seconds: when in its round a bout ended."""
    times = [time for time in map(clock_seconds, column.distinct) if time is not None]
    are_odd = sum(bool(time % 300) for time in times) > max(len(times) / 2, 5)
    is_length = are_odd and column.holds(lambda cell: (clock_seconds(cell) or 0) <= 5 * 3600, 0.8)
    return not is_length and column.holds(lambda cell: clock_seconds(cell) is not None)


def _guess_dates(plan: Plan) -> bool:
    dated = dated_columns(plan)
    parts = [column for names in (v.YEARS, v.MONTHS, v.DAYS) for column in plan.named(names)[:1]]
    if not dated or _standing(dated[0]) >= _UNKNOWN:
        if len(parts) == 3 and parts[2].is_numeric:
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


def _choose_among(plan: Plan, dated: list[Column]) -> bool:
    best, standing = dated[0], _standing(dated[0])
    others = [column for column in dated[1:] if _standing(column) < _OF_THE_RECORD]
    if standing == _UNKNOWN and not all(_agree(best, other) for other in others):
        plan.notes.append("several columns hold dates, and none is used. Name one with --column time=HEADER.")
        return False
    for other in others:
        was_entered_later = (
            "created" in best.words and _standing(other) < _UNKNOWN and not _agree(best, other)
        )
        if was_entered_later or (len(best.values) < 0.8 * len(other.values) and _agree(best, other)):
            best = other
    plan.take("time", best, dated)
    if standing == _OF_THE_RECORD:
        plan.notes.append(f"{best} may be when a row was edited. To do without, pass --column time=")
    return True


def dated_columns(plan: Plan) -> list[Column]:
    """Those whose values are dates, best header first."""
    return sorted(filter(_is_dated, dict.fromkeys(plan.named(v.DATES) + plan.free())), key=_standing)


def _is_dated(column: Column) -> bool:
    if _standing(column) == _UNKNOWN and not _MOMENT.search(column.title):
        return not any(word in column.phrase for word in v.NOT_THE_DATE) and column.holds(_is_full_date, 0.9)
    # A race time or a day's number can pass for a year or a spreadsheet's date.
    small = column.mostly(lambda cell: readings(cell).keys() & {"years", "spreadsheet day numbers"})
    small = small or (column.phrase in v.RACE_TIMES and column.matches(r"\d\.\d\d\.\d\d", 0.5))
    is_ruled_out = column.words & v.NOT_THE_DATE or (small and not column.words & v.DATE_WORDS)
    return not is_ruled_out and column.holds(readings)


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


def _agree(first: Column, second: Column) -> bool:
    """Whether two columns give the same day or the next, as a match's start and its end do."""
    rows = [(readings(x).values(), readings(y).values()) for x, y in list(sampled(first, second))[:500]]
    near = [any(abs(x // _DAY - y // _DAY) <= 1 for x in xs for y in ys) for xs, ys in rows if xs and ys]
    return sum(near) >= 0.9 * len(near)
