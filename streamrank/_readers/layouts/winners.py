"""The columns that say who won: by name, by a word, by a flag, by a code or by counts."""

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.numbers import loose_number
from streamrank._readers.cells.outcome_words import OPPOSITE, is_outcome, loose_score, no_contest, read_won
from streamrank._readers.grid import FileError, naming
from streamrank._readers.layouts.halves import halves
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.layouts.sides import is_reversed, mirrored_columns, side_pairs
from streamrank._readers.layouts.winner_cells import KEYWORDS, WinnerCells
from streamrank._readers.table import Column, Derived, sampled
from streamrank._records.match import Winner

_HEADERS = (*v.RESULTS, *v.WINNERS)
_FROM_A = v.words("result results outcome score win won res winloss")
_BY_SEAT: dict[str, Winner] = {"1": "a", "2": "b", "0": "draw", "1.5": "draw"}
_BY_SIGN: dict[str, Winner] = {"1": "a", "0": "draw", "-1": "b"}
_BY_POINTS: dict[str, Winner] = {"1": "a", "0.5": "draw", "0": "b", "-1": "b"}
_BY_POINTS |= {"true": "a", "false": "b", "yes": "a", "no": "b"}


def guess_winner(plan: Plan) -> None:
    """Of the columns that may be the winner, one whose cells show it. Failing that, a flag."""
    named = plan.named(_HEADERS)
    shown = [column for column in named if names_winners(plan, column)]
    shown = [column for column in shown if len(shown) > 1 and names_winners(plan, column, 1.0)] or shown
    fullest = max((len(column.values) for column in shown), default=0)
    for column in sorted(named, key=lambda column: len(column.values) <= fullest / 2):
        # A column called "winner" is trusted, so that a cell that fits no side is reported.
        says_winner = column.phrase in v.WINNER.first - v.WINS and not column.is_numeric
        if _numbers_winners(plan, column) or column in shown or (says_winner and not shown):
            plan.take("winner", column, shown or named)
            return
    _guess_flags(plan)


def guess_unworded_winner(plan: Plan) -> None:
    """A longer header that speaks of winning, any one over words such as "win" and "loss", or the loser."""

    def holds_outcomes(column: Column) -> bool:
        are_words = len(column.distinct) > 1 and column.holds(is_outcome, 0.95)
        return are_words and not v.LOSSES.isdisjoint(map(v.phrase, column.distinct))

    def other_side(loser: str, a: str, b: str) -> str:
        return b if loser == a else a if loser == b else loser

    sides = [plan["a"], plan["b"]]
    free = [column for column in plan.free() if not column.says(v.PARTIAL | v.NOT_THE_RESULT)]
    worded = [column for column in free if column.words & (v.WON | v.WINNER.first)]
    found = [c for c in worded if _numbers_winners(plan, c) or names_winners(plan, c)]
    found = found or list(filter(holds_outcomes, free))
    losers = [c for c in plan.named(sorted(v.WINNER.second)) if c.share_among(*sides) > 0.6]
    found = found or [Derived(f"the side that is not {c.title}", [c, *sides], other_side) for c in losers]
    if len(found) == 1:
        plan.roles["winner"] = found


def stated_winners(plan: Plan) -> list[str]:
    """For each sampled row "a", "b" or "draw", where something besides the score says so."""
    if plan.has("winner") and not plan.a_wins:
        reader = WinnerCells(plan, plan["winner"])
        return [reader.token(*row) for row in reader.sampled()]
    for role in ("a_won", "b_won"):
        if plan.has(role):
            said = map(read_won, plan[role].cells)
            return ["" if not won else won if role == "a_won" else OPPOSITE[won] for won in said]
    return ["a" if plan.a_wins else ""] * len(plan.table.sample)


def are_one_sided(leaders: list[str]) -> bool:
    return leaders.count("a") >= max(5, 10 * leaders.count("b"))


def _filled_rows(reader: WinnerCells) -> list[tuple[str, str, str]]:
    return [(x, a, b) for x, a, b in reader.sampled()[:500] if x and (x in (a, b) or not v.is_missing(x))]


def names_winners(plan: Plan, column: Column, share: float = 0.6) -> bool:
    reader = WinnerCells(plan, column)
    rows = [row for row in _filled_rows(reader) if not no_contest(row[0])]
    understood = sum(reader.token(*row) in KEYWORDS and not loose_score(row[0]) for row in rows)
    return bool(rows) and understood >= share * len(rows)


def _numbers_winners(plan: Plan, column: Column) -> bool:
    """Whether it repeats one of two more columns for the sides, as `winner_id` does. Notes those columns."""
    named = [(first, second) for _, first, second in side_pairs(plan, "name", plan.marks)]
    for first, second in named + (mirrored_columns(plan) if column.words & v.CODE else []):
        if first.words & v.CODE and column.share_among(first, second) >= 0.7:
            plan.roles.update(a_id=[first], b_id=[second])
            return True
    return False


