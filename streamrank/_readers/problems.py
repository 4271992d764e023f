"""Rows that give no match: those that hold no contest, and those that cannot be read."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from streamrank._errors import InputError
from streamrank._readers.grid import FileError
from streamrank._records.coded import Coded
from streamrank._reports.reading import KEPT_LINES, FileReport

_MEMO_SIZE = 200_000
_NOTED_FAULTS = 3


@dataclass(frozen=True)
class Problem:
    reason: str  # as the report counts it
    fault: str = ""  # what is wrong, if the row is unreadable
    column: object = None  # whose text is its header, in quotes


BLANK = Problem("blank")
NO_NAME = Problem("missing name")
UNPLAYED = Problem("unplayed")
WALKOVER = Problem("walkover")
SELF_MATCH = Problem("self-match")
ALONE = Problem("without a rival")
NOT_A_RESULT = Problem("heading or total")

Problems = dict[int, Problem]
"""By the row's index in its chunk."""


def unreadable(fault: object, column: object = None) -> Problem:
    return Problem("unreadable", str(fault), column)


def record(problems: Problems, row: int, problem: Problem) -> None:
    """A row keeps its first problem, but one that holds no contest need not be readable."""
    if row not in problems or (problems[row].fault and not problem.fault):
        problems[row] = problem


def by_distinct(
    cells: Sequence[Any],
    owner: Hashable,
    convert: Callable[[Any, Problems], Sequence[Any]],
    problems: Problems,
) -> Sequence[Any]:
    """`convert(cells, problems)`. A coded column has it done once for each value, for as long as `owner` lasts."""
    if not isinstance(cells, Coded):
        return convert(cells, problems)
    values, found = cells.converted(owner, convert)
    for row, problem in found.items():
        record(problems, row, problem)
    return values


class Memo(dict[Any, Any]):
    """Converts a column, parsing each distinct cell once. `parse` raises InputError or returns a Problem."""

    def __init__(self, parse: Callable[[Any], Any], column: object = None, stand_in: Any = None) -> None:
        self._parse, self._token = parse, object()
        self._column = column
        self._stand_in = stand_in
        self._problems: dict[Hashable, Problem] = {}

    def __missing__(self, cell: Hashable) -> Any:
        try:
            value = self._parse(cell)
        except FileError:
            raise
        except InputError as error:
            value = unreadable(error, self._column)
        if isinstance(value, Problem):
            self._problems[cell] = value
            value = self._stand_in
        self[cell] = value
        return value

    def convert(self, cells: Sequence[Hashable], problems: Problems) -> Sequence[Any]:
        return by_distinct(cells, self._token, self._convert, problems)

    def _convert(self, cells: Sequence[Hashable], problems: Problems) -> list[Any]:
        if len(self) > _MEMO_SIZE:
            self.clear()
            self._problems.clear()
        values = list(map(self.__getitem__, cells))
        if self._problems and not self._problems.keys().isdisjoint(cells):
            for row, cell in enumerate(cells):
                if cell in self._problems:
                    record(problems, row, self._problems[cell])
        return values


class Skips:
    """Counts the rows that are left out, or stops at an unreadable one."""

    def __init__(self, unit: str, report: FileReport, skip_bad: bool) -> None:
        self._unit, self._report, self._skip_bad = unit, report, skip_bad

    def add(self, line: int, problem: Problem) -> None:
        report = self._report
        if problem.fault:
            place = f"{self._unit} {line}" + (f", column {problem.column}" if problem.column else "")
            if not self._skip_bad:
                raise FileError(f"{problem.fault} Correct it, or pass --skip-bad.", place)
            if report.skipped.get(problem.reason, 0) < _NOTED_FAULTS:
                report.notes.append(f"{place}: {problem.fault}")
        report.skipped[problem.reason] = report.skipped.get(problem.reason, 0) + 1
        lines = report.skipped_lines.setdefault(problem.reason, [])
        if len(lines) < KEPT_LINES:
            lines.append(line)
