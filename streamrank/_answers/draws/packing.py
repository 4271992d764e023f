"""How many full teams some parties can make, judged by their sizes alone. It is a cutting-stock problem."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

Pattern = tuple[int, ...]
"""The sizes of the parties in one team, largest first."""


class Plan(NamedTuple):
    teams: Counter[Pattern]  # an even number of them
    head: list[int]  # the parties, by index, that have waited longest and are sure of a place


def plan(sizes: Sequence[int], size: int, head_count: int) -> Plan:
    """As many teams as can be, with a place for the first parties of the list, to `head_count` people.

    The first party that can play at all does so even if that costs a match, or it might wait for ever.
    """
    waiting = Counter(sizes)
    teams = _most_teams(waiting, Counter(), size)
    head: list[int] = []
    promised, refused, room = Counter[int](), set[int](), places(teams)
    for party, people in enumerate(sizes):
        if not teams or head_count <= 0:
            break
        if people in refused:
            continue
        if promised[people] == room[people]:
            found = _most_teams(waiting, promised + Counter([people]), size)
            if found.total() < (teams.total() if head else 1):
                refused.add(people)
                continue
            teams, room = found, places(found)
        head.append(party)
        promised[people] += 1
        head_count -= people
    return Plan(teams, head)


def places(teams: Counter[Pattern]) -> Counter[int]:
    """How many parties of each size they hold."""
    return Counter(people for pattern in teams.elements() for people in pattern)


def _most_teams(waiting: Counter[int], promised: Counter[int], size: int) -> Counter[Pattern]:
    bound = sum(waiting.elements()) // (2 * size) * 2
    if sum(promised.elements()) > bound * size:
        return Counter()
    teams = _largest_first(waiting, size, bound)
    if teams.total() == bound and promised <= places(teams):
        return teams
    return _by_arc_flow(waiting, promised, size)


def _largest_first(waiting: Counter[int], size: int, most: int) -> Counter[Pattern]:
    """Enough wherever single players are plenty, since they fill any gap."""
    left, teams = dict(sorted(waiting.items(), reverse=True)), Counter[Pattern]()
    for _ in range(most):
        pattern: Pattern = ()
        for people, count in left.items():
            taken = min(count, (size - sum(pattern)) // people)
            pattern += (people,) * taken
            left[people] -= taken
        if sum(pattern) < size:
            break
        teams[pattern] += 1
    return teams


def _by_arc_flow(waiting: Counter[int], promised: Counter[int], size: int) -> Counter[Pattern]:
    """Exactly, as an integer program: a team is a path from 0 to `size`, and each party on it is an arc."""
    from scipy.optimize import LinearConstraint, milp  # here, as most queues never need it

    kinds = sorted(waiting, reverse=True)
    # A team takes its parties largest first, which spares the solver every other order of the same.
    arcs, reached = [], {0}
    for people in kinds:
        for start in range(size - people + 1):
            if start in reached:
                arcs.append((start, people))
                reached.add(start + people)
    # The last unknown is the number of matches, each of which sends two teams back from the end to the start.
    flow, used = np.zeros((size + 1, len(arcs) + 1)), np.zeros((len(kinds), len(arcs) + 1))
    for at, (start, people) in enumerate(arcs):
        flow[start, at], flow[start + people, at], used[kinds.index(people), at] = -1, 1, 1
    flow[0, -1], flow[size, -1] = 2, -2
    solved = milp(
        np.append(np.zeros(len(arcs)), -1),
        integrality=1,
        constraints=[
            LinearConstraint(flow, 0, 0),
            LinearConstraint(used, [promised[x] for x in kinds], [waiting[x] for x in kinds]),
        ],
    )
    teams = Counter[Pattern]()
    if solved.x is None:
        return teams
    *counts, matches = np.rint(solved.x).astype(int).tolist()
    left = dict(zip(arcs, counts, strict=True))
    for _ in range(2 * matches):
        team: list[int] = []
        while (filled := sum(team)) < size:
            team.append(next(people for people in kinds if left.get((filled, people))))
            left[filled, team[-1]] -= 1
        teams[tuple(sorted(team, reverse=True))] += 1
    return teams
