"""Finds the columns of a duel's score, and whose points come first in them."""

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.header_words import header_words
from streamrank._readers.cells.numbers import loose_number
from streamrank._readers.cells.outcome_words import (
    CHESS_RESULTS,
    loose_score,
    no_contest,
    read_won,
    was_a_score,
)
from streamrank._readers.layouts.guess_sides import family_of_headers, side_pairs
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.layouts.winner_cells import WinnerCells
from streamrank._readers.table import FileError

_SURE_RANKS = 2  # scores and goals; "points" may be ranking points
_BARE_RANK = len(v.SCORE_RANKS)  # a header that names the side and no more
_PARTIAL = v.words("ht half halftime halbzeit pause record aggregate agg penalties pens predicted prediction")

Pair = tuple[int, int]


def guess_scores(plan: Plan) -> None:
    total = _score_pair(plan)
    if sets := _set_pairs(plan, total):
        plan.roles.update(score_a=[a for a, _ in sets], score_b=[b for _, b in sets])
    elif cells := _set_cells(plan):
        plan.roles["score"] = cells
    elif plan.guess("score", v.RESULTS, lambda column: plan.holds(column, _is_score)):
        return
    elif pair := total or _winner_first_pair(plan) or _unnamed_pair(plan):
        plan.roles.update(score_a=[pair[0]], score_b=[pair[1]])
    # Fixtures alone, or scores that cannot be read, which each row then says for itself.
    elif plan.guess(
        "score", ["score"], lambda column: not plan.values(column) or not plan.is_numeric(column)
    ):
        return
    elif not plan.a_wins and not plan.has("winner", "a_won", "b_won"):
        plan.guess("score", v.RESULTS, lambda column: not plan.values(column))
        unnamed = [
            c for c in plan.free() if plan.holds(c, _is_plain_score, 0.8) and not plan.words(c) & _PARTIAL
        ]
        if len(unnamed) == 1:
            plan.roles["score"] = unnamed


def _is_score(cell: str) -> bool:
    return bool(loose_score(cell) or no_contest(cell) or was_a_score(cell))


def _is_plain_score(cell: str) -> bool:
    """Not a season such as 2019-20, nor a time of day."""
    score = loose_score(cell)
    is_clock = ":" in cell and len(cell.partition(":")[2]) == 2
    return score is not None and max(score.sets[0]) < 1000 and not is_clock


def _numbers(plan: Plan, pair: Pair) -> list[tuple[float, float] | None]:
    """The pair's values in each sampled row."""
    first, second = (map(loose_number, plan.table.cells(column)) for column in pair)
    return [None if x is None or y is None else (x, y) for x, y in zip(first, second, strict=True)]


def _set_pairs(plan: Plan, total: Pair | None) -> list[Pair]:
    """A column for each side and set. Periods look the same, but they add up, and often end level."""
    found = [(a, b) for _, a, b in side_pairs(plan, "set", plan.family) if plan.is_numeric(a)]
    if len(found) < 2:
        return []
    if plan.words(found[0][0]) & v.SET:
        return found
    rows = [
        [part for part in row if part] for row in zip(*(_numbers(plan, pair) for pair in found), strict=True)
    ]
    if total:
        sums = [(sum(x for x, _ in row), sum(y for _, y in row)) if row else None for row in rows]
        adds_up = [x == y for x, y in zip(sums, _numbers(plan, total), strict=True) if x and y]
        return [] if sum(adds_up) > len(adds_up) / 2 else found
    level = [x == y for row in rows for x, y in row if x or y]
    return found if plan.a_wins or sum(level) <= 0.05 * len(level) else []


def _set_cells(plan: Plan) -> list[int]:
    """A column for each set, holding both sides' points."""
    numbered = {}
    for column in plan.free():
        words = plan.words(column) - {"score", "st", "nd", "rd", "th"}
        numbers = [int(word) for word in words if word.isdecimal()]
        if len(words) == 2 and numbers and words & (v.SET | {"s", "g"}) and plan.mostly(column, _is_score):
            numbered[numbers[0]] = column
    return [numbered[number] for number in sorted(numbered)] if 1 in numbered else []


