"""Finds the rows of a grid that may be its header, below any titles."""

from collections.abc import Callable, Iterator

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.dates import readings
from streamrank._readers.cells.numbers import loose_number
from streamrank._readers.cells.outcome_words import loose_score
from streamrank._readers.grid import Grid, Row
from streamrank._readers.table import Table
from streamrank._records import limits

TITLE_ROWS = 30
COMMENTS = ("#", "%", "//", "```")


def tables(grid: Grid, head: list[Row], layout: str | None) -> Iterator[Table]:
    """The grid under each row that may be its header."""
    rows = [cells for _, cells in head]
    if grid.header is not None:
        yield Table(grid, grid.header, 0, rows)
        return
    if layout in ("edges", "no-header"):
        yield from _without_header(grid, head, layout)
        return
    for at, (line, header) in enumerate(head[:TITLE_ROWS]):
        named = [cell for cell in header if cell.strip()]
        if len(named) < 2 or len(header) > limits.COLUMNS:
            continue
        # Below a row that is as full, one whose words recur in the cells beneath is a result like them.
        below = {cell for row in rows[at + 1 : at + 200] if at and row != header for cell in row}
        if at and filled(rows[at - 1]) >= len(named) and sum(map(below.__contains__, named)) > len(named) / 2:
            continue
        first_line, sample = line + 1 + "".join(header).count("\n") * (grid.unit == "line"), rows[at + 1 :]
        # R writes no header over its column of row names, and a matrix may have none over its first column.
        longer = len(sample) > 1 and all(len(row) == len(header) + 1 and row[-1].strip() for row in sample)
        if longer and all(row[0] in (str(number), *header) for number, row in enumerate(sample, 1)):
            header = ["", *header]
        table = Table(grid, header, first_line, sample)
        if at and len(set(named)) < len(named) and not is_result_row(table):
            yield Table(grid, _under_groups(rows[at - 1], header), first_line, sample)
        yield table


def filled(cells: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _without_header(grid: Grid, head: list[Row], layout: str | None) -> Iterator[Table]:
    head = [row for row in head if not row[1][0].startswith(COMMENTS)]
    if head and layout == "edges" and _is_edge_header(head[0][1]):
        head = head[1:]
    width = max((len(cells) for _, cells in head), default=0)
    if width > 1:
        yield Table(grid, [""] * width, head[0][0], [cells for _, cells in head])


def _is_edge_header(cells: list[str]) -> bool:
    if len(cells) > 2:
        return loose_number(cells[2]) is None
    return any(v.phrase(cells[0]) in family.of(0) for family in (v.EDGES, v.WINNER))


def _under_groups(groups: list[str], header: list[str]) -> list[str]:
    """A header of two rows as one. A cell of the upper row reaches as far as the next."""
    joined, group = [], ""
    for column, cell in enumerate(header):
        group = "".join(groups[column : column + 1]).strip() or group
        joined.append(f"{group} {cell}".strip())
    return joined


def is_result_row(table: Table) -> bool:
    """Whether the would-be header is like the rows below it. To take it for a header would lose a result."""
    if table.grid.header is not None:
        return False
    header = {column: text for column in table.columns[:100] if (text := column.header.strip())}

    def alike(test: Callable[[str], object]) -> list[str]:
        return [x for c, x in header.items() if test(x) and (c.holds(test) or not table.sample)]

    if alike(lambda cell: loose_number(cell) is None and (readings(cell) or loose_score(cell))):
        return True
    # Its cells may recur in their own columns, on rows that are no copy of it.
    rows = [row for row in table.sample if len({*row} & {*table.header}) < 0.7 * len(header)]
    recurring = [c for c in header if any(row[c.index : c.index + 1] == [c.header] for row in rows)]
    if len(recurring) > max(len(header) / 2, 3):
        return True
    numbers = list(map(loose_number, alike(lambda cell: loose_number(cell) is not None)))
    # Periods and odds have headers that count: 1, 2, 3.
    counting = len(numbers) > 1 and numbers == list(range(1, len(numbers) + 1)) and len(header) > 4
    return not counting and len(numbers) >= max(len(header) / 4, 1)
