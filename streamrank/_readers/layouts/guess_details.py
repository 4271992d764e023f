"""Finds the columns around a result: its venue, context, weight, status and id."""

import re
from itertools import pairwise

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.numbers import loose_number
from streamrank._readers.cells.outcome_words import OPPOSITE, go_winner, no_contest, read_flag, read_venue
from streamrank._readers.layouts.guess_sides import is_reversed
from streamrank._readers.layouts.guess_times import guess_time
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.table import FileError
from streamrank._records.fields import REFERENCES
from streamrank._records.match import Winner
from streamrank._records.suggestions import nearest_names
from streamrank._records.text import quoted

_MISSPELT = ("time", "score", "winner", "margin", "weight", "variance", "context", "covariates")
_LIGHTEST_FIGHTER = 40  # kilograms


def guess_details(plan: Plan) -> Plan:
    """Everything but the sides and the result of a duel."""
    guess_time(plan)
    _guess_home(plan)
    plan.guess("context", v.CONTEXTS[:2] if plan.own else v.CONTEXTS, lambda column: _is_label(plan, column))
    plan.guess("kind", ["kind"])
    _guess_weight(plan)
    for role in ("variance", "covariates", "cluster", *REFERENCES):
        plan.guess(role, [v.phrase(role)])
    plan.guess("id", v.IDS)
    plan.guess("played", v.PLAYED_FLAGS, lambda column: _marks_played(plan, column))
    if "status" not in plan.roles:
        plan.roles["status"] = [
            column for column in plan.named(sorted(v.STATUSES)) if _may_be_status(plan, column)
        ]
    if plan.own:
        _note_misspelt(plan)
    elif plan.has("a"):
        _note_pairs(plan)
    return plan


def _guess_weight(plan: Plan) -> None:
    names = ["weight"]
    if plan.family is v.EDGES:
        names = [*v.COUNTS, "value"]
    elif not plan.has("score", "score_a", "margin", "wins_a"):
        names = list(v.COUNTS) if plan.a_wins else ["weight", "count", "freq", "frequency"]

    def is_weight(column: int) -> bool:
        if plan.own and plan.phrases[column] == "weight":
            return True
        return plan.is_numeric(column) and not _is_index(plan, column)

    if not plan.guess("weight", names, is_weight) or plan.own or plan.family is v.EDGES:
        return
    column = plan.roles["weight"][0]
    heavy = plan.holds(column, lambda cell: (loose_number(cell) or 0) >= _LIGHTEST_FIGHTER, 1.0)
    if heavy and plan.phrases[column] == "weight" and len(plan.phrases) > 3:
        raise FileError(
            f"it may be a weight class. Pass --column weight={plan.heading('weight')} if it is how many "
            "results a row stands for, or leave it out: --column weight=",
            plan.table.place(column),
        )


def _marks_played(plan: Plan, column: int) -> bool:
    """Flags that are false only where nobody has scored. A retirement is not complete, and still counts."""
    if not plan.has("score_a") or not plan.holds(column, lambda cell: read_flag(cell) is not None, 1.0):
        return False
    flags, points = plan.table.cells(column), plan.table.cells(plan.roles["score_a"][0])
    return not any(
        read_flag(flag) is False and loose_number(x) for flag, x in zip(flags, points, strict=True)
    )


def _is_label(plan: Plan, column: int) -> bool:
    """A context is one of a few labels. In files of model votes, "context" is the text that was shown."""
    return plan.own or plan.mostly(column, lambda cell: len(cell) <= 60, 0.9)


def _is_index(plan: Plan, column: int) -> bool:
    numbers = [loose_number(value) or 0 for value in plan.values(column)]
    return plan.phrases[column] == "n" and all(x + 1 == y for x, y in pairwise(numbers)) and len(numbers) > 1


def _may_be_status(plan: Plan, column: int) -> bool:
    if plan.phrases[column] not in ("state", "method", "estado"):
        return True
    return any(no_contest(cell) and len(cell) > 3 for cell in plan.values(column))


def _guess_home(plan: Plan) -> None:
    if "home" in plan.roles or not (plan.has("a") and plan.has("b")):
        plan.guess("home", ["home"])
        return
    first: Winner = "b" if is_reversed(plan) else "a"
    if plan.family is v.CHESS and plan.has("winner") and plan.holds(plan.roles["winner"][0], go_winner):
        plan.home = OPPOSITE[first]  # in go, Black moves first
    elif plan.family in (v.HOME, v.CHESS):
        plan.home = first
    elif at_signs := [c for c in plan.free() if set(plan.values(c)) - {"N", "vs", "vs."} == {"@"}]:
        plan.home, plan.roles["home"] = first, at_signs[:1]
    elif plan.own:
        plan.guess("home", ["home"])
    else:
        sides = set(plan.table.cells(plan.roles["a"][0]) + plan.table.cells(plan.roles["b"][0]) + ["b"])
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
        plan.notes.append(f"{plan.heading(first)} is at home, except on neutral ground.")


def _holds_venues(plan: Plan, column: int) -> bool:
    values = plan.values(column)
    said = {read_venue(cell) for cell in values}
    if plan.family is v.HOME:
        return bool(values) and said <= {"a", ""}
    return "a" in said and None not in said


def _note_misspelt(plan: Plan) -> None:
    used = plan.used()
    unused = [
        header for column, header in enumerate(plan.table.header) if column not in used and header.strip()
    ]
    for header in unused[:20]:
        nearest = nearest_names(header, _MISSPELT, 1)
        if nearest and abs(len(nearest[0]) - len(header)) <= 1:
            role, title = nearest[0], quoted(header)
            plan.notes.append(f"{title} is not read. If it is the {role}, pass --column {role}={title}.")


def _note_pairs(plan: Plan) -> None:
    column = plan.roles["a"][0]
    if plan.holds(column, lambda cell: re.search(r"\w ?[/&] ?\w|\w \+ \w|\w and \w|, .*, ", cell), 0.9):
        plan.notes.append(
            f"{quoted(plan.values(column)[0])} is read as one name. To rate a team's members, write Ada+Bo."
        )
