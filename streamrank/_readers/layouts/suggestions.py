"""What to say of a grid that is not recognised, and the readings that are worth trying on it."""

from collections.abc import Iterator
from itertools import chain, islice, pairwise

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.dates import readings
from streamrank._readers.cells.header_words import KNOWN_WORDS
from streamrank._readers.layouts.given_columns import find_columns
from streamrank._readers.layouts.header_rows import COMMENTS, TITLE_ROWS, filled, is_result_row
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.layouts.scores import is_plain_score, mirrored_counts
from streamrank._readers.layouts.sides import family_of, side_pairs, sides_in_values
from streamrank._readers.layouts.winners import names_winners
from streamrank._readers.table import Grid, NearMiss, Remedy, Row, Table, Unrecognised, naming
from streamrank._records.suggestions import nearest_names
from streamrank._records.text import quoted

_LISTED_COLUMNS = 15


def no_result(plan: Plan) -> NearMiss:
    return NearMiss(
        f"the sides are in {plan.heading('a')} and {plan.heading('b')}, but no column gives the result. "
        "Name it "
        "with --column score=HEADER, --column winner=HEADER, or --column score_a=HEADER --column "
        "score_b=HEADER.",
        remedies=chain((naming(**columns) for columns in _results(plan)), _entrants(Plan(plan.table))),
    )


def no_sides(grid: Grid, head: list[Row], wanted: dict[str, str], layout: str | None) -> Unrecognised:
    rows = [cells for _, cells in head if not cells[0].startswith(COMMENTS)]
    widest = max(map(filled, rows[:TITLE_ROWS]), default=0)
    header = grid.header or next((row for row in rows if filled(row) >= 0.8 * widest), [])
    names = [cell.strip() for cell in header if cell.strip()]
    if not names:
        return Unrecognised("it holds no results.")
    plan = Plan(Table(grid, header, 0, rows if grid.header else rows[rows.index(header) + 1 :]))
    listed = ", ".join(map(quoted, names[:_LISTED_COLUMNS])) + ", ..." * (len(names) > _LISTED_COLUMNS)
    for role, text in wanted.items():
        if find_columns(role, text, plan.table) is None:
            nearest = nearest_names(text, names, 1)
            advice = f"Did you mean {quoted(nearest[0])}?" if nearest else f"Its columns are {listed}."
            return Unrecognised(
                f"--column {role} names {quoted(text)}, and there is no such column. {advice}"
            )
    edges: list[Remedy] = [{"layout": "edges"}] if not grid.header and not layout and len(header) < 4 else []
    if (
        layout == "no-header"
        or is_result_row(plan)
        or (edges and any(name in row for row in rows[1:] for name in names))
    ):
        bare = Plan(Table(grid, [""] * len(header), 0, rows))
        dates = [
            {"time": bare.spelt(c)}
            for c in bare.free()
            if not bare[c].is_numeric and bare[c].holds(readings, 0.9)
        ]
        numbered = (
            {"layout": "no-header", **naming(**remedy["columns"], **(dates or [{}])[0])}
            for remedy in _duels(bare)
        )
        return Unrecognised(
            "it seems to have no header. Add one such as a,b,score, or pass --layout no-header and number "
            "the columns, as in --column a=1 --column b=2 --column score=3.",
            remedies=chain(edges, numbered),
        )
    advice = "Name them with --column a=HEADER --column b=HEADER."
    if plan.named(v.PLACES[:-1]):
        advice += " If each row is one entrant's result, pass --column entrant=HEADER."
    return Unrecognised(
        f"no two sides are to be seen among the columns {listed}. {advice}",
        remedies=chain(other_readings(plan), edges * (len(header) == 2)),
    )


def other_readings(plan: Plan) -> Iterator[Remedy]:
    yield from (duels := list(_duels(plan)))
    if duels:
        return
    # One side's own log names only its opponents.
    for column in plan.named(sorted(v.OPPONENT.second | {"opponentname", "opponentteam"}))[:1]:
        yield naming(a="'Us'", b=plan.spelt(column))
    yield from _entrants(plan)
    # A column for each player has a name for its header: capitalised, and no word that headers use.
    numeric = [
        plan[c] for c in plan.free() if plan[c].is_numeric and not plan[c].words <= v.CONTESTS | v.CODE
    ]
    names = [column for column in numeric if column.title.rpartition(".")[2][:1].isupper()]
    if sum(not column.words <= KNOWN_WORDS for column in names) >= max(0.7 * (len(plan.free()) - 2), 2):
        rows = zip(*(column.numbers for column in names), strict=True)
        yield from [{"layout": "places"}] * all(1 in row for row in rows if any(row))
        yield {"layout": "points"}


def team_splits(plan: Plan, members: list[int]) -> list[Remedy]:
    half = len(members) // 2
    splits = ((members[:half], members[half:]), (members[::2], members[1::2]))
    return [naming(a=plan.spelt(*a), b=plan.spelt(*b)) for a, b in splits]


