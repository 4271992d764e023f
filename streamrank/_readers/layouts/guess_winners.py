"""Finds the columns that say who won: by name, by a word, by a flag, by a code or by counts."""

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.numbers import loose_number
from streamrank._readers.cells.outcome_words import loose_score, no_contest, read_won
from streamrank._readers.layouts.guess_sides import is_reversed, side_pairs
from streamrank._readers.layouts.halves import halves
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.layouts.winner_cells import KEYWORDS, WinnerCells
from streamrank._readers.table import FileError
from streamrank._records.match import Winner

_HEADERS = (*v.RESULTS, *sorted(v.WINNER.first))
_FROM_A = v.words("result results outcome score win won res")
_BY_SEAT: dict[str, Winner] = {"1": "a", "2": "b", "0": "draw", "1.5": "draw"}
_BY_SIGN: dict[str, Winner] = {"1": "a", "0": "draw", "-1": "b"}
_BY_POINTS: dict[str, Winner] = {"1": "a", "0.5": "draw", "0": "b", "-1": "b"}
_BY_POINTS |= {"true": "a", "false": "b", "yes": "a", "no": "b"}


def guess_winner(plan: Plan) -> None:
    named = plan.named(_HEADERS)
    for column in sorted(named, key=lambda column: not plan.values(column)):
        # A column called "winner" is trusted, so that a cell that fits no side is reported.
        says_winner = plan.phrases[column] in v.WINNER.first - v.WINS and not plan.is_numeric(column)
        if _numbers_winners(plan, column) or says_winner or _names_winners(plan, column):
            plan.refuse_twins("winner", column, named)
            plan.roles["winner"] = [column]
            return
    _guess_flags(plan)


def _filled_rows(reader: WinnerCells) -> list[tuple[str, str, str]]:
    return [row for row in reader.sampled() if row[0] and (row[0] in row[1:] or not v.is_missing(row[0]))][
        :500
    ]


def _names_winners(plan: Plan, column: int) -> bool:
    reader = WinnerCells(plan, column)
    rows = [row for row in _filled_rows(reader) if not no_contest(row[0])]
    understood = sum(reader.token(*row) in KEYWORDS and not loose_score(row[0]) for row in rows)
    return bool(rows) and understood >= 0.6 * len(rows)


def _numbers_winners(plan: Plan, column: int) -> bool:
    """Whether it repeats one of two more columns for the sides, as `winner_id` does. Notes those columns."""
    for _, first, second in side_pairs(plan, "name", plan.family):
        rows = zip(*map(plan.table.cells, (column, first, second)), strict=True)
        repeats = [winner in pair for winner, *pair in rows if not v.is_missing(winner)]
        if plan.words(first) & v.CODE and repeats and sum(repeats) >= 0.7 * len(repeats):
            plan.roles.update(a_id=[first], b_id=[second])
            return True
    return False


def _guess_flags(plan: Plan) -> None:
    """A column for each side, or for one, that says whether it won."""

    def is_flag(column: int) -> bool:
        return plan.holds(column, read_won, 1.0 if plan.is_numeric(column) else 0.8)

    paired = side_pairs(plan, "won", plan.family)
    for _, first, second in paired:
        rows = zip(plan.table.cells(first), plan.table.cells(second), strict=True)
        both_won = any(read_won(x) == read_won(y) == "a" for x, y in rows)
        if is_flag(first) and is_flag(second) and "wins" not in plan.phrases[first] and not both_won:
            plan.roles.update(a_won=[first], b_won=[second])
            return
    taken = plan.used() | {column for _, *columns in paired for column in columns}
    roles = ("b_won", "a_won") if is_reversed(plan) else ("a_won", "b_won")
    for role, side in zip(
        roles, halves(plan.table.header, plan.family) if plan.family else ((), ()), strict=True
    ):
        for half in side:
            if half.kind == "won" and half.column not in taken and is_flag(half.column):
                plan.roles[role] = [half.column]
                return


def guess_win_counts(plan: Plan) -> None:
    found = [(a, b) for _, a, b in side_pairs(plan, "won", plan.family)]
    if plan.family is v.OPPONENT:
        found += zip(plan.named(["wins", "won", "w"]), plan.named(["losses", "lost", "l"]), strict=False)
    for first, second in found:
        if plan.is_numeric(first) and plan.is_numeric(second):
            plan.roles.update(wins_a=[first], wins_b=[second])
            plan.guess("draws", ["draws", "ties", "drawn", "draw", "tie", "d"], plan.is_numeric)
            return


def guess_coded_winner(plan: Plan) -> None:
    plan.guess("winner", _HEADERS, lambda column: plan.holds(column, _is_code, 0.9))


def _is_code(cell: str) -> bool:
    return loose_number(cell) in (-1, 0, 0.5, 1, 1.5, 2) or v.phrase(cell) in (
        "x",
        "true",
        "false",
        "yes",
        "no",
    )


def settle_winner_codes(plan: Plan) -> None:
    """Decides what numbers in the winner column mean, unless they are the sides' own names."""
    column = plan.roles["winner"][0]
    rows = _filled_rows(WinnerCells(plan, column))
    coded = [row for row in rows if _is_code(row[0])]
    if len(coded) < len(rows) / 2 or all(cell in (a, b) or cell.lower() == "x" for cell, a, b in coded):
        return
    if plan.has("score", "score_a", "margin") and "winner" not in plan.given and not plan.own:
        del plan.roles["winner"]  # the score says it more surely
        return
    seen = {loose_number(cell) for cell in plan.table.distinct([column]) if _is_code(cell)} - {None}
    plan.winner_codes = _codes(plan, seen, has_x=any(cell.lower() == "x" for cell, _, _ in coded))
    if not plan.winner_codes:
        title = plan.heading("winner")
        raise FileError(
            f"its numbers could mean either side. Pass --column a_won={title} if 1 means that the first side "
            f"won, or --column b_won={title} if it means the second. Or write a, b and draw.",
            plan.table.place(column),
        )
    meant = {"a": "a won", "b": "b won", "draw": "a draw"}
    shown = [
        f"{code} means {meant[side]}"
        for code, side in plan.winner_codes.items()
        if loose_number(code) in seen
    ]
    if shown:
        plan.notes.append(f"in {plan.table.place(column)}, {', '.join(shown)}.")


def _codes(plan: Plan, seen: set[float | None], has_x: bool) -> dict[str, Winner]:
    """Empty if the numbers that were seen fit more than one custom."""
    header = plan.phrases[plan.roles["winner"][0]]
    from_a = header in _FROM_A or 0.5 in seen
    if plan.family and "0" in plan.family.first and seen <= {0, 1}:
        return {"0": "a", "1": "b"}
    if (2 in seen or has_x) and not seen & {0.5, -1} and (0 not in seen or header in v.WINNER.first):
        return _BY_SEAT
    if seen == {1, 0, -1} and from_a:
        return _BY_SIGN
    return _BY_POINTS if not seen & {1.5, 2} and (from_a or seen == {1}) else {}
