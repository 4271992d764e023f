"""A list of those who wait to be paired: UTF-8, with a name or a party on each line."""

import json
import re
from typing import Any, BinaryIO

from streamrank._errors import InputError
from streamrank._records.names import clean_name
from streamrank._records.sides import parse_side
from streamrank._records.text import quoted

_MOST_BYTES = 32 * 2**20  # room for a full queue of the longest names, with every character escaped
_JSON_START = re.compile(r'"|\{\s*("|$)|\[\s*(["\[{]|$)|\[[\d\s,]*]$')


def read_entrants(file: BinaryIO) -> list[str | list[str]]:
    """A line of JSON, a string or a list, gives its names exactly. Any other is as on the command line."""
    data = file.read(_MOST_BYTES + 1)
    if len(data) > _MOST_BYTES:
        raise InputError(f"The list of names is over the limit of {_MOST_BYTES // 2**20} MB. Give fewer.")
    entrants = []
    for number, line in enumerate(data.splitlines(), 1):
        try:
            if text := line.decode("utf-8-sig").strip():
                entrants.append(_entrant(text))
        except UnicodeDecodeError:
            raise InputError(f"Line {number:,} of the names is not UTF-8. Save them as UTF-8.") from None
        except InputError as error:
            raise InputError(f"Line {number:,} of the names: {error}") from None
    return entrants


def _entrant(text: str) -> str | list[str]:
    if not _JSON_START.match(text):
        parse_side(text)  # so that a refusal has its line
        return text
    try:
        value: Any = json.loads(text)
    except (ValueError, RecursionError):
        value = None
    names = [value] if isinstance(value, str) else value
    if not names or not isinstance(names, list) or any(isinstance(name, list | dict) for name in names):
        raise InputError(f'{quoted(text)} is not one party. Put each on a line of its own, as ["Ada", "Bo"].')
    return list(map(clean_name, names))
