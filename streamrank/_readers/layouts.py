"""Finds a grid's header and recognises its layout, or says which option would settle it."""

from collections.abc import Iterator
from copy import copy
from itertools import accumulate, zip_longest

from streamrank._readers import vocabulary as v
from streamrank._readers.guess_details import guess_details
from streamrank._readers.guess_fields import (
    guess_edges,
    guess_entrants,
    guess_ranked,
    is_matrix,
    looks_like_edges,
)
from streamrank._readers.guess_results import guess_result
from streamrank._readers.guess_sides import Sides, candidate_sides, is_reversed
from streamrank._readers.numbers import loose_number
from streamrank._readers.options import ReadOptions
from streamrank._readers.plan import Plan, checked_roles, find_columns
from streamrank._readers.table import FileError, Grid, Row, Table
from streamrank._records.names import nearest_names
from streamrank._records.text import quoted

_TITLE_ROWS = 30
_COMMENTS = ("#", "%", "//", "```")


class Unrecognised(FileError):
    """This grid holds no results that can be seen. Another sheet or separator may."""

    def __init__(self, message: str, near_miss: bool = False) -> None:
        super().__init__(message)
        self.near_miss = near_miss


def recognise(grid: Grid, options: ReadOptions) -> Plan:
    wanted = checked_roles(options.columns)
    head = grid.head()
    near_miss = None
    for table in _tables(grid, head, options.layout):
        roles = {role: find_columns(role, text, table.header) for role, text in wanted.items()}
        if None in roles.values():
            continue
        try:
            plan = _plan(table, {role: columns or [] for role, columns in roles.items()}, options.layout)
        except Unrecognised as error:
            near_miss = near_miss or error
            continue
        if plan:
            return plan
    raise near_miss or _refusal(grid, head, wanted)


def _tables(grid: Grid, head: list[Row], layout: str | None) -> Iterator[Table]:
    """The grid under each row that may be its header."""
    rows = [cells for _, cells in head]
    if grid.header is not None:
        yield Table(grid, grid.header, 0, rows)
        return
    if layout in ("edges", "no-header"):
        head = [row for row in head if not row[1][0].startswith(_COMMENTS)]
        if head and layout == "edges" and _is_edge_header(head[0][1]):
            head = head[1:]
        width = max((len(cells) for _, cells in head), default=0)
        if width > 1:
            yield Table(grid, [""] * width, head[0][0], [cells for _, cells in head])
        return
    for at, (line, header) in enumerate(head[:_TITLE_ROWS]):
        if sum(bool(cell.strip()) for cell in header) < 2 or len(header) > 20_000:
            continue
        first_line, sample = line + 1 + "".join(header).count("\n") * (grid.unit == "line"), rows[at + 1 :]
        # R writes no header over its column of row names, and a matrix may have none over its first column.
        longer = len(sample) > 1 and all(len(row) == len(header) + 1 and row[-1].strip() for row in sample)
        if longer and all(row[0] in (str(number), *header) for number, row in enumerate(sample, 1)):
            header = ["", *header]
        named = [cell for cell in header if cell.strip()]
        if at and len(set(named)) < len(named):
            groups = accumulate(rows[at - 1], lambda left, cell: cell if cell.strip() else left)
            joined = [f"{group} {cell}".strip() for group, cell in zip_longest(groups, header, fillvalue="")]
            yield Table(grid, joined[: len(header)], first_line, sample)
        yield Table(grid, header, first_line, sample)


def _is_edge_header(cells: list[str]) -> bool:
    if len(cells) > 2:
        return loose_number(cells[2]) is None
    return any(v.phrase(cells[0]) in family.first for family in (v.EDGES, v.WINNER))


def _plan(table: Table, roles: dict[str, list[int]], layout: str | None) -> Plan | None:
    def blank() -> Plan:
        return Plan(table, {role: list(columns) for role, columns in roles.items()}, frozenset(roles))

    plan = blank()
    if layout == "edges":
        guess_edges(plan)
        return plan
    if layout == "matrix" or (not roles and layout is None and is_matrix(plan)):
        plan.shape, plan.title = "matrix", "a matrix, with each row's results against each column"
        return plan
    if layout == "entrants" or plan.has("entrant", "place", "points", "contest"):
        return plan if guess_entrants(plan, forced=layout == "entrants") else None
    if not plan.has("loser", "away") and _is_own(plan):
        return _own_plan(plan)
    ranked = None
    try:
        if not plan.has("a", "b", "loser", "away") and guess_ranked(plan := blank()):
            return plan
    except FileError as error:
        ranked = error
    sides_seen = None
    for plan in _duel_plans(blank()):
        if ranked and len(plan.roles["a"]) == 1 and plan.family in (v.NUMBERED, None):
            raise ranked
        if guess_result(plan):
            guess_details(plan)
            return plan
        sides_seen = sides_seen or plan
    if not sides_seen and guess_entrants(plan := blank(), forced=False):
        return plan
    if sides_seen:
        raise _no_result(sides_seen)
    return None


