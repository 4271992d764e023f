"""The rows that tuning takes as a league's games."""

import numpy as np

from streamrank import _policy as policy
from streamrank._model.observations import margins_of
from streamrank._model.settings import Settings
from streamrank._model.table import MatchTable
from streamrank._model.wild import usual_limit, wild_among
from streamrank._network.arrays import Ints, offsets
from streamrank._network.noise import mix


def games_of(table: MatchTable, settings: Settings) -> MatchTable:
    """The matches that count and are not wild, with a count of n games as n rows.

    A weight may instead stress one result. Copies of that would agree perfectly on one day, which only a
    vast form could explain, so it stays one row: a plain win, or a margin whose noise then takes up the
    weight.
    """
    if table.entries.has("stake"):
        # The pull on quitters is the league's decree. Taken as evidence, it would favour any wider spread.
        table = table.thawed()
        table.entries["stake"][:] = 0
    matches = table.counting()
    matches = matches[~wild_among(table, matches).any]
    games, weights = table.games_in(matches), table.matches["weight"][matches]
    if (games == 1).all():
        return table if len(matches) == len(table) else table.subset(matches)
    if settings.preset.has_time and table.span > 0 and not _are_counts(table, matches):
        is_win = np.isnan(margins_of(table, settings, matches))
        return table.subset(matches, np.minimum(weights, np.where(is_win, 1.0, usual_limit(weights))))
    unit = max((games.sum() - len(games)) / policy.UNFOLDED_ROWS, 1.0)
    copies = 1 + ((games - 1) / unit + 1e-9).astype(int)
    return table.subset(matches.repeat(copies), (weights / copies).repeat(copies))


def _are_counts(table: MatchTable, matches: Ints) -> bool:
    """In a table of counts, most heavy rows have another of the same competitors and time beside them."""
    players = mix(table.competitors_of(matches))
    starts = offsets(table.matches["width"][matches])[:-1]
    fixtures = mix(np.add.reduceat(players, starts), table.times(matches).astype(np.int64))
    _, which, counts = np.unique(fixtures, return_inverse=True, return_counts=True)
    return bool(np.average(counts[which] > 1, weights=table.games_in(matches) - 1) > 0.5)
