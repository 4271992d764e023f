"""Both sides in one cell, as in `Ash - Birch` or `Ada vs Bo`, seen as two more columns."""

import re
from collections.abc import Iterator, Sequence

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.table import Chunk, Grid, Row, Table
from streamrank._records.text import quoted

_BETWEEN = re.compile(r" (?:[-–—]|vs?\.?|versus) ", re.IGNORECASE)


def with_fixtures_split(plan: Plan) -> Plan | None:
    """A plan whose sides are the two parts of such a column, if there is one."""
    table = plan.table
    for column in plan.named(sorted(v.FIXTURES)):
        if plan.holds(column, lambda cell: len(_BETWEEN.split(cell)) == 2, 0.9):
            width = len(table.header)
            sample = [
                [*row[:width], *[""] * (width - len(row)), *_sides(cell)]
                for row, cell in zip(table.sample, table.cells(column), strict=True)
            ]
            header = [*table.header, table.header[column], table.header[column]]
            split = Table(_Split(table.grid, column), header, table.first_line, sample)
            return Plan(split, plan.roles | {"a": [width], "b": [width + 1]}, plan.given | {"a", "b"})
    return None


def _sides(cell: str) -> list[str]:
    parts = _BETWEEN.split(cell)
    return parts if len(parts) == 2 else [cell, ""]


class _Split:
    def __init__(self, grid: Grid, column: int) -> None:
        self._grid, self._column = grid, column
        self.name, self.unit, self.header, self.separator = grid.name, grid.unit, grid.header, grid.separator

    def head(self) -> list[Row]:
        return self._grid.head()

    def chunks(self, first_line: int, width: int, wanted: Sequence[int]) -> Iterator[Chunk]:
        width -= 2
        real = sorted({self._column, *(column for column in wanted if column < width)})
        for chunk in self._grid.chunks(first_line, width, real):
            cells = chunk.columns[self._column]
            for row, cell in enumerate(cells):
                if len(_BETWEEN.split(cell)) > 2:
                    chunk.broken[row] = f"{quoted(cell)} can be split into two sides in more than one way."
            sides = list(map(_sides, cells))
            chunk.columns |= {width + side: [pair[side] for pair in sides] for side in (0, 1)}
            chunk.columns = {column: chunk.columns[column] for column in wanted}
            yield chunk
