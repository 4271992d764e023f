"""A simulated table or knockout."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from streamrank._cli.columns import COMFORTABLE_TEXT, GAP, Column, table, text_column
from streamrank._cli.terminal import Screen
from streamrank._cli.views import cells

if TYPE_CHECKING:
    from streamrank._reports.outlook import Outlook

_OTHER_COLUMNS = 30  # characters, beside the names and the places
_LIKELY, _POSSIBLE = 0.25, 0.05


def outlook(screen: Screen, rows: "Outlook") -> Iterator[str]:
    return _table(screen, rows) if rows[0].p_rounds is None else _knockout(screen, rows)


def _table(screen: Screen, outlook: "Outlook") -> Iterator[str]:
    rows, dash = sorted(outlook, key=lambda row: row.expected_place), screen.sign("–")
    names = text_column(screen, "Name", [row.name for row in rows])
    columns = [
        names,
        Column("Now", [cells.amount(row.points or 0) for row in rows], spare=3),
        Column("End", [f"{row.expected_points:.1f}" for row in rows]),
        Column("80%", [f"{row.points_low:g}{dash}{row.points_high:g}" for row in rows], spare=2),
        Column("First", [cells.percent(row.p_first) if row.p_first else " " for row in rows], style="cyan"),
    ]
    for first, last in _spans(screen, len(rows), min(max(map(len, names.cells)), COMFORTABLE_TEXT)):
        chances = [sum(row.p_places[first - 1 : last]) for row in rows]
        styles = ["bold" if p >= _LIKELY else "" if p >= _POSSIBLE else "dim" for p in chances]
        header = str(first) if first == last else f"{first}{dash}{last}"
        columns.append(Column(header, list(map(_whole_percent, chances)), style=styles, spare=1))
    yield from table(screen, columns)
    yield ""
    yield from screen.paragraph(
        f"From {cells.counted(outlook.runs, 'run')}: the points now, those expected at the end with their "
        "80% range, and the chance of each place in percent. A dot is under 0.5, and a blank never came up.",
        "dim",
    )


def _spans(screen: Screen, places: int, name_width: int) -> list[tuple[int, int]]:
    """Each place after the first. Where they do not all fit, those in the middle share a column."""
    each = [(place, place) for place in range(2, places + 1)]
    if screen.width is None:
        return each
    room = (screen.width - name_width - _OTHER_COLUMNS) // (len(GAP) + len(str(max(places, 10))))
    if len(each) <= room:
        return each
    top, bottom = max(room - 1, 0) // 2, max(room - 2, 0) // 2
    return [*each[:top], (top + 2, places - bottom), *each[len(each) - bottom :]]


def _whole_percent(chance: float) -> str:
    if chance < 0.005:
        return "." if chance else " "
    return "100" if chance > 1 - 1e-12 else str(min(max(round(100 * chance), 1), 99))


def _knockout(screen: Screen, rows: "Outlook") -> Iterator[str]:
    *rounds, wins = zip(*(row.p_rounds or () for row in rows), strict=True)
    columns = [text_column(screen, "Name", [row.name for row in rows])]
    for number, chances in enumerate(rounds):
        left = 2 ** (len(rounds) - number)
        shown = [cells.percent(round(chance, 12)) for chance in chances]
        columns.append(Column("Final" if left == 2 else f"Last {left}", shown, spare=left))
    yield from table(screen, [*columns, *cells.chance_columns(screen, "Wins", wins)])
    yield ""
    yield from screen.paragraph(
        f"The chance of getting so far, over {cells.counted(rows.runs, 'draw')} of the true skills.", "dim"
    )
