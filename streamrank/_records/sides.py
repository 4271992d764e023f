"""How a side is written: one name, a team joined by plus signs, or JSON."""

import json
import re
from collections.abc import Mapping
from typing import Any

from streamrank._errors import InputError
from streamrank._records import limits
from streamrank._records.match import Side
from streamrank._records.names import clean_name, name_key
from streamrank._records.text import quoted
from streamrank._records.values import parse_json, parse_number, plain_number

_JOINING_PLUS = re.compile(r"(?<=[^\s+])\+(?=[^\s+])")
_JSON_START = re.compile(r'[\[{]\s*(?:"|[]}]$)|\[\s*\d+\s*,[\d\s,]*]$')


def parse_side(value: Any, split: bool = True) -> Side:
    """A side from text (`Ada`, `Ada+Bo`, or JSON), a list of names, or a map from name to share."""
    if isinstance(value, str):
        text = value.strip()
        if text[:1] in ("[", "{") and _JSON_START.match(text):
            return parse_side(parse_json(text))
        if "+" not in text or "\0" in text:
            return clean_name(text)
        # No name holds NUL, so it can stand in for an escaped plus during the split.
        text = text.replace("\\+", "\0")
        parts = _JOINING_PLUS.split(text) if split else [text]
        return _team([(part.replace("\0", "+"), 1.0) for part in parts])
    if isinstance(value, Mapping):
        return _team(list(value.items()))
    if isinstance(value, list | tuple):
        # A pair in a tuple is a member of a side that has been parsed already.
        return _team(
            [item if isinstance(item, tuple) and _is_member(item) else (item, 1.0) for item in value]
        )
    if isinstance(value, set | frozenset):
        return _team([(name, 1.0) for name in sorted(value, key=str)])
    return clean_name(value)


def _is_member(item: tuple[Any, ...]) -> bool:
    return len(item) == 2 and isinstance(item[1], float)


def _team(given: list[tuple[Any, Any]]) -> Side:
    if not given:
        raise InputError("a side is empty. Give it at least one name.")
    if len(given) > limits.TEAM_SIZE:
        raise InputError(f"a side has {len(given):,} members, over the limit of {limits.TEAM_SIZE:,}.")
    team: dict[str, tuple[str, float]] = {}
    for text, share in given:
        name = clean_name(text)
        if name_key(name) in team:
            raise InputError(f"{quoted(name)} is on one side twice. List each member once.")
        if type(share) is not float or share != 1.0:
            share = parse_number(share, f"the share of {quoted(name)}", *limits.SHARE)
        team[name_key(name)] = (name, share)
    return name if len(team) == 1 and share == 1.0 else tuple(team.values())


def side_field(side: Side) -> str | list[str] | dict[str, float]:
    """The side as a JSON value that `parse_side` reads back the same, whether or not it splits."""
    if isinstance(side, str):
        return side if ("+" not in side and side[0] not in "[{") or _reads_as(side, side) else [side]
    if all(share == 1.0 for _, share in side):
        return [name for name, _ in side]
    return {name: plain_number(share) for name, share in side}


def format_side(side: Side) -> str:
    """The simplest text that `parse_side` reads back as this side."""
    field = side_field(side)
    if isinstance(field, str):
        return field
    if isinstance(field, list):
        for text in ("+".join(field), "+".join(name.replace("+", "\\+") for name in field)):
            if _reads_as(text, side):
                return text
    return json.dumps(field, ensure_ascii=False)


def _reads_as(text: str, side: Side) -> bool:
    try:
        return parse_side(text) == side
    except InputError:
        return False