def _guess_flags(plan: Plan) -> None:
    """A column for each side, or for one, that says whether it won."""

    def is_flag(column: Column) -> bool:
        return column.holds(lambda x: read_won(x) or no_contest(x), 1.0 if column.is_numeric else 0.8)

    paired = side_pairs(plan, "won", plan.marks)
    for _, first, second in paired:
        both_won = any(read_won(x) == read_won(y) == "a" for x, y in set(sampled(first, second)))
        if is_flag(first) and is_flag(second) and "wins" not in first.phrase and not both_won:
            plan.roles.update(a_won=[first], b_won=[second])
            return
    lone = [column for column in plan.free(None) if not any(column in pair for pair in paired)]
    roles = ("b_won", "a_won") if is_reversed(plan) else ("a_won", "b_won")
    for role, side in zip(roles, halves(lone, plan.marks), strict=True):
        if found := [half.column for half in side if half.kind == "won" and is_flag(half.column)]:
            plan.roles[role] = found[:1]
            return


def guess_win_counts(plan: Plan) -> None:
    # Beside a series' winner, wins and losses are its games. "winner_wins" may be those of a career.
    found = [(a, b) for _, a, b in side_pairs(plan, "won", plan.marks) if not plan.a_wins]
    wins, losses = plan.named(["wins", "won", "w", "win"]), plan.named(["losses", "lost", "l", "loss"])
    for first, second in [*found, *zip(wins, losses, strict=False)]:
        is_behind = plan.a_wins and any(
            (x or 0) < (y or 0) for x, y in zip(first.numbers, second.numbers, strict=True)
        )
        if first.is_numeric and second.is_numeric and not is_behind:
            plan.roles.update(wins_a=[first], wins_b=[second])
            plan.guess("draws", ["draws", "ties", "drawn", "draw", "tie", "d"], lambda c: c.is_numeric)
            return


def guess_coded_winner(plan: Plan) -> None:
    plan.guess("winner", _HEADERS, lambda column: column.holds(_is_code, 0.9))


def _is_code(cell: str) -> bool:
    return loose_number(cell) in (-1, 0, 0.5, 1, 1.5, 2) or v.phrase(cell) in v.words("x true false yes no")


def settle_winner(plan: Plan, leaders: list[str]) -> None:
    """Leaves the winner column out if the score says it more surely. Else decides what its numbers mean."""
    column = plan["winner"]
    rows = _filled_rows(WinnerCells(plan, column))
    coded = [row for row in rows if _is_code(row[0])]
    are_codes = len(coded) >= len(rows) / 2 and not all(x in (a, b) or x.lower() == "x" for x, a, b in coded)
    is_needless = plan.has("score", "score_a", "margin") and "winner" not in plan.given and not plan.own
    if is_needless and not are_codes and len(rows) >= 10 and not names_winners(plan, column, 0.8):
        plan.notes.append(f"{column} often names neither side, so the score decides.")
        del plan.roles["winner"]
    elif is_needless and are_codes and not _codes_overrule(column, leaders):
        del plan.roles["winner"]
    elif are_codes:
        _decode(plan, column, has_x=any(cell.lower() == "x" for cell, _, _ in coded))


def _codes_overrule(column: Column, leaders: list[str]) -> bool:
    """Whether the codes change while the leader does not, or 1 and 2 are always the side with less."""
    rows = [row for row in zip(column.numbers, leaders, strict=False) if row[1] in ("a", "b")]
    codes = [code for code, _ in rows if code is not None]
    vary = bool(codes) and max(map(codes.count, set(codes))) <= 0.8 * len(codes)
    lowest_wins = bool(rows) and rows.count((1, "b")) + rows.count((2, "a")) >= 0.9 * len(rows)
    return bool(column.words & v.WINNER.first) and (lowest_wins or (vary and are_one_sided(leaders)))


def _decode(plan: Plan, column: Column, has_x: bool) -> None:
    seen = {loose_number(cell) for cell in plan.table.distinct([column]) if _is_code(cell)} - {None}
    from_a = column.phrase in _FROM_A or 0.5 in seen
    if plan.family and "0" in plan.family.first and seen <= {0, 1}:
        plan.winner_codes = {"0": "a", "1": "b"}
    elif (2 in seen or has_x) and not seen & {0.5, -1} and (0 not in seen or column.phrase in v.WINNER.first):
        plan.winner_codes = _BY_SEAT
    elif seen == {1, 0, -1} and from_a:
        plan.winner_codes = _BY_SIGN
    elif not seen & {1.5, 2} and (from_a or seen == {1}):
        plan.winner_codes = _BY_POINTS
    else:
        raise FileError(
            f"its numbers could mean either side. Pass --column a_won={column} if 1 means that the first "
            f"side won, or --column b_won={column} if it means the second. Or write a, b and draw.",
            column.place,
            [naming(a_won=column.spelt), naming(b_won=column.spelt)],
        )
    meant = {"a": "a won", "b": "b won", "draw": "a draw"}
    codes = plan.winner_codes.items()
    if shown := [f"{code} means {meant[side]}" for code, side in codes if loose_number(code) in seen]:
        plan.notes.append(f"in {column.place}, {', '.join(shown)}.")
