"""From the fields that people and programs write to a match. All checking of a match happens here."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, TypeGuard

from streamrank._errors import InputError
from streamrank._records import limits
from streamrank._records.match import Match, Side, Term, Winner, members
from streamrank._records.names import clean_cluster, clean_name, name_key
from streamrank._records.scores import parse_score, sets_without
from streamrank._records.showings import with_showings
from streamrank._records.sides import format_side, parse_side
from streamrank._records.suggestions import nearest_names
from streamrank._records.text import quoted
from streamrank._records.times import parse_time
from streamrank._records.values import parse_flag, parse_json, parse_number

FIELDS = Match._fields
REFERENCES = ("reference_a", "reference_draw")
"""Somebody else's forecasts. They may stand beside a match, and are never part of it."""

_KNOWN = frozenset(FIELDS + REFERENCES)
_KEYWORDS: tuple[Winner, ...] = ("a", "b", "draw")
_PLAIN_ORDER = ("a", "b", "score", "winner", "id", "time")
_PLAIN_FIELDS = frozenset((*_PLAIN_ORDER, "home"))
_PLAIN_NAME = re.compile(r"[^ +[{][^+]{0,200}(?<! )")
_TEXT = frozenset((str, type(None)))
_text_time = lru_cache(maxsize=1024)(parse_time)
_OTHER_WORDS = {
    "date": "time",
    "datetime": "time",
    "timestamp": "time",
    "result": "score",
    "surface": "context",
    "map": "context",
    "ranks": "places",
    "players": "sides",
    "teams": "sides",
    "count": "weight",
    "draw": "winner",
    "loser": "b",
    "away": "b",
    "handicap": "head_start",
    "quit": "left",
    "quitters": "left",
    "leavers": "left",
}


def parse_match(fields: Mapping[str, Any], split: bool = True) -> Match:
    """Checks every field. `None` and empty text mean that an optional field is not given."""
    if type(fields) is dict and (match := _plain_duel(fields)):
        return match
    if not isinstance(fields, Mapping):
        raise InputError(f'a match must be an object with fields such as "a" and "b", not {quoted(fields)}.')
    if not _KNOWN.issuperset(fields):
        raise _unknown_field(next(key for key in fields if key not in _KNOWN))
    given = {
        key: value
        for key, value in fields.items()
        if value is not None and not (isinstance(value, str) and not value.strip())
    }
    parsed: dict[str, Any] = {}
    if "home" in given and parse_flag(given.pop("home"), "home"):
        given["home"] = parsed["home"] = True
    if "covariates" in given and (covariates := parse_covariates(given.pop("covariates"))):
        given["covariates"] = parsed["covariates"] = covariates
    if "terms" in given:
        parsed.update(_linear_result(given))
    elif "sides" in given or "places" in given:
        parsed.update(_free_for_all(given, split))
    else:
        parsed.update(_duel(given, split))
    for key in ("id", "context", "kind"):
        if key in given:
            parsed[key] = clean_name(given[key], key)
    if "time" in given:
        parsed["time"] = parse_time(given["time"])
    if "weight" in given:
        parsed["weight"] = parse_number(given["weight"], "weight", *limits.WEIGHT)
    if "variance" in given:
        parsed["variance"] = parse_number(given["variance"], "variance", *limits.VARIANCE)
    if "cluster" in given:
        parsed["cluster"] = clean_cluster(given["cluster"])
    match = Match(**parsed)
    if "head_start" in given and (head_start := parse_number(given["head_start"], "head_start")):
        match = check_head_start(match._replace(head_start=head_start))
    if "stats" in given or "left" in given:
        match = with_showings(match, given.get("stats"), given.get("left"), split)
    return match


def check_head_start(match: Match) -> Match:
    """Refuses a head start that can't be taken out of the result."""
    if match.a is None or match.b is None or (match.score is None and match.margin is None):
        raise InputError(
            "a head start needs two sides and a score or a margin, since the match is rated without it. "
            "Give the score, or leave the head start out."
        )
    if match.score is not None and match.head_start:
        score = parse_score(match.score)
        sets = zip(score.sets, sets_without(score, match.head_start), strict=True)
        if any(min(earned) < 0 <= min(finished) for finished, earned in sets):
            side = format_side(match.a if match.head_start > 0 else match.b)
            raise InputError(
                f"{quoted(side)} has less in {quoted(match.score)} than their head start of "
                f"{abs(match.head_start):g}. Give the score as it finished, with the head start in it. "
                "A head start for the second side is negative."
            )
    return match


