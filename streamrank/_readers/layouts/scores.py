"""The columns of a duel's score, and whose points come first in them."""

import re
from collections import Counter
from collections.abc import Iterator

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.outcome_words import CHESS_RESULTS, is_plain_score, loose_score, may_be_score
from streamrank._readers.grid import FileError, naming
from streamrank._readers.layouts.formulas import formula_column
from streamrank._readers.layouts.plan import Plan, Roles
from streamrank._readers.layouts.sides import Pair, mirrored_columns, side_pairs
from streamrank._readers.layouts.winners import guess_unworded_winner, stated_winners
from streamrank._readers.table import Column, Derived, sampled

_SURE_RANKS = 2  # scores and goals; "points" may be ranking points
_BARE_RANK = len(v.SCORE_RANKS)  # a header that names the side and no more


def guess_scores(plan: Plan) -> None:
    """Takes the columns that the headers favour, unless others fit the winners better or are fuller."""
    hinted = plan.but()
    if not plan.a_wins and not plan.has("winner"):
        guess_unworded_winner(hinted)
    best, *others = [*_suggested_scores(hinted)] or [_last_resort(plan)]
    for other in others:
        ours, theirs, stated = leaders(best), leaders(other), stated_winners(hinted)
        filled = sum(not x and y in ("a", "b") for x, y in zip(ours, theirs, strict=True))
        is_fuller = filled > 0.2 * len(ours) and _agreement(ours, theirs) >= 0.95
        is_truer = _agreement(ours, stated) < 0.8 and _agreement(theirs, stated) >= 0.95
        # Whoever takes more sets has won, even with fewer points.
        are_sets = other.get("score_a") and other["score_a"][0].words & v.SETS
        is_truer |= bool(are_sets) and _agreement(ours, theirs) < 1 and not any(stated)
        if is_fuller or (is_truer and "score_a" in best and theirs.count("") <= ours.count("")):
            best = other
    if len(best.get("score", ())) == 1:
        twins = plan.named([best["score"][0].phrase])
        plan.take("score", best["score"][0], [column for column in twins if column.holds(may_be_score)])
    plan.roles.update(best)


def _as_roles(*pairs: Pair) -> Roles:
    return {"score_a": [a for a, _ in pairs], "score_b": [b for _, b in pairs]}


def _suggested_scores(plan: Plan) -> Iterator[Roles]:
    totals = list(_score_pairs(plan))
    if sets := _set_pairs(plan, totals[0] if totals else None):
        yield _as_roles(*sets)
    if cells := _set_cells(plan):
        yield {"score": cells}
    cells = [column for column in plan.named(v.RESULTS) if column.holds(may_be_score)]
    yield from ({"score": [column]} for column in cells)
    # Counts that repeat a score wherever it is given are that score, whatever they are called.
    for pair in mirrored_counts(plan) if cells else ():
        rows = zip(map(loose_score, cells[0].cells), _points(pair), strict=True)
        if all(score.sets == (points,) for score, points in rows if score):
            totals.append(pair)
    yield from map(_as_roles, totals)


def _last_resort(plan: Plan) -> Roles:
    """Columns that only their place or their values mark as the score."""
    if plan.has("winner") and plan.family is not v.WINNER:
        for rank, first, second in side_pairs(plan, "score", v.WINNER):
            if rank < _SURE_RANKS and first.is_numeric:
                plan.score_from = "winner"
                return _as_roles((first, second))
        # Goals "scored" and "conceded" are side a's, if the winners bear that out.
        for rank, first, second in side_pairs(plan, "score", v.OPPONENT):
            if rank < _SURE_RANKS and first.is_counts and _could_be_scores(plan, (first, second), bare=True):
                return _as_roles((first, second))
    # Two columns of numbers between the sides or just after them, under one header or none.
    a, b = plan["a"].index, plan["b"].index
    free = {column.index: column for column in plan.free()}
    for x, y in ((free.get(side + 1), free.get(side + 2)) for side in sorted((a, b))):
        if x and y and not y.phrase and x.phrase in ("", *v.RESULTS, *v.SCORING):
            pair = (x, y) if a < b else (y, x)
            if _could_be_scores(plan, pair, bare=True):
                return _as_roles(pair)
    # Fixtures alone, or scores that cannot be read, which each row then says for itself.
    plan.guess("score", ["score"], lambda column: not column.values or not column.is_numeric)
    if plan.a_wins or plan.has("score", "winner", "a_won", "b_won"):
        return {}
    plan.guess("score", v.RESULTS, lambda column: not column.values)
    return {"score": unnamed} if len(unnamed := unnamed_cells(plan)) == 1 else {}


