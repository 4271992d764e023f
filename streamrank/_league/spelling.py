"""Warnings for new names that look like slips for ones that the league has."""

from collections.abc import Iterator, Sequence
from itertools import islice

from streamrank._records.near_names import NearNames
from streamrank._records.text import quoted

COMPARED_NAMES = 20_000
"""In a league with more, near names are everywhere, and indexing them all would hold up a single result."""

_LISTED_NAMES = 50


class Spelling:
    """Follows one engine's roster. It is indexed only once a new name turns up."""

    def __init__(self) -> None:
        self._index = NearNames()
        self._indexed = 0

    def warnings(self, names: Sequence[str], first_new: int) -> dict[str, str]:
        """A warning for each name from `first_new` on that is near an earlier one."""
        advice = "If they are the same competitor, merge them."
        return {
            name: f"{quoted(name)} is a new name, close to {near}. {advice}"
            for name, near in self._near(names, first_new)
        }

    def summary(self, names: Sequence[str], first_new: int) -> list[str]:
        """The same for a whole file, where there may be many."""
        found = list(islice(self._near(names, first_new), _LISTED_NAMES + 1))
        lines = [f"  {quoted(name)} is close to {near}" for name, near in found[:_LISTED_NAMES]]
        if len(found) > _LISTED_NAMES:
            lines.append(f"  and more; these were the first {_LISTED_NAMES}")
        heading = "Some names are nearly the same. Where two are one competitor, merge them."
        warnings = ["\n".join([heading, *lines])] if lines else []
        if len(names) > COMPARED_NAMES >= first_new:
            warnings.append(f"Only the first {COMPARED_NAMES:,} names were checked for misspellings.")
        return warnings

    def _near(self, names: Sequence[str], first_new: int) -> Iterator[tuple[str, str]]:
        for number in range(first_new, min(len(names), COMPARED_NAMES)):
            while self._indexed < number:
                self._index.add(names[self._indexed])
                self._indexed += 1
            if near := self._index.near(names[number]):
                yield names[number], " and ".join(map(quoted, near[:3]))
