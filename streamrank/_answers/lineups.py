"""The fairest ways to split competitors into two teams."""

import math
from collections.abc import Sequence

import numpy as np

from streamrank._answers.forecasts import predict
from streamrank._answers.strengths import against_nobody, league_values, strengths
from streamrank._engine.ratings import Ratings
from streamrank._errors import InputError
from streamrank._model.facets import NUMBERS
from streamrank._network.arrays import Flags, Floats, Ints
from streamrank._network.keys import LEAGUE, pack
from streamrank._records.match import Match
from streamrank._reports.forecasts import Lineup

_MOST_TO_ENUMERATE = 20
_MOST_NAMES = 1_000


def fair_teams(
    view: Ratings, parties: Sequence[tuple[str, ...]], count: int, context: str | None
) -> list[Lineup]:
    """Each party stays together. The teams are as near in size as can be, and the second is the larger."""
    names = [name for party in parties for name in party]
    if len(parties) < 2 or len(names) > _MOST_NAMES:
        what = f"{len(names):,} names" if len(names) == len(parties) or parties[1:] else "one party"
        raise InputError(f"Two teams cannot be made of {what}. Give from 2 to {_MOST_NAMES:,}.")
    sizes = np.array([len(party) for party in parties])
    each = strengths(view, [against_nobody(name, Match(context=context)) for name in names]).means
    skills = np.add.reduceat(each, sizes.cumsum() - sizes)
    first = _first_team(sizes, skills)
    size, others = sizes[first].sum(), sizes[~first].sum()
    numbers = league_values(view, pack(LEAGUE, [NUMBERS], 0))[0] * math.log(size / others)
    # The teams' mean skills, with the effect of numbers, are equal when the first team's sum is this.
    target = (skills.sum() / others - numbers) / (1 / size + 1 / others)
    if len(parties) <= _MOST_TO_ENUMERATE:
        teams = _every_team(sizes, size)
    else:
        teams = _good_teams(first, sizes, skills, target, count)
    lineups = []
    for team in teams[np.abs(teams @ skills - target).argsort(kind="stable")[:count]]:
        a, b = (
            [name for at in np.flatnonzero(side).tolist() for name in parties[at]] for side in (team, ~team)
        )
        one, other = (tuple((name, 1.0) for name in side) for side in (a, b))
        lineups.append(Lineup(a, b, predict(view, Match(one, other, context=context))))
    return lineups


def _first_team(sizes: Ints, skills: Floats) -> Flags:
    """Some parties that come as near to half of everybody as any do, without passing it."""
    order, half = skills.argsort().tolist(), sizes.sum() // 2
    reached: dict[int, list[int]] = {0: []}
    for party in order[1::2] + order[::2]:  # every other one first, which is nearly fair already
        for size in list(reached):
            if (larger := size + int(sizes[party])) <= half and larger not in reached:
                reached[larger] = [*reached[size], party]
    return np.isin(np.arange(len(sizes)), reached[max(reached)])


def _every_team(sizes: Ints, size: int) -> Flags:
    """A row for each, in the order of the names. Of two teams of one size, the first has the first party."""
    totals = np.zeros(1, np.int16)
    for party in sizes[::-1].tolist():
        totals = np.concatenate([totals, totals + party])
    codes = np.flatnonzero(totals == size)[::-1]
    teams = (codes[:, None] >> np.arange(len(sizes))[::-1] & 1).astype(bool)
    return teams[teams[:, 0]] if 2 * size == sizes.sum() else teams


def _good_teams(first: Flags, sizes: Ints, skills: Floats, target: float, count: int) -> Flags:
    """Swap pairs while that helps. Gives the team reached, and those that are the best swaps away from it."""
    team, rest = np.flatnonzero(first), np.flatnonzero(~first)
    while True:
        gap = skills[team].sum() - target
        is_like = sizes[team][:, None] == sizes[rest]
        gaps = np.where(is_like, np.abs(gap - skills[team][:, None] + skills[rest]), np.inf)
        out, into = np.unravel_index(gaps.argmin(), gaps.shape)
        if gaps[out, into] >= abs(gap) - 1e-12:
            break
        team[out], rest[into] = rest[into], team[out]
    outs, ins = np.unravel_index(gaps.argsort(axis=None)[: min(count, is_like.sum())], gaps.shape)
    teams = np.tile(np.isin(np.arange(len(sizes)), team), (len(outs) + 1, 1))
    rows = np.arange(len(outs))
    teams[rows, team[outs]], teams[rows, rest[ins]] = False, True
    return teams
