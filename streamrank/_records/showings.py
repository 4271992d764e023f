"""The fields of a match that are about single members: their `stats`, and who `left`."""

from collections.abc import Iterable, Mapping
from typing import Any

from streamrank._errors import InputError
from streamrank._records.match import Match, members, names_in
from streamrank._records.names import clean_name, name_key
from streamrank._records.sides import parse_side
from streamrank._records.text import quoted
from streamrank._records.values import parse_json, parse_number


def with_showings(match: Match, stats: Any, left: Any, split: bool = True) -> Match:
    """The match with both fields checked against its sides, and in their order and spelling."""
    numbers, quitters = _numbers(stats), _quitters(left, split)
    if not numbers and not quitters:
        return match._replace(stats=None, left=None)
    if match.terms:
        raise InputError(f'"{"stats" if numbers else "left"}" cannot go with "terms". Leave one of them out.')
    playing = {name_key(name): name for name in names_in(match)}
    by_key = dict(zip(_keys(numbers, playing, "stats"), numbers.values(), strict=True))
    gone = set(_keys(quitters, playing, "left"))
    if len(gone) == len(playing):
        raise InputError('everybody is in "left", so nobody finished the match. Leave the match out.')
    checked = tuple(
        (name, parse_number(by_key[key], f"the stat of {quoted(name)}"))
        for key, name in playing.items()
        if by_key.get(key) is not None
    )
    return match._replace(
        stats=checked or None, left=tuple(name for key, name in playing.items() if key in gone) or None
    )


def _numbers(value: Any) -> Mapping[Any, Any]:
    if isinstance(value, str) and value.lstrip().startswith("{"):
        value = parse_json(value)
    elif isinstance(value, tuple) and all(isinstance(item, tuple) and len(item) == 2 for item in value):
        value = dict(value)
    if value is not None and not isinstance(value, Mapping):
        raise InputError(
            f'stats must map members to one number each, as in {{"Ada": 7, "Bo": -2}}, not {quoted(value)}.'
        )
    return value or {}


def _quitters(value: Any, split: bool) -> list[Any]:
    """A list of names, or text that is read as a side is."""
    if isinstance(value, str) and value.lstrip().startswith("[") and value.rstrip().endswith("]"):
        is_number = value.strip()[1:-1].strip().isdecimal()  # which as a side would be a name
        if is_number or not value.strip()[1:-1].strip():
            value = parse_json(value)
    if isinstance(value, str):
        return [name for name, _ in members(parse_side(value, split))]
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, int) and not isinstance(value, bool):
        return [value]
    if value is not None and not isinstance(value, list | tuple | set | frozenset):
        raise InputError(f'left must be a list of the members who quit, such as ["Bo"], not {quoted(value)}.')
    return list(value or ())


def _keys(names: Iterable[Any], playing: Mapping[str, str], field: str) -> list[str]:
    keys: dict[str, None] = {}
    for name in names:
        key = name_key(clean_name(name, f"a name in {field}"))
        if key not in playing:
            raise InputError(
                f'{quoted(name)} is in "{field}", but on no side of this match. Correct one or the other.'
            )
        if key in keys:
            raise InputError(f'{quoted(name)} is in "{field}" twice. Keep one.')
        keys[key] = None
    return list(keys)