def guess_unworded_scores(plan: Plan) -> None:
    """Where nothing else gives a result, a lone pair of counts may, though its header's word is unknown."""
    if len(pairs := mirrored_counts(plan)) != 1:
        return
    a, b = pairs[0]
    if a.words & v.WON and set(_points((a, b))) <= {(1, 0), (0, 1), (0, 0), None}:
        plan.roles.update(a_won=[a], b_won=[b])
    else:
        plan.roles.update(_as_roles((a, b)))
        reason = "as they are its only pair of counts"
        plan.notes.append(f"{a} and {b} are taken for the score, {reason}. The higher wins.")


def mirrored_counts(plan: Plan) -> list[Pair]:
    """A column of small whole numbers for each side, which neither its header nor its values rule out."""
    others = v.NOT_SCORES | v.PARTIAL | v.CODE
    pairs = [(a, b) for a, b in mirrored_columns(plan) if not a.says(others) and a.is_counts and b.is_counts]
    return [pair for pair in pairs if not _follow_names(plan, pair)]


def unnamed_cells(plan: Plan) -> list[Column]:
    return [c for c in plan.free() if c.holds(is_plain_score, 0.8) and not c.says(v.PARTIAL)]


def _follow_names(plan: Plan, pair: Pair) -> bool:
    """Whether each competitor always has the same number, as with a rank, a seed or an id."""
    rows = [row for row in (*sampled(plan["a"], pair[0]), *sampled(plan["b"], pair[1])) if row[1]]
    names, numbers = ({row[at] for row in rows} for at in (0, 1))
    return len(set(rows)) == len(names) <= len(rows) / 3 and len(numbers) > 2


def note_unread(plan: Plan) -> None:
    """Points out extra time, a coded winner that the score belies, and counts that could be a score."""
    for column in (c for c in plan.named(["winner"]) if c.is_numeric and plan.has("score", "score_a")):
        rows = Counter(zip(column.cells, leaders(plan.roles), strict=True))
        # Whatever a code means, it should go with one leader.
        if sum(min(rows[code, "a"], rows[code, "b"]) for code in column.distinct) > 0.1 * rows.total():
            plan.notes.append(f"{column} often disagrees with the score, which decides. Check the columns.")
    for column in plan.free() if len(plan.columns("score")) == 1 else ():
        if column.words & {"et", "aet", "extra", "ot"} and column.holds(is_plain_score):
            advice = f'pass --column score="{column.spelt}|{plan["score"].spelt}"'
            plan.notes.append(f"extra time, in {column}, is not read. To count it, {advice}.")
    if plan.has("winner", "a_won") and not plan.has("score", "score_a"):
        ways = [f'score="{column.spelt}"' for column in unnamed_cells(plan)] or [
            f'score_a="{a.spelt}" --column score_b="{b.spelt}"'
            for a, b in mirrored_counts(plan)
            if len(a.distinct) > 2 and _could_be_scores(plan, (a, b), bare=True)
        ]
        if ways:
            plan.notes.append(f"only the winner is read. For a score as well, try --column {ways[0]}.")


def _points(pair: Pair) -> list[tuple[float, float] | None]:
    """The pair's values in each sampled row."""
    rows = zip(pair[0].numbers, pair[1].numbers, strict=True)
    return [None if x is None or y is None else (x, y) for x, y in rows]


