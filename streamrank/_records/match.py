"""The checked, canonical form of one result."""

from typing import Literal, NamedTuple

Team = tuple[tuple[str, float], ...]
"""Members, each with the share of the match that they played."""

Side = str | Team
"""A plain name is one competitor who played the whole match. It is never split."""

Term = tuple[str, str, float]
"""A name, a dimension and a coefficient."""

Winner = Literal["a", "b", "draw"]


class Match(NamedTuple):
    """One result, in exactly one of three shapes: `a` and `b`; `sides` and `places`; `terms` and `margin`."""

    a: Side | None = None
    b: Side | None = None
    score: str | None = None  # canonical text, from a's side
    margin: float | None = None
    winner: Winner | None = None
    sides: tuple[Side, ...] | None = None
    places: tuple[float, ...] | None = None
    terms: tuple[Term, ...] | None = None
    id: str | None = None
    time: float | None = None  # seconds since 1970 UTC; None when undated
    home: bool = False
    context: str | None = None
    kind: str | None = None
    covariates: tuple[tuple[str, float], ...] | None = None  # sorted by name
    weight: float = 1.0
    variance: float | None = None
    cluster: str | None = None  # results with one label share a prompt, a judge or a day
    head_start: float | None = None  # a's points before play, in each set; negative if they were b's
    stats: tuple[tuple[str, float], ...] | None = None  # members' own showings, in the order of the sides
    left: tuple[str, ...] | None = None  # the members who quit, in the same order


def members(side: Side) -> Team:
    """A side as a team, even if it is one competitor."""
    return ((side, 1.0),) if isinstance(side, str) else side


def sides_of(match: Match) -> tuple[Side, ...]:
    """The sides of a duel or a free-for-all. A general linear result has none."""
    if match.a is not None and match.b is not None:
        return (match.a, match.b)
    return match.sides or ()


def names_in(match: Match) -> list[str]:
    """Every competitor's name, in the order given. A name repeats if it is in several terms."""
    if match.terms:
        return [name for name, _, _ in match.terms]
    return [name for side in sides_of(match) for name, _ in members(side)]
