"""What to say of a grid that is not recognised: what was seen, and the option that would settle it."""

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.numbers import loose_number
from streamrank._readers.layouts.given_columns import find_columns
from streamrank._readers.layouts.guess_sides import sharing_columns
from streamrank._readers.layouts.header_rows import COMMENTS, TITLE_ROWS, filled, is_result_row
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.table import Grid, Row, Table, Unrecognised
from streamrank._records.suggestions import nearest_names
from streamrank._records.text import quoted

_LISTED_COLUMNS = 15


def no_result(plan: Plan) -> Unrecognised:
    a, b = plan.heading("a"), plan.heading("b")
    return Unrecognised(
        f"the sides are in {a} and {b}, but no column gives the result. Name it with --column score=HEADER, "
        "--column winner=HEADER, --column margin=HEADER, or --column score_a=HEADER --column score_b=HEADER. "
        f"If the first side always won, pass --column winner={a} --column loser={b}.",
        near_miss=True,
    )


def no_sides(grid: Grid, head: list[Row], wanted: dict[str, str]) -> Unrecognised:
    rows = [cells for _, cells in head if not cells[0].startswith(COMMENTS)]
    header = grid.header or max(rows[:TITLE_ROWS], key=filled, default=[])
    names = [cell.strip() for cell in header if cell.strip()]
    if not names:
        return Unrecognised("it holds no results.")
    listed = ", ".join(map(quoted, names[:_LISTED_COLUMNS])) + ", ..." * (len(names) > _LISTED_COLUMNS)
    for role, text in wanted.items():
        if find_columns(role, text, header) is None:
            nearest = nearest_names(text, names, 1)
            advice = f"Did you mean {quoted(nearest[0])}?" if nearest else f"Its columns are {listed}."
            return Unrecognised(
                f"--column {role} names {quoted(text)}, and there is no such column. {advice}"
            )
    plan = Plan(Table(grid, header, 0, rows if grid.header else rows[rows.index(header) + 1 :]))
    like_edges = not grid.header and _looks_like_edges(rows)
    if is_result_row(plan) or (like_edges and any(name in row for row in rows[1:] for name in names)):
        if like_edges:
            return Unrecognised(
                "it has no header. If lines are winner, loser and perhaps a weight, pass --layout edges."
            )
        return Unrecognised(
            "it seems to have no header. Add one such as a,b,score, or pass --layout no-header and number "
            "the columns, as in --column a=1 --column b=2 --column score=3."
        )
    a, b = next(([quoted(header[c]) for c in pair] for pair in sharing_columns(plan)), ["HEADER"] * 2)
    advice = (
        f"Name them with --column a={a} --column b={b}, or with --column winner=HEADER --column loser=HEADER."
    )
    if like_edges:
        advice += " If it has no header and lists winner then loser, pass --layout edges."
    elif plan.named(v.PLACES[:-1]):
        advice += " If each row is one entrant's result, pass --column entrant=HEADER."
    elif sum(plan.is_numeric(column) for column in plan.free()) >= max(len(plan.free()) - 2, 2):
        advice += " If each player has a column, pass --layout places or --layout points."
    return Unrecognised(f"no two sides are to be seen among the columns {listed}. {advice}")


def _looks_like_edges(rows: list[list[str]]) -> bool:
    return all(len(row) == 2 or (len(row) == 3 and loose_number(row[2]) is not None) for row in rows[:50])
