"""Numbers as spreadsheets write them, with either decimal mark and any grouping of thousands."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property

from streamrank._errors import InputError
from streamrank._readers.table import FileError, Table
from streamrank._records import limits
from streamrank._records.text import quoted
from streamrank._records.values import parse_number

_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN_LINES = re.compile(r"(?:-?\d{1,9}(?:\.\d++)?\n)++", re.ASCII)
_FORMS = {
    ".": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}([, '’]\d{3})+)(\.\d*)?([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}([. '’]\d{3})+)(,\d+)?([eE][+-]?\d+)?"),
}


def _tidy(text: str) -> str:
    text = text.strip()
    if text.isascii():
        return text
    text = re.sub(r"(\d*)½", lambda found: (found[1] or "0") + ".5", text.replace("−", "-"))
    return unicodedata.normalize("NFKC", text)


def _marks(text: str) -> list[str]:
    """The decimal marks with which the text is a number."""
    return [mark for mark, form in _FORMS.items() if form.fullmatch(text)] if re.search("[0-9]", text) else []


def _plain(text: str, mark: str) -> str:
    return re.sub(r"[ '’]", "", text.replace("," if mark == "." else ".", "")).replace(",", ".")


def loose_number(text: str) -> float | None:
    """The likeliest value, which will do for telling what kind of column this is."""
    text = _tidy(text)
    marks = _marks(text)
    try:
        return float(_plain(text, marks[0])) if marks else None
    except ValueError:
        return None


def plain_numbers(cells: Sequence[str]) -> list[float] | None:
    """The values, if the cells are written so that no custom of thousands can change what they mean."""
    text = "\n".join(cells) + "\n"
    if not _PLAIN_LINES.fullmatch(text) or text.count("\n") != len(cells):
        return None
    # One point that cannot be grouping thousands shows that none does.
    if "." in text and all(_EITHER.fullmatch(cell) for cell in cells if "." in cell):
        return None
    return [float(cell) + 0.0 for cell in cells]


class NumberColumns:
    """Reads the numbers of related columns. What `1,234` means is decided once, from all their values."""

    def __init__(self, table: Table, columns: Sequence[int], decimal: str | None) -> None:
        self._table = table
        self._columns = columns
        self._decimal = decimal

    def parse(
        self, cell: str, what: str, low: float = -limits.LARGEST_NUMBER, high: float = limits.LARGEST_NUMBER
    ) -> float:
        text = _tidy(cell)
        marks = _marks(text)
        if not marks:
            raise InputError(f"{what} must be a number, not {quoted(cell.strip())}.")
        mark = self._mark_for(text) if _EITHER.fullmatch(text) else marks[0]
        return parse_number(_plain(text, mark), what, low, high)

    def _mark_for(self, text: str) -> str:
        if self._decimal:
            return self._decimal
        if len(self._evidence) == 1:
            return next(iter(self._evidence))
        # Semicolons are the sign of a country where a point may group thousands.
        if not self._evidence and "." in text and self._table.grid.separator != ";":
            return "."
        raise FileError(
            f"{quoted(text)} may be a fraction or be in thousands. Pass --decimal comma or --decimal point.",
            self._table.place(self._columns[0]),
            [{"decimal": "comma"}, {"decimal": "point"}],
        )

    @cached_property
    def _evidence(self) -> set[str]:
        found = (_marks(_tidy(text)) for text in self._table.distinct(self._columns) if not text.isdigit())
        return {marks[0] for marks in found if len(marks) == 1}
