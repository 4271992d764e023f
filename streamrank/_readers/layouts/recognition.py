"""Tries each layout in turn on a grid, until one fits."""

from collections.abc import Iterator
from copy import copy

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.layouts import refusals
from streamrank._readers.layouts.derived import with_derived_sides
from streamrank._readers.layouts.given_columns import checked_plan, checked_roles, find_columns
from streamrank._readers.layouts.guess_details import guess_details
from streamrank._readers.layouts.guess_entrants import guess_entrants
from streamrank._readers.layouts.guess_results import guess_result
from streamrank._readers.layouts.guess_seats import guess_player_columns, guess_seats
from streamrank._readers.layouts.guess_sides import Sides, candidate_sides, is_reversed, sides_by_content
from streamrank._readers.layouts.header_rows import filled, is_result_row, tables
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.options import ReadOptions
from streamrank._readers.table import FileError, Grid, Table, Unrecognised
from streamrank._records.names import name_key


def recognise(grid: Grid, options: ReadOptions) -> Plan:
    wanted = checked_roles(options.columns)
    by_name = any(text.strip("#0123456789+, ") for text in wanted.values())
    head = grid.head()
    near_miss = None
    for table in tables(grid, head, options.layout):
        roles = {role: find_columns(role, text, table.header) for role, text in wanted.items()}
        if None in roles.values():
            continue
        plan = Plan(table, {role: columns or [] for role, columns in roles.items()}, frozenset(roles))
        if options.layout == "matrix" or (not roles and options.layout is None and _is_matrix(table)):
            plan.shape, plan.title = "matrix", "a matrix, with each row's results against each column"
            return checked_plan(plan)
        if not by_name and is_result_row(Plan(table)):
            if near_miss or all(filled(table.header) >= filled(row) for row in table.sample[:3]):
                break  # the results have begun, so no header lies further down
            continue
        try:
            if found := _plan(plan, options.layout):
                return checked_plan(found)
        except Unrecognised as error:
            near_miss = near_miss or error
    raise near_miss or refusals.no_sides(grid, head, wanted)


def _is_matrix(table: Table) -> bool:
    """Whether the first column repeats the names along the top, with no names between them."""
    top = {name_key(name) for name in table.header[1:] if name.strip()}
    left = [name_key(name) for name in table.cells(0) if name]
    enough = max(2, 0.7 * min(len(top), len(left)), 0.7 * (len(left) - 1))
    if len(top.intersection(left)) < enough or len(set(left)) < len(left):
        return False
    cells = [cell for row in table.sample[:30] for cell in row[1:30] if not v.is_missing(cell)]
    return sum(any(map(str.isnumeric, cell)) for cell in cells) >= len(cells) / 2


def _fresh(start: Plan) -> Plan:
    """A copy to try guesses on."""
    plan = copy(start)
    plan.roles = {role: list(columns) for role, columns in start.roles.items()}
    plan.notes = list(dict.fromkeys(start.notes))
    return plan


def _plan(start: Plan, layout: str | None) -> Plan | None:
    plan = _fresh(start)
    if layout == "edges":
        return _edge_plan(plan) if len(plan.phrases) > 1 else None
    if layout in ("places", "points"):
        return plan if guess_player_columns(plan, layout) else None
    if layout == "entrants" or plan.has("entrant", "place", "points", "contest"):
        return plan if guess_entrants(plan, forced=layout == "entrants") else None
    if not plan.has("loser", "away") and _is_own(plan):
        return _own_plan(plan)
    too_many_players = None
    try:
        if not plan.has("a", "b", "loser", "away") and guess_seats(plan):
            return plan
    except FileError as error:
        too_many_players = error
    sides_seen = None
    for plan in _duel_plans(_fresh(start)):
        if too_many_players and len(plan.roles["a"]) == 1 and plan.family in (v.NUMBERED, None):
            raise too_many_players
        if guess_result(plan):
            return guess_details(plan)
        sides_seen = sides_seen or plan
    if sides_seen:
        raise refusals.no_result(sides_seen)
    if too_many_players:
        raise too_many_players
    return _plan_by_content(start) or (plan if guess_entrants(plan := _fresh(start), forced=False) else None)


