"""Names: which texts are one, and when two are the same."""

import hashlib
import math
import re
import unicodedata
from numbers import Integral, Real
from typing import Any

from streamrank._errors import InputError
from streamrank._records import limits
from streamrank._records.text import quoted

_INVISIBLE = "\ufeff\u200b\u2060\u200e\u200f"
_NOT_TEXT = re.compile("[\x00\ud800-\udfff]")
_LABEL_START = 40  # characters kept of a cluster's label that is too long to keep whole
_ACCENT = re.compile("[\u0300-\u036f]")

PLAIN_LETTERS = dict(zip("łøđðħıŧς’", "loddhitσ'", strict=True), æ="ae", œ="oe", þ="th", ß="ss")
"""What people type for the letters that Unicode does not take apart into a plain one and an accent."""

_TO_PLAIN_LETTERS = str.maketrans(PLAIN_LETTERS)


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


def clean_cluster(label: Any) -> str:
    """A cluster's label. Any finite number is one, and so is a whole prompt, which is cut to a digest."""
    if isinstance(label, Real) and not isinstance(label, Integral) and math.isfinite(label):
        label = repr(float(label) + 0.0).removesuffix(".0")
    if isinstance(label, str) and len(text := label.strip()) > limits.NAME_LENGTH:
        digest = hashlib.sha256(name_key(text).encode(errors="surrogatepass")).hexdigest()
        label = f"{text[:_LABEL_START]}... {digest[:16]}"
    return clean_name(label, "the cluster")


def name_key(name: str) -> str:
    """Equal for every spelling of one name: trimmed, case-folded and normalised."""
    if name.isascii():
        return name.strip().lower()
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold())
    return folded.strip().strip(_INVISIBLE).strip()


def search_key(text: str) -> str:
    """Like `name_key`, and blind to accents too, so that a search for `lukasz` finds Łukasz."""
    key = name_key(text)
    if key.isascii():
        return key
    return _ACCENT.sub("", unicodedata.normalize("NFKD", key)).translate(_TO_PLAIN_LETTERS)
