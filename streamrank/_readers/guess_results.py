"""Finds the columns that say how a duel ended, and checks each guess against the sampled rows."""

from streamrank._readers import vocabulary as v
from streamrank._readers.guess_sides import is_reversed
from streamrank._readers.headers import halves, header_words, pairs
from streamrank._readers.numbers import loose_number
from streamrank._readers.outcome_words import (
    CHESS_RESULTS,
    loose_score,
    no_contest,
    read_flag,
    read_won,
    was_a_score,
)
from streamrank._readers.outcomes import WinnerCells
from streamrank._readers.plan import Plan
from streamrank._readers.table import FileError
from streamrank._records.match import Winner
from streamrank._records.text import quoted

RESULT_ROLES = ("score", "score_a", "margin", "winner", "a_won", "b_won", "wins_a")
_SURE_RANKS = 2  # scores and goals; "points" may be ranking points


def guess_result(plan: Plan) -> bool:
    """Fills in the plan's result columns. False if there are none."""
    if plan.has("score_a") != plan.has("score_b") or len(plan.roles.get("score_a", ())) != len(
        plan.roles.get("score_b", ())
    ):
        raise FileError("--column score_a and --column score_b must name as many columns as each other.")
    if len(plan.roles.get("score", ())) == 2 and all(map(plan.is_numeric, plan.roles["score"])):
        first, second = plan.roles.pop("score")
        plan.roles.update(score_a=[first], score_b=[second])
    if plan.own:
        plan.guess(
            "score", ["score"], lambda column: plan.phrases.count("score") == 1 or not plan.is_numeric(column)
        )
        plan.guess("winner", ["winner"])
        plan.guess("margin", ["margin"])
    if not plan.given.intersection(RESULT_ROLES) or not plan.has(*RESULT_ROLES):
        if not plan.a_wins:
            _guess_winner(plan)
        if not plan.has("score", "margin") and not plan.given & {"score", "score_a"}:
            _ = _guess_sets(plan) or _guess_score_text(plan) or _guess_score_pair(plan)
        if not plan.has("score", "score_a", "winner", "a_won", "b_won"):
            _guess_margin(plan)
    if plan.has("winner"):
        _read_winner_codes(plan)
    if plan.has("score") and not plan.own:
        _orient_score(plan)
    if not plan.has("wins_a") and not plan.own:
        plan.guess(
            "draw", v.DRAW_FLAGS, lambda column: plan.mostly(column, lambda x: read_flag(x) is not None, 1.0)
        )
    return plan.a_wins or plan.has(*RESULT_ROLES)


def _side_pairs(plan: Plan, kind: str, family: v.Family | None) -> list[tuple[int, int, int]]:
    """Rank, a's column and b's column, for pairs that are still free."""
    used = plan.used()
    found = pairs(halves(plan.table.header, family), kind) if family else []
    flip = family is plan.family and is_reversed(plan)
    if kind == "set":
        found.sort(key=lambda pair: int(pair[0].part))
    return [
        (x.rank, y.column, x.column) if flip else (x.rank, x.column, y.column)
        for x, y in found
        if not used & {x.column, y.column}
    ]


def _guess_winner(plan: Plan) -> None:
    if plan.has("winner"):
        return
    header = plan.table.header
    named = plan.named([*v.RESULTS, *sorted(v.WINNER.first)])
    for column in sorted(named, key=lambda column: not plan.values(column)):
        reader = WinnerCells(plan)
        cells = [(cell, a, b) for cell, a, b in _with_sides(plan, column) if not no_contest(cell)]
        understood = [reader.token(*row) in ("a", "b", "draw") and not loose_score(row[0]) for row in cells]
        says_winner = plan.phrases[column] in v.WINNER.first - v.WINS
        # A column called "winner" is trusted, so that a cell that fits no side is reported.
        if (cells and sum(understood) >= 0.6 * len(cells)) or (says_winner and not plan.is_numeric(column)):
            plan.refuse_twins("winner", column, named)
            plan.roles["winner"] = [column]
            return
    for _, first, second in _side_pairs(plan, "won", plan.family):
        if (
            all(plan.mostly(column, read_won, 1.0) for column in (first, second))
            and "wins" not in plan.phrases[first]
        ):
            plan.roles.update(a_won=[first], b_won=[second])
            return
        if "wins" in plan.phrases[first] and plan.is_numeric(first):
            plan.roles.update(wins_a=[first], wins_b=[second])
            plan.guess("draws", ["draws", "ties"], plan.is_numeric)
            return
    roles = ("b_won", "a_won") if is_reversed(plan) else ("a_won", "b_won")
    for role, side in zip(roles, halves(header, plan.family) if plan.family else ((), ()), strict=True):
        for half in side:
            if (
                half.kind == "won"
                and half.column not in plan.used()
                and plan.mostly(half.column, read_won, 1.0)
            ):
                plan.roles[role] = [half.column]
                return
    for column in named:
        if plan.values(column) and plan.mostly(column, _is_code, 0.9):
            plan.roles["winner"] = [column]
            return


