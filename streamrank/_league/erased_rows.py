"""Noticing that a file still has a name that was erased, though the league has forgotten what it was."""

from collections.abc import Hashable, Iterable, Iterator, Mapping

from streamrank._league.aliases import renamed
from streamrank._league.holdings import Held
from streamrank._league.ledger import Ledger
from streamrank._records.match import Match, names_in
from streamrank._records.names import name_key
from streamrank._records.sameness import row_content


def first_with_erased_name(
    ledger: Ledger, new: Mapping[int, Match], gone: Iterable[Held]
) -> tuple[int, str] | None:
    """The first of a file's new rows that is a match gone from it, but for one name that is now anonymous.

    Gives its index, and that anonymous name.
    """
    erased = {ledger.aliases.name(e.data["into"]) for e in ledger.events if e.event == "erase"}
    if not (keys := set(map(name_key, erased))):
        return None
    anonymous = {
        blanked: name
        for held in gone
        if not keys.isdisjoint(map(name_key, names_in(held.current)))
        for name, blanked in _with_each_blank(held.current)
        if name_key(name) in keys
    }
    for index, row in sorted(new.items()) if anonymous else ():
        for name, blanked in _with_each_blank(row):
            if blanked in anonymous and name_key(name) not in keys:
                return index, anonymous[blanked]
    return None


def in_words(place: str, anonymous: str) -> str:
    return (
        f"{place} seems to have the name that was erased from {anonymous}, and would bring it back. "
        f"Replace that name with {anonymous} throughout the file."
    )


def _with_each_blank(match: Match) -> Iterator[tuple[str, Hashable]]:
    for name in names_in(match):
        yield name, _with_blank(match, name_key(name))


def _with_blank(match: Match, key: str) -> Hashable:
    return row_content(renamed(match, lambda name: "" if name_key(name) == key else name))
