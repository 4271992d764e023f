"""The layouts with a row for each match of two sides."""

from collections.abc import Iterator

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.outcome_words import is_flag
from streamrank._readers.grid import FileError
from streamrank._readers.layouts import scores, sides, suggestions, winners
from streamrank._readers.layouts.details import guess_details
from streamrank._readers.layouts.given_columns import check_pairs
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.layouts.sides_in_parts import sides_in_parts
from streamrank._readers.table import Column

_SCORES = ("score", "score_a", "margin", "wins_a", "a_share")
_WINNERS = ("winner", "a_won", "b_won", "wins_a", "a_share")


def edge_list(start: Plan) -> Iterator[Plan]:
    """Winner, loser and perhaps a weight, by position."""
    if start.layout == "edges" and start.table.width > 1:
        plan = start.but(family=v.EDGES, a_wins=True, title="an edge list: winner, loser, weight")
        columns = start.table.columns
        plan.roles = {"a": columns[:1], "b": columns[1:2]} | plan.roles
        plan.roles.setdefault("weight", [column for column in plan.free() if column.index == 2])
        yield plan


def own_fields(start: Plan) -> Iterator[Plan]:
    def is_lists(column: Column) -> bool:
        return column.holds(lambda cell: cell.startswith("["), 1.0)

    if not start.may_be_duels() or start.has("loser", "away"):
        return
    plan = start.but()
    if not (
        plan.guess("sides", ["teams", "players"], is_lists) and plan.guess("places", v.PLACE_LISTS, is_lists)
    ):
        plan = start.but()
        plan.a_wins = plan.guess("sides", v.FINISHING_ORDERS, is_lists)
    found = {role for role in ("a", "b", "sides", "places", "terms") if plan.guess(role, [role])}
    if not plan.has("terms") and not (plan.has("sides") and ("sides" not in found or "places" in found)):
        if not found >= {"a", "b"}:
            return
        # Columns called A and B may hold the scores of "Team A" and "Team B".
        if plan["a"].is_numeric and any(not each.a[0].is_numeric for each in sides.in_headers(start)[:1]):
            return
    plan.own, plan.family, plan.title = True, v.LETTERED, "streamrank's own fields"
    if not plan.has_sides:
        plan.guess("margin", ["margin"])
    elif not _guess_result(plan) and not plan.has("sides", "terms"):
        raise suggestions.no_result(plan)
    yield guess_details(plan)


def named_sides(start: Plan) -> Iterator[Plan]:
    """The user or the headers say which columns are the sides."""
    if not start.may_be_duels():
        return
    start, candidates = start.but(), sides.in_headers(start)
    for first, second, family in (("winner", "loser", v.WINNER), ("home", "away", v.HOME)):
        if start.has(second):
            if not start.has(first) and not start.guess(first, sorted(family.first)):
                raise FileError(f"--column {second} needs --column {first} as well.")
            start.given = start.given - {first} | {second}
            candidates = [sides.Sides(family, start.roles.pop(first), start.roles.pop(second))]
    without_result = []
    for plan in (_with_sides(start, each) for each in candidates):
        if _guess_result(plan):
            yield guess_details(plan)
        else:
            without_result.append(plan)
    if without_result:
        raise suggestions.no_result(without_result[0])


def shared_names(start: Plan) -> Iterator[Plan]:
    """The headers are not known, so what is read must be plain from the cells alone."""
    for each in [*sides_in_parts(start), *sides.plain_from_values(start)] if start.sides_are_open() else ():
        plan = _with_sides(start, each)
        if _guess_result(plan) and _is_plain(plan):
            yield guess_details(plan)


def _is_plain(plan: Plan) -> bool:
    """Numbers and words such as "win" may speak of either side, unless the headers say which is the first."""
    if not plan.family and plan["a"].words & v.HOME.second:
        return False  # the other side may be at home, and its header does not say so
    if plan.has("score", "score_a", "wins_a") or not plan.has("winner"):
        return bool(plan.family) or not plan.has("margin")
    winner = plan["winner"]
    is_marked = winner.phrase in (*v.RESULTS, *v.WINNER.first) and (plan.family or not plan.winner_codes)
    return bool(is_marked or winner.share_among(plan["a"], plan["b"]))


def _with_sides(start: Plan, found: sides.Sides) -> Plan:
    family, a, b, note, score = found
    plan = start.but(family=family, title=family.title if family else "two sides")
    plan.roles.update({"a": a, "b": b} | ({"score": [score]} if score else {}))
    plan.notes += filter(None, [note])
    if family is v.EDGES:  # who began a fight need not have won it
        plan.guess("winner", ["winner"], lambda column: winners.names_winners(plan, column))
    plan.a_wins = family in (v.WINNER, v.EDGES) and not plan.has("winner")
    if plan.a_wins and family is v.EDGES:
        advice = f"pass --column winner={b[0]} --column loser={a[0]}"
        plan.notes.append(f"{a[0]} is read as the winner. If it lost, {advice}.")
    elif plan.a_wins and sides.is_reversed(plan):
        plan.roles.update(a=b, b=a)
    for side in "ab" if family else ():
        if len(plan.roles[side]) == 1 and not start.given & {side, "loser", "away"}:
            plan.take(side, plan[side], plan.free())
    return plan


def _guess_result(plan: Plan) -> bool:
    """Fills in the columns that say how a duel ended, the surest kind first. False if there are none."""

    def has(*roles: str) -> bool:
        return plan.a_wins or plan.has(*roles)

    check_pairs(plan)
    given = plan.columns("score")
    if len(given) == 2 and all(column.is_numeric for column in given):  # each side's points
        plan.roles.update(score=[], score_a=given[:1], score_b=given[1:])
    if plan.own:
        plan.guess("score", ["score"], lambda c: len(plan.named(["score"])) == 1 or not c.is_numeric)
        plan.guess("winner", ["winner"])
        plan.guess("margin", ["margin"])
    if not has(*_WINNERS) and "winner" not in plan.given:
        winners.guess_winner(plan)
    if not plan.has(*_SCORES) and not plan.given & {"score", "score_a"}:
        scores.guess_scores(plan)
    if not plan.has(*_SCORES, *_WINNERS) and (not plan.a_wins or plan.family is v.WINNER):
        winners.guess_win_counts(plan)
    if not plan.has(*_SCORES, *_WINNERS):
        plan.guess("margin", v.MARGINS, lambda column: column.is_numeric)
    leaders = scores.leaders(plan.roles)
    # A score that b never leads may have the winner's points first, and then it does not say who won.
    decisive = () if winners.are_one_sided(leaders) and not plan.own else _SCORES
    for guess in (winners.guess_coded_winner, winners.guess_unworded_winner):
        if not has(*decisive, *_WINNERS) and not plan.given & {"winner", "score"}:
            guess(plan)
    if not has(*_SCORES, *_WINNERS) and not plan.given & {"winner", "score"}:
        scores.guess_unworded_scores(plan)
    if plan.has("winner"):
        winners.settle_winner(plan, leaders)
    scores.orient_scores(plan)
    if not plan.own and not plan.is_counted:
        plan.guess("draw", v.DRAW_FLAGS, lambda column: column.mostly(is_flag, 1.0))
        scores.note_unread(plan)
    return has(*_SCORES, *_WINNERS)
