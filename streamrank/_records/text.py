"""Keeps users' text inert in a terminal, a message or a spreadsheet."""

import re
import reprlib
from collections.abc import Sequence

_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
_QUOTED_LENGTH = 60


def printable(text: str) -> str:
    """The text with control characters and direction overrides spelt out, as in `\\x1b`."""
    if text.isprintable():
        return text
    return _UNSAFE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def csv_cell(text: str) -> str:
    """Printable text that a spreadsheet will not run as a formula. Not for numbers."""
    text = printable(text)
    return "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text


def quoted(value: object) -> str:
    """Any value as it should stand in a message: short, printable, and in quotes if it is text."""
    if isinstance(value, str):
        return '"' + printable(value[:_QUOTED_LENGTH]) + ("..." if len(value) > _QUOTED_LENGTH else "") + '"'
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    return printable(reprlib.repr(value))


def some(items: Sequence[str], most: int, rest: str = "more") -> str:
    """The first few for a message, and a count of the rest."""
    return ", ".join(items[:most]) + f" and {len(items) - most:,} {rest}" * (len(items) > most)
