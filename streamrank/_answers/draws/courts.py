"""One round between teams that are made up for it. No matching solves that, so it is a local search."""

import random
from collections.abc import Iterator, Sequence
from itertools import combinations, product

from streamrank._answers.draws.meetings import Meetings, Party
from streamrank._errors import InputError

# In log-odds squared, like the gap between two teams: as bad as a gap of 120 points, and of 25.
_SAME_PARTNER = 0.5
_SAME_OPPONENT = 0.02

_REACH = 8  # teams; swaps go no further than this down the list, which starts in order of skill
_RESTARTS, _RESTART_UP_TO = 12, 24  # people

Team = list[int]
"""Of parties, by their index. Teams 0 and 1 meet, then 2 and 3, and so on."""


def make_teams(
    parties: Sequence[Party], skills: Sequence[float], size: int, tonight: Meetings
) -> tuple[list[Team], list[int]]:
    """The teams, and the parties that sit out. `skills` are the means of the parties' members."""
    sizes = [len(party) for party in parties]
    playing, count = _playing(sizes, [tonight.games_of(party) for party in parties], size)
    search = _Search(parties, skills, size, tonight)
    starts = [sorted(playing, key=lambda i: -skills[i])]
    if count * size <= _RESTART_UP_TO:
        rng = random.Random(0)
        starts += [rng.sample(playing, len(playing)) for _ in range(_RESTARTS)]
    teams = min(
        (search.improved(_packed(start, sizes, count, size) or []) for start in starts), key=search.total
    )
    return teams, sorted(set(range(len(parties))).difference(playing))


def _playing(sizes: list[int], games: list[int], size: int) -> tuple[list[int], int]:
    """The parties that fill as many teams as can be, and how many. Those who have played least go first."""
    by_need = sorted(range(len(sizes)), key=lambda i: (games[i], -sizes[i]))
    for count in range(sum(sizes) // (2 * size) * 2, 0, -2):
        # Single players may take the room that only a party could fill, so a second try starts with those.
        for order in (by_need, sorted(by_need, key=lambda i: -sizes[i])):
            chosen: list[int] = []
            room = count * size
            for i in order:
                if sizes[i] <= room and (sizes[i] == 1 or _packed([*chosen, i], sizes, count, size)):
                    chosen.append(i)
                    room -= sizes[i]
            if not room:
                return chosen, count
    raise InputError(
        f"Two teams of {size} can't be made of these {sum(sizes):,}. Give more names, or another --size"
        + (", or split a party." if max(sizes) > 1 else ".")
    )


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
        self, parties: Sequence[Party], skills: Sequence[float], size: int, tonight: Meetings
    ) -> None:
        self._parties, self._tonight = parties, tonight
        self._shares = [skill * len(party) / size for party, skill in zip(parties, skills, strict=True)]

    def total(self, teams: list[Team]) -> float:
        return round(sum(map(self._cost, teams[::2], teams[1::2])), 9)

    def _cost(self, a: Team, b: Team) -> float:
        share = self._shares.__getitem__
        cost = (sum(map(share, a)) - sum(map(share, b))) ** 2
        if self._tonight.duels:
            x, y = ([self._parties[i][0] for i in team] for team in (a, b))
            partnered, opposed = self._tonight.partnered.get, self._tonight.opposed.get
            partners = sum(partnered(pair, 0) for team in (x, y) for pair in combinations(team, 2))
            opponents = sum(opposed(pair, 0) for pair in product(x, y))
            # A larger team has more pairs, of which each matters less.
            cost += (_SAME_PARTNER * partners + _SAME_OPPONENT * opponents) / max(len(x) - 1, 1) ** 2
        return cost

    def improved(self, teams: list[Team]) -> list[Team]:
        """Swaps players between teams for as long as that helps."""
        pairs = [(s, t) for s in range(len(teams)) for t in range(s + 1, min(s + _REACH, len(teams)))]
        while sum(self._swap(teams, s, t) for s, t in pairs):
            pass
        return teams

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
