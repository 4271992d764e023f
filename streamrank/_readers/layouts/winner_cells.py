"""Reads a winner column, whose cells may be names, words for a side, or numbers."""

import re
from collections.abc import Sequence
from functools import lru_cache

from streamrank._errors import InputError
from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.numbers import loose_number
from streamrank._readers.cells.outcome_words import side_word
from streamrank._readers.grid import Chunk
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.table import Column
from streamrank._records.fields import parse_winner
from streamrank._records.match import Winner
from streamrank._records.sides import parse_side

KEYWORDS: dict[str, Winner] = {"a": "a", "b": "b", "draw": "draw"}
_SENTENCE = re.compile(r"(.*?\S) (?:won|wins?|beat|def\.)(?: .*)?", re.IGNORECASE)


class WinnerCells:
    def __init__(self, plan: Plan, column: Column) -> None:
        self._plan, self._column, self._marks = plan, column, plan.marks
        self._word = lru_cache(maxsize=1024)(self._read_word)
        # Beside "h", an "a" is the away side.
        a_is_away = plan.family is v.HOME and "b" not in column.cells
        self._keywords = {"draw"} if a_is_away else set(KEYWORDS)
        # The winner may be given by the sides' numbers where the sides are read by their names.
        self._sides = [plan.roles.get(f"{side}_id") or plan.roles[side] for side in "ab"]
        self._names = {name.casefold() for side in self._sides for name in side[0].cells}

    def _read_word(self, text: str) -> Winner | None:
        number = loose_number(text)
        code = text.lower() if number is None else f"{number:g}"
        return self._plan.winner_codes.get(code) or side_word(text, self._marks)

    def token(self, cell: str, a: str, b: str) -> str:
        """The keyword for the winner, or else the cell after a "?"."""
        text, a, b = cell.strip(), a.strip(), b.strip()
        if not text or text in self._keywords:
            return text or "?"
        word = self._word(text)
        if self._plan.winner_codes:
            return word or "?" + text
        if text in (a, b):
            return "a" if text == a else "b"
        folded = text.casefold()
        is_name = folded in (a.casefold(), b.casefold()) or (len(text) > 1 and folded in self._names)
        if word and not is_name:
            return word
        sentence = _SENTENCE.fullmatch(text[:200])
        return _named(text, a, b) or (sentence and _named(sentence[1], a, b)) or "?" + text

    def tokens(self, chunk: Chunk) -> Sequence[str]:
        cells = chunk[self._column]
        if self._keywords.issuperset(cells):
            return cells
        a, b = (_joined([chunk[column] for column in side]) for side in self._sides)
        if self._plan.winner_codes:
            return list(map(self.token, cells, a, b))
        # The two commonest cases are settled here, which spares a call for each row.
        keywords, token = self._keywords, self.token
        return [
            cell if cell in keywords else "ab"[cell != x] if cell and cell in (x, y) else token(cell, x, y)
            for cell, x, y in zip(cells, a, b, strict=True)
        ]

    def sampled(self) -> list[tuple[str, str, str]]:
        """Each sampled row's cell, with its sides."""
        a, b = (_joined([column.cells for column in side]) for side in self._sides)
        return list(zip(self._column.cells, a, b, strict=True))


def _joined(columns: list[Sequence[str]]) -> Sequence[str]:
    if len(columns) == 1:
        return columns[0]
    return ["+".join(filter(None, map(str.strip, names))) for names in zip(*columns, strict=True)]


def _named(text: str, a: str, b: str) -> Winner | None:
    try:
        return parse_winner([text] if text in KEYWORDS else text, parse_side(a), parse_side(b))
    except InputError:
        return None
