"""A table's numbers. The decimal mark is decided once, from every value in the related columns."""

from collections.abc import Sequence
from functools import cached_property

from streamrank._errors import InputError
from streamrank._readers.cells.numbers import EITHER_WAY, decimal_marks, plain, tidy
from streamrank._readers.grid import FileError
from streamrank._readers.table import Column
from streamrank._records import limits
from streamrank._records.text import quoted
from streamrank._records.values import parse_number


class NumberColumns:
    def __init__(self, columns: Sequence[Column], decimal: str | None) -> None:
        self._columns, self._decimal = columns, decimal

    def parse(
        self, cell: str, what: str, low: float = -limits.LARGEST_NUMBER, high: float = limits.LARGEST_NUMBER
    ) -> float:
        text = tidy(cell)
        marks = decimal_marks(text)
        if not marks:
            raise InputError(f"{what} must be a number, not {quoted(cell.strip())}.")
        mark = self._mark_for(text) if EITHER_WAY.fullmatch(text) else marks[0]
        return parse_number(plain(text, mark), what, low, high)

    def _mark_for(self, text: str) -> str:
        if self._decimal:
            return self._decimal
        if len(self._evidence) == 1:
            return next(iter(self._evidence))
        # Semicolons are the sign of a country where a point may group thousands.
        if not self._evidence and "." in text and self._columns[0].table.grid.separator != ";":
            return "."
        raise FileError(
            f"{quoted(text)} may be a fraction or be in thousands. Pass --decimal comma or --decimal point.",
            self._columns[0].place,
            [{"decimal": "comma"}, {"decimal": "point"}],
        )

    @cached_property
    def _evidence(self) -> set[str]:
        texts = self._columns[0].table.distinct(self._columns)
        found = (decimal_marks(tidy(text)) for text in texts if not text.isdigit())
        return {marks[0] for marks in found if len(marks) == 1}