def _plain_duel(fields: dict[str, Any]) -> Match | None:
    """The commonest match in a stream, in a third of the time. None of anything that needs a closer look."""
    if not _PLAIN_FIELDS.issuperset(fields):
        return None
    a, b, score, winner, id_, time = map(fields.get, _PLAIN_ORDER)
    home = fields.get("home", False)
    if not (type(a) is type(b) is str and (id_ is None or _is_plain(id_)) and type(home) is bool):
        return None
    if len(a) + len(b) > limits.NAME_LENGTH:  # or the cache would hold them
        return None
    key_a, key_b = _plain_key(a), _plain_key(b)
    if key_a is None or key_b is None or key_a == key_b or (score is None) == (winner is None):
        return None
    if not _TEXT.issuperset(map(type, (score, winner, time))) or (
        winner is not None and winner not in _KEYWORDS
    ):
        return None
    try:
        if score is not None:
            parsed = parse_score(score)
            if not parsed.finished:
                return None
            score = parsed.text
        return Match(
            a, b, score, None, winner, None, None, None, id_, None if time is None else _text_time(time), home
        )
    except InputError:
        return None


@lru_cache(maxsize=8192)
def _plain_key(name: str) -> str | None:
    return name_key(name) if _is_plain(name) else None


def _is_plain(text: Any) -> TypeGuard[str]:
    return type(text) is str and _PLAIN_NAME.fullmatch(text) is not None and text.isprintable()


def _unknown_field(key: Any) -> InputError:
    text = str(key)
    meant = _OTHER_WORDS.get(text.lower()) or next(iter(nearest_names(text, FIELDS)), None)
    advice = f'Did you mean "{meant}"?' if meant else f"The fields are {', '.join(FIELDS)}."
    return InputError(f"{quoted(key)} is not a field of a match. {advice}")


def _refuse_beside(given: Mapping[str, Any], shape: str, others: Sequence[str]) -> None:
    for key in others:
        if key in given:
            raise InputError(f'"{key}" cannot go with {shape}. Leave one of them out.')


def _duel(given: Mapping[str, Any], split: bool) -> dict[str, Any]:
    for key in ("a", "b"):
        if key not in given:
            raise InputError(f'the name of side "{key}" is missing or empty. A match needs both "a" and "b".')
    a, b = parse_side(given["a"], split), parse_side(given["b"], split)
    check_distinct((a, b))
    duel: dict[str, Any] = {"a": a, "b": b}
    if "winner" in given:
        duel["winner"] = parse_winner(given["winner"], a, b, split)
    if "margin" in given:
        duel["margin"] = parse_number(given["margin"], "margin")
    if "score" in given:
        if not isinstance(given["score"], str):
            raise InputError(f'score must be text such as "3-1", not {quoted(given["score"])}.')
        score = parse_score(given["score"])
        duel["score"] = score.text
        if "margin" in duel and abs(duel.pop("margin") - sum(x - y for x, y in score.sets)) > 1e-6:
            raise InputError(f"the margin disagrees with the score {quoted(score.text)}. Give only one.")
        # Such scores are written winner first by some and a first by others. Both agree only if a leads.
        if not score.finished and score.winner != "a" and "winner" not in duel:
            raise InputError(f'the score {quoted(score.text)} is unfinished. Say who won with "winner".')
    if len(duel) == 2:
        raise InputError('the match has no result. Give a "score", a "margin" or a "winner".')
    return duel


def parse_winner(value: Any, a: Side, b: Side, split: bool = True) -> Winner:
    """The keyword for a winner given as a keyword or as one of the sides."""
    for keyword in _KEYWORDS:
        if isinstance(value, str) and value.strip() == keyword:
            return keyword
    try:
        readings = [_keys(parse_side(value, split)), _keys(parse_side(value, False))]
    except InputError:
        readings = []
    for named in readings:
        for keyword, side in zip(_KEYWORDS, (a, b), strict=False):
            if named == _keys(side):
                return keyword
    raise InputError(
        f"the winner {quoted(value)} is neither {quoted(format_side(a))} nor {quoted(format_side(b))}. "
        'Give one of those, or "a", "b" or "draw".'
    )


def _keys(side: Side) -> set[str]:
    return {name_key(name) for name, _ in members(side)}


def check_distinct(sides: Sequence[Side]) -> None:
    """Refuses a competitor who is on more than one side."""
    seen: set[str] = set()
    for side in sides:
        for name, _ in members(side):
            key = name_key(name)
            if key in seen:
                if len(sides) > 2:
                    raise InputError(f"{quoted(name)} is on more than one side. List each competitor once.")
                if all(isinstance(side, str) for side in sides):
                    raise InputError(f"{quoted(name)} is on both sides: nobody can play against themselves.")
                raise InputError(f"{quoted(name)} is on both sides. List each competitor once.")
            seen.add(key)


