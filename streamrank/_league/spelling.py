"""Warnings for new names that look like slips for ones that the league has."""

from collections.abc import Iterable, Iterator
from itertools import islice

from streamrank import _policy as policy
from streamrank._model.roster import Roster
from streamrank._records.near_names import NearNames
from streamrank._records.text import quoted

_LISTED_NAMES = 50


class Spelling:
    """Follows one roster. It is indexed only once a new name turns up."""

    def __init__(self) -> None:
        self._index = NearNames()
        self._indexed = 0

    def note(self, names: Iterable[str]) -> None:
        """Further spellings of numbers that the roster had already."""
        for name in names:
            self._index.add(name)

    def warnings(self, roster: Roster, earlier: Roster) -> dict[str, str]:
        """A warning for each name that is new since an earlier state of the roster, and near another."""
        if len(roster) == len(earlier) and roster.absent is earlier.absent:
            return {}
        return {name: _warning(name, near) for name, near in self._new(roster, earlier)}

    def warnings_before(self, roster: Roster, names: Iterable[str]) -> list[str]:
        """The same for names that are about to enter."""
        found = ((name, self._near(roster, name, len(roster))) for name in names)
        return [_warning(name, near) for name, near in found if near]

    def summary(self, roster: Roster, earlier: Roster) -> list[str]:
        """The same for a whole file, where there may be many."""
        found = list(islice(self._new(roster, earlier), _LISTED_NAMES + 1))
        lines = [f"  {quoted(name)} is close to {near}" for name, near in found[:_LISTED_NAMES]]
        if len(found) > _LISTED_NAMES:
            lines.append(f"  and more; these were the first {_LISTED_NAMES}")
        heading = "Some names are nearly the same. Where two are one competitor, merge them."
        warnings = ["\n".join([heading, *lines])] if lines else []
        if len(roster) > policy.COMPARED_NAMES >= len(earlier):
            warnings.append(f"Only the first {policy.COMPARED_NAMES:,} names were checked for misspellings.")
        return warnings

    def _new(self, roster: Roster, earlier: Roster) -> Iterator[tuple[str, str]]:
        for number in [
            *roster.back_since(earlier),
            *range(len(earlier), min(len(roster), policy.COMPARED_NAMES)),
        ]:
            if near := self._near(roster, roster[number], max(number, len(earlier))):
                yield roster[number], near

    def _near(self, roster: Roster, name: str, known: int) -> str:
        """In words, those among the first `known` of the roster that are near the name."""
        if known >= policy.COMPARED_NAMES:
            return ""
        self.note(map(roster.__getitem__, range(self._indexed, known)))
        self._indexed = max(self._indexed, known)
        # The index never forgets, so it may have names that are since gone or respelt.
        found = dict.fromkeys(map(roster.find, self._index.near(name)))
        others = [roster[number] for number in found if number is not None and number != roster.find(name)]
        return " and ".join(map(quoted, others[:3]))


def _warning(name: str, near: str) -> str:
    return f"{quoted(name)} is a new name, close to {near}. If they are the same competitor, merge them."
