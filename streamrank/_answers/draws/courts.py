"""One round of a club night, between teams that are made up for it.

The first is paired as a queue is. Later ones share out the byes and the partners, by a local search.
"""

import random
from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np

from streamrank._answers.draws import packing
from streamrank._answers.draws.lobbies import Team, make_lobbies
from streamrank._answers.draws.meetings import Meetings, Party
from streamrank._errors import InputError
from streamrank._model.settings import POINTS
from streamrank._network.arrays import Floats

# In log-odds squared, like the gap between two teams: as bad as a gap of 120 points, and of 25.
_SAME_PARTNER = 0.5
_SAME_OPPONENT = 0.02
_SPREAD = 0.01  # times the variance of a court's skills: a spread of 200 points is as bad as a gap of 20

_REACH = 8  # teams; swaps go no further than this down the list, which starts in order of skill
_RESTARTS, _RESTART_UP_TO = 12, 24  # people
_THOROUGH_UP_TO = 64  # people; more start so close to level that only old partners are worth a swap


def make_teams(
    parties: Sequence[Party], ratings: Floats, size: int, tonight: Meetings
) -> tuple[list[Team], list[int]]:
    """The teams, and the parties that sit out. `ratings` are each player's, in points, party by party."""
    sizes = [len(party) for party in parties]
    each = np.split(ratings, np.cumsum(sizes)[:-1])
    games = [tonight.games_of(party) for party in parties]
    playing = _playing(sizes, games, size) if tonight.duels else list(range(len(parties)))
    made, _ = make_lobbies([sizes[i] for i in playing], np.concatenate([each[i] for i in playing]), size)
    if not made:
        raise InputError(
            f"Two teams of {size} can't be made of these {sum(sizes):,}. Give more names, or another --size"
            + (", or split a party." if max(sizes) > 1 else ".")
        )
    teams = [[playing[i] for i in team] for team in made]
    playing = sorted(i for team in teams for i in team)
    search = _Search(parties, [x / POINTS for x in each], size, tonight)
    starts = [search.strongest_first(teams)]
    if tonight.duels and len(teams) * size <= _RESTART_UP_TO:
        rng = random.Random(0)
        orders = [rng.sample(playing, len(playing)) for _ in range(_RESTARTS)]
        starts += filter(None, (_packed(order, sizes, len(teams), size) for order in orders))
    teams = min(map(search.improved, starts), key=search.total) if tonight.duels else starts[0]
    return teams, sorted(set(range(len(parties))).difference(playing))


def _playing(sizes: list[int], games: list[int], size: int) -> list[int]:
    """The parties that fill as many teams as can be. Those who have played least go first."""
    by_need = sorted(range(len(sizes)), key=lambda i: (games[i], -sizes[i]))
    plan = packing.plan([sizes[i] for i in by_need], size, head_count=sum(sizes))
    return sorted(by_need[at] for at in plan.head) or by_need


def _packed(chosen: list[int], sizes: list[int], count: int, size: int) -> list[Team] | None:
    """Each party in the first team with room for it, the largest first. None if one is left over."""
    teams: list[Team] = [[] for _ in range(count)]
    rooms = [size] * count
    for i in sorted(chosen, key=lambda i: -sizes[i]):
        if (at := next((at for at, room in enumerate(rooms) if room >= sizes[i]), None)) is None:
            return None
        teams[at].append(i)
        rooms[at] -= sizes[i]
    return teams


class _Search:
    def __init__(
        self, parties: Sequence[Party], skills: Sequence[Floats], size: int, tonight: Meetings
    ) -> None:
        self._parties, self._size, self._tonight = parties, size, tonight
        self._shares = [float(members.sum()) / size for members in skills]
        self._squares = [float(members @ members) / size for members in skills]

    def strongest_first(self, teams: list[Team]) -> list[Team]:
        def strength(team: Team) -> float:
            return round(sum(self._shares[i] for i in team), 9)

        lobbies = [sorted(teams[at : at + 2], key=strength, reverse=True) for at in range(0, len(teams), 2)]
        lobbies.sort(key=lambda lobby: -sum(map(strength, lobby)))
        return [team for lobby in lobbies for team in lobby]

    def total(self, teams: list[Team]) -> float:
        return round(sum(map(self._cost, teams[::2], teams[1::2])), 9)

    def _cost(self, a: Team, b: Team) -> float:
        share = self._shares.__getitem__
        one, other = sum(map(share, a)), sum(map(share, b))
        variance = sum(map(self._squares.__getitem__, a + b)) / 2 - ((one + other) / 2) ** 2
        x, y = ([self._parties[i][0] for i in team] for team in (a, b))
        partners, opposed = self._partners(a) + self._partners(b), self._tonight.opposed.get
        opponents = sum(opposed(pair, 0) for pair in product(x, y))
        # A larger team has more pairs, of which each matters less. Either team may have more parties.
        repeats = (_SAME_PARTNER * partners + _SAME_OPPONENT * opponents) / max(
            len(x) - 1, len(y) - 1, 1
        ) ** 2
        return (one - other) ** 2 + _SPREAD * variance + repeats

    def improved(self, teams: list[Team]) -> list[Team]:
        """Swaps players between teams for as long as that helps."""
        pairs = [(s, s + apart) for apart in range(1, _REACH) for s in range(len(teams) - apart)]
        is_thorough, fresh = len(teams) * self._size <= _THOROUGH_UP_TO, set(range(len(teams) // 2))
        while fresh:
            courts, fresh = fresh, set()
            for s, t in pairs:
                is_due = is_thorough or s ^ 1 == t or self._partners(teams[s]) or self._partners(teams[t])
                if (s // 2 in courts or t // 2 in courts) and is_due and self._swap(teams, s, t):
                    fresh |= {s // 2, t // 2}
        return teams

    def _partners(self, team: Team) -> int:
        """How often its parties have been on one side tonight."""
        partnered = self._tonight.partnered.get
        return sum(partnered(pair, 0) for pair in combinations([self._parties[i][0] for i in team], 2))

    def _swap(self, teams: list[Team], s: int, t: int) -> bool:
        """Makes the best swap between two teams, if any helps."""

        def cost(one: Team, other: Team) -> float:
            if s ^ 1 == t:
                return self._cost(one, other)
            return self._cost(one, teams[s ^ 1]) + self._cost(other, teams[t ^ 1])

        best = min(self._swaps(teams[s], teams[t]), key=lambda swapped: cost(*swapped))
        if cost(*best) > cost(teams[s], teams[t]) - 1e-7:
            return False
        teams[s], teams[t] = best
        return True

    def _swaps(self, one: Team, other: Team) -> Iterator[tuple[Team, Team]]:
        """The whole teams, a party for one of its size, or a party for as many single players."""
        yield other, one
        for (out, leaving), (into, coming) in product(self._bundles(one, other), self._bundles(other, one)):
            if leaving == coming:
                yield [i for i in one if i not in out] + into, [i for i in other if i not in into] + out

    def _bundles(self, team: Team, other: Team) -> list[tuple[list[int], int]]:
        """What may leave a team, each with its number of people."""
        bundles = [([i], len(self._parties[i])) for i in team]
        singles = [i for i in team if len(self._parties[i]) == 1]
        for size in sorted({len(self._parties[i]) for i in other} - {1}):
            bundles += [(singles[at : at + size], size) for at in range(len(singles) - size + 1)]
        return bundles
