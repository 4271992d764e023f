"""Finds the columns that say when a match was played."""

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.dates import clock_seconds, readings
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.table import FileError
from streamrank._records.text import quoted

_PROMISING_DATES = [name for name in v.DATES if name in v.DATE_WORDS - {"data"} or "date" in name]


def guess_time(plan: Plan) -> None:
    given = plan.roles.get("time")
    if given is None:
        if _guess_dates(plan) and plan.shape == "duels":
            plan.guess("clock", v.CLOCKS, lambda c: plan.holds(c, lambda x: clock_seconds(x) is not None))
    elif len(given) == 2:
        plan.roles["clock"] = [given.pop()]
    elif len(given) == 3:
        named = [c for names in (v.YEARS, v.MONTHS, v.DAYS) for c in given if plan.phrases[c] in names]
        if len(named) == 3:
            plan.roles["time"] = named
    elif len(given) > 3:
        raise FileError("--column time takes a date, a date + a time of day, or a year + a month + a day.")
    columns = plan.roles.get("time", [])
    if len(columns) == 1 and len(values := plan.values(columns[0])) > 1 and not any(map(readings, values)):
        raise FileError(
            f"it holds no dates that can be read, but cells like {quoted(values[0])}. Write them like "
            "2024-03-25, name another column with --column time=HEADER, or do without: --column time=",
            plan.table.place(columns[0]),
        )


def _guess_dates(plan: Plan) -> bool:
    worded = [
        phrase
        for column, phrase in enumerate(plan.phrases)
        if plan.words(column) & (v.DATE_WORDS | {"time"}) and not plan.words(column) & v.NOT_THE_DATE
    ]
    if plan.guess("time", dict.fromkeys([*v.DATES, *worded]), lambda column: _is_dated(plan, column)):
        return True
    parts = [column for names in (v.YEARS, v.MONTHS, v.DAYS) for column in plan.named(names)[:1]]
    if len(parts) == 3 and plan.is_numeric(parts[2]):
        plan.roles["time"] = parts
        return True
    # A column that says it holds dates is trusted, so that what it holds instead is reported.
    if plan.guess("time", _PROMISING_DATES) or _guess_unnamed_dates(plan):
        return True
    return plan.shape == "duels" and (
        plan.guess("time", ["time"], lambda column: plan.own or plan.mostly(column, readings))
        or plan.guess("time", v.YEARS, lambda column: plan.mostly(column, readings, 1.0))
    )


def _is_dated(plan: Plan, column: int) -> bool:
    if not plan.holds(column, readings):
        return False
    # A race time or a day's number can pass for a year or a spreadsheet's date.
    small = plan.mostly(column, lambda cell: readings(cell).keys() & {"years", "spreadsheet day numbers"})
    return not small or bool(v.DATE_WORDS & plan.words(column))


def _guess_unnamed_dates(plan: Plan) -> bool:
    """Takes the only column of full dates, whatever the language of its header."""

    def is_full_date(cell: str) -> bool:
        return len(cell) >= 8 and not cell.replace(".", "", 1).isdigit() and bool(readings(cell))

    dated = [
        column
        for column in plan.free()
        if not any(word in plan.phrases[column] for word in v.NOT_THE_DATE)
        if plan.holds(column, is_full_date, 0.9)
    ]
    if len(dated) == 1:
        plan.roles["time"] = dated
    elif dated:
        plan.notes.append("several columns hold dates, and none is used. Name one with --column time=HEADER.")
    return len(dated) == 1