def _score_pair(plan: Plan) -> Pair | None:
    a, b = plan.roles["a"][0], plan.roles["b"][0]
    found = side_pairs(plan, "score", plan.family or family_of_headers(plan))
    if not plan.a_wins and (a < b or plan.family in (v.LETTERED, v.NUMBERED)):
        for family in (v.NUMBERED, v.LETTERED, v.HOME):
            found += [pair for pair in side_pairs(plan, "score", family) if pair[0] < _BARE_RANK]
    for rank, names in enumerate(v.SCORE_RANKS):
        twins = [
            c
            for c in plan.free()
            if len(words := header_words(plan.table.header[c])) == 1 and words[0] in names
        ]
        if len(twins) == 2:
            found.append((rank, twins[a > b], twins[a < b]))
    # In Australian football the goals are only a part of the score.
    if any("behinds" in phrase for phrase in plan.phrases):
        found = [pair for pair in found if pair[0] != 1]
    for rank, first, second in sorted(found, key=lambda pair: pair[0]):
        if plan.is_numeric(first) and plan.is_numeric(second):
            sure = rank < _SURE_RANKS or _could_be_scores(plan, (first, second), bare=rank == _BARE_RANK)
            if sure:
                return first, second
    return None


def _winner_first_pair(plan: Plan) -> Pair | None:
    if plan.has("winner") and plan.family is not v.WINNER:
        for rank, first, second in side_pairs(plan, "score", v.WINNER):
            if rank < _SURE_RANKS and plan.is_numeric(first):
                plan.score_from = "winner"
                return first, second
    return None


def _unnamed_pair(plan: Plan) -> Pair | None:
    """Two columns of numbers between the sides or just after them, under one header or none."""
    a, b = plan.roles["a"][0], plan.roles["b"][0]
    for first in (min(a, b) + 1, max(a, b) + 1):
        pair = (first, first + 1) if a < b else (first + 1, first)
        if (
            set(pair) <= set(plan.free())
            and not plan.phrases[first + 1]
            and (not plan.phrases[first] or plan.phrases[first] in (*v.RESULTS, *v.SCORING))
            and _could_be_scores(plan, pair, bare=True)
        ):
            return pair
    return None


def _stated_winners(plan: Plan) -> list[str]:
    """For each sampled row: "a", "b", or anything else."""
    if plan.a_wins or not plan.has("winner"):
        return ["a" if plan.a_wins else ""] * len(plan.table.sample)
    reader = WinnerCells(plan, plan.roles["winner"][0])
    return [reader.token(*row) for row in reader.sampled()]


def _could_be_scores(plan: Plan, pair: Pair, bare: bool) -> bool:
    stated = zip(_numbers(plan, pair), _stated_winners(plan), strict=True)
    rows = [(*points, winner) for points, winner in stated if points]
    if bare and (not rows or any(x % 1 or y % 1 for x, y, _ in rows)):  # odds, more likely
        return False
    agree = [(x > y) == (winner == "a") for x, y, winner in rows if winner in ("a", "b") and x != y]
    return sum(agree) >= 0.9 * len(agree)


def flag_hides_draws(plan: Plan, role: str) -> bool:
    """Whether a lone flag such as "home win" says only that its side scored more, so that 0 may be a draw."""
    points = _numbers(plan, (plan.roles["score_a"][0], plan.roles["score_b"][0]))
    rows = zip(map(read_won, plan.table.cells(plan.roles[role][0])), points, strict=True)
    sign = 1 if role == "a_won" else -1
    return all((won == "a") == (sign * (pair[0] - pair[1]) > 0) for won, pair in rows if won and pair)


def orient_margin(plan: Plan) -> None:
    """A margin that is never negative, though b wins too, is the winner's."""
    margins = map(loose_number, plan.values(plan.roles["margin"][0]))
    if "b" in _stated_winners(plan) and all(margin is None or margin >= 0 for margin in margins):
        plan.score_from = "winner"


def orient_score(plan: Plan) -> None:
    """A score in one cell does not say whose points come first."""
    column = plan.roles["score"][0]
    cells = zip(*map(plan.table.cells, plan.roles["score"]), strict=True)
    scores = [loose_score(" ".join(filter(None, sets))) for sets in cells]
    texts = {score.text for score in scores if score}
    plan.score_is_outcome = plan.family is v.CHESS or ("0.5-0.5" in texts and texts <= CHESS_RESULTS.keys())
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
    elif b < a and b < column and not plan.given & {"a", "b"} and not plan.a_wins:
        if column < a:
            plan.score_from = "b"
        elif plan.family in (v.HOME, v.CHESS):
            first, second = plan.heading("b"), plan.heading("a")
            raise FileError(
                f"{first} is listed before {second}, so the score could be either way round. Name the side "
                f"whose points come first: --column a={first} or --column a={second}.",
                plan.table.place(column),
            )
    if plan.score_from != "a":
        whose = "the winner" if plan.score_from == "winner" else plan.heading("b")
        plan.notes.append(f"scores are read with the points of {whose} first.")
