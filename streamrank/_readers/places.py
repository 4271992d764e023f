"""Finishing places as result sheets write them."""

import math
import re

from streamrank._readers import vocabulary as v
from streamrank._readers.numbers import loose_number
from streamrank._readers.problems import Problem

NO_PLACE = Problem("without a place")
NON_STARTER = Problem("non-starter")
_UNPLACED = v.words(
    "dnf ret retired r dsq dq d disqualified nc n ex e excluded cut mc otl ocs pu ur fell out"
)
_NOT_STARTED = v.words("dns dnq dnpq dnc dnp wd w withdrawn withdrew scr scratched nr f abs")


def read_place(cell: str) -> float | Problem | None:
    """The place, infinite for one who started and did not finish. None if it cannot be read."""
    if v.is_missing(cell):
        return NO_PLACE
    word = v.phrase(cell)
    if word in _UNPLACED:
        return math.inf
    if word in _NOT_STARTED:
        return NON_STARTER
    marked = re.fullmatch(r"[t=#p]?-?\s*(\d+)\s*(?:st|nd|rd|th|er|e|o|°|\.)?\s*[=t]?", v.fold(cell).strip())
    number = float(marked[1]) if marked and cell.strip()[0] != "-" else loose_number(cell)
    return number if number is not None and 0 <= number <= 1e9 else None
