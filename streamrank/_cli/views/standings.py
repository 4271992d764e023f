"""The standings, and the notes under them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from streamrank._cli.columns import Column, table, text_column
from streamrank._cli.terminal import Screen
from streamrank._cli.views import cells
from streamrank._reports.ratings import ProvisionalReason, Standing
from streamrank._reports.tables import Standings, is_divided, played_pools, sections

REASONS: dict[ProvisionalReason, str] = {
    "few games": "rests on few games",
    "time away": "is less sure after time away",
    "wide error": "has a wide error despite many games",
}


def standings(
    screen: Screen, rows: Standings, positions: bool = False, searched: bool = False, shown: bool = False
) -> Iterator[str]:
    """With `positions`, the table also has the paper's positions, in the results' own units.

    With `shown`, it has the ratings that players see.
    """
    # The pools are laid out together, so that their columns line up and a great many stay quick.
    columns = _columns(screen, rows, positions)
    if shown:
        columns.insert(2, Column("Shown", [str(row.shown) for row in rows], style="bold"))
    lines = table(screen, columns)
    yield from islice(lines, 1)
    for number, (title, section) in enumerate(sections(rows, is_divided(rows))):
        if title:
            yield from [""] * bool(number) + [screen.paint(title, "bold cyan")]
        yield from islice(lines, len(section))
    notes = [*_legend(rows, searched), *caveats(rows)]
    if rows and notes:
        yield ""
    for note in notes:
        yield from screen.paragraph(note, "dim")


def caveats(rows: Standings) -> Iterator[str]:
    """What a reader must know of the rows in any format: who is missing, and who can't be compared."""
    if rows.idle_hidden:
        hidden = cells.counted(rows.idle_hidden, "idle competitor is", "idle competitors are")
        yield f"{hidden} hidden; --all shows everyone."
    if played_pools(rows) > 1:
        yield (
            f"There are {played_pools(rows):,} pools that no result connects, each with its own ranks. "
            "Ratings from different pools can't be compared."
        )
    if any(row.unplayed for row in rows):
        yield "The unplayed have only a seed, and get a rank with their first match."


def rank_range(screen: Screen, row: Standing) -> str:
    if row.rank_low == row.rank_high:
        return str(row.rank_low)
    return f"{row.rank_low}{screen.sign('–')}{row.rank_high}"


def _legend(rows: Standings, searched: bool) -> Iterator[str]:
    if not rows:
        yield "Nobody to show."
    elif len(rows) < rows.total and not searched:
        unseen = [pool for pool in rows.largest_pools if pool > rows[-1].pool]
        other = f", and --pool {unseen[0]} the next pool" if unseen else ""
        yield f"Showing {len(rows):,} of {rows.total:,}; --top N shows more{other}."
    if len(reasons := _reasons(rows)) == 1:
        yield f"? marks a provisional rating, which {REASONS[reasons.pop()]}."
    elif reasons:
        yield "? marks a provisional rating, for the reason at the end of its row."


def _reason(row: Standing) -> ProvisionalReason | None:
    """The unplayed need no mark, as their title says more."""
    return None if row.unplayed else row.provisional_reason


def _reasons(rows: Standings) -> set[ProvisionalReason]:
    return set(filter(None, map(_reason, rows)))


def _columns(screen: Screen, rows: Standings, positions: bool) -> list[Column | None]:
    ratings, errors = [row.rating for row in rows], [row.error for row in rows]
    rating, reasons = cells.estimate_column(screen, "Rating", ratings, errors), _reasons(rows)
    if reasons:
        rating.header += "  "
        rating.cells = [
            cell + (" ?" if _reason(row) else "  ") for cell, row in zip(rating.cells, rows, strict=True)
        ]
    if rows and rows[0].played is not None:
        rating.spare = 1
        return _record_columns(screen, rows, rating)
    position = None
    if positions:
        values, uncertainties = [row.position for row in rows], [row.uncertainty for row in rows]
        position = cells.estimate_column(screen, "Position", values, uncertainties, decimals=3)
    played = [row for row in rows if not row.unplayed]
    changes = [row.change for row in played]
    of_played = [
        cells.interval_column(screen, ratings[: len(played)], errors[: len(played)], spare=3),
        Column("Ranks", [rank_range(screen, row) for row in played], spare=4),
        cells.change_column(changes, spare=2) if any(abs(change) >= 0.05 for change in changes) else None,
    ]
    marks = [[_reason(row) if len(reasons) > 1 else None, "idle" if row.idle else None] for row in rows]
    return [
        Column("#", [str(row.pool_rank or "") for row in rows], style="dim"),
        text_column(screen, "Name", [row.name for row in rows], ["dim" if row.idle else "" for row in rows]),
        position,
        rating,
        *(column and _blank_to(column, len(rows)) for column in of_played),
        Column("Games", [cells.amount(row.games) for row in rows], spare=1),
        Column("Last match", [cells.day(row.last_played) for row in rows], left=True, style="dim", spare=5),
        Column("", [", ".join(filter(None, words)) for words in marks], left=True, style="yellow"),
    ]


def _record_columns(screen: Screen, rows: Standings, rating: Column) -> list[Column | None]:
    def counts(header: str, field: str, spare: int = 0) -> Column:
        return Column(header, [cells.amount(getattr(row, field)) for row in rows], spare=spare)

    differences = [
        "" if (x := row.score_difference) is None else "+" * (x > 0) + cells.amount(x) for row in rows
    ]
    gained = cells.change_column([row.gained or 0 for row in rows])
    reasons = [_reason(row) or "" for row in rows] if len(_reasons(rows)) > 1 else []
    return [
        Column("#", [str(row.pool_rank or "") for row in rows], style="dim"),
        text_column(screen, "Name", [row.name for row in rows]),
        counts("Played", "played", spare=4),
        counts("Won", "won", spare=2),
        counts("Drawn", "drawn", spare=2) if any(row.drawn for row in rows) else None,
        counts("Lost", "lost", spare=2),
        Column("Difference", differences, spare=5),
        replace(counts("Points", "points"), style="bold"),
        rating,
        replace(gained, header="Gained"),
        Column("", reasons, left=True, style="yellow", spare=3),
    ]


def _blank_to(column: Column, length: int) -> Column:
    blanks = [""] * (length - len(column.cells))
    style = column.style if isinstance(column.style, str) else [*column.style, *blanks]
    return replace(column, cells=[*column.cells, *blanks], style=style)
