"""The fairest ways to split competitors into two teams."""

import math
from itertools import combinations

import numpy as np

from streamrank._answers.forecasts import predict
from streamrank._answers.strengths import against_nobody, league_values, strengths
from streamrank._engine.ratings import Ratings
from streamrank._errors import InputError
from streamrank._model.facets import NUMBERS
from streamrank._network.arrays import Floats, Ints
from streamrank._network.keys import LEAGUE, pack
from streamrank._records.match import Match
from streamrank._records.text import quoted
from streamrank._reports.forecasts import Lineup

_MOST_TO_ENUMERATE = 20
_MOST_NAMES = 1_000


def fair_teams(view: Ratings, names: list[str], count: int, context: str | None) -> list[Lineup]:
    """With an odd number, the second team has the extra member."""
    if not 2 <= len(names) <= _MOST_NAMES:
        raise InputError(f"Two teams cannot be made of {len(names):,} names. Give from 2 to {_MOST_NAMES:,}.")
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"{quoted(twice)} is in the list twice. Give each name once.")
    skills = strengths(view, [against_nobody(name, Match(context=context)) for name in names]).means
    size, others = len(names) // 2, (len(names) + 1) // 2
    numbers = league_values(view, pack(LEAGUE, [NUMBERS], 0))[0] * math.log(size / others)
    # The teams' mean skills, with the effect of numbers, are equal when the first team's sum is this.
    target = (skills.sum() / others - numbers) / (1 / size + 1 / others)
    teams = (
        _every_team(len(names)) if len(names) <= _MOST_TO_ENUMERATE else _good_teams(skills, target, count)
    )
    lineups = []
    for team in teams[np.abs(skills[teams].sum(axis=1) - target).argsort(kind="stable")[:count]].tolist():
        a = [names[member] for member in sorted(team)]
        b = [name for name in names if name not in a]
        first, second = (tuple((name, 1.0) for name in side) for side in (a, b))
        lineups.append(Lineup(a, b, predict(view, Match(first, second, context=context))))
    return lineups


def _every_team(count: int) -> Ints:
    if count % 2:
        return np.array(list(combinations(range(count), count // 2)))
    return np.array([(0, *rest) for rest in combinations(range(1, count), count // 2 - 1)])


def _good_teams(skills: Floats, target: float, count: int) -> Ints:
    """Swap pairs while that helps. Gives the team reached, and those that are the best swaps away from it."""
    order = skills.argsort()
    team, rest = order[1::2].copy(), order[::2].copy()
    while True:
        gap = skills[team].sum() - target
        gaps = np.abs(gap - skills[team][:, None] + skills[rest])
        out, into = np.unravel_index(gaps.argmin(), gaps.shape)
        if gaps[out, into] >= abs(gap) - 1e-12:
            break
        team[out], rest[into] = rest[into], team[out]
    outs, ins = np.unravel_index(gaps.argsort(axis=None)[:count], gaps.shape)
    teams = np.tile(team, (len(outs) + 1, 1))
    teams[np.arange(len(outs)), outs] = rest[ins]
    return teams
