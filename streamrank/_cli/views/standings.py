"""The standings, and the notes under them."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from streamrank._cli.columns import Column, table, text_column
from streamrank._cli.terminal import Screen
from streamrank._cli.views import cells

if TYPE_CHECKING:
    from streamrank._reports.ratings import Standing
    from streamrank._reports.tables import Standings


def standings(
    screen: Screen, rows: "Standings", positions: bool = False, searched: bool = False
) -> Iterator[str]:
    """With `positions`, the table also has the paper's positions, in the results' own units."""
    yield from table(screen, _columns(screen, rows, positions))
    notes = [*_legend(rows, searched), *caveats(rows)]
    if rows and notes:
        yield ""
    for note in notes:
        yield from screen.paragraph(note, "dim")


def caveats(rows: "Standings") -> Iterator[str]:
    """What a reader must know of the rows in any format: who is missing, and who can't be compared."""
    if rows.idle_hidden:
        hidden = cells.counted(rows.idle_hidden, "idle competitor is", "idle competitors are")
        yield f"{hidden} hidden; --all shows everyone."
    if rows.pools > 1:
        yield (
            f"There are {rows.pools:,} pools that no result connects. "
            "Ratings from different pools can't be compared."
        )


def rank_range(screen: Screen, row: "Standing") -> str:
    if row.rank_low == row.rank_high:
        return str(row.rank_low)
    return f"{row.rank_low}{screen.sign('–')}{row.rank_high}"


def _legend(rows: "Standings", searched: bool) -> Iterator[str]:
    if not rows:
        yield "Nobody to show."
    elif len(rows) < rows.total and not searched:
        yield f"Showing {len(rows):,} of {rows.total:,}; --top N shows more."
    if any(row.provisional for row in rows):
        yield "? marks a provisional rating, which rests on few results."


def _columns(screen: Screen, rows: "Standings", positions: bool) -> list[Column | None]:
    ratings, errors = [row.rating for row in rows], [row.error for row in rows]
    rating = cells.estimate_column(screen, "Rating", ratings, errors)
    if any(row.provisional for row in rows):
        rating.header += "  "
        rating.cells = [
            cell + (" ?" if row.provisional else "  ") for cell, row in zip(rating.cells, rows, strict=True)
        ]
    changes, position = [row.change for row in rows], None
    if positions:
        values, uncertainties = [row.position for row in rows], [row.uncertainty for row in rows]
        position = cells.estimate_column(screen, "Position", values, uncertainties, decimals=3)
    return [
        Column("#", [str(row.rank) for row in rows], style="dim"),
        text_column(screen, "Name", [row.name for row in rows], ["dim" if row.idle else "" for row in rows]),
        position,
        rating,
        cells.interval_column(screen, ratings, errors, spare=3),
        Column("Ranks", [rank_range(screen, row) for row in rows], spare=4),
        cells.change_column(changes, spare=2) if any(abs(change) >= 0.05 for change in changes) else None,
        Column("Games", [cells.amount(row.games) for row in rows], spare=1),
        Column("Pool", [str(row.pool) for row in rows]) if rows.pools > 1 else None,
        Column("Last match", [cells.day(row.last_played) for row in rows], left=True, style="dim", spare=5),
        Column("", ["idle" if row.idle else "" for row in rows], style="yellow"),
    ]