def _is_code(cell: str) -> bool:
    return loose_number(cell) in (-1, 0, 0.5, 1, 2) or v.phrase(cell) in ("x", "true", "false", "yes", "no")


def _with_sides(plan: Plan, column: int) -> list[tuple[str, str, str]]:
    """Sampled cells that hold a value, each with its row's sides."""
    a, b = (
        [
            "+".join(filter(None, names))
            for names in zip(*map(plan.table.cells, plan.roles[side]), strict=True)
        ]
        for side in "ab"
    )
    rows = zip(plan.table.cells(column), a, b, strict=True)
    return [row for row in rows if row[0] and (row[0] in row[1:] or not v.is_missing(row[0]))][:500]


def _read_winner_codes(plan: Plan) -> None:
    """Settles what numbers in the winner column mean, unless they are the sides' own names."""
    column = plan.roles["winner"][0]
    rows = _with_sides(plan, column)
    coded = [row for row in rows if _is_code(row[0])]
    if (
        not coded
        or len(coded) < len(rows) / 2
        or all(cell in (a, b) or cell.lower() == "x" for cell, a, b in coded)
    ):
        return
    seen = {loose_number(cell) for cell in plan.table.distinct([column]) if _is_code(cell)}
    has_x = any(cell.lower() == "x" for cell, _, _ in coded)
    header = plan.phrases[column]
    from_a = header in ("result", "results", "outcome", "score", "win", "won", "res") or 0.5 in seen
    codes: dict[str, Winner] = {}
    if plan.family and "0" in plan.family.first and seen <= {0, 1}:
        codes = {"0": "a", "1": "b"}
    elif (2 in seen or has_x) and not seen & {0.5, -1} and (0 not in seen or header in v.WINNER.first):
        codes = {"1": "a", "2": "b", "0": "draw"}
    elif seen == {1, 0, -1} and from_a:
        codes = {"1": "a", "0": "draw", "-1": "b"}
    elif 2 not in seen and (from_a or seen == {1}):
        codes = {
            "1": "a",
            "0.5": "draw",
            "0": "b",
            "-1": "b",
            "true": "a",
            "false": "b",
            "yes": "a",
            "no": "b",
        }
    if plan.has("score", "score_a", "margin") and "winner" not in plan.given and not plan.own:
        del plan.roles["winner"]  # the score says it more surely
    elif codes:
        plan.winner_codes = codes
        meant = {"a": "a won", "b": "b won", "draw": "a draw"}
        shown = [
            f"{code} is {meant[side]}" for code, side in codes.items() if loose_number(code) in seen - {None}
        ]
        plan.notes += [f"in {plan.table.place(column)}, {', '.join(shown)}."] if shown else []
    else:
        title = plan.table.title(column)
        raise FileError(
            f"its numbers could mean either side. Pass --column a_won={quoted(title)} if 1 means that the first "
            f"side won, or --column b_won={quoted(title)} if it means the second. Or write a, b and draw.",
            plan.table.place(column),
        )


def _is_score(cell: str) -> bool:
    return bool(loose_score(cell) or no_contest(cell) or was_a_score(cell))


def _guess_sets(plan: Plan) -> bool:
    found = [(a, b) for _, a, b in _side_pairs(plan, "set", plan.family) if plan.is_numeric(a)]
    if len(found) > 1:
        plan.roles.update(score_a=[a for a, _ in found], score_b=[b for _, b in found])
        return True
    numbered = {}
    for column, header in enumerate(plan.table.header):
        words = [word for word in header_words(header) if word not in ("score", "st", "nd", "rd", "th")]
        numbers = [int(word) for word in words if word.isdecimal()]
        is_set = len(words) == 2 and numbers and set(words) & (v.SET | {"s", "g"})
        if is_set and column not in plan.used() and plan.mostly(column, _is_score):
            numbered[numbers[0]] = column
    if 1 in numbered:
        plan.roles["score"] = [numbered[number] for number in sorted(numbered)]
    return 1 in numbered


def _guess_score_text(plan: Plan) -> bool:
    if plan.guess(
        "score", v.RESULTS, lambda column: bool(plan.values(column)) and plan.mostly(column, _is_score)
    ):
        return True
    if _guess_score_pair(plan):
        return True
    # Fixtures alone, or scores that cannot be read, which each row then says for itself.
    return plan.guess(
        "score", ["score"], lambda column: not plan.values(column) or not plan.is_numeric(column)
    ) or (not plan.has("winner") and plan.guess("score", v.RESULTS, lambda column: not plan.values(column)))


