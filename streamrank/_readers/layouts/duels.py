"""The layouts with a row for each match of two sides."""

from collections.abc import Iterator

from streamrank._errors import InputError
from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.outcome_words import read_flag
from streamrank._readers.layouts import scores, suggestions, winners
from streamrank._readers.layouts.details import guess_details
from streamrank._readers.layouts.given_columns import check_pairs
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.layouts.profile import Column
from streamrank._readers.layouts.sides import (
    Sides,
    family_sides,
    is_reversed,
    learned_family,
    sides_in_headers,
    sides_in_values,
)
from streamrank._readers.layouts.sides_in_parts import listed, sides_in_parts
from streamrank._readers.sources.typed_values import cell_text
from streamrank._readers.table import FileError
from streamrank._records.names import name_key
from streamrank._records.text import quoted

_SCORES = ("score", "score_a", "margin", "wins_a", "a_share")
_WINNERS = ("winner", "a_won", "b_won", "wins_a", "a_share")


def edge_list(start: Plan) -> Iterator[Plan]:
    """Winner, loser and perhaps a weight, by position."""
    if start.layout == "edges" and start.table.width > 1:
        plan = start.but(family=v.EDGES, a_wins=True, title="an edge list: winner, loser, weight")
        plan.roles = {"a": [0], "b": [1]} | plan.roles
        if 2 in plan.free():
            plan.roles.setdefault("weight", [2])
        yield plan


def own_fields(start: Plan) -> Iterator[Plan]:
    def is_lists(column: Column) -> bool:
        return column.holds(lambda cell: cell.startswith("["), 1.0)

    if not start.may_be_duels() or start.has("loser", "away"):
        return
    plan = start.but()
    if not (
        plan.guess("sides", ["teams", "players"], is_lists)
        and (plan.guess("places", v.PLACE_LISTS, is_lists) or _place_winners(plan))
    ):
        plan = start.but()
        plan.a_wins = plan.guess("sides", v.FINISHING_ORDERS, is_lists)
    found = {role for role in ("a", "b", "sides", "places", "terms") if plan.guess(role, [role])}
    if not plan.has("terms") and not (plan.has("sides") and ("sides" not in found or "places" in found)):
        if not found >= {"a", "b"}:
            return
        # Columns called A and B may hold the scores of "Team A" and "Team B".
        if plan.first("a").is_numeric and any(
            not plan[s.a[0]].is_numeric for s in sides_in_headers(start)[:1]
        ):
            return
    plan.own, plan.family, plan.title = True, v.LETTERED, "streamrank's own fields"
    if not (plan.has("a") and plan.has("b")):
        plan.guess("margin", ["margin"])
    elif not _guess_result(plan) and not plan.has("sides", "terms"):
        raise suggestions.no_result(plan)
    yield guess_details(plan)


def _place_winners(plan: Plan) -> bool:
    """Makes places for lists of more than two players: the named winner first, and the others level."""

    def places(players: str, winner: str) -> str:
        names = [name_key(cell_text(name)) for name in listed(players)]
        if name_key(winner) not in names:
            raise InputError(f"the winner {quoted(winner)} is not among this row's players.")
        return str([1 if name == name_key(winner) else 2 for name in names])

    winners = plan.named(["winner"])
    if winners and not plan.first("sides").holds(lambda cell: len(listed(cell)) == 2, 0.9):
        plan.roles.update(
            places=[plan.table.derive(plan[winners[0]].title, plan.roles["sides"] + winners[:1], places)]
        )
    return plan.has("places")


def named_sides(start: Plan) -> Iterator[Plan]:
    """The user or the headers say which columns are the sides."""
    if not start.may_be_duels():
        return
    start, candidates = start.but(), sides_in_headers(start)
    for first, second, family in (("winner", "loser", v.WINNER), ("home", "away", v.HOME)):
        if start.has(second):
            if not start.has(first) and not start.guess(first, sorted(family.first)):
                raise FileError(f"--column {second} needs --column {first} as well.")
            start.given = start.given - {first} | {second}
            candidates = [Sides(family, start.roles.pop(first), start.roles.pop(second))]
    without_result = []
    for plan in (_with_sides(start, sides) for sides in candidates):
        if _guess_result(plan):
            yield guess_details(plan)
        else:
            without_result.append(plan)
    if without_result:
        raise suggestions.no_result(without_result[0])


