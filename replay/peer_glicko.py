"""Glicko-2 (Glickman, 2012), with a rating period for each time at which a competitor plays.

Fixed periods would make it forecast from stale ratings. So a period lasts from a competitor's previous match,
and the variance that it adds is in proportion to its length. Ratings are in log-odds.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from replay.peers import Beliefs, Peer, years
from streamrank._backtest.elo import Game, Lineup, Schedule, home_advantage

_SHORTEST_PERIOD = 1 / 365  # years


class Rating(NamedTuple):
    mean: float
    variance: float
    volatility: float  # the deviation that one period adds


class Result(NamedTuple):
    lead: float
    variance: float  # of the lead, less the competitor's own part
    points: float


def rate_period(rating: Rating, results: Sequence[Result], tau: float) -> Rating:
    """Glickman's steps 3 to 7. `tau` limits the change in volatility."""
    information = surprise = 0.0
    for lead, variance, points in results:
        damping = _damping(variance)
        expected = 0.5 + math.tanh(damping * lead / 2) / 2
        information += damping**2 * expected * (1 - expected)
        surprise += damping * (points - expected)
    information = max(information, 1e-9)
    scatter, squared_gain = rating.variance + 1 / information, (surprise / information) ** 2
    before = 2 * math.log(rating.volatility)

    def slope(logarithm: float) -> float:
        added = math.exp(logarithm)
        pull = added * (squared_gain - scatter - added) / (2 * (scatter + added) ** 2)
        return pull - (logarithm - before) / tau**2

    # The pull is above -1/2, and changes sign where the added variance explains the whole gain.
    far = math.log(squared_gain - scatter) if squared_gain > scatter else before - tau**2
    added = math.exp(brentq(slope, before, far, xtol=1e-6))
    variance = 1 / (1 / (rating.variance + added) + information)
    return Rating(rating.mean + variance * surprise, variance, math.sqrt(added))


def glicko_2(schedule: Schedule, past: Schedule, settings: Sequence[float]) -> Beliefs:
    """A team is the mean of its members, and a free-for-all is all its pairs."""
    deviation, volatility_per_year, tau = settings
    home = home_advantage(past.duels)
    ratings = [Rating(0.0, deviation**2, volatility_per_year)] * schedule.competitors
    last_played: dict[int, float] = {}
    leads, doubt_leads, strengths, doubts = [], [], [], []

    def side(lineup: Lineup, now: float) -> tuple[float, float]:
        mean = variance = 0.0
        for number, part in lineup:
            rating, idle = ratings[number], now - last_played.get(number, now)
            mean += part * rating.mean
            variance += part**2 * (rating.variance + rating.volatility**2 * idle)
        return mean, variance

    for games in schedule.rounds:
        now = years(games[0])
        results: dict[int, list[Result]] = defaultdict(list)
        for game in games:
            means, variances = zip(*(side(lineup, now) for lineup in game.lineups), strict=True)
            if game.match.sides:
                strengths.append(np.array(means))
                doubts.append(np.sqrt(variances))
            else:
                damping = _damping(sum(variances))
                leads.append(damping * (means[0] - means[1]))
                doubt_leads.append(damping * (math.sqrt(variances[0]) - math.sqrt(variances[1])))
            _enter(game, (means[0] + home * game.match.home, *means[1:]), variances, results)
        for number, own in results.items():
            mean, variance, volatility = ratings[number]
            root = math.sqrt(max(now - last_played.get(number, now), _SHORTEST_PERIOD))
            mean, variance, volatility = rate_period(Rating(mean, variance, volatility * root), own, tau)
            ratings[number], last_played[number] = Rating(mean, variance, volatility / root), now
    return Beliefs(np.array(leads), np.array(doubt_leads), strengths, doubts)


def _enter(
    game: Game, means: Sequence[float], variances: Sequence[float], results: dict[int, list[Result]]
) -> None:
    """Give every member of each side a result against each other side."""
    places = game.match.places or (1 - game.points, game.points)
    for own, lineup in enumerate(game.lineups):
        for other, place in enumerate(places):
            if other != own:
                points = 0.5 if place == places[own] else float(places[own] < place)
                for number, _ in lineup:
                    results[number].append(Result(means[own] - means[other], variances[other], points))


def _damping(variance: float) -> float:
    return 1 / math.sqrt(1 + 3 * variance / math.pi**2)


GLICKO_2 = Peer("Glicko-2", {"deviation": 1.0, "volatility": 0.4, "tau": 0.5}, glicko_2)