def _guess_score_pair(plan: Plan) -> bool:
    a, b = plan.roles["a"][0], plan.roles["b"][0]
    found = _side_pairs(plan, "score", plan.family)
    if not plan.a_wins and (a < b or plan.family in (v.LETTERED, v.NUMBERED)):
        for family in (v.NUMBERED, v.LETTERED, v.HOME):
            found += [pair for pair in _side_pairs(plan, "score", family) if pair[0] < len(v.SCORE_RANKS)]
    for rank, names in enumerate(v.SCORE_RANKS):
        twins = [
            c
            for c, text in enumerate(plan.table.header)
            if len(w := header_words(text)) == 1 and w[0] in names
        ]
        if len(twins) == 2 and not plan.used().intersection(twins):
            found.append((rank, *twins) if a < b else (rank, *twins[::-1]))  # type: ignore[arg-type]
    if any(
        "behinds" in phrase for phrase in plan.phrases
    ):  # Australian football, where goals are only a part
        found = [pair for pair in found if pair[0] != 1]
    for rank, first, second in sorted(found, key=lambda pair: pair[0]):
        if plan.has("wins_a") or not (plan.is_numeric(first) and plan.is_numeric(second)):
            continue
        if rank < _SURE_RANKS or _could_be_scores(plan, first, second, bare=rank == len(v.SCORE_RANKS)):
            plan.roles.update(score_a=[first], score_b=[second])
            return True
    if plan.has("winner") and plan.family is not v.WINNER:
        for rank, first, second in _side_pairs(plan, "score", v.WINNER):
            if rank < _SURE_RANKS and plan.is_numeric(first):
                plan.roles.update(score_a=[first], score_b=[second])
                plan.score_from = "winner"
                return True
    return False


def _stated_winners(plan: Plan) -> list[str]:
    """For each sampled row: "a", "b", or anything else."""
    if plan.a_wins or not plan.has("winner"):
        return ["a" if plan.a_wins else ""] * len(plan.table.sample)
    reader = WinnerCells(plan)
    columns = (plan.table.cells(plan.roles[role][0]) for role in ("winner", "a", "b"))
    return [reader.token(*row) for row in zip(*columns, strict=True)]


def _could_be_scores(plan: Plan, first: int, second: int, bare: bool) -> bool:
    numbers = (map(loose_number, plan.table.cells(column)) for column in (first, second))
    rows = [
        (x, y, w)
        for x, y, w in zip(*numbers, _stated_winners(plan), strict=True)
        if x is not None and y is not None
    ]
    if bare and (not rows or any(x % 1 or y % 1 for x, y, _ in rows)):  # odds, more likely
        return False
    agree = [(x > y) == (winner == "a") for x, y, winner in rows if winner in ("a", "b") and x != y]
    return sum(agree) >= 0.9 * len(agree)


def _guess_margin(plan: Plan) -> None:
    names = ["margin", "diff", "difference", "scorediff", "pointdiff", "goaldiff", "goaldifference", "mov"]
    plan.guess("margin", names, plan.is_numeric)


def _orient_score(plan: Plan) -> None:
    """A score in one cell does not say whose points come first."""
    column = plan.roles["score"][0]
    cells = zip(*map(plan.table.cells, plan.roles["score"]), strict=True)
    scores = [loose_score(" ".join(filter(None, sets))) for sets in cells]
    texts = {score.text for score in scores if score}
    if texts and texts <= CHESS_RESULTS.keys() and "0.5-0.5" in texts or plan.family is v.CHESS:
        plan.score_is_outcome = True
    if plan.a_wins:
        return
    stated = zip(_stated_winners(plan), scores, strict=True)
    rows = [(w, score.winner) for w, score in stated if w in ("a", "b") and score and score.finished]
    rows = [row for row in rows if row[1] != "draw"]
    fits = {
        "a": sum(w == leader for w, leader in rows),
        "winner": sum(leader == "a" for _, leader in rows),
        "b": sum(w != leader for w, leader in rows),
    }
    best = max(fits, key=fits.__getitem__)
    a, b = plan.roles["a"][0], plan.roles["b"][0]
    if rows and fits[best] >= 0.9 * len(rows) and (best != "b" or b < a):
        plan.score_from = best
    elif plan.family is v.HOME and b < a and b < column and not plan.given & {"a", "b"}:
        if a < column:
            home, away = quoted(plan.table.title(a)), quoted(plan.table.title(b))
            raise FileError(
                "the away side is listed first, so the score could be either way round. Name the side whose "
                f"points come first: --column a={home} or --column a={away}.",
                plan.table.place(column),
            )
        plan.score_from = "b"
    if plan.score_from != "a":
        whose = "the winner" if plan.score_from == "winner" else quoted(plan.table.title(b))
        plan.notes.append(f"scores are read with the points of {whose} first.")
