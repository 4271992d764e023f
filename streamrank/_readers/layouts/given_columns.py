"""The columns that the user has named with --column."""

import re
from collections.abc import Mapping

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.grid import FileError
from streamrank._readers.layouts.formulas import formula_column
from streamrank._readers.layouts.plan import ROLES, Plan
from streamrank._readers.options import ReadOptions
from streamrank._readers.table import Column, Derived, Table
from streamrank._records.suggestions import nearest_names
from streamrank._records.text import quoted

_OTHER_NAMES = {"date": "time", "result": "score", "a_score": "score_a", "b_score": "score_b"}
_OTHER_NAMES |= {"home_score": "score_a", "away_score": "score_b", "surface": "context", "name": "entrant"}
_MANY_COLUMNS = v.words(
    "a b winner loser home away score score_a score_b time covariates contest entrant status place points"
)
_AROUND = v.words("time clock context kind weight variance cluster")
_OF_FIELDS = v.words("contest entrant entrant_id team place points")
_OF_DUELS = v.words("score score_a score_b winner a_won b_won a_share draw wins_a wins_b draws a_id b_id")
_APPLICABLE = {
    "duels": frozenset(ROLES) - _OF_FIELDS - {"loser", "away"},
    "entrants": _AROUND | _OF_FIELDS | {"a_won", "home"},
    "seats": _AROUND | {"place", "points"},
    "matrix": frozenset(),
}


def checked_roles(columns: Mapping[str, str]) -> dict[str, str]:
    """The user's --column options, under the roles' own names."""
    roles = {}
    for name, header in columns.items():
        role = _OTHER_NAMES.get(str(name).strip().lower(), str(name).strip().lower())
        if role not in ROLES:
            nearest = nearest_names(role, ROLES)
            advice = f'Did you mean "{nearest[0]}"?' if nearest else f"The fields are {', '.join(ROLES)}."
            raise FileError(f"--column names the field {quoted(name)}, and there is none. {advice}")
        roles[role] = "" if header is None else str(header)
    return roles


def given_plan(table: Table, wanted: dict[str, str], options: ReadOptions) -> Plan | None:
    """A plan that holds only what the user has said. None if the table lacks a column that they named."""
    roles = {role: find_columns(role, text, table, options.decimal) for role, text in wanted.items()}
    if None in roles.values():
        return None
    found = {role: columns or [] for role, columns in roles.items()}
    return Plan(table, found, frozenset(roles), options.layout)


def find_columns(role: str, text: str, table: Table, decimal: str | None = None) -> list[Column] | None:
    """The columns meant by a header, a number from 1, several of either that are joined, or a formula."""
    if not (text := text.strip()):
        return []
    if column := _find_column(text, table):
        return [column]
    if len(text) > 2 and text[0] == text[-1] == "'":
        return [Derived(text, [], lambda: text[1:-1], table)]
    for mark in "+,|" if role in _MANY_COLUMNS else "|":
        columns = list(filter(None, (_find_column(part.strip(), table) for part in text.split(mark))))
        if len(columns) == text.count(mark) + 1:
            return [Derived(text, columns, _first_filled)] if mark == "|" else columns
    return [column] if (column := formula_column(text, table, decimal)) else None


def _first_filled(*cells: str) -> str:
    return next((cell for cell in cells if not v.is_missing(cell)), "")


def _find_column(text: str, table: Table) -> Column | None:
    matching = [column for column in table.columns if column.header.strip() == text != ""]
    if not re.search(r"[+,|*]|^[#'-]", text):  # signs that mean something, unless a header has them
        matching += [column for column in table.columns if column.phrase == v.phrase(text) != ""]
    if number := re.fullmatch(r"#?0*([1-9]\d{0,7})", text):
        matching += table.columns[int(number[1]) - 1 :][:1]
    return next(iter(matching), None)


def check_pairs(plan: Plan) -> None:
    for first, second in (("score_a", "score_b"), ("wins_a", "wins_b")):
        if len(plan.columns(first)) != len(plan.columns(second)):
            raise FileError(
                f"--column {first} and --column {second} must name as many columns as each other."
            )


def check_roles(plan: Plan) -> Plan:
    """Refuses an option that the layout has no use for, which would otherwise be ignored without a word."""
    check_pairs(plan)
    applicable = _APPLICABLE[plan.shape]
    if not plan.own:
        applicable -= {"sides", "places", "terms"}
    if plan.shape == "duels" and not plan.has_sides:
        if not plan.has("sides", "terms"):
            raise FileError("a match needs both sides. Name them with --column a=HEADER --column b=HEADER.")
        applicable -= _OF_DUELS
    for role in sorted(plan.given - applicable - {"loser", "away"}):
        if plan.has(role):
            raise FileError(f"--column {role} does not apply, as it is read as {plan.title}. Leave it out.")
    return plan
