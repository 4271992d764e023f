"""Aligned tables that fit the terminal.

rich measures and paints the cells. Its own Table lays out only a few thousand rows a second, and a league
can have a million.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from streamrank._cli.terminal import Screen

GAP = "  "
NARROWEST_TEXT = 8
COMFORTABLE_TEXT = 24


@dataclass
class Column:
    header: str
    cells: Sequence[str]
    left: bool = False
    style: str | Sequence[str] = ""  # one for all cells, or one each
    spare: int = 0  # on a narrow terminal the highest goes first; 0 always stays
    elastic: bool = False  # may be cut short to fit
    wraps: bool = False  # goes on to further lines instead, where a part of it would mislead


def text_column(screen: Screen, header: str, texts: Sequence[str], style: str | Sequence[str] = "") -> Column:
    """A column of users' text."""
    return Column(header, [screen.text(text) for text in texts], left=True, style=style, elastic=True)


def prose_column(
    screen: Screen, header: str, texts: Sequence[str], style: str | Sequence[str] = ""
) -> Column:
    """A column of text that is always shown whole."""
    return replace(text_column(screen, header, texts, style), wraps=True)


def table(screen: Screen, columns: Sequence[Column | None]) -> Iterator[str]:
    """The lines of a table, without the columns that are None or have nothing in them."""
    measured = [(c, max(map(_width, [c.header, *c.cells]))) for c in columns if c and any(c.cells)]
    if not measured:
        return
    if screen.width is not None:
        measured = _wrapped(_fit(measured, screen.width))
    if any(column.header for column, _ in measured):
        headers = GAP.join(_pad(screen, column.header, width, column.left) for column, width in measured)
        yield screen.paint(headers.rstrip(), "bold")
    for cells in zip(*(_cells(screen, column, width) for column, width in measured), strict=True):
        yield GAP.join(cells).rstrip()


def facts(screen: Screen, values: dict[str, str]) -> Iterator[str]:
    """A label and its value on each line. Empty values are left out."""
    width = max(map(len, values))
    for label, value in values.items():
        if value:
            yield screen.paint(label.ljust(width), "dim") + GAP + screen.text(value)


def _fit(measured: list[tuple[Column, int]], room: int) -> list[tuple[Column, int]]:
    """Cut very long text first, then drop the columns that can be spared, then cut the text that is left."""

    def excess(text_limit: int) -> int:
        widths = [min(width, text_limit) if column.elastic else width for column, width in measured]
        return sum(widths) + len(GAP) * (len(widths) - 1) - room

    while excess(COMFORTABLE_TEXT) > 0 and (highest := max(column.spare for column, _ in measured)):
        measured = [(column, width) for column, width in measured if column.spare != highest]
    limit = next((n for n in range(room, NARROWEST_TEXT, -1) if excess(n) <= 0), NARROWEST_TEXT)
    return [(column, min(width, limit) if column.elastic else width) for column, width in measured]


def _wrapped(measured: list[tuple[Column, int]]) -> list[tuple[Column, int]]:
    """The same columns, with a row for each line."""
    if not any(column.wraps for column, _ in measured):
        return measured
    from rich.console import Console
    from rich.text import Text

    console = Console()

    def lines(column: Column, width: int, cell: str) -> list[str]:
        if column.wraps and _width(cell) > width:
            return [line.plain.rstrip() for line in Text(cell).wrap(console, width)]
        return [cell]

    split = [[lines(column, width, cell) for cell in column.cells] for column, width in measured]
    heights = [max(map(len, row)) for row in zip(*split, strict=True)]
    result = []
    for (column, width), cells in zip(measured, split, strict=True):
        texts = [text for cell, n in zip(cells, heights, strict=True) for text in (cell + [""] * n)[:n]]
        style = column.style
        if not isinstance(style, str):
            style = [one for one, n in zip(style, heights, strict=True) for _ in range(n)]
        result.append((replace(column, cells=texts, style=style), width))
    return result


def _cells(screen: Screen, column: Column, width: int) -> Iterator[str]:
    cells = (_pad(screen, cell, width, column.left) for cell in column.cells)
    if not (screen.colour and column.style):
        return cells
    styles = [column.style] * len(column.cells) if isinstance(column.style, str) else column.style
    return (_paint_inside(screen, cell, style) for cell, style in zip(cells, styles, strict=True))


def _paint_inside(screen: Screen, cell: str, style: str) -> str:
    """Padding stays outside the colour codes, so that a line's end can be trimmed."""
    text = cell.rstrip()
    return (text and screen.paint(text, style)) + cell[len(text) :]


def _pad(screen: Screen, text: str, width: int, left: bool) -> str:
    missing = width - _width(text)
    if missing < 0:
        from rich.cells import set_cell_size

        return set_cell_size(text, width - 1) + screen.sign("…")
    return text + " " * missing if left else " " * missing + text


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
