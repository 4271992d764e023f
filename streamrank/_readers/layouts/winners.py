"""The columns that say who won: by name, by a word, by a flag, by a code or by counts."""

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.numbers import loose_number
from streamrank._readers.cells.outcome_words import loose_score, no_contest, read_won
from streamrank._readers.layouts.halves import halves
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.layouts.sides import is_reversed, side_pairs
from streamrank._readers.layouts.winner_cells import KEYWORDS, WinnerCells
from streamrank._readers.table import FileError, naming
from streamrank._records.match import Winner

_HEADERS = (*v.RESULTS, *sorted(v.WINNER.first))
_FROM_A = v.words("result results outcome score win won res")
_BY_SEAT: dict[str, Winner] = {"1": "a", "2": "b", "0": "draw", "1.5": "draw"}
_BY_SIGN: dict[str, Winner] = {"1": "a", "0": "draw", "-1": "b"}
_BY_POINTS: dict[str, Winner] = {"1": "a", "0.5": "draw", "0": "b", "-1": "b"}
_BY_POINTS |= {"true": "a", "false": "b", "yes": "a", "no": "b"}


def guess_winner(plan: Plan) -> None:
    """Of the columns that may be the winner, one whose cells show it. Failing that, a flag."""
    named = plan.named(_HEADERS)
    fullest = max((len(plan[column].values) for column in named if names_winners(plan, column)), default=0)
    for column in sorted(named, key=lambda column: len(plan[column].values) <= fullest / 2):
        # A column called "winner" is trusted, so that a cell that fits no side is reported.
        says_winner = plan[column].phrase in v.WINNER.first - v.WINS and not plan[column].is_numeric
        if _numbers_winners(plan, column) or names_winners(plan, column) or (says_winner and not fullest):
            plan.take("winner", column, named)
            return
    _guess_flags(plan)


def guess_unworded_winner(plan: Plan) -> None:
    """A longer header that speaks of winning, or else any one over words such as "win" and "loss"."""
    free = [c for c in plan.free() if not plan[c].says(v.PARTIAL | v.NOT_THE_RESULT)]
    found = [
        c
        for c in free
        if plan[c].words & (v.WON | v.WINNER.first) and (_numbers_winners(plan, c) or names_winners(plan, c))
    ]
    found = found or [
        c
        for c in free
        if plan[c].holds(lambda cell: v.phrase(cell) in v.WINS | v.LOSSES | v.DRAWS, 0.95)
        and any(map(v.LOSSES.__contains__, map(v.phrase, plan[c].distinct)))
        and len(plan[c].distinct) > 1
    ]
    if len(found) == 1:
        plan.roles["winner"] = found


def _filled_rows(reader: WinnerCells) -> list[tuple[str, str, str]]:
    return [
        row for row in reader.sampled()[:500] if row[0] and (row[0] in row[1:] or not v.is_missing(row[0]))
    ]


def names_winners(plan: Plan, column: int, share: float = 0.6) -> bool:
    reader = WinnerCells(plan, column)
    rows = [row for row in _filled_rows(reader) if not no_contest(row[0])]
    understood = sum(reader.token(*row) in KEYWORDS and not loose_score(row[0]) for row in rows)
    return bool(rows) and understood >= share * len(rows)


def _numbers_winners(plan: Plan, column: int) -> bool:
    """Whether it repeats one of two more columns for the sides, as `winner_id` does. Notes those columns."""
    for _, first, second in side_pairs(plan, "name", plan.family):
        rows = zip(plan[column].cells, plan[first].cells, plan[second].cells, strict=True)
        repeats = [winner in pair for winner, *pair in rows if not v.is_missing(winner)]
        if plan[first].words & v.CODE and repeats and sum(repeats) >= 0.7 * len(repeats):
            plan.roles.update(a_id=[first], b_id=[second])
            return True
    return False


