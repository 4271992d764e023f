"""What the entrants have played so far, as far as it bears on the next round."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from streamrank._engine.ratings import Ratings
from streamrank._model.table import DUEL
from streamrank._network.arrays import Ints, distinct

Party = tuple[str, ...]
"""One competitor, or several who stay together, in the league's spelling."""


class Duel(NamedTuple):
    a: frozenset[str]
    b: frozenset[str]
    outcome: float  # for a, as it finished
    time: float


class Meetings:
    """Some duels, earliest first, and their counts by name."""

    def __init__(self, duels: Iterable[Duel]) -> None:
        self.duels = list(duels)
        self.games = Counter[str]()
        self.firsts = Counter[str]()  # times on side a, less times on side b
        self.scores: dict[str, float] = {}
        self.latest: dict[str, Duel] = {}
        self.opposed = Counter[tuple[str, str]]()  # both ways round, as is the next
        self.partnered = Counter[tuple[str, str]]()
        for duel in self.duels:
            for side, other, sign in ((duel.a, duel.b, 1), (duel.b, duel.a, -1)):
                self.opposed.update(product(side, other))
                self.partnered.update(pair for x, y in combinations(side, 2) for pair in ((x, y), (y, x)))
                for name in side:
                    self.games[name] += 1
                    self.firsts[name] += sign
                    self.scores[name] = self.scores.get(name, 0) + 0.5 + sign * (duel.outcome - 0.5)
                    self.latest[name] = duel

    def since(self, time: float) -> "Meetings":
        return Meetings(duel for duel in self.duels if duel.time >= time)

    def games_of(self, party: Party) -> int:
        return max(self.games[name] for name in party)

    def between(self, one: Party, other: Party) -> int:
        """How often the two met, each with all its members."""
        return min(self.opposed.get(pair, 0) for pair in product(one, other))

    def just_met(self, one: Party, other: Party) -> bool:
        """Whether the latest match of either was against the other."""
        duels = filter(None, (self.latest.get(one[0]), self.latest.get(other[0])))
        return any({duel.a, duel.b} == {frozenset(one), frozenset(other)} for duel in duels)

    def last_side(self, party: Party) -> int:
        """Above zero if its members were last on side a, and below if on side b."""
        return sum(1 if name in self.latest[name].a else -1 for name in party if name in self.latest)


def meetings(view: Ratings, names: Sequence[str], since: float) -> tuple[Meetings, Meetings]:
    """The duels of these competitors from a time on, and the latest duel of each, whenever that was."""
    table = view.table
    appearances = view.appearances(distinct(np.array([view.roster.require(name) for name in names])))
    is_duel = table.matches["shape"][appearances.match] == DUEL
    who, matches = appearances.competitor[is_duel], appearances.match[is_duel]
    times = table.times(matches)
    order = np.lexsort((table.matches["log_position"][matches], times))
    who, matches, times = who[order], matches[order], times[order]
    latest = np.sort(len(who) - 1 - np.unique(who[::-1], return_index=True)[1])
    return _of(view, matches[times >= since]), _of(view, matches[latest])


def _of(view: Ratings, matches: Ints) -> Meetings:
    table, duels = view.table, []
    matches = np.array(list(dict.fromkeys(matches.tolist())), int)
    outcomes, times = table.as_finished("outcome", matches).tolist(), table.times(matches).tolist()
    for match, outcome, time in zip(matches.tolist(), outcomes, times, strict=True):
        entries = table.entry_range(match, match + 1)
        who, sides = table.entries["competitor"][entries], table.entries["side"][entries]
        a, b = (frozenset(view.roster[number] for number in who[sides == side].tolist()) for side in (0, 1))
        duels.append(Duel(a, b, outcome, time))
    return Meetings(duels)
