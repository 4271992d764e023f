"""Games played and time idle, counted from strictly earlier times so that order of arrival has no effect."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from streamrank._kernels.kernel import kernel, part
from streamrank._kernels.steps import every, where
from streamrank._kernels.types import FlagColumn, FloatColumn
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
        return cls(*_covariates(games, idle_seconds))

    def take(self, entries: Ints | Flags | slice) -> "Experience":
        return Experience(self.newcomer[entries], self.layoff[entries])

    def terms(self, settings: Settings) -> Iterator[tuple[int, Floats]]:
        """Each covariate that is on, with the facet of its effect."""
        if settings.newcomers:
            yield NEWCOMER, self.newcomer
        if settings.layoffs:
            yield LAYOFF, self.layoff


@part
def _covariates(games: Any, idle_seconds: Any) -> tuple[Any, Any]:
    return np.log1p(games / 2), np.log1p(where(games > 0, idle_seconds, 0.0) / _MONTH)


@part
def covariates_at(time: Any, games: Any, earlier_games: Any, last: Any, previous: Any) -> tuple[Any, Any]:
    """From a career as `Careers` has it, at a time no earlier than its latest."""
    is_over = last < time
    return _covariates(where(is_over, games, earlier_games), time - where(is_over, last, previous))


class Careers(NamedTuple):
    """One item for each competitor."""

    games: FloatColumn  # the sum of their matches' weights
    earlier_games: FloatColumn  # the same before `last_time`
    dated: FlagColumn  # any of their matches has a time
    last_time: FloatColumn
    previous_time: FloatColumn

    def experience_at(self, time: float) -> Experience:
        """At a time no earlier than their latest."""
        return Experience(
            *_experience_at(time, self.games, self.earlier_games, self.last_time, self.previous_time)
        )

    def after(self, times: Floats, games: Floats) -> tuple["Careers", Experience]:
        """With one more match each, no earlier than their latest. Also their experience at that match."""
        new_games, earlier_games, dated, previous, newcomer, layoff = _after(
            times, games, self.games, self.earlier_games, self.last_time, self.previous_time
        )
        return Careers(new_games, earlier_games, dated, times, previous), Experience(newcomer, layoff)

    def take(self, which: Ints | Flags) -> "Careers":
        return Careers._make(column[which] for column in self)


@kernel
def _experience_at(
    time: float, games: FloatColumn, earlier_games: FloatColumn, last: FloatColumn, previous: FloatColumn
) -> tuple[Floats, Floats]:
    newcomer, layoff = np.empty(len(games)), np.empty(len(games))
    for at in every(len(games)):
        newcomer[at], layoff[at] = covariates_at(time, games[at], earlier_games[at], last[at], previous[at])
    return newcomer, layoff


@kernel
def _after(
    times: Floats,
    more: Floats,
    games: FloatColumn,
    earlier_games: FloatColumn,
    last: FloatColumn,
    previous: FloatColumn,
) -> tuple[Floats, Floats, Flags, Floats, Floats, Floats]:
    count = len(games)
    new_games, new_earlier, new_previous = np.empty(count), np.empty(count), np.empty(count)
    newcomer, layoff = np.empty(count), np.empty(count)
    for at in every(count):
        is_over = last[at] < times[at]
        new_games[at], new_earlier[at] = games[at] + more[at], where(is_over, games[at], earlier_games[at])
        new_previous[at] = where(is_over, last[at], previous[at])
        newcomer[at], layoff[at] = _covariates(new_earlier[at], times[at] - new_previous[at])
    return new_games, new_earlier, np.ones(count, np.bool_), new_previous, newcomer, layoff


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

    def _in_order(self) -> tuple[Ints, Ints, Ints]:
        """By competitor and then time: the order, and where in it each one's career and time start."""
        by_time = self.time.argsort(kind="stable")
        index = np.arange(len(by_time))
        packed = self.competitor[by_time].astype(np.int64) << 32 | index
        packed.sort()
        order = by_time[packed & 0xFFFFFFFF]
        new_career = run_starts(packed >> 32)
        career = np.maximum.accumulate(index * new_career)
        return order, career, np.maximum.accumulate(index * (new_career | run_starts(self.time[order])))

    def experience(self) -> Experience:
        """At each appearance."""
        order, career, moment = self._in_order()
        times, games = self.time[order], self.games[order]
        before = games.cumsum() - games
        result = Experience(np.empty(len(order)), np.empty(len(order)))
        result.newcomer[order], result.layoff[order] = Experience.of(
            before[moment] - before[career], times - times[moment - 1]
        )
        return result

    def period_ends(self, steps: Ints) -> tuple[Ints, Floats, Experience]:
        """By competitor and then step: its last appearance, the games so far, and the experience then."""
        order, career, moment = self._in_order()
        is_last = np.ones(len(order), bool)
        is_last[:-1] = (run_starts(career) | run_starts(steps[order]))[1:]
        ends, running = np.flatnonzero(is_last), np.append(0.0, self.games[order].cumsum())
        moment, start = moment[ends], running[career[ends]]
        idle = self.time[order[ends]] - self.time[order[moment - 1]]
        return order[ends], running[ends + 1] - start, Experience.of(running[moment] - start, idle)

    def totals(self, values: Floats) -> tuple[Floats, Floats]:
        """At each appearance, the sum of its competitor's values before its time, and up to and at it."""
        order, career, moment = self._in_order()
        running = np.append(0.0, values[order].cumsum())
        before, until = np.empty((2, len(order)))
        before[order] = running[moment] - running[career]
        until[order] = running[moment.searchsorted(moment, "right")] - running[career]
        return before, until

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
