"""Finds the pairs of columns that say the same thing about each side."""

from collections.abc import Iterator, Set
from typing import NamedTuple

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.header_words import header_words
from streamrank._readers.table import Column


class Half(NamedTuple):
    """One side's column."""

    column: Column
    kind: str  # "name", "score", "set" or "won"
    rank: int  # lower is likelier to be the one that was meant
    part: str  # which member or set; empty for the whole side
    initial: bool  # the side is marked by one letter


Halves = tuple[list[Half], list[Half]]


def halves(columns: list[Column], family: v.Family, filler: Set[str] = frozenset()) -> Halves:
    """What each column may say about the first side, and about the second. `filler` words are passed over."""
    found: Halves = ([], [])
    for column in columns:
        if marked := _without_side(
            [word for word in header_words(column.header) if word not in filler], family
        ):
            side, rest, initial = marked
            found[side].extend(Half(column, *meaning, initial) for meaning in _meanings(rest, family))
    return found


def _without_side(words: list[str], family: v.Family) -> tuple[int, list[str], bool] | None:
    places = [
        (at, side, word not in (family.first, family.second)[side])
        for at, word in enumerate(words)
        for side in (0, 1)
        if word in (family.first, family.second)[side] or (len(word) == 1 and word in family.letters[side])
        if not (at and word.isdigit() and words[at - 1] in v.SET)
    ]
    if not places:
        return (0, words, False) if family is v.OPPONENT and words else None
    # In "player 2 team 1" the side is the team's number.
    at, side, initial = min(places, key=lambda place: not (place[0] and words[place[0] - 1] in v.TEAM))
    # A nested key may name its side twice, as in home_team.home_team_name.
    again = words[at] if len(words[at]) > 1 else ""
    return side, [word for index, word in enumerate(words) if index != at and word != again], initial


def _meanings(rest: list[str], family: v.Family) -> Iterator[tuple[str, int, str]]:
    numbers = [word for word in rest if word.isdigit() or word in ("a", "b")]
    words = set(rest) - set(numbers) - v.FILLER
    if len(numbers) > 1:
        return
    number = numbers[0] if numbers else ""
    if words <= v.NAMING | v.CODE | v.MEMBER and ("time" not in rest or rest == ["time"]):
        rank = 3 if words & (v.CODE | v.ORIGIN) else 2 if words & v.TEAM else 1 if words & v.PLAYER else 0
        yield "name", rank, "".join(sorted(words & v.MEMBER)) + number
    about = words - v.NAMING
    if number.isdigit() and about <= v.SET | v.SCORING and (about & (v.SET | {"s"}) or not words):
        yield "set", 0, number
    if number:
        return
    # HS and AS are shots in football files that have goals as well, whereas S1 and S2 are always scores.
    if set(rest) <= {"total", "final", "ft"} or (about == {"s"} and family is v.HOME):
        yield "score", len(v.SCORE_RANKS), ""
    elif about & v.SCORING and about <= v.SCORING | {"won", "count"}:
        yield "score", max(rank for rank, names in enumerate(v.SCORE_RANKS) if about & names), ""
    if about and about <= v.WON:
        yield "won", 0, ""


def pairs(found: Halves, kind: str) -> list[tuple[Half, Half]]:
    """The columns of one kind that answer each other, likeliest first."""
    first, second = ([half for half in side if half.kind == kind][:400] for side in found)
    matched = [
        (x, y)
        for x in first
        for y in second
        if (x.part, x.initial) == (y.part, y.initial)
        and (x.rank == y.rank or (kind == "name" and max(x.rank, y.rank) < 3))
    ]
    return sorted(matched, key=lambda pair: (pair[0].rank != pair[1].rank, pair[0].rank + pair[1].rank))
