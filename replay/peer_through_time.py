"""TrueSkill Through Time, from the `trueskillthroughtime` package, walked forward through duels.

The package fits a whole history at once. Here each round is appended to the fitted history as a batch, and
the past is smoothed again whenever it has grown by a share. Skills are in units of beta.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import ndtri

from replay.peers import (
    HOME_DEVIATION,
    HOME_DRIFT_PER_YEAR,
    LOG_ODDS_PER_DEVIATION,
    Beliefs,
    Evidence,
    Peer,
    draw_share,
    probit_chances,
    warm_up_rounds,
    years,
)
from streamrank._backtest.elo import Game, Schedule

SMOOTHING_GROWTH = 1.05
_FIRST_SWEEPS = 5
_FEWEST_DRAWS = 0.02  # in a narrower margin, the package's rough error function makes a variance negative
_HOME = -1  # an extra member of the home side, with no luck of its own


class _History:
    def __init__(self, competitors: int, past: Schedule, settings: Sequence[float]) -> None:
        import trueskillthroughtime as package

        sigma, gamma, *draws = settings
        self._package = package
        self.p_draw = min(max(draw_share(past) * (draws[0] if draws else 1.0), _FEWEST_DRAWS), 0.9)
        self.fitted = package.History([], p_draw=self.p_draw)
        players = dict.fromkeys(range(competitors), package.Player(package.Gaussian(0, sigma), 1.0, gamma))
        luck = math.sqrt(2)
        players[_HOME] = package.Player(
            package.Gaussian(0, HOME_DEVIATION * luck), 0.0, HOME_DRIFT_PER_YEAR * luck
        )
        self.fitted.agents |= {
            number: package.Agent(player, package.Ninf, -math.inf) for number, player in players.items()
        }

    def side(self, members: list[int], now: float) -> tuple[float, float]:
        """The mean and variance of their summed skill."""
        agents = (self.fitted.agents[number] for number in members)
        skills = [agent.receive(now - agent.last_time) for agent in agents]
        return sum(skill.mu for skill in skills), sum(skill.sigma**2 for skill in skills)

    def append(self, games: list[Game]) -> None:
        results = [[game.points, 1 - game.points] for game in games]
        teams = [_teams(game) for game in games]
        batch = self._package.Batch(teams, results, years(games[0]), self.fitted.agents, self.p_draw)
        self.fitted.batches.append(batch)
        self._pass_on(batch)

    def smooth(self) -> None:
        if self.fitted.batches:
            self.fitted.iteration()
            self._pass_on(self.fitted.batches[-1])  # a sweep leaves out the last batch's messages

    def _pass_on(self, batch: Any) -> None:
        for number in batch.skills:
            agent = self.fitted.agents[number]
            agent.message, agent.last_time = batch.forward_prior_out(number), batch.time


def _teams(game: Game) -> list[list[int]]:
    teams = [[number for number, _ in lineup] for lineup in game.lineups]
    teams[0] += [_HOME] * game.match.home
    return teams


def through_time(schedule: Schedule, past: Schedule, settings: Sequence[float]) -> Beliefs:
    history, warm_up = _History(schedule.competitors, past, settings), warm_up_rounds(past)
    margin = ndtri(0.5 + history.p_draw / 2)
    duels = []
    played = smoothed = 0
    for step, games in enumerate(schedule.rounds):
        if step >= warm_up and played >= SMOOTHING_GROWTH * smoothed:
            for _ in range(1 if smoothed else _FIRST_SWEEPS):
                history.smooth()
            smoothed = played
        for game in games:
            means, variances = np.array([history.side(team, years(game)) for team in _teams(game)]).T
            doubt = np.sqrt(variances)
            luck = math.sqrt(sum(map(len, game.lineups)))
            unit = math.hypot(luck, *doubt)
            duels.append(np.array([means[0] - means[1], doubt[0] - doubt[1], margin * luck]) / unit)
        history.append(games)
        played += len(games)
    leads, doubt_leads, bands = np.reshape(duels, (-1, 3)).T
    scale = LOG_ODDS_PER_DEVIATION
    return Beliefs(scale * leads, scale * doubt_leads, [], [], probit_chances(leads, bands))


def _evidence(past: Schedule) -> Evidence:
    """Of the forward pass. After smoothing, the package's evidence for a match draws on later ones."""

    def evidence(settings: Sequence[float]) -> float:
        history = _History(past.competitors, past, settings)
        for games in past.rounds:
            history.append(games)
        return history.fitted.log_evidence()

    return evidence


THROUGH_TIME = Peer(
    "TrueSkill Through Time",
    {"sigma": 0.6, "gamma": 0.25},
    through_time,
    _evidence,
    for_draws={"draw_factor": 1.15},
    rates_fields=False,
)