def _is_own(plan: Plan) -> bool:
    found = {role for role in ("a", "b", "sides", "places", "terms") if plan.named([role])}
    if plan.has("sides", "terms") or "terms" in found or found >= {"sides", "places"}:
        return True
    return found >= {"a", "b"} and not plan.has("a", "b") and not _has_other_sides(plan)


def _has_other_sides(plan: Plan) -> bool:
    """Columns called A and B may hold the scores of "Team A" and "Team B"."""
    if not plan.is_numeric(plan.named(["a"])[0]):
        return False
    return any(not plan.is_numeric(first[0]) for _, first, _ in candidate_sides(copy(plan))[:1])


def _own_plan(plan: Plan) -> Plan:
    plan.own, plan.family, plan.title = True, v.LETTERED, "streamrank's own fields"
    for role in ("a", "b", "sides", "places", "terms"):
        plan.guess(role, [role])
    if plan.has("a") and plan.has("b"):
        if not guess_result(plan) and not plan.has("sides", "terms"):
            raise _no_result(plan)
    else:
        plan.guess("margin", ["margin"])
    guess_details(plan)
    return plan


def _duel_plans(start: Plan) -> Iterator[Plan]:
    candidates: list[Sides]
    for first, second, family in (("winner", "loser", v.WINNER), ("home", "away", v.HOME)):
        if start.has(second):
            if not start.has(first) and not start.guess(first, sorted(family.first)):
                raise FileError(f"--column {second} needs --column {first} as well.")
            candidates = [(family, start.roles.pop(first), start.roles.pop(second))]
            start.given -= {first, second}
            break
    else:
        candidates = candidate_sides(start)
    for family, a, b in candidates:
        plan = copy(start)
        plan.roles = {role: list(columns) for role, columns in start.roles.items()} | {"a": a, "b": b}
        plan.notes = list(dict.fromkeys(start.notes))
        plan.family, plan.title = family, family.title if family else "two sides"
        if family in (v.WINNER, v.EDGES) and not plan.has("winner"):
            if is_reversed(plan) and family is v.WINNER:
                plan.roles.update(a=b, b=a)
            plan.a_wins = True
        if family is v.EDGES:
            winner, loser = (quoted(plan.table.title(columns[0])) for columns in (a, b))
            plan.notes.append(
                f"{winner} is read as the winner. If it lost, pass --column winner={loser} --column loser={winner}."
            )
        for side in "ab":
            if side not in start.given and family:
                plan.refuse_twins(side, plan.roles[side][0], range(len(plan.phrases)))
        yield plan


def _no_result(plan: Plan) -> Unrecognised:
    a, b = (quoted(plan.table.title(plan.roles[side][0])) for side in "ab")
    return Unrecognised(
        f"the sides are in {a} and {b}, but no column gives the result. Name it with --column score=HEADER, "
        "--column winner=HEADER, --column margin=HEADER, or --column score_a=HEADER --column score_b=HEADER. "
        f"If the first side always won, pass --column winner={a} --column loser={b}.",
        near_miss=True,
    )


def _refusal(grid: Grid, head: list[Row], wanted: dict[str, str]) -> Unrecognised:
    rows = [cells for _, cells in head[:_TITLE_ROWS] if not cells[0].startswith(_COMMENTS)]
    header = grid.header or max(rows, key=lambda cells: sum(bool(cell.strip()) for cell in cells), default=[])
    names = [cell.strip() for cell in header if cell.strip()]
    if not names:
        return Unrecognised("it holds no results.")
    listed = ", ".join(map(quoted, names[:15])) + (", ..." if len(names) > 15 else "")
    for role, text in wanted.items():
        if find_columns(role, text, header) is None:
            nearest = nearest_names(text, names, 1)
            advice = f"Did you mean {quoted(nearest[0])}?" if nearest else f"Its columns are {listed}."
            return Unrecognised(
                f"--column {role} names {quoted(text)}, and there is no such column. {advice}"
            )
    later = {cell.strip() for cells in rows[1:] for cell in cells}
    headerless = grid.header is None and any(
        loose_number(name) is not None or name in later for name in rows[0]
    )
    if headerless and looks_like_edges(rows):
        return Unrecognised(
            "it has no header. If each line is a winner, a loser and perhaps a weight, pass --layout edges."
        )
    if headerless and len(rows[0]) == len(header) > 1:
        return Unrecognised(
            "it seems to have no header. Add one such as a,b,score, or pass --layout no-header and number the "
            "columns, as in --column a=1 --column b=2 --column score=3."
        )
    edges = (
        " If it has no header and lists winner then loser, pass --layout edges."
        if looks_like_edges(rows)
        else ""
    )
    return Unrecognised(
        f"no two sides are to be seen among the columns {listed}. Name them with --column a=HEADER "
        f"--column b=HEADER, or with --column winner=HEADER --column loser=HEADER.{edges}"
    )
