"""What somebody who typed an unknown name may have meant."""

from collections.abc import Iterable

from streamrank._errors import NotFoundError
from streamrank._records import limits
from streamrank._records.names import name_key
from streamrank._records.text import quoted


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
