"""The baseline: Elo, with its K factor, home advantage and link fitted on the matches before the start.

Ratings are kept in log-odds. A team is the share-weighted mean of its members, and a free-for-all is its
pairs.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from streamrank._backtest.link import fit_link
from streamrank._backtest.scoring import Duels, Floats, pair_accuracy, points_of_a
from streamrank._records.match import Match, Side, members, sides_of
from streamrank._records.names import name_key

LOG_ODDS_PER_POINT = math.log(10) / 400
_K_FACTORS = (4, 8, 12, 16, 24, 32, 48, 64, 96, 128)
_USUAL_K_FACTOR = 32
_MATCHES_TO_TUNE = 50

Lineup = tuple[tuple[int, float], ...]
"""Each member's number and their part of the side; the parts sum to one."""


class Game(NamedTuple):
    """A match with its names turned into numbers."""

    lineups: list[Lineup]
    points: float  # of side a in a duel
    match: Match
    a: int = -1  # these two if it is a duel between single competitors, which Elo then plays quickly
    b: int = -1


class Schedule:
    """Duels and free-for-alls in time order, grouped into rounds that share a time."""

    def __init__(self, matches: Sequence[Match], after: "Schedule | None" = None) -> None:
        """Those who are in the schedule that it comes `after` keep their numbers."""
        self._numbers: dict[str, int] = {} if after is None else dict(after._numbers)
        numbers = self._numbers

        @cache
        def lineup(side: Side) -> Lineup:
            total = sum(share for _, share in members(side))
            return tuple(
                (numbers.setdefault(name_key(name), len(numbers)), share / total)
                for name, share in members(side)
            )

        def game(match: Match) -> Game:
            lineups = list(map(lineup, sides_of(match)))
            if match.sides:
                return Game(lineups, 0, match)
            a, b = lineups
            pair = (a[0][0], b[0][0]) if len(a) == len(b) == 1 else ()
            return Game(lineups, points_of_a(match), match, *pair)

        games = [game(match) for match in matches if not match.terms]
        self.rounds = [list(group) for _, group in groupby(games, key=lambda game: game.match.time)]
        self.competitors = len(numbers)
        self.duels = Duels.of([game.match for game in games if not game.match.sides])
        self.fields = [game.match for game in games if game.match.sides]


@dataclass(frozen=True)
class EloForecasts:
    """For the matches from the start on, in time order."""

    chances: Floats  # a row of p_a, p_draw and p_b for each duel
    strengths: list[Floats]  # of the sides of each free-for-all


def elo_forecasts(earlier: Sequence[Match], later: Sequence[Match], outcomes: int) -> EloForecasts:
    """Forecast `later`. Both lists are in time order, and nothing is fitted to `later`."""
    past = Schedule(earlier)
    coming = Schedule(later, after=past)
    home = home_advantage(past.duels)

    def loss(k_factor: float) -> float:
        leads, strengths = play_elo(past, k_factor, home)
        if len(past.fields) > len(leads):
            return -pair_accuracy(strengths, past.fields)[0]
        return fit_link(leads, past.duels, outcomes).loss

    k_factor = min(_K_FACTORS, key=loss) if len(earlier) >= _MATCHES_TO_TUNE else _USUAL_K_FACTOR
    ratings = [0.0] * coming.competitors
    link = fit_link(play_elo(past, k_factor, home, ratings)[0], past.duels, outcomes)
    leads, strengths = play_elo(coming, k_factor, home, ratings)
    return EloForecasts(link.chances(leads, coming.duels), strengths)


def home_advantage(duels: Duels) -> float:
    """The log-odds of the points that home sides took, with one imagined win for each side."""
    hosted = duels[duels.home]
    return math.log((1 + hosted.weights @ hosted.points) / (1 + hosted.weights @ (1 - hosted.points)))


def play_elo(
    schedule: Schedule, k_factor: float, home: float, start: list[float] | None = None
) -> tuple[Floats, list[Floats]]:
    """Each duel's lead and each field's strengths, as they stood before its round. Given ratings to `start` from,
    it updates them."""
    ratings = start or [0.0] * schedule.competitors
    step = k_factor * LOG_ODDS_PER_POINT
    leads: list[float] = []
    strengths: list[Floats] = []

    def strength(lineup: Lineup) -> float:
        return sum(ratings[number] * part for number, part in lineup)

    for games in schedule.rounds:
        for lineups, _, match, a, b in games:
            if a >= 0:
                leads.append(ratings[a] - ratings[b])
            elif match.sides:
                strengths.append(np.array([strength(lineup) for lineup in lineups]))
            else:
                leads.append(strength(lineups[0]) - strength(lineups[1]))
        for lineups, points, match, a, b in games:
            if a < 0 and match.sides:
                surprises = _field_surprises(np.array([strength(lineup) for lineup in lineups]), match)
            else:
                lead = ratings[a] - ratings[b] if a >= 0 else strength(lineups[0]) - strength(lineups[1])
                surprise = points - 0.5 - math.tanh((lead + home if match.home else lead) / 2) / 2
                if a >= 0:
                    ratings[a] += (gain := step * match.weight * surprise)
                    ratings[b] -= gain
                    continue
                surprises = [surprise, -surprise]
            for lineup, surprise in zip(lineups, surprises, strict=True):
                for number, part in lineup:
                    ratings[number] += step * match.weight * surprise * part * len(lineup)
    return np.array(leads), strengths


def _field_surprises(strengths: Floats, match: Match) -> list[float]:
    """Points taken less points expected against the rest. A field of k counts as k - 1 duels."""
    places = np.array(match.places)
    points = (1 - np.sign(np.subtract.outer(places, places))) / 2
    return ((points - expit(np.subtract.outer(strengths, strengths))).sum(axis=1) * 2 / len(places)).tolist()
