"""Finishing places as result sheets write them, and the times and strokes that stand in for them."""

import math
import re

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.numbers import loose_number
from streamrank._readers.problems import Problem
from streamrank._records import limits

NO_PLACE = Problem("without a place")
NON_STARTER = Problem("non-starter")
_UNPLACED = v.words(
    "dnf ret retired r dsq dq disq d disqualified nc n ex e excluded cut mc otl ocs pu ur fe fell bd tnp out"
)
_NOT_STARTED = v.words(
    "dns dnq dnpq dnc dnp wd w wv wva wx wxa wxnr withdrawn withdrew scr scratched nr f abs"
)
_MARKED = re.compile(r"(?:[t=#p]-?)?\s*([0-9]{1,9})(?:\.0)?\s*(?:st|nd|rd|th|dh|er|e|o|°|着|位|\.)?\s*[=t]?")
_DURATION = re.compile(r"(?:([0-9]{1,4}):)?([0-9]{1,4}):([0-5][0-9](?:[.,][0-9]+)?)")


def read_place(cell: str, to_par: bool = False) -> float | Problem | None:
    """Lower is better, and infinite for one who started and did not finish. None if it cannot be read.

    With `to_par` it may be below zero, and E is even.
    """
    if v.is_missing(cell):
        return NO_PLACE
    word = v.phrase(cell)
    if word in _UNPLACED:
        return 0.0 if to_par and word == "e" else math.inf
    if word in _NOT_STARTED:
        return NON_STARTER
    if (seconds := read_duration(cell)) is not None:
        return seconds
    marked = _MARKED.fullmatch(v.fold(cell).strip())
    number = float(marked[1]) if marked else loose_number(cell)
    if number is None or abs(number) > limits.LARGEST_NUMBER or (number < 0 and not to_par):
        return None
    return number


def read_duration(cell: str) -> float | None:
    """Seconds, from 58:30.5 or 1:02:10."""
    found = _DURATION.fullmatch(cell.strip())
    return (
        int(found[1] or 0) * 3600 + int(found[2]) * 60 + float(found[3].replace(",", ".")) if found else None
    )
