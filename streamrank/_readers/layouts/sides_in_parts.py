"""Sides that have no column each: a first and a last name apart, or both sides in one cell."""

import re
from collections.abc import Iterator
from functools import partial

from streamrank._errors import InputError
from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.header_words import header_words
from streamrank._readers.cells.lists import json_items, list_item
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.layouts.sides import Sides
from streamrank._readers.table import Column, Derived
from streamrank._records.text import quoted

_SCORE = r"\d{1,3} ?[-–:] ?\d{1,3}"
_LAST_SCORE = re.compile(rf"(.*?)(?:(?:,| -) ({_SCORE}))?\Z", re.DOTALL)
_DASH = re.compile(" [-–—] ")
_BETWEEN = (
    (re.compile(rf"(?<=\S) +({_SCORE}) +(?=[^\W\d])"), None),
    (re.compile(r"[ _](?:vs?\.?|versus)[ _]", re.IGNORECASE), None),
    (re.compile(" @ "), v.HOME),
    (re.compile(r" (?:def\.?|defeated|beat) "), v.WINNER),
    (_DASH, None),
)
"""What may stand between two sides, with a group if it is their score, and what it says of them."""


def sides_in_parts(plan: Plan) -> Iterator[Sides]:
    for family in v.FAMILIES:
        parts = [_name_parts(plan, family.of(side)) for side in (0, 1)]
        if len(parts[0]) == len(parts[1]) == 2:
            a, b = (Derived(f"{x.title} + {y.title}", [x, y], "{} {}".format) for x, y in parts)
            yield Sides(family, [a], [b])
    for column in dict.fromkeys(plan.named(sorted(v.FIXTURES)) + plan.free()):
        if column.says(v.FIXTURES) and column.holds(lambda cell: len(json_items(cell)) == 2, 0.9):
            a, b = (Derived(column.title, [column], partial(list_item, json_items, 2, at)) for at in (0, 1))
            yield Sides(None, [a], [b])
        for between, marks in _BETWEEN:
            if column.holds(between.search, 0.9) and not column.is_prose:
                a, b, score = (Derived(column.title, [column], partial(_part, between, n)) for n in range(3))
                # Only a score, or a header such as "Match", makes a dash into the mark between two sides.
                if marks is v.HOME:
                    yield Sides(marks, [b], [a])
                elif between is not _DASH or column.phrase in v.FIXTURES or score.values:
                    yield Sides(marks, [a], [b], score=score if score.values else None)


def _part(between: re.Pattern[str], at: int, cell: str) -> str:
    """The first side, the second, or their score."""
    sides, score = _LAST_SCORE.findall(cell)[0]
    first, *rest = between.split(sides)
    if len(rest) > between.groups + 1:
        raise InputError(f"{quoted(cell)} can be split into two sides in more than one way.")
    return (first, "".join(rest[-1:]), "".join(rest[:-1]) or score)[at]


def _name_parts(plan: Plan, marks: frozenset[str]) -> list[Column]:
    """The columns of the first and the last name of the side that has these marks."""
    found = []
    for names in (v.GIVEN_NAMES, v.SURNAMES):
        rests = ((c, c.phrase.replace(name, "")) for c in plan.free() for name in names if name in c.phrase)
        found += [c for c, rest in rests if set(header_words(rest)) - v.PLAYER in ({x} for x in marks)][:1]
    return found