def _duels(start: Plan) -> Iterator[Remedy]:
    """Columns that share their names as the sides, with each column that could be their result."""
    found = sorted(
        sides_in_values(start),
        key=lambda s: (s.family not in (v.HOME, v.CHESS), not s.family, abs(s.a[0] - s.b[0])),
    )
    shared = [(sides.a, sides.b) for sides in found]
    numbered = [c for c in start.free() if start[c].is_code and len(start[c].distinct) > 9]
    ids = [(x, y) for x, y in pairwise(numbered) if start[x].meets(start[y]) and not start[x].phrase]
    # Ids are side by side, and scores that come after them are another run of columns.
    shared = shared or [([x], [y]) for at, (x, y) in enumerate(ids) if x == ids[0][0] + at]
    pool = sorted({column for a, b in shared for column in a + b})
    if (
        len(pool) in (4, 6, 8, 10)
        and len(shared) >= len(pool) - 1
        and not any(s.family in (v.HOME, v.CHESS) for s in found)
    ):
        shared = [(pool[: len(pool) // 2], pool[len(pool) // 2 :])]  # the members of two teams
    # Two teams, or a few matches, may have no name in common. Their names are then next to the score.
    names = [
        c for c in start.free() if start[c].is_text and len(start[c].values) >= 0.9 * len(start[c].cells)
    ]
    for family in v.FAMILIES if not shared else ():
        for _, x, y in side_pairs(start, "score", family)[:1]:
            shared += [([x - 1], [y - 1])] * ({x - 1, y - 1} <= {*names})
    for column in start.free() if not shared else ():
        if start[column].holds(is_plain_score, 0.8):
            shared += [
                ([x], [y])
                for x, y in sorted(
                    pairwise(c for c in names if len(start[c].distinct) > len(start[c].cells) / 2),
                    key=lambda pair: abs(sum(pair) / 2 - column),
                )[:1]
            ]
    for a, b in shared[:3]:
        plan = start.but(family=family_of(start[a[0]], start[b[0]]))
        plan.roles.update(a=a, b=b)
        sides = {"a": plan.spelt(*a), "b": plan.spelt(*b)}
        yield from [naming(**sides)] * bool(start[a[0]].phrase)
        yield from (
            naming(**({} if "loser" in columns else sides), **columns)
            for columns in islice(_results(plan), 4)
        )


def _results(plan: Plan) -> Iterator[dict[str, str]]:
    """The columns whose values could be the result of the plan's sides, the likeliest first."""
    spelt, free = plan.spelt, [column for column in plan.free() if len(plan[column].distinct) > 1]
    paired = mirrored_counts(plan)
    goals, behinds = (
        [pair for pair in paired if word in plan[pair[0]].phrase] for word in ("goals", "behinds")
    )
    if goals and behinds:  # a goal is six points in Australian football
        yield {
            f"score_{side}": f"6*{spelt(g)}+{spelt(b)}"
            for side, g, b in zip("ab", goals[-1], behinds[-1], strict=True)
        }
        return
    yield from ({"score": spelt(c)} for c in free if plan[c].holds(is_plain_score, 0.8))
    yield from (
        {"winner": spelt(c)} for c in free if not plan[c].says(v.NOT_THE_RESULT) and names_winners(plan, c)
    )
    counts = [
        c for c in free if plan[c].is_counts and not plan[c].words & (v.NOT_SCORES | v.CODE | v.CONTESTS)
    ]
    likely = sorted(
        paired or pairwise(counts * (len(counts) < 5)), key=lambda pair: not plan[pair[0]].words & v.SCORING
    )
    yield from ({"score_a": spelt(a), "score_b": spelt(b)} for a, b in likely[:3] if a in counts)
    for column in free:
        numbers = {number for number in plan[column].numbers if number is not None}
        if numbers == {0, 1}:
            yield from ({role: spelt(column)} for role in ("a_won", "b_won"))
        elif not plan[column].says(v.PREFERENCES) and len(free) > 3:
            continue
        elif any(number % 1 for number in numbers) and 1 <= min(numbers) <= max(numbers) <= 2:
            yield {"a_share": f"2-{spelt(column)}"}
        elif len(numbers) > 1 and 0 <= min(numbers) <= max(numbers) <= 1:
            yield from ({"a_share": text} for text in (spelt(column), f"1-{spelt(column)}"))
    if plan.family not in (v.HOME, v.CHESS):
        yield {"winner": spelt(*plan.roles["a"]), "loser": spelt(*plan.roles["b"])}


def _entrants(plan: Plan) -> Iterator[Remedy]:
    """A column of names with places, or with points, under headers that are not known."""
    names = [
        c
        for c in plan.free()
        if plan[c].is_text and len(plan[c].distinct) > 1 and len(plan[c].values) == len(plan[c].cells)
    ]
    names.sort(key=lambda column: (not plan[column].words & v.NAMING, -len(plan[column].distinct)))
    measures = [("place", c) for c in plan.free() if plan[c].words & set(v.PLACES) and plan[c].is_numeric]
    measures += [("points", c) for c in plan.free() if plan[c].words & set(v.POINTS) and plan[c].is_numeric]
    for role, measure in measures[:2]:
        yield from (naming(entrant=plan.spelt(name), **{role: plan.spelt(measure)}) for name in names[:2])
