"""A stored match as the page lists it."""

from collections.abc import Mapping
from typing import Any

from streamrank._records.fields import parse_match
from streamrank._records.match import members, names_in, sides_of
from streamrank._records.names import name_key
from streamrank._records.scores import parse_score, winner_of
from streamrank._records.writing import describe_match

_LISTED_SIDES = 4


def match_row(fields: Mapping[str, Any], name: str | None = None, in_full: bool = False) -> dict[str, Any]:
    """With a `name`, the row also says how the match went for that competitor.

    Unless `in_full`, a large field is cut to its leaders.
    """
    match, most = parse_match(fields), None if in_full else _LISTED_SIDES
    sides = [[member for member, _ in members(side)] for side in sides_of(match)]
    own = _side_of(name, sides)
    row = {
        "id": match.id,
        "time": fields.get("time"),
        "text": describe_match(match),
        "labels": [label for label in (match.context, match.kind) if label],
        "home": match.home,
        "head_start": match.head_start,
        "in_sets": match.score is not None and len(parse_score(match.score).sets) > 1,
        "score": match.score or (None if match.margin is None else f"{match.margin:+g}"),
    }
    if match.terms:
        terms = [f"{weight:+g} × {dimension}" for _, dimension, weight in match.terms]
        return row | _listed([[member] for member in names_in(match)], most) | {"terms": terms[:most]}
    if match.places:
        places = [f"{place:g}" for place in match.places]
        order = sorted(range(len(sides)), key=match.places.__getitem__)
        return row | {
            **_listed([sides[index] for index in order], most),
            "places": [places[index] for index in order[:most]],
            "outcome": None if own is None else places[own],
        }
    winner = {"a": 0, "b": 1}.get(winner_of(match))
    outcome = "drew" if winner is None else "won" if winner == own else "lost"
    return row | {"duel": True, "sides": sides, "winner": winner, "outcome": None if own is None else outcome}


def _listed(sides: list[list[str]], most: int | None) -> dict[str, Any]:
    return {"duel": False, "sides": sides[:most], "unlisted": len(sides) - len(sides[:most])}


def _side_of(name: str | None, sides: list[list[str]]) -> int | None:
    if name is None:
        return None
    key = name_key(name)
    return next((index for index, side in enumerate(sides) if key in map(name_key, side)), None)
