"""A local search over a queue's lobbies, in which two teams exchange equal numbers of players.

A lobby costs the standard deviation of its players' ratings, plus `GAP_WEIGHT` times the gap between its
teams' means. Lobbies are an array of players' numbers, by lobby, team and seat. Each step tries all at once.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations, product

import numpy as np

from streamrank._network.arrays import Flags, Floats, Ints

GAP_WEIGHT = 4.0

_LEAST_GAIN = 0.05  # points of cost; no rating is known nearly so well
_REACH = 3  # how many lobbies up the order of skill an exchange may go
_MOST_ROUNDS = 12
_EXACT_SPLIT_UP_TO = 10  # players in a team
_EVERY_EXCHANGE_UP_TO, _IN_LOBBIES = 5, 6  # players in a team, and lobbies in the queue
_AT_ONCE = 10_000  # pairs of players; the arrays then stay in the processor's cache

_Start = tuple[list[list[int]], list[int]]
"""Teams of parties, of which each two in turn meet, and the parties that are left out."""


class Exchanges:
    def __init__(self, people: Ints, ratings: Floats, must_play: Flags, size: int) -> None:
        """`people` and `must_play` are by party, and `ratings` by player, party by party."""
        party = np.arange(len(people)).repeat(people)
        # Numbered so that in a sorted team each party sits together, and so do the single players.
        order = np.lexsort((party, np.bincount(party, ratings)[party], people[party]))
        self._size, self._people, self._empty = size, people.tolist(), len(party)
        # The last number is an empty seat, which only the bench of those left out has.
        self._party, self._rating = np.append(party[order], -1), np.append(ratings[order], 0)
        self._must_play = np.append(must_play[party[order]], False)
        self._first = np.unique(party[order], return_index=True)[1].tolist()

    def best_of(self, starts: Sequence[_Start]) -> list[list[int]]:
        """The cheapest teams that any start leads to. The first start is in order of skill."""
        count = len(starts[0][0]) // 2
        seated = [self._seated(*start) for start in starts]
        lobbies = np.concatenate(seated)
        start_of = np.arange(len(seated)).repeat(list(map(len, seated)))
        is_bench = np.concatenate([np.arange(len(each)) >= count for each in seated])
        if count <= _IN_LOBBIES and self._size <= _EVERY_EXCHANGE_UP_TO:
            groups = _every_group(self._size)
        else:
            groups = _runs(self._size, frozenset(self._people))
        # Narrow first: once a lobby is even, nearly every exchange would unsettle it.
        self._improve(lobbies[: len(seated[0])], start_of, is_bench, groups, 0)
        lobbies[~is_bench] = self._split(lobbies[~is_bench])
        self._improve(lobbies, start_of, is_bench, groups, GAP_WEIGHT)
        found = lobbies[~is_bench]
        totals = self._costs(found, GAP_WEIGHT).reshape(-1, count).sum(axis=1)
        best = found.reshape(len(starts), -1, self._size)[totals.round(6).argmin()]
        return [list(dict.fromkeys(team)) for team in self._party[best].tolist()]

    def _seated(self, teams: list[list[int]], out: list[int]) -> Ints:
        """The lobbies, and after them the bench, which is shaped like more lobbies and costs nothing."""
        size, first, people = self._size, self._first, self._people
        rows = [[first[i] + n for i in team for n in range(people[i])] for team in teams]
        for i in out if sum(people[i] for i in out) < 2 * size else ():
            if len(rows[-1]) + people[i] > size:
                rows.append([])
            rows[-1] += range(first[i], first[i] + people[i])
        rows += [[]] * (len(rows) % 2)
        return np.sort([row + [self._empty] * (size - len(row)) for row in rows]).reshape(-1, 2, size)

    def _costs(self, lobbies: Ints, weight: float) -> Floats:
        ratings = self._rating[lobbies]
        means = ratings.mean(axis=2)
        return ratings.std(axis=(1, 2)) + weight * np.abs(means[:, 0] - means[:, 1])

    def _is_whole(self, teams: Ints, groups: Flags) -> Flags:
        """For each team and each group of its seats: whether those may leave, and part no party."""
        party = self._party[teams]
        ties = np.concatenate([party[..., 1:] == party[..., :-1], party < 0], axis=-1)
        breaks = np.concatenate([groups[:, 1:] != groups[:, :-1], groups], axis=1)
        return _sums(ties, breaks) == 0

    # Within a lobby

    def _split(self, lobbies: Ints) -> Ints:
        """Each with its most even teams, or for very large teams the most even that a few exchanges reach."""
        if self._size <= _EXACT_SPLIT_UP_TO:
            return self._best_exchange_within(lobbies, _every_group(self._size))
        for _ in range(3):
            lobbies = self._best_exchange_within(lobbies, _runs_and_pairs(self._size))
        return lobbies

    def _best_exchange_within(self, lobbies: Ints, groups: Flags) -> Ints:
        """By meeting in the middle: each group of one team looks up its best match among the other's."""
        ratings, is_whole = self._rating[lobbies], self._is_whole(lobbies, groups)
        sums, rows = _sums(ratings, groups), np.arange(len(lobbies))
        sums[:, 0] -= (ratings[:, 0] - ratings[:, 1]).sum(axis=1)[:, None] / 2
        # One sorted list serves all lobbies and all numbers of players, since each has a stretch of its own.
        stretch = 4 * np.abs(sums).max() + 1
        keys = sums + stretch * (rows[:, None, None] * (self._size + 1) + groups.sum(axis=1))
        offered = np.flatnonzero(is_whole[:, 1])
        offers = keys[:, 1].ravel()[offered]
        order = offers.argsort(kind="stable")
        offered, offers = offered[order], offers[order]
        nearest = ((offers[1:] + offers[:-1]) / 2).searchsorted(keys[:, 0])
        misses = np.where(is_whole[:, 0], np.abs(offers[nearest] - keys[:, 0]), np.inf)
        leaving = misses.round(5).argmin(axis=1)
        coming = offered[nearest[rows, leaving]] % len(groups)
        return np.stack(_exchanged(lobbies[:, 0], lobbies[:, 1], groups[leaving], groups[coming]), axis=1)

    # Between lobbies

    def _improve(self, lobbies: Ints, start_of: Ints, is_bench: Flags, groups: Flags, weight: float) -> None:
        """In place. Each round makes the best exchanges that share no lobby."""
        start_of, is_bench = start_of[: len(lobbies)], is_bench[: len(lobbies)]
        is_fresh, step = np.ones(len(lobbies), bool), max(1, _AT_ONCE // (2 * self._size) ** 2)
        for _ in range(_MOST_ROUNDS):
            pairs = self._neighbours(lobbies, start_of, is_bench)
            pairs = pairs[is_fresh[pairs].any(axis=1)]
            if not len(pairs):
                return
            found = [
                self._best_exchanges_between(lobbies[some], is_bench[some[:, 1]], groups, weight)
                for some in np.split(pairs, range(step, len(pairs), step))
            ]
            gains, out, into = map(np.concatenate, zip(*found, strict=True))
            made = _disjoint(pairs, gains)
            if not made:
                return
            one, other = pairs[made].T
            (team, other_team), (leaving, coming) = np.divmod([out[made], into[made]], len(groups))
            lobbies[one, team], lobbies[other, other_team] = _exchanged(
                lobbies[one, team], lobbies[other, other_team], groups[leaving], groups[coming]
            )
            is_fresh[:] = False
            is_fresh[pairs[made]] = True
            if weight:
                lobbies[is_fresh & ~is_bench] = self._split(lobbies[is_fresh & ~is_bench])

    def _neighbours(self, lobbies: Ints, start_of: Ints, is_bench: Flags) -> Ints:
        """Pairs of lobbies that are near in skill, and every lobby with the bench, which comes second."""
        order = np.lexsort((self._rating[lobbies].sum(axis=(1, 2)), start_of))
        order = order[~is_bench[order]]
        near = [np.stack([order[:-apart], order[apart:]], axis=1) for apart in range(1, _REACH + 1)]
        benched = np.stack(np.meshgrid(order, np.flatnonzero(is_bench)), axis=-1).reshape(-1, 2)
        pairs = np.concatenate([*near, benched])
        return pairs[start_of[pairs[:, 0]] == start_of[pairs[:, 1]]]

    def _best_exchanges_between(
        self, pairs: Ints, with_bench: Flags, groups: Flags, weight: float
    ) -> tuple[Floats, Ints, Ints]:
        """For each pair of lobbies: the most to gain, and which team's group leaves the one and the other."""
        ratings, seats = self._rating[pairs], 2 * self._size
        may_leave = self._is_whole(pairs, groups)
        may_leave[with_bench, 0] &= _sums(self._must_play[pairs[with_bench, 0]], groups) == 0
        pair, out, into = _of_equal_number(may_leave, groups.sum(axis=1))
        sums, squares = (_sums(x / seats, groups).ravel() for x in (ratings, ratings**2))
        shift, square_shift = sums[into] - sums[out], squares[into] - squares[out]
        means, mean_squares = ratings.mean(axis=3), (ratings**2).mean(axis=(2, 3)).ravel()
        lobby_means, leads = means.mean(axis=2).ravel(), (means - means[..., ::-1]).ravel()

        def cost(group: Ints, sign: int) -> Floats:
            team = group // len(groups)
            lobby, moved = team // 2, sign * shift
            variance = mean_squares[lobby] + sign * square_shift - (lobby_means[lobby] + moved) ** 2
            return np.sqrt(np.abs(variance)) + weight * np.abs(leads[team] + 2 * moved)

        costs = cost(out, 1) + cost(into, -1) * ~with_bench[pair]
        # Each pair's first exchange is of nobody for nobody, and so has its cost as it stands.
        firsts = pair.searchsorted(np.arange(len(pairs)))
        least = np.minimum.reduceat(costs, firsts)
        cheapest = np.flatnonzero(costs == least[pair])
        best = cheapest[cheapest.searchsorted(firsts)]
        return costs[firsts] - least, out[best] % (2 * len(groups)), into[best] % (2 * len(groups))


def _of_equal_number(may_leave: Flags, counts: Ints) -> tuple[Ints, Ints, Ints]:
    """Every exchange: its pair of lobbies, and a group of each as an index into all of `may_leave`."""
    free = np.flatnonzero(may_leave)
    pair, is_second, _, group = np.unravel_index(free, may_leave.shape)
    keys = pair * (counts.max() + 1) + counts[group]
    one, other = np.flatnonzero(is_second == 0), np.flatnonzero(is_second)
    other = other[keys[other].argsort(kind="stable")]
    start, end = keys[other].searchsorted(keys[one]), keys[other].searchsorted(keys[one], "right")
    many = end - start
    partners = np.arange(many.sum()) + (end - many.cumsum()).repeat(many)
    return pair[one].repeat(many), free[one].repeat(many), free[other][partners]


def _sums(values: Floats | Flags, groups: Flags) -> Floats:
    """Over each group of the last axis."""
    flat = values.reshape(-1, values.shape[-1]).astype(float) @ groups.T
    return flat.reshape(*values.shape[:-1], len(groups))


def _exchanged(one: Ints, other: Ints, leaving: Flags, coming: Flags) -> tuple[Ints, Ints]:
    new, other_new = one.copy(), other.copy()
    new[leaving], other_new[coming] = other[coming], one[leaving]
    return np.sort(new), np.sort(other_new)


def _disjoint(pairs: Ints, gains: Floats) -> list[int]:
    """The pairs that gain most, with no lobby in two."""
    order = (-gains).argsort(kind="stable")[: np.count_nonzero(gains > _LEAST_GAIN)]
    chosen, busy = [], set[int]()
    for at, pair in zip(order.tolist(), pairs[order].tolist(), strict=True):
        if busy.isdisjoint(pair):
            busy.update(pair)
            chosen.append(at)
    return chosen


# The groups of a team's seats that may be exchanged. Each has a row, and the first is the empty one.


@lru_cache
def _every_group(size: int) -> Flags:
    return np.array(list(product((False, True), repeat=size)))


@lru_cache
def _runs(size: int, lengths: frozenset[int]) -> Flags:
    """Adjacent seats, as many as a party or a whole team has."""
    seats = np.arange(size)
    runs = [(at <= seats) & (seats < at + n) for n in sorted(lengths | {size}) for at in range(size - n + 1)]
    return np.array([seats < 0, *runs])


@lru_cache
def _runs_and_pairs(size: int) -> Flags:
    pairs = [np.isin(np.arange(size), pair) for pair in combinations(range(size), 2)]
    return np.concatenate([_runs(size, frozenset(range(1, size)) - {2}), pairs])
