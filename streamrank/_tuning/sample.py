"""The matches that a league is tuned on, in an order that depends on their content alone."""

from typing import NamedTuple, Protocol

import numpy as np

from streamrank import _policy as policy
from streamrank._model.content import match_seeds
from streamrank._model.experience import Experience, experience_of
from streamrank._model.rules import Rules
from streamrank._model.settings import Settings
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Flags, Ints, Seeds
from streamrank._network.chains import Beliefs
from streamrank._network.noise import mix
from streamrank._tuning.mixing import groups_in
from streamrank._tuning.outsiders import beliefs_in
from streamrank._tuning.starting_values import paired_values, starting_values


class Sample(NamedTuple):
    table: MatchTable  # in order of time
    experience: Experience | None
    seeds: Seeds
    values: dict[str, float]  # the settings that tuning starts from
    outsiders: Beliefs | None


class Whole(Protocol):
    """What a sample needs to know of all the matches. `chosen` are among those that it is picked from."""

    def experience(self, chosen: Ints) -> Experience:
        """At the entries of these matches."""

    def beliefs(self, rules: Rules, values: dict[str, float], chosen: Ints, outside: Flags) -> Beliefs:
        """As `outsiders.beliefs_in` gives them."""


class _League(NamedTuple):
    table: MatchTable

    def experience(self, chosen: Ints) -> Experience:
        return experience_of(self.table).take(self.table.entries_of(chosen))

    def beliefs(self, rules: Rules, values: dict[str, float], chosen: Ints, outside: Flags) -> Beliefs:
        return beliefs_in(self.table, rules, values, chosen, outside)


def sample_of(table: MatchTable, rules: Rules) -> Sample:
    """All of a league, or in a huge one the whole careers of some competitors picked by their names' hashes.

    Whole careers, because matches picked one by one would hold too little of anybody to show their drift.
    """
    return sample_from(table, sample_size(len(table), table.entries.size), _League(table), rules)


def sample_size(matches: int, entries: int) -> int | None:
    """In matches. None for all of them."""
    if entries <= policy.TUNE_ALL_ENTRIES:
        return None
    return max(matches * policy.TUNING_SAMPLE_ENTRIES // entries, 1)


def sample_from(table: MatchTable, wanted: int | None, whole: Whole, rules: Rules) -> Sample:
    """The table has the whole's span, and at least the `wanted` matches with the lowest lots."""
    if wanted is not None:
        chosen, seeds, outside = _some_careers(table, wanted)
    else:
        chosen, seeds, outside = np.arange(len(table)), match_seeds(table), np.zeros(len(table.roster), bool)
    # With a cluster's results together, the calibration's forecasts are mostly of clusters not yet seen.
    order = np.lexsort((seeds, table.matches["cluster"][chosen], table.times(chosen)))
    chosen, seeds = chosen[order], seeds[order]
    sample = table.subset(chosen)
    sample.earliest = table.earliest  # where undated matches count
    values = starting_values(sample, Settings(rules, 0))

    competitors = sample.entries["competitor"]
    passing = outside[competitors]
    sparse = 0 < passing.sum() < policy.MET_IN_PASSING * len(np.unique(competitors[passing]))
    pinned = rules.pinned.get(Settings.pairing_spread.name)
    is_free = not sparse and Settings.spread.name not in rules.pinned and pinned != 0
    if groups := groups_in(sample) if is_free else None:
        values["pairing_meetings"] = groups.meetings
    if groups or pinned:
        values |= paired_values(len(np.unique(competitors)) / (groups.number if groups else 1))
    experience = None
    if rules.preset.has_time and table.span > 0 and sparse:
        # An outsider's belief is in their whole strength, experience included.
        experience = Experience(*(term * ~passing for term in experience_of(sample)))
    elif rules.preset.has_time and table.span > 0:
        experience = whole.experience(chosen)
    outsiders = whole.beliefs(rules, values, chosen, outside) if sparse else None
    return Sample(sample, experience, seeds, values, outsiders)


def lots_of(table: MatchTable) -> Seeds:
    """For each match, the lowest of its competitors' lots."""
    return np.minimum.reduceat(
        mix(table.roster.hashes())[table.entries["competitor"]], table.matches["start"]
    )


def _some_careers(table: MatchTable, wanted: int) -> tuple[Ints, Seeds, Flags]:
    """The matches and their seeds, and the competitors who were not picked."""
    best = lots_of(table)
    last = np.partition(best, wanted - 1)[wanted - 1]
    chosen = np.flatnonzero(best <= last)
    seeds = match_seeds(table.subset(chosen))
    kept = np.lexsort((seeds, best[chosen]))[:wanted]
    return chosen[kept], seeds[kept], mix(table.roster.hashes()) > last
