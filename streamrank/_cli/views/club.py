"""Seasons, fixtures and members' lists."""

import json
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from streamrank._cli.columns import Column, prose_column, table, text_column
from streamrank._cli.terminal import Screen
from streamrank._cli.views import cells
from streamrank._records.sides import format_side, parse_side
from streamrank._records.text import csv_cell

if TYPE_CHECKING:
    from streamrank._reports.forecasts import Fixture
    from streamrank._reports.ledger import Season, SeedReport

SHOWN_NAMES = 10


def seasons(screen: Screen, rows: Sequence["Season"]) -> Iterator[str]:
    if not rows:
        return iter(["No seasons. Start one with: streamrank season NAME"])
    return table(
        screen,
        [
            text_column(screen, "Season", [row.name for row in rows]),
            Column("From", [cells.minute(row.start) for row in rows], left=True),
            Column("Until", [cells.minute(row.end) for row in rows], left=True, spare=1),
            Column("Keeps", [f"{row.keep:.0%}" if row.keep < 1 else "" for row in rows]),
            Column("", ["current" * row.current for row in rows], left=True, style="cyan"),
        ],
    )


def fixtures(screen: Screen, rows: Sequence["Fixture"]) -> Iterator[str]:
    if not rows:
        return iter(["Every match has been played."])
    starts = [f"{abs(x):,} for {'A' if x > 0 else 'B'}" if (x := row.head_start) else "" for row in rows]
    return table(
        screen,
        [
            Column("Round", [str(row.round) for row in rows], style="dim"),
            prose_column(screen, "A", ["+".join(row.a) for row in rows]),
            prose_column(screen, "B", ["+".join(row.b) or "(bye)" for row in rows]),
            Column("A wins", ["" if row.p_a is None else cells.percent(row.p_a) for row in rows], spare=1),
            Column("Head start", starts, style="cyan"),
        ],
    )


def fixture_list(rows: Sequence["Fixture"], context: str | None) -> tuple[list[str], list[list[Any]]]:
    """A header and rows to fill in. A suggested head start has its own column, as it may not be given."""
    games = [row for row in rows if row.b]
    blank = [None] * len(games)
    columns: dict[str, Sequence[Any]] = {
        "round": [row.round for row in games],
        "time": blank,
        "a": [_side_cell(row.a) for row in games],
        "b": [_side_cell(row.b) for row in games],
        "score": blank,
    }
    if any(row.head_start is not None for row in games):
        columns |= {"head_start": blank, "suggested_head_start": [row.head_start for row in games]}
    if context is not None:
        columns["context"] = [context] * len(games)
    columns["p_a"] = [round(row.p_a or 0, 4) for row in games]
    return list(columns), list(map(list, zip(*columns.values(), strict=True)))


def _side_cell(names: list[str]) -> str:
    """Text that a spreadsheet would run is written as JSON, which reads back as the same names."""
    text = format_side(parse_side(names))
    return text if csv_cell(text) == text else json.dumps(names)


def seeds(screen: Screen, report: "SeedReport") -> Iterator[str]:
    read = (role if role == header else f"{role} = {header}" for role, header in report.columns.items())
    yield from screen.paragraph("Columns: " + ", ".join(read))
    if unrated := report.unrated:
        more = f" and {len(unrated) - SHOWN_NAMES:,} more" if len(unrated) > SHOWN_NAMES else ""
        yield from screen.paragraph(f"Left out, with no rating: {', '.join(unrated[:SHOWN_NAMES])}{more}.")
    text = f"{'Would seed' if report.dry_run else 'Seeded'} {cells.counted(report.seeded, 'competitor')}."
    yield from screen.paragraph(
        text + f" {report.unchanged:,} had that seed already." * bool(report.unchanged), "bold"
    )
    if report.dry_run:
        yield "Nothing was written."
