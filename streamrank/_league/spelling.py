"""Warnings for new names that look like slips for ones that the league has."""

from collections.abc import Iterator, Sequence

from streamrank._records.names import NearNames
from streamrank._records.text import quoted

COMPARED_NAMES = 20_000
"""In a league with more, near names are everywhere, and indexing them all would hold up a single result."""


class Spelling:
    """Follows one engine's roster. It is indexed only once a new name turns up."""

    def __init__(self) -> None:
        self._index = NearNames()
        self._indexed = 0

    def warnings(self, names: Sequence[str], first_new: int) -> Iterator[tuple[str, str]]:
        """Each name from `first_new` on that is near an earlier one, with the warning for it."""
        for number in range(first_new, min(len(names), COMPARED_NAMES)):
            while self._indexed < number:
                self._index.add(names[self._indexed])
                self._indexed += 1
            if near := self._index.near(names[number]):
                others = " and ".join(map(quoted, near[:3]))
                yield (
                    names[number],
                    f"{quoted(names[number])} is a new name, close to {others}. "
                    "If they are the same competitor, merge them.",
                )
