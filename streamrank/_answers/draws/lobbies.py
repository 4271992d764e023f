"""The closest matches that a queue can make. A lobby is the two teams of one match.

`packing` says which sizes of party make up the teams. Here the parties take those places in order of skill,
and `exchanges` then improves on that.
"""

from collections import Counter, deque
from collections.abc import Sequence

import numpy as np

from streamrank._answers.draws import packing
from streamrank._answers.draws.exchanges import Exchanges
from streamrank._kernels.threads import one_blas_thread
from streamrank._network.arrays import Flags, Floats, Ints

Team = list[int]
"""Of parties, by their index. Teams 0 and 1 meet, then 2 and 3, and so on."""

# A short queue has few exchanges to choose from and is soon stuck, so it is searched from several starts.
_MOST_STARTS, _LOBBIES_IN_ALL_STARTS = 12, 36

_NEVER = 1e9  # points; more than any lobby costs


def make_lobbies(sizes: Sequence[int], ratings: Floats, size: int) -> tuple[list[Team], list[int]]:
    """The teams, and the parties that are left out. The parties come in order of waiting.

    `ratings` are in points, one for each player, party by party. The lobby that has waited longest is first.
    """
    plan = packing.plan(sizes, size, head_count=size)
    if not plan.teams:
        return [], list(range(len(sizes)))
    people = np.array(sizes)
    # Rounded, so that equal players stay equal whatever the last digits of their ratings.
    ratings = np.round(ratings - np.median(ratings), 4)
    means = np.add.reduceat(ratings, people.cumsum() - people) / people
    spare = Counter(sizes) - packing.places(plan.teams)
    must_play = np.isin(np.arange(len(sizes)), plan.head)
    if sum(spare.elements()) >= 2 * size:
        must_play = _earliest(people, spare)

    def start(skills: Floats) -> tuple[list[Team], list[int]]:
        out = _misfits(people, skills, must_play, spare, size)
        return _in_order_of_skill(people, skills, out, plan.teams), out

    teams, out = start(means)
    if size > 1:  # for duels, neighbours in skill are the best that there is
        count = min(_MOST_STARTS, _LOBBIES_IN_ALL_STARTS // (len(teams) // 2))
        noise = np.random.default_rng(0).normal(0, means.std(), (max(count - 1, 0), len(means)))
        starts = [(teams, out), *map(start, means + noise)]
        with one_blas_thread():
            teams = Exchanges(people, ratings, must_play, size).best_of(starts)
    lobbies = sorted(sorted(map(sorted, lobby)) for lobby in zip(teams[::2], teams[1::2], strict=True))
    playing = {party for team in teams for party in team}
    return [team for lobby in lobbies for team in lobby], [i for i in range(len(sizes)) if i not in playing]


def _earliest(people: Ints, spare: Counter[int]) -> Flags:
    """All but the latest of each size. Where many must wait, a choice by fit would keep some waiting long."""
    chosen = np.ones(len(people), bool)
    for kind, count in spare.items():
        chosen[np.flatnonzero(people == kind)[-count:]] = False
    return chosen


def _misfits(people: Ints, skills: Floats, must_play: Flags, spare: Counter[int], size: int) -> list[int]:
    """The parties to leave out: of each size, those nearest to where the ladder can best spare a player."""
    if np.count_nonzero(~must_play) == spare.total():
        return np.flatnonzero(~must_play).tolist()
    if not spare:
        return []
    # Of equals the latest is lowest, and the lowest is skipped.
    order = np.lexsort((-np.arange(len(skills)), skills))
    ladder = order.repeat(people[order])
    gaps = _best_gaps(skills[ladder], must_play[ladder], 2 * size)
    is_free, out = ~must_play, []
    for kind in sorted(spare.elements(), reverse=True):
        candidates = np.flatnonzero(is_free & (people == kind))[::-1]
        distances = np.abs(skills[candidates, None] - skills[ladder[gaps]])
        nearest = int(distances.min(axis=1).argmin())
        gaps = gaps[distances[nearest].argsort(kind="stable")[kind:]]
        out.append(int(candidates[nearest]))
        is_free[out[-1]] = False
    return out


def _best_gaps(ladder: Floats, must_play: Flags, seats: int) -> Ints:
    """The rungs to skip, so that the rest fall into the narrowest runs of `seats`. By dynamic programming."""
    count, skips = divmod(len(ladder), seats)
    spreads = np.lib.stride_tricks.sliding_window_view(ladder, seats).std(axis=1)
    # `least[j]` is the least cost of j runs and the skips so far. Each skip came after `runs_before[j]` runs.
    least = np.append(0, spreads[::seats].cumsum())
    runs, choices = np.arange(count + 1), []
    for skip in range(skips):
        since = np.append(0, spreads[skip + 1 :: seats].cumsum())
        entering = np.round(least + _NEVER * must_play[skip::seats] - since, 6)
        best = np.minimum.accumulate(entering)
        is_better = np.append(True, best[1:] < best[:-1])
        choices.append(np.maximum.accumulate(runs * is_better))
        least = best + since
    gaps = []
    for skip, runs_before in reversed(list(enumerate(choices))):
        count = runs_before[count]
        gaps.append(count * seats + skip)
    return np.array(gaps)


def _in_order_of_skill(
    people: Ints, skills: Floats, out: list[int], patterns: Counter[packing.Pattern]
) -> list[Team]:
    """Teams of neighbours, weakest first.

    They are made from both ends inward, so that the patterns left to the last fall where players are many.
    """
    order = skills.argsort(kind="stable")
    order = order[~np.isin(order, out)]
    skill, size = skills.tolist(), sum(next(iter(patterns)))
    if (people[order] == people[order[0]]).all():
        return order.reshape(-1, size // people[order[0]]).tolist()
    middle, left = skill[order[len(order) // 2]], dict(patterns)
    lines = {kind: deque(order[people[order] == kind].tolist()) for kind in packing.places(patterns)}
    needs = {pattern: Counter(pattern).items() for pattern in patterns}
    teams = []
    while left:
        ends = [(kind, end) for kind, line in lines.items() if line for end in (0, -1)]
        kind, end = max(ends, key=lambda at: abs(skill[lines[at[0]][at[1]]] - middle))
        edge = skill[lines[kind][end]]
        _, pattern = min(
            (max(abs(skill[lines[x][-n if end else n - 1]] - edge) for x, n in needs[pattern]), pattern)
            for pattern in left
            if kind in pattern
        )
        teams.append([lines[x].pop() if end else lines[x].popleft() for x in pattern])
        left[pattern] -= 1
        if not left[pattern]:
            del left[pattern]
    totals = (skills * people).tolist()
    return sorted(teams, key=lambda team: sum(totals[party] for party in team))
