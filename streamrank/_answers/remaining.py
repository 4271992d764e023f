"""What is left of a competition: which fixtures are still to come, and who is in its table."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from streamrank._answers import spans
from streamrank._answers.table_runs import Start
from streamrank._engine.ratings import Ratings
from streamrank._model.settings import DAY, Settings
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


def start_of(view: Ratings, who: Ints, span: tuple[float, float] | None) -> Start:
    """The table that these competitors are in, with the points won in a span of time, if any is given."""
    matches, count = who[:0] if span is None else spans.matches_in(view, *span), len(view.roster)
    who, tally = _rivals_of(view, who, matches), spans.tally(view, matches, count)
    differences = np.zeros(count) if tally.score_difference is None else tally.score_difference
    settings = Settings(view.rules)
    awards = (settings.points_for_win, settings.points_for_draw, settings.points_for_loss)
    return Start(who, tally.points[who], differences[who], bool(tally.played[who].any()), awards)


def _rivals_of(view: Ratings, who: Ints, matches: Ints) -> Ints:
    """These competitors, and all whom these matches link to them. Some may have no fixture left."""
    table, count = view.table, len(view.roster)
    firsts = table.entries["competitor"][table.matches["start"][matches]]
    links = (firsts.repeat(table.matches["width"][matches]), table.competitors_of(matches))
    groups = connected_components(csr_array((np.ones(len(links[0])), links), shape=(count, count)), False)[1]
    return np.flatnonzero(among(groups, distinct(groups[who])))
