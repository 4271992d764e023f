"""The doubts that the page raises before it saves a result. The API itself takes any valid one."""

from collections.abc import Iterator, Mapping
from typing import Any

from streamrank._league import League
from streamrank._records.fields import parse_match
from streamrank._records.match import Match, members, names_in, sides_of
from streamrank._records.names import name_key
from streamrank._records.scores import parse_score, winner_of
from streamrank._web.match_rows import match_row
from streamrank._web.typed_names import team_in

_COMPARED_MEETINGS = 20

Doubt = dict[str, Any]


def review(league: League, fields: Mapping[str, Any]) -> dict[str, Any]:
    """The result as it would be listed, its doubts, and the stored matches that have the same result.

    Dates are left to the page, as only it knows which day it is where its reader stands.
    """
    match = parse_match(fields)
    known = {name: league._lookups.known_as(name) for name in names_in(match)}
    new = [name for name, spelt in known.items() if spelt is None]
    return {
        "row": match_row(fields, in_full=True),
        "doubts": [*_about_names(league, new, set(known.values())), *_about_the_winner(match)],
        "twins": [] if new else _twins(league, match, known),
    }


def _about_names(league: League, new: list[str], playing: set[str | None]) -> Iterator[Doubt]:
    for name in new:
        if team := team_in(league, name):
            yield {"about": "team", "name": name, "team": team}
        elif near := [other for other in league._lookups.names_near(name) if other not in playing]:
            yield {"about": "spelling", "name": name, "near": near}


def _about_the_winner(match: Match) -> Iterator[Doubt]:
    if match.score is not None and match.winner is not None:
        score = parse_score(match.score)
        if score.finished and score.winner != match.winner:
            yield {"about": "winner", "by_score": score.winner}


def _twins(league: League, match: Match, known: Mapping[str, str | None]) -> list[dict[str, Any]]:
    met = league._lookups.shared_matches(list(known), _COMPARED_MEETINGS)
    result = _result(match, known)
    return [match_row(fields) for fields in met if _result(parse_match(fields), {}) == result]


def _result(match: Match, spellings: Mapping[str, str | None]) -> object:
    """Equal for one result, whichever side is named first."""
    sides = [
        frozenset(name_key(spellings.get(name) or name) for name, _ in members(side))
        for side in sides_of(match)
    ]
    if match.terms:
        return {(name_key(spellings.get(name) or name), *rest) for name, *rest in match.terms}, match.margin
    if match.places:
        return set(zip(sides, match.places, strict=True))
    sets = parse_score(match.score).sets if match.score else ()
    return {
        (side, winner_of(match) == letter, tuple(points[at] for points in sets))
        for at, (letter, side) in enumerate(zip("ab", sides, strict=True))
    }
