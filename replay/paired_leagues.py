"""Simulated leagues in which who meets whom is not left to chance. Only winners are recorded."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from streamrank import League
from streamrank._model.settings import CENTRE, POINTS

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_FIRST_DAY = date(2025, 1, 1)
_QUEUE_NOISE = 25.0  # points; a matchmaker also minds who is waiting


@dataclass(frozen=True)
class Truthfulness:
    correlation: float  # of the ratings with the true skills
    coverage: float  # the share of true skills within 1.96 errors of the rating
    miss: float  # the root mean square, in points


class Players:
    """Their skills never change. Each round is played on a day of its own."""

    def __init__(self, rng: np.random.Generator, skills: Floats) -> None:
        self.rng, self.skills = rng, skills
        self._rounds = 0

    def play(self, a: Ints, b: Ints) -> list[dict[str, Any]]:
        """One round. `a` and `b` have a row for each match and a column for each member of a side."""
        leads = (self.skills[a].mean(axis=1) - self.skills[b].mean(axis=1)) / POINTS
        wins = self.rng.random(len(a)) < expit(leads)
        day = (_FIRST_DAY + timedelta(self._rounds)).isoformat()
        self._rounds += 1
        return [
            {"time": day, "a": _side(one), "b": _side(other), "winner": "a" if won else "b"}
            for one, other, won in zip(a, b, wins, strict=True)
        ]

    def play_neighbours(self, ladder: Ints, size: int = 1) -> list[dict[str, Any]]:
        """Each run of neighbours makes a match, with its sides picked in the order a, b, b, a."""
        lobbies = ladder[: len(ladder) // (2 * size) * 2 * size].reshape(-1, 2 * size)
        is_a = (np.arange(2 * size) + 1) // 2 % 2 == 0
        return self.play(lobbies[:, is_a], lobbies[:, ~is_a])

    def ratings_in(self, league: League) -> Floats:
        ratings = np.full(len(self.skills), CENTRE)
        for row in league.standings(all=True):
            ratings[int(row.name[1:])] = row.rating
        return ratings

    def judge(self, league: League) -> Truthfulness:
        table = league.standings(all=True)
        ratings, errors = np.array([(row.rating, row.error) for row in table]).T
        truth = self.skills[[int(row.name[1:]) for row in table]]
        # Results show only differences, and an error is relative to the league's mean.
        misses = ratings - truth - np.mean(ratings - truth)
        return Truthfulness(
            float(np.corrcoef(ratings, truth)[0, 1]),
            float(np.mean(np.abs(misses) <= 1.96 * errors)),
            float(np.sqrt(np.mean(misses**2))),
        )


def _side(members: Ints) -> list[str]:
    return [f"P{number}" for number in members]


def _replayed(players: Players, matches: list[dict[str, Any]]) -> Truthfulness:
    with League() as league:
        league.replay(matches)
        return players.judge(league)


def hidden_grades(seed: int, count: int = 600, rounds: int = 60, crossing: float = 0.03) -> Truthfulness:
    """Five grades 150 points apart, with a spread of 100 in each. A few games cross to the next grade."""
    rng = np.random.default_rng(seed)
    grades = np.arange(count) * 5 // count
    players = Players(rng, 150 * grades + rng.normal(0, 100, count))
    matches = []
    for _ in range(rounds):
        a, b = np.lexsort((rng.random(count), grades)).reshape(-1, 2).T.copy()
        for game in np.flatnonzero((rng.random(len(a)) < crossing * 5 / 8) & (grades[a] < 4)):
            other = rng.choice(np.flatnonzero(grades[a] == grades[a[game]] + 1))
            b[[game, other]] = b[[other, game]]
        matches += players.play(a[:, None], b[:, None])
    return _replayed(players, matches)


def paired_by_skill(seed: int, count: int = 600, rounds: int = 60, blur: float = 60) -> Truthfulness:
    """Somebody who knows the true skills, to within `blur` points each round, pairs like with like."""
    rng = np.random.default_rng(seed)
    players = Players(rng, rng.normal(0, 200, count))
    ladders = ((players.skills + rng.normal(0, blur, count)).argsort() for _ in range(rounds))
    return _replayed(players, [match for ladder in ladders for match in players.play_neighbours(ladder)])


def matchmade(
    seed: int, stops: tuple[int, ...], spread: float, count: int = 600, size: int = 1, late: float = 0.0
) -> Iterator[Truthfulness]:
    """Paired by the league's own live ratings, and judged after each of these rounds.

    The share `late` of the players enter at rounds spread evenly over the run.
    """
    rng = np.random.default_rng(seed)
    players = Players(rng, rng.normal(0, spread, count))
    entering = rng.integers(0, stops[-1], count) * (rng.random(count) < late)
    with League() as league:
        for round_ in range(stops[-1]):
            here = np.flatnonzero(entering <= round_)
            seen = players.ratings_in(league)[here] + rng.normal(0, _QUEUE_NOISE, len(here))
            league.feed(players.play_neighbours(here[seen.argsort()], size))
            if round_ + 1 in stops:
                yield players.judge(league)
