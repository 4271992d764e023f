"""Sides that have no column each: a first and a last name apart, or both sides in one cell."""

import re
from collections.abc import Iterator
from functools import partial

from streamrank._errors import InputError
from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.header_words import header_words
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.layouts.sides import Sides
from streamrank._readers.sources.typed_values import cell_text
from streamrank._records.text import quoted
from streamrank._records.values import parse_json

# Each has a group, for what stands between the sides.
_VERSUS = re.compile(r"( (?:vs?\.?|versus) |_vs_)", re.IGNORECASE)
_VERSUS_OR_DASH = re.compile(r" ([-–—]|vs?\.?|versus) ", re.IGNORECASE)
_AT = re.compile(" (@) ")
_SCORE = re.compile(r"(?<=\S) +(\d{1,3} ?[-–:] ?\d{1,3}) +(?=[^\W\d])")


def sides_in_parts(plan: Plan) -> Iterator[Sides]:
    derive = plan.table.derive
    for family in v.FAMILIES:
        a, b = (_name_parts(plan, family.marks(side)) for side in (0, 1))
        if len(a) == len(b) == 2:
            a, b = (
                [derive(" + ".join(plan[c].title for c in parts), parts, "{} {}".format)] for parts in (a, b)
            )
            yield Sides(family, a, b)
    for index in dict.fromkeys(plan.named(sorted(v.FIXTURES)) + plan.free()):
        column = plan[index]
        if column.says(v.FIXTURES) and column.holds(lambda cell: len(listed(cell)) == 2, 0.9):
            a, b = ([derive(column.title, [index], partial(_item, at))] for at in (0, 1))
            yield Sides(None, a, b)
        # Only a header such as "Match" makes a dash into the mark between two sides.
        for between in (_SCORE, _VERSUS_OR_DASH if column.phrase in v.FIXTURES else _VERSUS, _AT):
            if column.holds(between.search, 0.9) and not column.is_prose:
                a, score, b = (
                    [derive(column.title, [index], partial(_part, between, at))] for at in range(3)
                )
                yield (
                    Sides(v.HOME, b, a)
                    if between is _AT
                    else Sides(None, a, b, score=score[0] if between is _SCORE else None)
                )


def listed(cell: str) -> list[object]:
    """The items of a cell that is a JSON list. Any other cell has none."""
    try:
        return list(parse_json(cell)) if cell.startswith("[") else []
    except InputError:
        return []


def _item(at: int, cell: str) -> str:
    if len(items := listed(cell)) > 2:
        raise InputError(f"{quoted(cell)} lists more than two sides.")
    return cell_text([*items, "", ""][at])


def _part(between: re.Pattern[str], at: int, cell: str) -> str:
    parts = between.split(cell)
    if len(parts) > 3:
        raise InputError(f"{quoted(cell)} can be split into two sides in more than one way.")
    return [*parts, "", ""][at]


def _name_parts(plan: Plan, marks: frozenset[str]) -> list[int]:
    """The columns of the first and the last name of the side that has these marks."""

    def is_part(names: tuple[str, ...], phrase: str) -> bool:
        rest = next((phrase.replace(name, "") for name in names if name in phrase), "")
        return set(header_words(rest)) - v.PLAYER in ({mark} for mark in marks)

    found = (
        [c for c in plan.free() if is_part(names, plan[c].phrase)] for names in (v.GIVEN_NAMES, v.SURNAMES)
    )
    return [columns[0] for columns in found if columns]