def _items(value: Any, what: str, limit: int, example: str) -> Sequence[Any]:
    if isinstance(value, str) and value.lstrip().startswith("["):
        value = parse_json(value)
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, list | tuple | range):
        raise InputError(f"{what} must be a list such as {example}, not {quoted(value)}.")
    if len(value) > limit:
        raise InputError(f"there are {len(value):,} {what}, over the limit of {limit:,}.")
    return value


def parse_sides(value: Any, split: bool = True) -> tuple[Side, ...]:
    """The sides of a free-for-all: at least two, with nobody on more than one."""
    items = _items(value, "sides", limits.FIELD_SIDES, '["Ada", "Bo", "Cy"]')
    if len(items) < 2:
        raise InputError(f"a free-for-all needs at least two sides, not {len(items)}.")
    sides = tuple(parse_side(item, split) for item in items)
    if sum(len(members(side)) for side in sides) > limits.FIELD_NAMES:
        raise InputError(f"the sides hold more than the limit of {limits.FIELD_NAMES:,} competitors.")
    check_distinct(sides)
    return sides


def _free_for_all(given: Mapping[str, Any], split: bool) -> dict[str, Any]:
    _refuse_beside(
        given, '"sides" and "places"', ("a", "b", "score", "margin", "winner", "home", "covariates")
    )
    if "sides" not in given or "places" not in given:
        raise InputError('a free-for-all needs both "sides" and "places", with one place for each side.')
    sides = parse_sides(given["sides"], split)
    places = _items(given["places"], "places", limits.FIELD_SIDES, "[1, 2, 2]")
    if len(places) != len(sides):
        raise InputError(
            f"there are {len(sides)} sides but {len(places)} places. Give one place for each side."
        )
    checked = tuple(parse_number(place, "a place", 0.0, limits.LARGEST_NUMBER) for place in places)
    return {"sides": sides, "places": checked}


def _linear_result(given: Mapping[str, Any]) -> dict[str, Any]:
    _refuse_beside(given, '"terms"', ("a", "b", "sides", "places", "score", "winner"))
    if "margin" not in given:
        raise InputError('"terms" need a "margin", the value that their sum was measured at.')
    example = '["Ada", "attack", 1]'
    terms: dict[tuple[str, str], Term] = {}
    for item in _items(given["terms"], "terms", limits.TERMS, f"[{example}]"):
        if not isinstance(item, list | tuple) or len(item) != 3:
            raise InputError(
                f"a term is a name, a dimension and a number, such as {example}, not {quoted(item)}."
            )
        name, dimension = clean_name(item[0]), clean_name(item[1], "a dimension")
        smallest, largest = limits.COEFFICIENT
        coefficient = parse_number(item[2], "a coefficient", -largest, largest)
        if abs(coefficient) < smallest:
            raise InputError(
                f"the coefficient of {quoted(name)} is zero, or under {smallest:g}. Leave it out."
            )
        key = (name_key(name), name_key(dimension))
        if key in terms:
            raise InputError(f"{quoted(name)} has two terms in {quoted(dimension)}. Add them into one.")
        terms[key] = (name, dimension, coefficient)
    if not terms:
        raise InputError(f'"terms" is empty. Give at least one, such as {example}.')
    return {"terms": tuple(terms.values()), "margin": parse_number(given["margin"], "margin")}


def parse_covariates(value: Any) -> tuple[tuple[str, float], ...] | None:
    """Names and numbers, sorted by name. None if there are none."""
    if isinstance(value, str) and value.lstrip().startswith("{"):
        value = parse_json(value)
    elif isinstance(value, tuple) and all(isinstance(item, tuple) and len(item) == 2 for item in value):
        value = {clean_name(name): number for name, number in value}
    if not isinstance(value, Mapping):
        raise InputError(
            f'covariates must map names to numbers, as in {{"length": 1.5}}, not {quoted(value)}.'
        )
    if len(value) > limits.COVARIATES:
        raise InputError(f"there are {len(value):,} covariates, over the limit of {limits.COVARIATES:,}.")
    found: dict[str, tuple[str, float]] = {}
    for text, number in value.items():
        name = clean_name(text, "a covariate's name")
        if name_key(name) in found:
            raise InputError(f"the covariate {quoted(name)} is given twice. Keep one.")
        found[name_key(name)] = (name, parse_number(number, f"the covariate {quoted(name)}"))
    return tuple(sorted(found.values())) or None
