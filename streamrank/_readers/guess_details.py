"""Finds the columns around a result: its time, venue, context, weight and id."""

from streamrank._readers import vocabulary as v
from streamrank._readers.dates import clock_seconds, readings
from streamrank._readers.guess_sides import is_reversed
from streamrank._readers.headers import header_words
from streamrank._readers.outcome_words import no_contest, read_flag, read_venue
from streamrank._readers.plan import Plan
from streamrank._readers.table import FileError
from streamrank._records.fields import REFERENCES
from streamrank._records.names import nearest_names
from streamrank._records.text import quoted


def guess_time(plan: Plan) -> None:
    if len(plan.roles.get("time", ())) == 2:
        plan.roles["clock"] = [plan.roles["time"].pop()]
    elif len(plan.roles.get("time", ())) > 3:
        raise FileError("--column time takes a date, a date + a time of day, or a year + a month + a day.")
    if "time" in plan.roles:
        return

    def is_clock(column: int) -> bool:
        return bool(plan.values(column)) and plan.mostly(column, lambda cell: clock_seconds(cell) is not None)

    def is_dated(column: int) -> bool:
        if not plan.values(column) or not plan.mostly(column, readings):
            return False
        # A race time or a day's number can pass for a year or a spreadsheet's date.
        small = plan.mostly(column, lambda cell: readings(cell).keys() & {"years", "spreadsheet day numbers"})
        return not small or bool(v.DATE_WORDS.intersection(header_words(plan.table.header[column])))

    used = plan.used()
    worded = [
        plan.phrases[column]
        for column, words in enumerate(map(header_words, plan.table.header))
        if column not in used and set(words) & (v.DATE_WORDS | {"time"}) and not set(words) & v.NOT_THE_DATE
    ]
    parts = [plan.named(names)[:1] for names in (v.YEARS, v.MONTHS, v.DAYS)]
    if plan.guess("time", dict.fromkeys([*v.DATES, *worded]), is_dated):
        pass
    elif all(parts) and plan.is_numeric(parts[2][0]):
        plan.roles["time"] = [columns[0] for columns in parts]
    else:
        # A column that says it holds dates is trusted, so that what it holds instead is reported.
        promised = [name for name in v.DATES if name in v.DATE_WORDS - {"data"} or "date" in name]
        _ = (
            plan.guess("time", promised)
            or (
                plan.shape == "duels"
                and plan.guess("time", ["time"], lambda c: plan.own or plan.mostly(c, readings))
            )
            or (
                plan.shape == "duels" and plan.guess("time", v.YEARS, lambda c: plan.mostly(c, readings, 1.0))
            )
            or _guess_unnamed_dates(plan)
        )
    if plan.has("time") and plan.shape == "duels":
        plan.guess("clock", v.CLOCKS, is_clock)


def _guess_unnamed_dates(plan: Plan) -> bool:
    """Takes the only column of full dates, whatever the language of its header."""
    used = plan.used()
    dated = [
        column
        for column, header in enumerate(plan.table.header[:50])
        if column not in used
        and not any(word in v.fold(header) for word in v.NOT_THE_DATE)
        and plan.values(column)
        if plan.mostly(
            column,
            lambda cell: len(cell) >= 8 and not cell.replace(".", "", 1).isdigit() and readings(cell),
            0.9,
        )
    ]
    if len(dated) == 1:
        plan.roles["time"] = dated
    elif dated:
        plan.notes.append("several columns hold dates, and none is used. Name one with --column time=HEADER.")
    return len(dated) == 1


def guess_details(plan: Plan) -> None:
    """Everything but the sides and the result of a duel."""
    guess_time(plan)
    _guess_home(plan)
    plan.guess("context", v.CONTEXTS[:2] if plan.own else v.CONTEXTS, lambda column: _is_label(plan, column))
    plan.guess("kind", ["kind"])
    counted = plan.family is v.EDGES or (plan.a_wins and not plan.has("score", "score_a"))
    names = [*v.COUNTS, "value"] if plan.family is v.EDGES else v.COUNTS[:5] if counted else ["weight"]
    plan.guess(
        "weight", names, lambda column: plan.own or (plan.is_numeric(column) and not _is_index(plan, column))
    )
    for role in ("variance", "covariates", *REFERENCES):
        plan.guess(role, [v.phrase(role)])
    plan.guess("id", v.IDS)
    if "status" not in plan.roles:
        plan.roles["status"] = [
            column for column in plan.named(sorted(v.STATUSES)) if _may_be_status(plan, column)
        ]
    if plan.own:
        _note_misspelt(plan)


def _is_label(plan: Plan, column: int) -> bool:
    """A context is one of a few labels. In files of model votes, "context" is the text that was shown."""
    return plan.own or plan.mostly(column, lambda cell: len(cell) <= 60, 0.9)


def _is_index(plan: Plan, column: int) -> bool:
    values = plan.values(column)
    return plan.phrases[column] == "n" and values == [str(number + 1) for number in range(len(values))]


def _may_be_status(plan: Plan, column: int) -> bool:
    if plan.phrases[column] not in ("state", "method", "estado"):
        return True
    return any(no_contest(cell) and len(cell) > 3 for cell in plan.values(column))


def _guess_home(plan: Plan) -> None:
    if "home" in plan.roles:
        return
    first = "b" if is_reversed(plan) else "a"
    if plan.family in (v.HOME, v.CHESS):
        plan.home = first
    elif plan.own:
        plan.guess("home", ["home"])
    else:
        sides = set(plan.table.cells(plan.roles["a"][0]) + plan.table.cells(plan.roles["b"][0]))
        plan.guess(
            "home",
            [*v.AT_HOME, "hometeam"],
            lambda c: plan.mostly(
                c, lambda x: read_flag(x) is not None or read_venue(x) is not None or x in sides
            ),
        )
    if plan.family is not v.CHESS and not plan.has("home"):
        plan.guess("neutral", v.NEUTRAL)
        if not plan.has("neutral"):
            plan.guess("home", v.VENUES, lambda column: _holds_venues(plan, column))
    # A column that marks the neutral matches says that in the others somebody is at home.
    if plan.has("neutral") and plan.family in (v.NUMBERED, v.LETTERED) and not plan.has("home"):
        plan.home = first
        plan.notes.append(
            f"{quoted(plan.table.title(plan.roles[first][0]))} is at home, except on neutral ground."
        )


def _holds_venues(plan: Plan, column: int) -> bool:
    values = plan.values(column)
    said = {read_venue(cell) for cell in values}
    if plan.family is v.HOME:
        return bool(values) and said <= {"a", ""}
    return "a" in said and None not in said


def _note_misspelt(plan: Plan) -> None:
    free = [
        role
        for role in ("time", "score", "winner", "margin", "weight", "variance", "context")
        if not plan.has(role)
    ]
    used = plan.used()
    unused = [
        header for column, header in enumerate(plan.table.header) if column not in used and header.strip()
    ]
    for header in unused[:20]:
        nearest = nearest_names(header, free, 1)
        if nearest and abs(len(nearest[0]) - len(header)) <= 1:
            plan.notes.append(
                f"{quoted(header)} is not read. If it is the {nearest[0]}, pass --column {nearest[0]}={quoted(header)}."
            )
