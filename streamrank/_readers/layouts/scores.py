"""The columns of a duel's score, and whose points come first in them."""

from collections.abc import Iterator

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.outcome_words import (
    CHESS_RESULTS,
    loose_score,
    no_contest,
    read_won,
    was_a_score,
)
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.layouts.sides import mirrored_columns, side_pairs
from streamrank._readers.layouts.winner_cells import WinnerCells
from streamrank._readers.layouts.winners import guess_unworded_winner
from streamrank._readers.table import FileError, naming
from streamrank._records.text import quoted

_SURE_RANKS = 2  # scores and goals; "points" may be ranking points
_BARE_RANK = len(v.SCORE_RANKS)  # a header that names the side and no more

Pair = tuple[int, int]
Roles = dict[str, list[int]]


def guess_scores(plan: Plan) -> None:
    """Takes the columns that the headers favour, unless others fit the winners better or are fuller."""
    hinted = plan.but()
    if not plan.a_wins and not plan.has("winner"):
        guess_unworded_winner(hinted)
    stated = _stated_winners(hinted)
    best: Roles = {}
    for roles in _suggested_scores(hinted):
        if not best:
            best, leaders = roles, _leaders(plan, roles)
            continue
        others = _leaders(plan, roles)
        gaps = [other for leader, other in zip(leaders, others, strict=True) if not leader]
        fuller = _decided(gaps) > 0.2 * len(leaders) and _agreement(leaders, others) >= 0.95
        truer = (
            "score_a" in best and _agreement(leaders, stated) < 0.8 and others.count("") <= leaders.count("")
        )
        if fuller or (truer and _agreement(others, stated) >= 0.95):
            best, leaders = roles, others
    if "score" in best and len(best["score"]) == 1:
        plan.take("score", best["score"][0], [c for c in plan.free() if plan[c].holds(_is_score)])
    plan.roles.update(best or _last_resort(plan))


def _suggested_scores(plan: Plan) -> Iterator[Roles]:
    totals = list(_score_pairs(plan))
    if sets := _set_pairs(plan, totals[0] if totals else None):
        yield {"score_a": [a for a, _ in sets], "score_b": [b for _, b in sets]}
    if cells := _set_cells(plan):
        yield {"score": cells}
    cells = [column for column in plan.named(v.RESULTS) if plan[column].holds(_is_score)]
    yield from ({"score": [column]} for column in cells)
    # Counts that repeat a score wherever it is given are that score, whatever they are called.
    for pair in mirrored_counts(plan) if cells else ():
        rows = zip(map(loose_score, plan[cells[0]].cells), _points(plan, pair), strict=True)
        if all(score.sets == (points,) for score, points in rows if score):
            totals.append(pair)
    yield from ({"score_a": [a], "score_b": [b]} for a, b in totals)


def _last_resort(plan: Plan) -> Roles:
    """Columns that only their place or their values mark as the score."""
    if pair := _winner_first_pair(plan) or _unnamed_pair(plan):
        return {"score_a": [pair[0]], "score_b": [pair[1]]}
    # Fixtures alone, or scores that cannot be read, which each row then says for itself.
    if plan.guess("score", ["score"], lambda column: not column.values or not column.is_numeric):
        return {}
    if plan.a_wins or plan.has("winner", "a_won", "b_won"):
        return {}
    plan.guess("score", v.RESULTS, lambda column: not column.values)
    unnamed = _unnamed_cells(plan)
    return {"score": unnamed} if len(unnamed) == 1 else {}


def guess_unworded_scores(plan: Plan) -> None:
    """Where nothing else gives a result, a lone pair of counts may, though its header's word is unknown."""
    pairs = mirrored_counts(plan)
    if len(pairs) == 1:
        plan.roles.update(score_a=[pairs[0][0]], score_b=[pairs[0][1]])
        plan.notes.append(
            f"{plan.heading('score_a')} and {plan.heading('score_b')} are taken for the score, as they are "
            "its only pair of counts."
        )


def mirrored_counts(plan: Plan) -> list[Pair]:
    """A column of small whole numbers for each side, which neither its header nor its values rule out."""
    others = v.NOT_SCORES | v.PARTIAL | v.CODE
    pairs = [(a, b) for a, b in mirrored_columns(plan) if plan[a].is_counts and plan[b].is_counts]
    return [pair for pair in pairs if not plan[pair[0]].says(others) and not _follow_names(plan, pair)]


def _follow_names(plan: Plan, pair: Pair) -> bool:
    """Whether each competitor always has the same number, as with a rank, a seed or an id."""
    rows = [
        row
        for side, c in zip("ab", pair, strict=True)
        for row in zip(plan.first(side).cells, plan[c].cells, strict=True)
        if row[1]
    ]
    return (
        len(set(rows)) == len({name for name, _ in rows}) <= len(rows) / 3 and len({x for _, x in rows}) > 2
    )


