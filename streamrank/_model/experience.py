"""Games played and time idle, counted from strictly earlier times so that order of arrival has no effect."""

from typing import Any, NamedTuple

import numpy as np

from streamrank._model.settings import YEAR
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Arrays, Floats, Ints, run_starts

_MONTH = YEAR / 12


class Experience(NamedTuple):
    """The newcomer and lay-off covariates. Both are zero at a first match."""

    newcomer: Floats
    layoff: Floats

    @classmethod
    def of(cls, games: Any, idle_seconds: Any) -> "Experience":
        """`idle_seconds` is infinite for someone who has not played."""
        return cls(np.log1p(games / 2), np.log1p(np.where(games > 0, idle_seconds, 0.0) / _MONTH))

    def take(self, entries: Ints | slice) -> "Experience":
        return Experience(self.newcomer[entries], self.layoff[entries])


def _entry_games(table: MatchTable, matches: Ints) -> Floats:
    """Each entry's weight, with a competitor who is in several terms of one result counted once."""
    games = table.matches["weight"][matches]
    if table.entries.has("dimension"):
        _, first = np.unique(matches.astype(np.int64) << 32 | table.entries["competitor"], return_index=True)
        games = games * (np.bincount(first, minlength=len(games)) > 0)
    return games


def experience_of(table: MatchTable) -> Experience:
    """For every entry of the table."""
    matches = table.entry_matches()
    by_time = table.entries_of(table.times().argsort(kind="stable"))
    packed = table.entries["competitor"][by_time].astype(np.int64) << 32 | np.arange(len(by_time))
    packed.sort()
    order = by_time[packed & 0xFFFFFFFF]
    times, games = table.times(matches[order]), _entry_games(table, matches)[order]
    index = np.arange(len(order))
    new_career = run_starts(packed >> 32)
    career = np.maximum.accumulate(index * new_career)
    moment = np.maximum.accumulate(index * (new_career | run_starts(times)))
    before = games.cumsum() - games
    result = Experience(np.empty(len(order)), np.empty(len(order)))
    result.newcomer[order], result.layoff[order] = Experience.of(
        before[moment] - before[career], times - times[moment - 1]
    )
    return result


def careers_of(table: MatchTable) -> Arrays:
    """Each competitor's games and latest time, and the same before that time."""
    count, competitors, matches = len(table.roster), table.entries["competitor"], table.entry_matches()
    times, games = table.times(matches), _entry_games(table, matches)
    last, previous = np.full(count, -np.inf), np.full(count, -np.inf)
    np.maximum.at(last, competitors, times)
    earlier = times < last[competitors]
    np.maximum.at(previous, competitors, np.where(earlier, times, -np.inf))
    return {
        "games": np.bincount(competitors, games, count),
        "earlier_games": np.bincount(competitors, games * earlier, count),
        "dated": np.bincount(competitors, ~np.isnan(table.matches["time"][matches]), count) > 0,
        "last_time": last,
        "previous_time": previous,
    }


def career_before(table: MatchTable, competitor: int, time: float) -> tuple[float, float]:
    """One competitor's games before a time, and the seconds since the last of them. Scans the table."""
    matches = table.matches_of(competitor)
    earlier = matches[table.times(matches) < time]
    return float(table.matches["weight"][earlier].sum()), time - table.times(earlier).max(initial=-np.inf)
