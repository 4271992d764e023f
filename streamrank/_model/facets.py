"""The kinds of track, and the numbers of those that results name: contexts, dimensions and covariates."""

import hashlib

from streamrank._errors import InputError
from streamrank._model.roster import Roster
from streamrank._network.keys import FACETS, LEAGUE, STEPS, pack
from streamrank._records.names import name_key
from streamrank._records.suggestions import unknown_name

# A competitor owns the first three and their contexts and dimensions. The league owns the rest.
_FIXED = ("main", "own_home", "cluster", "home", "numbers", "newcomer", "layoff", "field")
OWN_HOME, CLUSTER, HOME, NUMBERS, NEWCOMER, LAYOFF, FIELD = range(1, len(_FIXED))

EXPERIENCE_KEYS = pack(LEAGUE, [NEWCOMER, LAYOFF], 0)
"""The nodes of the two league-wide effects that are part of every rating."""

OF_STATS = STYLE, RESULT_IN_STATS = ("style", "result_in_stats")
"""Types that are labelled by a kind of match. Each competitor has a style: what lasts in their stats, and
is not skill. The league has the other: what the result itself adds to a side's stats."""


def cluster_number(label: str) -> int:
    """It takes the place of a period in the keys of a competitor's nodes, one for each of their clusters.

    A hash needs no list of clusters, so there may be any number. Two in four million share their nodes.
    """
    digest = hashlib.blake2b(name_key(label).encode(errors="surrogatepass"), digest_size=8).digest()
    return 1 + int.from_bytes(digest, "little") % (STEPS - 1)


class Facets(Roster):
    """Each is named "type:label"."""

    def __init__(self) -> None:
        super().__init__("facet", [f"{name}:" for name in _FIXED])

    def number(self, type_: str, label: str) -> int:
        """The facet's number, which is new if need be. A dimension's league-wide level has the next one."""
        name = f"{type_}:{label}"
        if len(self) >= FACETS - 1 and self._number(name_key(name)) is None:
            raise InputError(
                f"a league can have {FACETS - len(_FIXED) - 1:,} contexts, dimensions and covariates in all. "
                f"Use fewer values of {type_}."
            )
        number = self.enter(name)
        if type_ == "dimension":
            self.enter(f"level:{label}")
        return number

    def describe(self, number: int) -> tuple[str, str]:
        """A facet's type and label."""
        type_, _, label = self[number].partition(":")
        return type_, label

    def labels(self, type_: str) -> dict[int, str]:
        described = {number: self.describe(number) for number in self.present()}
        return {number: label for number, (found, label) in described.items() if found == type_}

    def known(self, type_: str, label: str) -> int:
        if (number := self.find(f"{type_}:{label.strip()}")) is None:
            raise unknown_name(label, self.labels(type_).values(), type_)
        return number
