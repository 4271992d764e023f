"""Names: when two are the same or nearly so, and how a side is written."""

import json
import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

from streamrank._errors import InputError, NotFoundError
from streamrank._records import limits
from streamrank._records.match import Side
from streamrank._records.near_names import NearNames
from streamrank._records.text import quoted
from streamrank._records.values import parse_json, parse_number, plain_number

__all__ = [
    "NearNames",
    "clean_name",
    "format_side",
    "name_key",
    "nearest_names",
    "parse_side",
    "unknown_name",
]

_INVISIBLE = "\ufeff\u200b\u2060\u200e\u200f"
_NOT_TEXT = re.compile("[\x00\ud800-\udfff]")
_JOINING_PLUS = re.compile(r"(?<=[^\s+])\+(?=[^\s+])")
_JSON_START = re.compile(r'[\[{]\s*(?:"|[]}]$)|\[\s*\d+\s*,[\d\s,]*]$')


def clean_name(text: Any, what: str = "a name") -> str:
    """The trimmed spelling. A whole number is taken as its digits. The result never holds NUL."""
    if not isinstance(text, str):
        if isinstance(text, bool) or not hasattr(text, "__index__") or hasattr(text, "__len__"):
            raise InputError(f"{what} must be text, not {quoted(text)}.")
        if abs(int(text)) >= 10**50:
            raise InputError(f"{what} must be text, not {quoted(text)}.")
        return str(int(text))
    name = text.strip()
    if not name.isprintable():
        while len(name) <= limits.NAME_LENGTH and name != (shorter := name.strip(_INVISIBLE).strip()):
            name = shorter
        if _NOT_TEXT.search(name):
            raise InputError(
                f"{what}, {quoted(name)}, holds a character that is not text. Check its encoding."
            )
    if not name:
        raise InputError(f"{what} is empty.")
    if len(name) > limits.NAME_LENGTH:
        raise InputError(f"{what}, {quoted(name)}, is over the limit of {limits.NAME_LENGTH:,} characters.")
    return name


def name_key(name: str) -> str:
    """Equal for every spelling of one name: trimmed, case-folded and normalised."""
    if name.isascii():
        return name.strip().lower()
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold())
    return folded.strip().strip(_INVISIBLE).strip()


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


def nearest_names(name: str, names: Iterable[str], limit: int = 3) -> list[str]:
    """The names that someone who typed `name` may have meant, likeliest first."""
    from difflib import SequenceMatcher

    key = name_key(name)[: limits.NAME_LENGTH]
    letters = set(key)
    matcher = SequenceMatcher(b=key, autojunk=False)
    found: list[tuple[float, str]] = []
    floor = 0.6
    for candidate in names:
        other = name_key(candidate)
        if len(key) > 1 and key in other and (len(key) > 3 or key in other.split()):
            likeness = max(0.75, 2 * len(key) / (len(key) + len(other)))
        elif len(key) - len(letters.difference(other)) < floor * (len(key) + len(other)) / 2:
            continue
        else:
            matcher.set_seq1(other)
            likeness = matcher.ratio() if matcher.quick_ratio() >= floor else 0.0
        if likeness >= floor:
            found = sorted([*found, (likeness, candidate)], key=lambda item: -item[0])[:limit]
            if found and len(found) == limit:
                floor = found[-1][0] + 1e-9
    return [candidate for likeness, candidate in found if likeness >= found[0][0] - 0.15]


def unknown_name(name: str, names: Iterable[str], what: str = "competitor") -> NotFoundError:
    """The error for a name that the league lacks, with the nearest names that it has."""
    nearest = " or ".join(map(quoted, nearest_names(name, names)))
    advice = f"Did you mean {nearest}?" if nearest else "Check the spelling."
    return NotFoundError(f"There is no {what} named {quoted(name)}. {advice}")