def leaders(roles: Roles) -> list[str]:
    """For each sampled row, the side that the score puts ahead, or "draw", or "" if it is empty."""
    if roles.get("score"):
        scores = [loose_score(" ".join(filter(None, sets))) for sets in sampled(*roles["score"])]
        return ["" if not score else score.winner if score.finished else "unfinished" for score in scores]
    sets = map(_points, zip(roles.get("score_a", ()), roles.get("score_b", ()), strict=True))
    leads = [[(x > y) - (x < y) for x, y in filter(None, row)] for row in zip(*sets, strict=True)]
    return ["a" if sum(lead) > 0 else "b" if sum(lead) < 0 else "draw" * bool(lead) for lead in leads]


def _agreement(first: list[str], second: list[str]) -> float:
    """The share of agreement in the rows where both have a winner. 1 if there are none."""
    same = [x == y for x, y in zip(first, second, strict=True) if x in ("a", "b") and y in ("a", "b")]
    return sum(same) / len(same) if same else 1.0


def _set_pairs(plan: Plan, total: Pair | None) -> list[Pair]:
    """A column for each side and set. Periods look the same, but they add up, and often end level."""
    found = [(a, b) for _, a, b in side_pairs(plan, "set", plan.marks) if a.is_numeric]
    if len(found) < 2 or found[0][0].words & v.SET:
        return found if len(found) > 1 else []
    rows = [list(filter(None, row)) for row in zip(*map(_points, found), strict=True)]
    if total:
        sums = [(sum(x for x, _ in row), sum(y for _, y in row)) if row else None for row in rows]
        adds_up = [x == y for x, y in zip(sums, _points(total), strict=True) if x and y]
        return [] if sum(adds_up) > len(adds_up) / 2 else found
    level = [x == y for row in rows for x, y in row if x or y]
    return found if plan.a_wins or sum(level) <= 0.05 * len(level) else []


def _set_cells(plan: Plan) -> list[Column]:
    """A column for each set, holding both sides' points."""
    numbered = {}
    for column in plan.free():
        words = column.words - {"score", "st", "nd", "rd", "th"}
        numbers = [int(word) for word in words if word.isdecimal()]
        if len(words) == 2 and numbers and words & (v.SET | {"s", "g"}) and column.mostly(may_be_score):
            numbered[numbers[0]] = column
    sets = [numbered[number] for number in sorted(numbered)] if 1 in numbered else []
    # A tie-break that stands for the last set has a score only where the others leave the sides level.
    before = leaders({"score": sets})
    for column in (column for column in plan.free() if sets and column not in sets):
        decided = {leader for leader, cell in zip(before, column.cells, strict=True) if loose_score(cell)}
        if decided == {"draw"} and column.holds(loose_score):
            return [*sets, column]
    return sets


def _score_pairs(plan: Plan) -> Iterator[Pair]:
    a, b = plan["a"], plan["b"]
    found = side_pairs(plan, "score", plan.marks)
    if plan.family is v.OPPONENT or "away" in plan.given:  # as in tScore and oScore, beside team and opponent
        found += [pair for pair in side_pairs(plan, "score", plan.own_marks) if pair[0] < _BARE_RANK]
    if not plan.a_wins and (a < b or plan.family in (v.LETTERED, v.NUMBERED)):
        for family in (v.NUMBERED, v.LETTERED, v.HOME):
            found += [pair for pair in side_pairs(plan, "score", family) if pair[0] < _BARE_RANK]
    for rank, names in enumerate(v.SCORE_RANKS):
        twins = [column for column in plan.free() if len(column.words) == 1 and column.words <= names]
        if len(twins) == 2:
            found.append((rank, twins[a > b], twins[a < b]))
    if any("behinds" in column.phrase for column in plan.free()):
        found = [pair for pair in found if pair[0] != 1] or _goals_and_behinds(plan)
    for rank, x, y in sorted(found, key=lambda pair: pair[0]):
        is_sure = rank < _SURE_RANKS
        if x.is_numeric and y.is_numeric and (is_sure or _could_be_scores(plan, (x, y), rank == _BARE_RANK)):
            yield x, y


