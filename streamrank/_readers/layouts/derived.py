"""Sides that have no column each: both in one cell, or a first and a last name apart."""

import re
from collections.abc import Callable, Iterator, Sequence

from streamrank._errors import InputError
from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.header_words import header_words
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.table import Chunk, Grid, Row, Table
from streamrank._records.text import quoted

_BETWEEN = re.compile(r" (?:[-–—]|vs?\.?|versus) ", re.IGNORECASE)

Derive = Callable[..., Sequence[str]]
"""From some cells of a row to its two sides."""


def with_derived_sides(plan: Plan) -> tuple[Plan, v.Family | None] | None:
    """A plan whose table has two more columns, which are its sides."""
    for family in v.FAMILIES:
        parts = [
            _name_parts(plan, words | set(letters))
            for words, letters in zip((family.first, family.second), family.letters, strict=True)
        ]
        if all(len(columns) == 2 for columns in parts):
            titles = [" + ".join(map(plan.table.title, columns)) for columns in parts]
            return _extended(plan, titles, parts[0] + parts[1], _full_names), family
    for column in plan.named(sorted(v.FIXTURES)):
        if plan.holds(column, _BETWEEN.search, 0.9):
            return _extended(plan, [plan.table.title(column)] * 2, [column], _two_sides), None
    return None


def _name_parts(plan: Plan, marks: frozenset[str]) -> list[int]:
    found = []
    for names in (v.GIVEN_NAMES, v.SURNAMES):
        for column in plan.free():
            rest = next((plan.phrases[column].replace(n, "") for n in names if n in plan.phrases[column]), "")
            if set(header_words(rest)) - v.PLAYER in ({mark} for mark in marks):
                found.append(column)
                break
    return found


def _full_names(*cells: str) -> list[str]:
    return [f"{given.strip()} {surname.strip()}".strip() for given, surname in (cells[:2], cells[2:])]


def _two_sides(cell: str) -> list[str]:
    parts = _BETWEEN.split(cell)
    if len(parts) > 2:
        raise InputError(f"{quoted(cell)} can be split into two sides in more than one way.")
    return [*parts, ""][:2]


def _extended(plan: Plan, titles: list[str], sources: list[int], derive: Derive) -> Plan:
    table, width = plan.table, len(plan.table.header)
    sides = _derived(derive, list(map(table.cells, sources)), {})
    sample = [
        [*row[:width], *[""] * (width - len(row)), *pair]
        for row, pair in zip(table.sample, sides, strict=True)
    ]
    wider = Table(_Extended(table.grid, sources, derive), table.header + titles, table.first_line, sample)
    return Plan(wider, plan.roles | {"a": [width], "b": [width + 1]}, plan.given)


def _derived(derive: Derive, columns: list[Sequence[str]], broken: dict[int, str]) -> list[Sequence[str]]:
    sides: list[Sequence[str]] = []
    for row, cells in enumerate(zip(*columns, strict=True)):
        try:
            sides.append(derive(*cells))
        except InputError as error:
            sides.append(("", ""))
            broken[row] = str(error)
    return sides


class _Extended:
    def __init__(self, grid: Grid, sources: list[int], derive: Derive) -> None:
        self._grid, self._sources, self._derive = grid, sources, derive
        self.name, self.unit, self.header, self.separator = grid.name, grid.unit, grid.header, grid.separator

    def head(self) -> list[Row]:
        return self._grid.head()

    def chunks(self, first_line: int, width: int, wanted: Sequence[int]) -> Iterator[Chunk]:
        width -= 2
        real = sorted({*self._sources, *(column for column in wanted if column < width)})
        for chunk in self._grid.chunks(first_line, width, real):
            sides = _derived(self._derive, [chunk.columns[column] for column in self._sources], chunk.broken)
            chunk.columns |= {width + side: [pair[side] for pair in sides] for side in (0, 1)}
            chunk.columns = {column: chunk.columns[column] for column in wanted}
            yield chunk