def _edge_plan(plan: Plan) -> Plan:
    """Winner, loser and perhaps a weight, by position."""
    plan.family, plan.a_wins, plan.title = v.EDGES, True, "an edge list: winner, loser, weight"
    plan.roles = {"a": [0], "b": [1]} | plan.roles
    if len(plan.table.header) > 2 and 2 not in plan.used():
        plan.roles.setdefault("weight", [2])
    return plan


def _is_own(plan: Plan) -> bool:
    def is_lists(column: int) -> bool:
        return plan.holds(column, lambda cell: cell.startswith("["), 1.0)

    trial = _fresh(plan)
    if trial.guess("sides", ["teams", "players"], is_lists) and trial.guess(
        "places", v.PLACE_LISTS, is_lists
    ):
        plan.roles = trial.roles
    elif plan.guess("sides", v.FINISHING_ORDERS, is_lists):
        plan.a_wins = True
    found = {role for role in ("a", "b", "sides", "places", "terms") if plan.named([role])}
    if plan.has("sides", "terms") or "terms" in found or found >= {"sides", "places"}:
        return True
    return found >= {"a", "b"} and not plan.has("a", "b") and not _has_other_sides(plan)


def _has_other_sides(plan: Plan) -> bool:
    """Columns called A and B may hold the scores of "Team A" and "Team B"."""
    if not plan.is_numeric(plan.named(["a"])[0]):
        return False
    return any(not plan.is_numeric(first[0]) for _, first, _ in candidate_sides(_fresh(plan))[:1])


def _own_plan(plan: Plan) -> Plan:
    plan.own, plan.family, plan.title = True, v.LETTERED, "streamrank's own fields"
    for role in ("a", "b", "sides", "places", "terms"):
        plan.guess(role, [role])
    if not (plan.has("a") and plan.has("b")):
        plan.guess("margin", ["margin"])
    elif not guess_result(plan) and not plan.has("sides", "terms"):
        raise refusals.no_result(plan)
    return guess_details(plan)


def _duel_plans(start: Plan) -> Iterator[Plan]:
    for first, second, family in (("winner", "loser", v.WINNER), ("home", "away", v.HOME)):
        if start.has(second):
            if not start.has(first) and not start.guess(first, sorted(family.first)):
                raise FileError(f"--column {second} needs --column {first} as well.")
            start.given -= {first, second}
            yield _with_sides(start, (family, start.roles.pop(first), start.roles.pop(second)))
            return
    for sides in candidate_sides(start):
        yield _with_sides(start, sides)


def _with_sides(start: Plan, sides: Sides) -> Plan:
    family, a, b = sides
    plan = _fresh(start)
    plan.roles.update(a=a, b=b)
    plan.family, plan.title = family, family.title if family else "two sides"
    if family in (v.WINNER, v.EDGES) and not plan.has("winner"):
        if is_reversed(plan) and family is v.WINNER:
            plan.roles.update(a=b, b=a)
        plan.a_wins = True
    if family is v.EDGES:
        winner, loser = plan.heading("a"), plan.heading("b")
        plan.notes.append(
            f"{winner} is read as the winner. If it lost, pass --column winner={loser} "
            f"--column loser={winner}."
        )
    for side in "ab":
        if side not in start.given and family:
            plan.refuse_twins(side, plan.roles[side][0], range(len(plan.phrases)))
    return plan


def _plan_by_content(start: Plan) -> Plan | None:
    """For headers that are not known. What is read must then be plain from the cells alone."""
    if derived := with_derived_sides(start):
        wider, family = derived
        plan = _with_sides(wider, (family, wider.roles["a"], wider.roles["b"]))
    elif sides := sides_by_content(start):
        plan = _with_sides(start, sides)
    else:
        return None
    if not guess_result(plan) or (plan.family is None and (plan.winner_codes or plan.has("margin"))):
        return None
    if plan.family is None and not derived:
        a, b = plan.heading("a"), plan.heading("b")
        plan.notes.append(
            f"nobody is taken to be at home. If {a} is, pass --column home={a} --column away={b}."
        )
    return guess_details(plan)
