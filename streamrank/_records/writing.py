"""A match written out: as its fields, or in a few words."""

import json
from typing import Any

from streamrank._records.match import Match, Side, members
from streamrank._records.scores import parse_score
from streamrank._records.sides import side_field
from streamrank._records.text import some
from streamrank._records.times import format_time
from streamrank._records.values import plain_number


def match_fields(match: Match) -> dict[str, Any]:
    """The fields as JSON values, with defaults left out. `parse_match` reads them back equal."""
    fields = {
        "id": match.id,
        "time": None if match.time is None else format_time(match.time),
        "a": match.a and side_field(match.a),
        "b": match.b and side_field(match.b),
        "sides": match.sides and [side_field(side) for side in match.sides],
        "places": match.places and [plain_number(place) for place in match.places],
        "terms": match.terms and [[name, dimension, plain_number(c)] for name, dimension, c in match.terms],
        "score": match.score,
        "margin": None if match.margin is None else plain_number(match.margin),
        "winner": match.winner,
        "home": match.home or None,
        "context": match.context,
        "kind": match.kind,
        "covariates": match.covariates and {name: plain_number(number) for name, number in match.covariates},
        "weight": None if match.weight == 1.0 else plain_number(match.weight),
        "variance": match.variance and plain_number(match.variance),
        "cluster": match.cluster,
        "head_start": match.head_start and plain_number(match.head_start),
        "stats": match.stats and {name: plain_number(number) for name, number in match.stats},
        "left": match.left and list(match.left),
    }
    return {key: value for key, value in fields.items() if value is not None}


def describe_match(match: Match) -> str:
    """The result in a few words. Names are as given, so pass it through `printable` for a terminal."""
    if match.left:
        return f"{describe_match(match._replace(left=None))}; {some(match.left, 5)} left"
    if match.terms:
        terms = " ".join(f"{c:+g} {name} ({dimension})" for name, dimension, c in match.terms[:6])
        return f"{terms}{' ...' if len(match.terms) > 6 else ''} = {match.margin:g}"
    if match.sides and match.places:
        order = sorted(zip(match.places, match.sides, strict=True), key=lambda entry: entry[0])
        leaders = ", ".join(f"{place:g}. {_side_words(side)}" for place, side in order[:5])
        return leaders + (f" and {len(order) - 5:,} more" if len(order) > 5 else "")
    a, b = _side_words(match.a or ""), _side_words(match.b or "")
    verbs = {"a": "beat", "b": "lost to", "draw": "drew with"}
    if match.score is not None:
        score = parse_score(match.score)
        if match.winner is None or (match.winner == score.winner and score.finished):
            return f"{a} {match.score} {b}"
        return f"{a} {verbs[match.winner]} {b} ({match.score})"
    if match.margin is None:
        return f"{a} {verbs[match.winner or 'a']} {b}"
    by_margin = "a" if match.margin > 0 else "b" if match.margin < 0 else "draw"
    if match.winner not in (None, by_margin):
        return f"{a} {verbs[match.winner]} {b} (margin {match.margin:g})"
    return f"{a} {verbs[by_margin]} {b}" + (f" by {abs(match.margin):g}" if match.margin else "")


def _side_words(side: Side) -> str:
    return "+".join(name if share == 1.0 else f"{name} ({share:.0%})" for name, share in members(side))


def describe_change(before: Match, after: Match) -> str:
    """What differs between two versions of a match, in a few words."""
    old, new = match_fields(before), match_fields(after)
    told = describe_match(before) != describe_match(after)
    changes = [f"{describe_match(before)} is now {describe_match(after)}"] if told else []
    for name in old | new:
        is_result = name in ("a", "b", "sides", "places", "terms", "score", "margin", "winner", "left")
        if old.get(name) != new.get(name) and not (told and is_result):
            was = f"{name} {describe_value(old[name])}" if name in old else name
            changes.append(
                f"{was} is now {describe_value(new[name])}" if name in new else f"{was} is removed"
            )
    return "; ".join(changes)


def describe_value(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
