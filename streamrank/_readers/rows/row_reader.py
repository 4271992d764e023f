"""What every layout with a header shares: the readers of its columns, and telling why a row gave no match."""

import re
from collections.abc import Iterator
from typing import Any

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.grid import Batch, Chunk
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.options import ReadOptions
from streamrank._readers.problems import BLANK, NOT_A_RESULT, Problem, Problems, Skips, unreadable
from streamrank._readers.rows.details import DetailReader
from streamrank._readers.rows.sides import SideReader
from streamrank._readers.table import Column, Derived
from streamrank._records.coded import rows_with
from streamrank._reports.reading import FileReport

TOTALS = v.words("total totals grandtotal sum summe gesamt totale totaal average итого")
_HEADING = re.compile(r"(?=.*[^\W\d]{3})[\w .:'’-]{3,60}")
_REMARK = re.compile(r"\s*(#(?![A-Z])|%|//|```)")


class RowReader:
    """Turns a plan's table into batches of matches."""

    def __init__(self, plan: Plan, options: ReadOptions, report: FileReport) -> None:
        self.plan = plan
        self.options = options
        self.report = report
        self.sides = SideReader(plan, options.split_teams)
        self.details = DetailReader(plan, options)
        self.skips = Skips(plan.table.grid.unit, report, options.skip_bad)
        self.events: list[dict[str, Any]] = []  # what the table says beside its matches
        self.done = 0.0  # the share of the table that has been read

    def batches(self) -> Iterator[Batch]:
        raise NotImplementedError

    def chunks(self) -> Iterator[Chunk]:
        for chunk in self.plan.table.chunks([*self.plan.used(), self.plan.table.columns[0]]):
            self.done = chunk.done
            if chunk.lines:
                yield chunk

    def settle(self, chunk: Chunk, problems: Problems, needed: list[Column]) -> None:
        """Reports the chunk's problems in order. A row is cut short if it lacks a `needed` column."""
        for name in self.plan.columns("a", "entrant")[:1]:
            for row in rows_with(name.header, chunk[name]) if name.header else ():
                if self._is_header(chunk, row):
                    problems[row] = NOT_A_RESULT
        last = max((source.index for column in needed for source in column.sources), default=0)
        for row in sorted({*problems, *chunk.broken}):
            fault = chunk.broken.get(row)
            problem = unreadable(fault) if fault else self._explain(chunk, row, problems[row], last)
            self.skips.add(chunk.lines[row], problem)

    def _is_header(self, chunk: Chunk, row: int) -> bool:
        # A file that was joined from several may have each one's season in its first column.
        own = (column for column in chunk.columns if column.index and not isinstance(column, Derived))
        return all(chunk[column][row].strip() == column.header.strip() for column in own)

    def _explain(self, chunk: Chunk, row: int, problem: Problem, needed: int) -> Problem:
        cells = [column[row].strip() for column in chunk.columns.values()]
        filled = [cell for cell in cells if cell]
        if not filled:
            return BLANK
        short = chunk.short.get(row)
        is_rule = all(re.fullmatch(r":?[-=]{3,}:?", cell) for cell in filled)
        if is_rule or v.phrase(filled[0]) in TOTALS or (_REMARK.match(filled[0]) and short is not None):
            return NOT_A_RESULT
        # A few words alone on a row, such as "Round 2", are a heading. In a column of names they are a name.
        first = self.plan.table.columns[0]
        is_alone = not "".join((short or cells)[1:]).strip() and _HEADING.fullmatch(chunk[first][row].strip())
        if is_alone and first not in self.plan.columns("a", "b", "entrant", "id"):
            return NOT_A_RESULT
        if short is not None and len(short) <= needed:
            count = f"{len(short)} cell" + "s" * (len(short) != 1)
            return unreadable(f"it has {count} and the header has {self.plan.table.width}.")
        return problem
