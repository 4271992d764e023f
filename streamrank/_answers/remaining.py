"""What is left of a competition: which fixtures are still to come, and who is in its table."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from streamrank._engine.ratings import Ratings
from streamrank._model.settings import DAY
from streamrank._model.table import DUEL
from streamrank._network.arrays import Ints, among, distinct
from streamrank._records.match import Match, names_in


def already_played(view: Ratings, fixtures: Sequence[Match]) -> list[bool]:
    """Whether the league has a duel of the same competitors on each fixture's day. Each answers for one."""
    table = view.table
    days = [None if fixture.time is None else fixture.time // DAY for fixture in fixtures]
    matches = table.counting()
    played_on = table.matches["time"][matches] // DAY
    wanted = among(played_on, np.array([day for day in set(days) if day is not None]))
    wanted &= table.matches["shape"][matches] == DUEL
    results = Counter(
        (day, frozenset(table.entries["competitor"][table.entry_range(match, match + 1)].tolist()))
        for match, day in zip(matches[wanted].tolist(), played_on[wanted].tolist(), strict=True)
    )
    found = []
    for day, fixture in zip(days, fixtures, strict=True):
        key = (day, frozenset(map(table.roster.find, names_in(fixture))))
        results[key] -= 1
        found.append(results[key] >= 0)
    return found


def rivals_of(view: Ratings, who: Ints, matches: Ints) -> Ints:
    """These competitors, and all whom these matches link to them. Some may have no fixture left."""
    table, count = view.table, len(view.roster)
    firsts = table.entries["competitor"][table.matches["start"][matches]]
    links = (firsts.repeat(table.matches["width"][matches]), table.competitors_of(matches))
    groups = connected_components(csr_array((np.ones(len(links[0])), links), shape=(count, count)), False)[1]
    return np.flatnonzero(among(groups, distinct(groups[who])))