def shared_names(start: Plan) -> Iterator[Plan]:
    """The headers are not known, so what is read must be plain from the cells alone."""
    if not start.may_be_duels() or start.has("a", "b", "loser", "away"):
        return
    candidates, shared = list(sides_in_parts(start)), list(sides_in_values(start))
    best = [sides for sides in shared if sides.family] or shared
    best = [sides for sides in best if not start[sides.a[0]].is_code] or best
    best = [sides for sides in best if start[sides.a[0]].says(v.NAMING)] or best
    if len(best) == 1:
        x, y = start[best[0].a[0]], start[best[0].b[0]]
        # A header that is among its own column's names is a result, in a file with no header.
        is_header = x.phrase and y.phrase and not {x.title, y.title} & (x.distinct | y.distinct)
        # A third column of the same names may hold their partners.
        if is_header and sum(bool({*sides.a, *sides.b} & {*best[0].a, *best[0].b}) for sides in shared) == 1:
            candidates += best
    elif family := learned_family(start, shared):
        candidates += family_sides(start, family)
    for plan in (_with_sides(start, sides) for sides in candidates):
        if _guess_result(plan) and _is_plain(plan):
            yield guess_details(plan)


def _is_plain(plan: Plan) -> bool:
    """Numbers and words such as "win" may speak of either side, unless the headers say which is the first."""
    if plan.has("score", "score_a", "wins_a") or not plan.has("winner"):
        return bool(plan.family) or not plan.has("margin")
    winner = plan.first("winner")
    is_marked = winner.phrase in (*v.RESULTS, *v.WINNER.first) and (plan.family or not plan.winner_codes)
    return bool(is_marked or winner.distinct & (plan.first("a").distinct | plan.first("b").distinct))


def _with_sides(start: Plan, sides: Sides) -> Plan:
    family, a, b, note, score = sides
    plan = start.but(family=family, title=family.title if family else "two sides")
    plan.roles.update({"a": a, "b": b} | ({} if score is None else {"score": [score]}))
    plan.notes += filter(None, [note])
    if family in (v.WINNER, v.EDGES) and not plan.has("winner"):
        if is_reversed(plan) and family is v.WINNER:
            plan.roles.update(a=b, b=a)
        plan.a_wins = True
    if family is v.EDGES:
        winner, loser = plan.heading("a"), plan.heading("b")
        plan.notes.append(
            f"{winner} is read as the winner. If it lost, pass --column winner={loser} --column "
            f"loser={winner}."
        )
    for side in "ab":
        if (
            side not in start.given
            and family
            and len(plan.roles[side]) == 1
            and not start.given & {"loser", "away"}
        ):
            plan.take(side, plan.roles[side][0], plan.free())
    return plan


def _guess_result(plan: Plan) -> bool:
    """Fills in the columns that say how a duel ended, the surest kind first. False if there are none."""
    check_pairs(plan)
    given = plan.roles.get("score", [])
    if len(given) == 2 and all(plan[column].is_numeric for column in given):  # each side's points
        plan.roles.update(score=[], score_a=given[:1], score_b=given[1:])
    if plan.own:
        plan.guess(
            "score", ["score"], lambda column: len(plan.named(["score"])) == 1 or not column.is_numeric
        )
        plan.guess("winner", ["winner"])
        plan.guess("margin", ["margin"])
    if not plan.a_wins and not plan.has(*_WINNERS) and "winner" not in plan.given:
        winners.guess_winner(plan)
    if not plan.has(*_SCORES) and not plan.given & {"score", "score_a"}:
        scores.guess_scores(plan)
    if not plan.a_wins and not plan.has(*_SCORES, *_WINNERS):
        winners.guess_win_counts(plan)
    if not plan.has(*_SCORES, *_WINNERS):
        plan.guess("margin", v.MARGINS, lambda column: column.is_numeric)
    for guess in (winners.guess_coded_winner, winners.guess_unworded_winner, scores.guess_unworded_scores):
        if not plan.a_wins and not plan.has(*_SCORES, *_WINNERS) and not plan.given & {"winner", "score"}:
            guess(plan)
    if plan.has("winner"):
        winners.settle_winner(plan)
    scores.orient_scores(plan)
    if not plan.own and not plan.has("wins_a", "a_share"):
        plan.guess(
            "draw", v.DRAW_FLAGS, lambda column: column.mostly(lambda x: read_flag(x) is not None, 1.0)
        )
        scores.note_unread(plan)
    return plan.a_wins or plan.has(*_SCORES, *_WINNERS)
