"""Names: which texts are one, and when two are the same."""

import re
import unicodedata
from typing import Any

from streamrank._errors import InputError
from streamrank._records import limits
from streamrank._records.text import quoted

_INVISIBLE = "\ufeff\u200b\u2060\u200e\u200f"
_NOT_TEXT = re.compile("[\x00\ud800-\udfff]")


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