def _guess_flags(plan: Plan) -> None:
    """A column for each side, or for one, that says whether it won."""

    def is_flag(column: int) -> bool:
        return plan[column].holds(
            lambda x: read_won(x) or no_contest(x), 1.0 if plan[column].is_numeric else 0.8
        )

    paired = side_pairs(plan, "won", plan.family)
    for _, first, second in paired:
        rows = zip(plan[first].cells, plan[second].cells, strict=True)
        both_won = any(read_won(x) == read_won(y) == "a" for x, y in rows)
        if is_flag(first) and is_flag(second) and "wins" not in plan[first].phrase and not both_won:
            plan.roles.update(a_won=[first], b_won=[second])
            return
    taken = plan.used() | {column for _, *columns in paired for column in columns}
    roles = ("b_won", "a_won") if is_reversed(plan) else ("a_won", "b_won")
    for role, side in zip(roles, halves(plan.table, plan.family) if plan.family else (), strict=False):
        for half in side:
            if half.kind == "won" and half.column not in taken and is_flag(half.column):
                plan.roles[role] = [half.column]
                return


def guess_win_counts(plan: Plan) -> None:
    found = [(a, b) for _, a, b in side_pairs(plan, "won", plan.family)]
    found += zip(
        plan.named(["wins", "won", "w", "win"]), plan.named(["losses", "lost", "l", "loss"]), strict=False
    )
    for first, second in found:
        if plan[first].is_numeric and plan[second].is_numeric:
            plan.roles.update(wins_a=[first], wins_b=[second])
            plan.guess(
                "draws", ["draws", "ties", "drawn", "draw", "tie", "d"], lambda column: column.is_numeric
            )
            return


def guess_coded_winner(plan: Plan) -> None:
    plan.guess("winner", _HEADERS, lambda column: column.holds(_is_code, 0.9))


def _is_code(cell: str) -> bool:
    return loose_number(cell) in (-1, 0, 0.5, 1, 1.5, 2) or v.phrase(cell) in v.words("x true false yes no")


def settle_winner(plan: Plan) -> None:
    """Leaves the winner column out if the score says it more surely. Else decides what its numbers mean."""
    column = plan.roles["winner"][0]
    rows = _filled_rows(WinnerCells(plan, column))
    coded = [row for row in rows if _is_code(row[0])]
    are_codes = len(coded) >= len(rows) / 2 and not all(x in (a, b) or x.lower() == "x" for x, a, b in coded)
    if plan.has("score", "score_a", "margin") and "winner" not in plan.given and not plan.own:
        if not are_codes and len(rows) >= 10 and not names_winners(plan, column, 0.8):
            plan.notes.append(f"{plan.heading('winner')} often names neither side, so the score decides.")
        elif not are_codes:
            return
        del plan.roles["winner"]
    if not are_codes or not plan.has("winner"):
        return
    seen = {loose_number(cell) for cell in plan.table.distinct([column]) if _is_code(cell)} - {None}
    plan.winner_codes = _codes(plan, seen, has_x=any(cell.lower() == "x" for cell, _, _ in coded))
    if not plan.winner_codes:
        title = plan.heading("winner")
        raise FileError(
            f"its numbers could mean either side. Pass --column a_won={title} if 1 means that the first side "
            f"won, or --column b_won={title} if it means the second. Or write a, b and draw.",
            plan.table.place(column),
            [naming(**{role: plan.spelt(column)}) for role in ("a_won", "b_won")],
        )
    meant = {"a": "a won", "b": "b won", "draw": "a draw"}
    codes = plan.winner_codes.items()
    if shown := [f"{code} means {meant[side]}" for code, side in codes if loose_number(code) in seen]:
        plan.notes.append(f"in {plan.table.place(column)}, {', '.join(shown)}.")


def _codes(plan: Plan, seen: set[float | None], has_x: bool) -> dict[str, Winner]:
    """Empty if the numbers that were seen fit more than one custom."""
    header = plan.first("winner").phrase
    from_a = header in _FROM_A or 0.5 in seen
    if plan.family and "0" in plan.family.first and seen <= {0, 1}:
        return {"0": "a", "1": "b"}
    if (2 in seen or has_x) and not seen & {0.5, -1} and (0 not in seen or header in v.WINNER.first):
        return _BY_SEAT
    if seen == {1, 0, -1} and from_a:
        return _BY_SIGN
    return _BY_POINTS if not seen & {1.5, 2} and (from_a or seen == {1}) else {}
