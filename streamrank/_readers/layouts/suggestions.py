"""What to say of a grid that is not recognised, and the readings that are worth trying on it."""

from collections.abc import Iterator
from itertools import chain, combinations, islice, pairwise

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.header_words import KNOWN_WORDS
from streamrank._readers.grid import Grid, NearMiss, Remedy, Row, Unrecognised, naming
from streamrank._readers.layouts import sides
from streamrank._readers.layouts.given_columns import find_columns
from streamrank._readers.layouts.header_rows import COMMENTS, TITLE_ROWS, filled, is_result_row
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.layouts.scores import mirrored_counts, unnamed_cells
from streamrank._readers.layouts.times import dated_columns
from streamrank._readers.layouts.winners import names_winners
from streamrank._readers.table import Column, Table, spelt
from streamrank._records.suggestions import nearest_names
from streamrank._records.text import quoted

_LISTED_COLUMNS = 15


def no_result(plan: Plan) -> NearMiss:
    as_listed = {"winner": spelt(plan.roles["a"]), "loser": spelt(plan.roles["b"])}
    is_unmarked = plan.family not in (v.HOME, v.CHESS, v.OPPONENT)
    return NearMiss(
        f"the sides are in {plan['a']} and {plan['b']}, but no column gives the result. Name it with "
        "--column score=HEADER, --column winner=HEADER, or --column score_a=HEADER --column score_b=HEADER.",
        remedies=(naming(**columns) for columns in [*_results(plan)] or [as_listed] * is_unmarked),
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
    names_recur = edges and any(name in row for row in rows[1:] for name in names)
    if layout == "no-header" or names_recur or is_result_row(plan.table):
        return Unrecognised(
            "it seems to have no header. Add one such as a,b,score, or pass --layout no-header and number "
            "the columns, as in --column a=1 --column b=2 --column score=3.",
            remedies=chain(edges, _by_number(Plan(Table(grid, [""] * len(header), 0, rows)))),
        )
    advice = "Name them with --column a=HEADER --column b=HEADER."
    if plan.named(v.PLACES[:-1]):
        advice += " If each row is one entrant's result, pass --column entrant=HEADER."
    return Unrecognised(
        f"no two sides are to be seen among the columns {listed}. {advice}",
        remedies=chain(other_readings(plan), edges * (len(header) == 2)),
    )


def _by_number(plan: Plan) -> Iterator[Remedy]:
    time = {"time": dated[0].spelt} if (dated := dated_columns(plan)) else {}
    yield from ({"layout": "no-header", **naming(**columns, **time)} for columns in _duels(plan))


def other_readings(plan: Plan) -> Iterator[Remedy]:
    yield from (duels := [naming(**columns) for columns in _duels(plan)])
    # One side's own log names only its opponents.
    for column in [c for c in plan.free() if set() < c.words - v.NAMING <= v.OPPONENT.second][:1]:
        yield naming(a="'Us'", b=column.spelt)
    if duels:
        return
    # A column of names with places, or with points, under headers that are not known.
    names = [c for c in plan.free() if c.is_text and len(c.distinct) > 1 and len(c.values) == len(c.cells)]
    names.sort(key=lambda column: (not column.words & v.NAMING, -len(column.distinct)))
    numeric = [column for column in plan.free() if column.is_numeric]
    measures = [{"place": column.spelt} for column in numeric if column.words & {*v.PLACES, *v.RACE_TIMES}]
    measures += [{"points": column.spelt} for column in numeric if column.words & set(v.POINTS)]
    yield from (naming(entrant=name.spelt, **measure) for measure in measures[:2] for name in names[:2])
    # A column for each player has a name for its header: capitalised or of two words, and no usual word.
    names = [c for c in numeric if c.title.rpartition(".")[2][:1].isupper() or " " in c.title]
    names = [column for column in names if "_" not in column.title]
    if sum(not column.words <= KNOWN_WORDS for column in names) >= max(0.7 * (len(plan.free()) - 2), 2):
        rows = zip(*(column.numbers for column in names), strict=True)
        yield from [{"layout": "places"}] * all(1 in row for row in rows if any(row))
        yield {"layout": "points"}


def _duels(start: Plan) -> Iterator[dict[str, str]]:
    """The columns that could be the sides, with each that could be their result."""
    for a, b in _likely_sides(start)[:3]:
        plan = start.but(family=sides.family_of(a[0], b[0]))
        plan.roles.update(a=a, b=b)
        named = {"a": spelt(a), "b": spelt(b)}
        results = [named | columns for columns in islice(_results(plan), 4)]
        yield from [named] * bool(a[0].phrase) + results
        if not results and not plan.family:
            yield {"winner": spelt(a), "loser": spelt(b)}


def _likely_sides(plan: Plan) -> list[tuple[list[Column], list[Column]]]:
    found = sorted(sides.in_values(plan), key=lambda s: (not s.family, abs(s.a[0].index - s.b[0].index)))
    # Without a header, a code or an address that follows each side's name is no other reading.
    for first in found[:1] if not any(plan.table.header) else ():
        found = [each for each in found if each is first or not sides.are_synonyms(first, each)]
    if marked := [(each.a, each.b) for each in found if each.family in (v.HOME, v.CHESS)]:
        return marked
    # Without a header, ids are side by side, and scores that come after them are another run of columns.
    numbered = [c for c in plan.free() if not c.phrase and c.is_code and len(c.distinct) > 9]
    ids = [(x, y) for x, y in pairwise(numbered) if x.meets(y)]
    shared = [(each.a, each.b) for each in found]
    shared = shared or [([x], [y]) for at, (x, y) in enumerate(ids) if x.index == ids[0][0].index + at]
    pool = sorted({column for a, b in shared for column in a + b})
    if len(pool) in (4, 6, 8, 10) and len(shared) >= len(pool) - 1:
        return [(pool[: len(pool) // 2], pool[len(pool) // 2 :])]  # the members of two teams
    # Two teams, or a few matches, may have no name in common. Their names are then nearest to the score.
    names = [
        column for column in plan.free() if column.is_text and len(column.values) >= 0.9 * len(column.cells)
    ]
    scores = [x for family in v.FAMILIES for _, x, _ in sides.side_pairs(plan, "score", family)]
    for score in [] if shared else [*scores, *unnamed_cells(plan)][:1]:
        nearest = sorted(
            pairwise(names), key=lambda pair: abs(pair[0].index + pair[1].index - 2 * score.index)
        )
        return [([x], [y]) for x, y in nearest[:1]]
    alike = ((x, y) for x, y in combinations(names, 2) if len(x.words ^ y.words) == 2)
    return shared or [([x], [y]) for x, y in alike if sides.family_of(x, y)]


def _results(plan: Plan) -> Iterator[dict[str, str]]:
    """The columns whose values could be the result of the plan's sides, the likeliest first."""
    free = [column for column in plan.free() if len(column.distinct) > 1]
    yield from ({"score": column.spelt} for column in unnamed_cells(plan))
    yield from ({"winner": c.spelt} for c in free if not c.says(v.NOT_THE_RESULT) and names_winners(plan, c))
    counts = [c for c in free if c.is_counts and not c.words & (v.NOT_SCORES | v.CODE | v.CONTESTS)]
    # Among many counts, only those that come right after a side may be its score.
    last = max(plan.columns("a", "b")).index
    nearby = counts if len(counts) < 5 else [column for column in counts if 0 < column.index - last <= 2]
    likely = sorted(mirrored_counts(plan) or pairwise(nearby), key=lambda pair: not pair[0].words & v.SCORING)
    yield from ({"score_a": a.spelt, "score_b": b.spelt} for a, b in likely[:3] if a in counts)
    numbers = {column: {number for number in column.numbers if number is not None} for column in free}
    yield from ({role: c.spelt} for c in free if numbers[c] == {0, 1} for role in ("a_won", "b_won"))
    for column in (
        c
        for c in free
        if len(numbers[c]) > 1 and numbers[c] != {0, 1} and (c.says(v.PREFERENCES) or len(free) <= 3)
    ):
        low, high = min(numbers[column]), max(numbers[column])
        if 1 <= low < high <= 2:
            yield {"a_share": f"2-{column.spelt}"}
        elif column.words & {"percent", "percentage", "pct", "%"} and low >= 0 and 1 < high <= 100:
            yield from ({"a_share": text} for text in (f"{column.spelt}/100", f"1-{column.spelt}/100"))
        elif 0 <= low < high <= 1:
            yield from ({"a_share": text} for text in (column.spelt, f"1-{column.spelt}"))