def _goals_and_behinds(plan: Plan) -> list[tuple[int, Column, Column]]:
    """In Australian football a goal is six points and a behind is one. The final counts come last."""
    counts = [pair for pair in mirrored_counts(plan) if not re.search(r"q\d|half", pair[0].phrase)]
    goals, behinds = ([pair for pair in counts if word in pair[0].phrase] for word in ("goals", "behinds"))
    if not goals or not behinds:
        return []
    totals = [f"6*{x.spelt}+{y.spelt}" for x, y in zip(goals[-1], behinds[-1], strict=True)]
    a, b = (formula_column(text, plan.table, None) for text in totals)
    return [(0, a, b)] if a and b else []


def _could_be_scores(plan: Plan, pair: Pair, bare: bool) -> bool:
    points = list(filter(None, _points(pair)))
    are_odds = bare and (not points or any(x % 1 or y % 1 for x, y in points))
    agree = _agreement(leaders(_as_roles(pair)), stated_winners(plan)) >= 0.9
    return agree and not are_odds and not _follow_names(plan, pair)


def orient_scores(plan: Plan) -> None:
    """Squares the score with whatever else says who won."""
    flags = [side for side in "ab" if plan.has(f"{side}_won")]
    if len(flags) == 1 and plan.has("score_a") and f"{flags[0]}_won" not in plan.given:
        # A lone flag such as "home win" may say only that its side scored more, and then 0 may be a draw.
        rows = zip(stated_winners(plan), leaders(plan.roles), strict=True)
        odd = [leader for won, leader in rows if won and leader and (won == flags[0]) != (leader == flags[0])]
        # Where level scores are settled, as by a shoot-out, that is not rare. A stray flag on a tie is.
        if set(odd) <= {"draw"} and len(odd) <= len(plan.table.sample) / 200:
            flag = plan.roles.pop(f"{flags[0]}_won")[0]
            plan.notes += [f"a level score is a draw, whatever {flag} says."] * bool(odd)
    if plan.has("score") and not plan.own:
        _orient_cell(plan)
    elif plan.has("margin") and not plan.own and "b" in stated_winners(plan):
        # A margin that is never negative, though b wins too, is the winner's.
        plan.score_from = "winner" if all((x or 0) >= 0 for x in plan["margin"].numbers) else plan.score_from


def _orient_cell(plan: Plan) -> None:
    """A score in one cell does not say whose points come first."""
    a, b, column = plan["a"], plan["b"], plan["score"]
    texts = {score.text for score in map(loose_score, column.distinct) if score}
    plan.score_is_outcome = plan.family is v.CHESS or ("0.5-0.5" in texts and texts <= CHESS_RESULTS.keys())
    rows = [
        row for row in zip(stated_winners(plan), leaders(plan.roles), strict=True) if {*row} <= {"a", "b"}
    ]
    fits = {
        "a": sum(winner == leader for winner, leader in rows),
        "winner": sum(leader == "a" for _, leader in rows),
        "b": sum(winner != leader for winner, leader in rows),
    }
    best = max(fits, key=fits.__getitem__)
    # Of two sides in one cell, the host is written second.
    is_b_first = b < a or (isinstance(b, Derived) and plan.family is v.HOME)
    if rows and fits[best] >= 0.9 * len(rows) and (best != "b" or is_b_first):
        plan.score_from = best
    elif is_b_first and not plan.given & {"a", "b"} and not plan.a_wins:
        if b < column < a or isinstance(b, Derived):
            plan.score_from = "b"
        elif b < column and plan.family in (v.HOME, v.CHESS):
            raise FileError(
                f"{b} is listed before {a}, so the score could be either way round. Name the side "
                f"whose points come first: --column a={b} or --column a={a}.",
                column.place,
                [naming(a=side.spelt) for side in (b, a)],
            )
    if plan.score_from != "a":
        whose = "the winner" if plan.score_from == "winner" else b
        plan.notes.append(f"scores are read with the points of {whose} first.")
