"""Games played and time idle, counted from strictly earlier times so that order of arrival has no effect."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from streamrank._model.facets import LAYOFF, NEWCOMER
from streamrank._model.settings import YEAR, Settings
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Flags, Floats, Ints, among, run_starts, sums

_MONTH = YEAR / 12


class Experience(NamedTuple):
    """The newcomer and lay-off covariates. Both are zero at a first match."""

    newcomer: Floats
    layoff: Floats

    @classmethod
    def of(cls, games: Any, idle_seconds: Any) -> "Experience":
        """`idle_seconds` is infinite for someone who has not played."""
        return cls(np.log1p(games / 2), np.log1p(np.where(games > 0, idle_seconds, 0.0) / _MONTH))

    def take(self, entries: Ints | Flags | slice) -> "Experience":
        return Experience(self.newcomer[entries], self.layoff[entries])

    def terms(self, settings: Settings) -> Iterator[tuple[int, Floats]]:
        """Each covariate that is on, with the facet of its effect."""
        if settings.newcomers:
            yield NEWCOMER, self.newcomer
        if settings.layoffs:
            yield LAYOFF, self.layoff


class Careers(NamedTuple):
    """One item for each competitor."""

    games: Floats  # the sum of their matches' weights
    earlier_games: Floats  # the same before `last_time`
    dated: Flags  # any of their matches has a time
    last_time: Floats
    previous_time: Floats

    def experience_at(self, time: Any) -> Experience:
        """At times no earlier than their latest."""
        over = self.last_time < time
        games = np.where(over, self.games, self.earlier_games)
        return Experience.of(games, time - np.where(over, self.last_time, self.previous_time))

    def after(self, time: float, games: float) -> "Careers":
        """With one more match each, no earlier than their latest."""
        over, count = self.last_time < time, len(self.games)
        earlier_games = np.where(over, self.games, self.earlier_games)
        previous_time = np.where(over, self.last_time, self.previous_time)
        return Careers(
            self.games + games, earlier_games, np.ones(count, bool), np.full(count, time), previous_time
        )

    def take(self, which: Ints | Flags) -> "Careers":
        return Careers._make(column[which] for column in self)


class Appearances(NamedTuple):
    """Entries of the table, which together are the whole careers of their competitors."""

    entry: Ints
    match: Ints
    competitor: Ints
    time: Floats
    games: Floats
    dated: Flags

    @classmethod
    def of_all(cls, table: MatchTable) -> "Appearances":
        return cls._of(table, np.arange(table.entries.size, dtype=np.int32), table.entry_matches())

    @classmethod
    def of_some(cls, table: MatchTable, who: Ints, matches: Ints) -> "Appearances":
        """`matches` are all those of the sorted competitors `who`."""
        entries = table.entries_of(matches)
        theirs = among(table.entries["competitor"][entries], who)
        return cls._of(table, entries[theirs], matches.repeat(table.matches["width"][matches])[theirs])

    @classmethod
    def _of(cls, table: MatchTable, entries: Ints, matches: Ints) -> "Appearances":
        competitors, games = table.entries["competitor"][entries], table.matches["weight"][matches]
        if table.entries.has("dimension"):
            # A competitor who is in several terms of one result plays it once.
            _, first = np.unique(matches.astype(np.int64) << 32 | competitors, return_index=True)
            games = games * (np.bincount(first, minlength=len(games)) > 0)
        dated = ~np.isnan(table.matches["time"][matches])
        return cls(entries, matches, competitors, table.times(matches), games, dated)

    def where(self, chosen: Flags) -> "Appearances":
        return Appearances._make(column[chosen] for column in self)

    def experience(self) -> Experience:
        """At each appearance."""
        by_time = self.time.argsort(kind="stable")
        index = np.arange(len(by_time))
        packed = self.competitor[by_time].astype(np.int64) << 32 | index
        packed.sort()
        order = by_time[packed & 0xFFFFFFFF]
        times, games = self.time[order], self.games[order]
        new_career = run_starts(packed >> 32)
        career = np.maximum.accumulate(index * new_career)
        moment = np.maximum.accumulate(index * (new_career | run_starts(times)))
        before = games.cumsum() - games
        result = Experience(np.empty(len(order)), np.empty(len(order)))
        result.newcomer[order], result.layoff[order] = Experience.of(
            before[moment] - before[career], times - times[moment - 1]
        )
        return result

    def careers(self, who: Ints) -> Careers:
        """Of the sorted competitors `who`, which include all that appear."""
        count = len(who)
        own = self.competitor if count and who[-1] == count - 1 else who.searchsorted(self.competitor)
        last, previous = np.full((2, count), -np.inf)
        np.maximum.at(last, own, self.time)
        earlier = self.time < last[own]
        np.maximum.at(previous, own, np.where(earlier, self.time, -np.inf))
        games, earlier_games = sums(own, self.games, count), sums(own, self.games * earlier, count)
        return Careers(games, earlier_games, sums(own, self.dated, count) > 0, last, previous)


def experience_of(table: MatchTable) -> Experience:
    """For every entry of a table that has no removed matches."""
    return Appearances.of_all(table).experience()
