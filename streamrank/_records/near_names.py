"""An index of names that finds likely misspellings in constant time per name."""

import re
import unicodedata

_WORD = re.compile(r"[^\W\d_]+")
_NUMBER = re.compile(r"\d+")
_LABEL = re.compile(r"[^\W\d_]|[ivx]+|jr|sr")  # "Team A", "Zverev M.", "Rovers II"
_SHORTEST_TYPO = 6  # below this many letters, one edit usually makes another real name
_BUCKET = 16


class NearNames:
    """Names are near if they differ only in accents, punctuation or word order, or by one slip of the keys.

    Names with different numbers or initials, such as `Player 12` and `Player 13`, are never near.
    """

    def __init__(self) -> None:
        self._buckets: dict[int, tuple[str, ...]] = {}

    def add(self, name: str) -> None:
        words, numbers = _parts(name)
        letters = "".join(words)
        keys = _same_keys(words, numbers)
        if len(letters) >= _SHORTEST_TYPO - 1:
            keys += _half_keys(letters, len(letters), numbers)
        for key in keys:
            self._buckets[key] = (*self._buckets.get(key, ())[1 - _BUCKET :], name)

    def near(self, name: str) -> list[str]:
        """The added names that are near this one, other than itself."""
        words, numbers = _parts(name)
        letters = "".join(words)
        keys = _same_keys(words, numbers)
        if len(letters) >= _SHORTEST_TYPO - 1:
            for length in range(len(letters) - 1, len(letters) + 2):
                keys += _half_keys(letters, length, numbers)
        candidates = dict.fromkeys(other for key in keys for other in self._buckets.get(key, ()))
        return [other for other in candidates if other != name and _are_near(words, numbers, other)]


def _parts(name: str) -> tuple[list[str], str]:
    plain = name.casefold()
    if not plain.isascii():
        plain = "".join(c for c in unicodedata.normalize("NFKD", plain) if not "\u0300" <= c <= "\u036f")
    words, numbers = _WORD.findall(plain), " ".join(_NUMBER.findall(plain))
    return (words, numbers) if words else ([], plain)


def _same_keys(words: list[str], numbers: str) -> list[int]:
    joined, ordered = "".join(words), "".join(sorted(words))
    return [hash((text, numbers)) for text in ((joined,) if joined == ordered else (joined, ordered))]


def _half_keys(letters: str, length: int, numbers: str) -> list[int]:
    """One edit leaves the head or the tail of a name of this length whole, as a gap lies between them."""
    head, tail = letters[: (length - 1) // 2], letters[-(length // 2) :]
    return [hash((length, head, numbers)), hash((-length, tail, numbers))]


def _are_near(words: list[str], numbers: str, other: str) -> bool:
    other_words, other_numbers = _parts(other)
    if numbers != other_numbers:
        return False
    first, second = "".join(words), "".join(other_words)
    if first == second or sorted(words) == sorted(other_words):
        return True
    if max(len(first), len(second)) < _SHORTEST_TYPO or not _one_edit_apart(first, second):
        return False
    differing = set(words) ^ set(other_words)
    return not all(_LABEL.fullmatch(word) for word in differing)


def _one_edit_apart(first: str, second: str) -> bool:
    start = next((i for i, (x, y) in enumerate(zip(first, second, strict=False)) if x != y), None)
    if start is None:
        return abs(len(first) - len(second)) == 1
    first, second = first[start:], second[start:]
    swapped = first[1::-1] == second[:2] and first[2:] == second[2:]
    return swapped or first[1:] in (second, second[1:]) or first == second[1:]