def note_unread(plan: Plan) -> None:
    """Points out extra time, and counts that agree with the winners as a score would."""
    for column in plan.free() if len(plan.roles.get("score", ())) == 1 else ():
        if plan[column].words & {"et", "aet", "extra", "ot"} and plan[column].holds(is_plain_score):
            title, either = (
                quoted(plan[column].title),
                f"{plan.spelt(column)}|{plan.spelt(*plan.roles['score'])}",
            )
            plan.notes.append(
                f'extra time, in {title}, is not read. To count it, pass --column score="{either}".'
            )
    if plan.has("winner") and not plan.has("score", "score_a"):
        pairs = [
            pair
            for pair in mirrored_counts(plan)
            if len(plan[pair[0]].distinct) > 2 and _could_be_scores(plan, pair, bare=True)
        ]
        ways = [f'score="{plan.spelt(column)}"' for column in _unnamed_cells(plan)]
        ways += [f'score_a="{plan.spelt(a)}" --column score_b="{plan.spelt(b)}"' for a, b in pairs]
        plan.notes += [
            f"only the winner is read. For a score as well, try --column {way}." for way in ways[:1]
        ]


def _unnamed_cells(plan: Plan) -> list[int]:
    return [c for c in plan.free() if plan[c].holds(is_plain_score, 0.8) and not plan[c].says(v.PARTIAL)]


def _is_score(cell: str) -> bool:
    return bool(loose_score(cell) or no_contest(cell) or was_a_score(cell))


def is_plain_score(cell: str) -> bool:
    """Not a season such as 2019-20, nor a time of day."""
    score = loose_score(cell)
    is_clock = ":" in cell and len(cell.partition(":")[2]) == 2
    return score is not None and max(score.sets[0]) < 1000 and not is_clock


def _points(plan: Plan, pair: Pair) -> list[tuple[float, float] | None]:
    """The pair's values in each sampled row."""
    rows = zip(plan[pair[0]].numbers, plan[pair[1]].numbers, strict=True)
    return [None if x is None or y is None else (x, y) for x, y in rows]


def _leaders(plan: Plan, roles: Roles) -> list[str]:
    """For each sampled row, the side that these columns put ahead, or "draw", or "" if they are empty."""
    if "score" in roles:
        rows = zip(*(plan[column].cells for column in roles["score"]), strict=True)
        scores = [loose_score(" ".join(filter(None, sets))) for sets in rows]
        return ["" if not score else score.winner if score.finished else "unfinished" for score in scores]
    sets = [_points(plan, pair) for pair in zip(roles["score_a"], roles["score_b"], strict=True)]
    leads = [[(x > y) - (x < y) for x, y in filter(None, row)] for row in zip(*sets, strict=True)]
    return ["a" if sum(lead) > 0 else "b" if sum(lead) < 0 else "draw" * bool(lead) for lead in leads]


def _stated_winners(plan: Plan) -> list[str]:
    if plan.has("winner") and not plan.a_wins:
        reader = WinnerCells(plan, plan.roles["winner"][0])
        return [reader.token(*row) for row in reader.sampled()]
    return ["a" if plan.a_wins else ""] * len(plan.table.sample)


def _decided(winners: list[str]) -> int:
    return winners.count("a") + winners.count("b")


def _agreement(first: list[str], second: list[str]) -> float:
    """The share of agreement in the rows where both have a winner. 1 if there are none."""
    same = [x == y for x, y in zip(first, second, strict=True) if x in ("a", "b") and y in ("a", "b")]
    return sum(same) / len(same) if same else 1.0


def _set_pairs(plan: Plan, total: Pair | None) -> list[Pair]:
    """A column for each side and set. Periods look the same, but they add up, and often end level."""
    found = [(a, b) for _, a, b in side_pairs(plan, "set", plan.family) if plan[a].is_numeric]
    if len(found) < 2 or plan[found[0][0]].words & v.SET:
        return found if len(found) > 1 else []
    rows = [list(filter(None, row)) for row in zip(*(_points(plan, pair) for pair in found), strict=True)]
    if total:
        sums = [(sum(x for x, _ in row), sum(y for _, y in row)) if row else None for row in rows]
        adds_up = [x == y for x, y in zip(sums, _points(plan, total), strict=True) if x and y]
        return [] if sum(adds_up) > len(adds_up) / 2 else found
    level = [x == y for row in rows for x, y in row if x or y]
    return found if plan.a_wins or sum(level) <= 0.05 * len(level) else []


def _set_cells(plan: Plan) -> list[int]:
    """A column for each set, holding both sides' points."""
    numbered = {}
    for column in plan.free():
        words = plan[column].words - {"score", "st", "nd", "rd", "th"}
        numbers = [int(word) for word in words if word.isdecimal()]
        if len(words) == 2 and numbers and words & (v.SET | {"s", "g"}) and plan[column].mostly(_is_score):
            numbered[numbers[0]] = column
    return [numbered[number] for number in sorted(numbered)] if 1 in numbered else []


