"""The columns that the user has named with --column."""

from collections.abc import Mapping

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.layouts.formulas import formula_column
from streamrank._readers.layouts.plan import ROLES, Plan
from streamrank._readers.options import ReadOptions
from streamrank._readers.table import FileError, Table
from streamrank._records.suggestions import nearest_names
from streamrank._records.text import quoted

_OTHER_NAMES = {"date": "time", "result": "score", "a_score": "score_a", "b_score": "score_b"}
_OTHER_NAMES |= {"home_score": "score_a", "away_score": "score_b", "surface": "context", "name": "entrant"}
_MANY_COLUMNS = v.words(
    "a b winner loser home away score score_a score_b time covariates contest entrant status place points"
)
_AROUND = v.words("time clock context kind weight variance")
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
    return Plan(
        table, {role: columns or [] for role, columns in roles.items()}, frozenset(roles), options.layout
    )


def find_columns(role: str, text: str, table: Table, decimal: str | None = None) -> list[int] | None:
    """The columns meant by a header, a number from 1, several of either that are joined, or a formula."""
    header = table.header[: table.width]
    if not (text := text.strip()):
        return []
    if (column := _find_column(text, header)) is not None:
        return [column]
    if len(text) > 2 and text[0] == text[-1] == "'":
        return [table.derive(text, [], lambda: text[1:-1])]
    for mark in "+,|" if role in _MANY_COLUMNS else "|":
        found = [_find_column(part, header) for part in text.split(mark)]
        if None not in found:
            columns = [column for column in found if column is not None]
            return [table.derive(text, columns, first_filled)] if mark == "|" else columns
    column = formula_column(text, table, decimal)
    return None if column is None else [column]


def first_filled(*cells: str) -> str:
    return next((cell for cell in cells if not v.is_missing(cell)), "")


def _find_column(text: str, header: list[str]) -> int | None:
    for form in (str.strip, v.phrase):
        matching = [column for column, name in enumerate(header) if form(name) == form(text) != ""]
        if matching and not (form is v.phrase and (set(text) & set("+,|*") or text.strip()[0] in "#-'")):
            return matching[0]
    number = text.strip().removeprefix("#")
    return (
        int(number) - 1
        if number.isdecimal() and len(number) < 9 and 1 <= int(number) <= len(header)
        else None
    )


def check_pairs(plan: Plan) -> None:
    for first, second in (("score_a", "score_b"), ("wins_a", "wins_b")):
        if len(plan.roles.get(first, ())) != len(plan.roles.get(second, ())):
            raise FileError(
                f"--column {first} and --column {second} must name as many columns as each other."
            )


def check_roles(plan: Plan) -> Plan:
    """Refuses an option that the layout has no use for, which would otherwise be ignored without a word."""
    check_pairs(plan)
    applicable = _APPLICABLE[plan.shape]
    if not plan.own:
        applicable -= {"sides", "places", "terms"}
    if plan.shape == "duels" and not (plan.has("a") and plan.has("b")):
        if not plan.has("sides", "terms"):
            raise FileError("a match needs both sides. Name them with --column a=HEADER --column b=HEADER.")
        applicable -= _OF_DUELS
    for role in sorted(plan.given - applicable - {"loser", "away"}):
        if plan.has(role):
            raise FileError(f"--column {role} does not apply, as it is read as {plan.title}. Leave it out.")
    return plan