def _score_pairs(plan: Plan) -> Iterator[Pair]:
    a, b = plan.roles["a"][0], plan.roles["b"][0]
    x, y = plan[a].words, plan[b].words
    found = side_pairs(plan, "score", plan.family or v.Family("", frozenset(x - y), frozenset(y - x)))
    if not plan.a_wins and (a < b or plan.family in (v.LETTERED, v.NUMBERED)):
        for family in (v.NUMBERED, v.LETTERED, v.HOME):
            found += [pair for pair in side_pairs(plan, "score", family) if pair[0] < _BARE_RANK]
    for rank, names in enumerate(v.SCORE_RANKS):
        twins = [c for c in plan.free() if len(plan[c].words) == 1 and plan[c].words <= names]
        if len(twins) == 2:
            found.append((rank, twins[a > b], twins[a < b]))
    # In Australian football the goals are only a part of the score.
    if any("behinds" in plan[column].phrase for column in plan.free()):
        found = [pair for pair in found if pair[0] != 1]
    for rank, first, second in sorted(found, key=lambda pair: pair[0]):
        sure = rank < _SURE_RANKS or _could_be_scores(plan, (first, second), bare=rank == _BARE_RANK)
        if sure and plan[first].is_numeric and plan[second].is_numeric:
            yield first, second


def _winner_first_pair(plan: Plan) -> Pair | None:
    if plan.has("winner") and plan.family is not v.WINNER:
        for rank, first, second in side_pairs(plan, "score", v.WINNER):
            if rank < _SURE_RANKS and plan[first].is_numeric:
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
            and not plan[first + 1].phrase
            and plan[first].phrase in ("", *v.RESULTS, *v.SCORING)
            and _could_be_scores(plan, pair, bare=True)
        ):
            return pair
    return None


def _could_be_scores(plan: Plan, pair: Pair, bare: bool) -> bool:
    points = list(filter(None, _points(plan, pair)))
    are_odds = bare and (not points or any(x % 1 or y % 1 for x, y in points))
    if are_odds or _follow_names(plan, pair):
        return False
    return (
        _agreement(_leaders(plan, {"score_a": [pair[0]], "score_b": [pair[1]]}), _stated_winners(plan)) >= 0.9
    )


def orient_scores(plan: Plan) -> None:
    """Squares the score with whatever else says who won."""
    flags = [side for side in "ab" if plan.has(f"{side}_won")]
    if len(flags) == 1 and plan.has("score_a") and (role := f"{flags[0]}_won") not in plan.given:
        # A lone flag such as "home win" may say only that its side scored more, and then 0 may be a draw.
        rows = zip(
            map(read_won, plan.first(role).cells),
            _leaders(plan, {key: plan.roles[key] for key in ("score_a", "score_b")}),
            strict=True,
        )
        if all((won == "a") == (leader == flags[0]) for won, leader in rows if won and leader):
            del plan.roles[role]
    if plan.has("score") and not plan.own:
        _orient_cell(plan)
    # A margin that is never negative, though b wins too, is the winner's.
    elif (
        plan.has("margin")
        and not plan.own
        and "b" in _stated_winners(plan)
        and all((x or 0) >= 0 for x in plan.first("margin").numbers)
    ):
        plan.score_from = "winner"


def _orient_cell(plan: Plan) -> None:
    """A score in one cell does not say whose points come first."""
    a, b, column = (plan.roles[role][0] for role in ("a", "b", "score"))
    texts = {score.text for score in map(loose_score, plan[column].distinct) if score}
    plan.score_is_outcome = plan.family is v.CHESS or ("0.5-0.5" in texts and texts <= CHESS_RESULTS.keys())
    stated = zip(_stated_winners(plan), _leaders(plan, plan.roles), strict=True)
    rows = [row for row in stated if {*row} <= {"a", "b"}]
    fits = {
        "a": sum(winner == leader for winner, leader in rows),
        "winner": sum(leader == "a" for _, leader in rows),
        "b": sum(winner != leader for winner, leader in rows),
    }
    best = max(fits, key=fits.__getitem__)
    if rows and fits[best] >= 0.9 * len(rows) and (best != "b" or b < a):
        plan.score_from = best
    elif b < a and (b < column or b >= plan.table.width) and not plan.given & {"a", "b"} and not plan.a_wins:
        if column < a:
            plan.score_from = "b"
        elif plan.family in (v.HOME, v.CHESS):
            first, second = plan.heading("b"), plan.heading("a")
            raise FileError(
                f"{first} is listed before {second}, so the score could be either way round. Name the side "
                f"whose points come first: --column a={first} or --column a={second}.",
                plan.table.place(column),
                [naming(a=plan.spelt(side)) for side in (b, a)],
            )
    if plan.score_from != "a":
        whose = "the winner" if plan.score_from == "winner" else plan.heading("b")
        plan.notes.append(f"scores are read with the points of {whose} first.")
