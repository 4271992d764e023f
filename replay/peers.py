"""Other rating systems, each as a function from a schedule and its settings to beliefs before every match."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import ndtr

from streamrank._backtest.elo import LOG_ODDS_PER_POINT, Game, Schedule, home_advantage, play_elo
from streamrank._backtest.scoring import Floats
from streamrank._model.settings import YEAR
from streamrank._records.match import Match
from streamrank._records.scores import parse_score

LOG_ODDS_PER_DEVIATION = 1.7  # the logistic curve nearest to the normal one
PRIOR_DEVIATION = 25 / 3  # the default in both packages; it only fixes the unit of beta and tau

# For peers that rate home advantage as a track: about our own prior, in deviations of one result's luck.
HOME_DEVIATION, HOME_DRIFT_PER_YEAR = 0.3, 0.01

Evidence = Callable[[Sequence[float]], float]
"""From settings to the log marginal likelihood of some matches."""


@dataclass(frozen=True)
class Beliefs:
    """What a system believed before each match. Leads are on about the scale of log-odds."""

    leads: Floats  # per duel
    doubt_leads: Floats  # how much less sure it was of a than of b, on the same scale
    strengths: list[Floats]  # per free-for-all
    doubts: list[Floats]
    chances: Floats | None = None  # the system's own p_a, p_draw and p_b for each duel, if it gives them


@dataclass(frozen=True)
class Peer:
    name: str
    usual: dict[str, float]  # the positive settings to be tuned, at the values that tuning starts from
    play: Callable[
        [Schedule, Schedule, Sequence[float]], Beliefs
    ]  # the matches, the earlier ones, the settings
    evidence: Callable[[Schedule], Evidence] | None = None  # for a system that is tuned by it
    for_draws: dict[str, float] = field(default_factory=dict)  # further settings, where draws are common
    for_margins: dict[str, float] = field(default_factory=dict)  # in their place, if it can read margins
    needs_margins: bool = False
    rates_fields: bool = True


def years(game: Game) -> float:
    """Since 1970."""
    return (game.match.time or 0.0) / YEAR


def draw_share(past: Schedule) -> float:
    """Never nothing, since a draw may yet come."""
    return max(float(past.duels.drawn.mean()) if len(past.duels.points) else 0.0, 1e-4)


def warm_up_rounds(past: Schedule) -> int:
    """The rounds within the first half of the earlier matches, whose forecasts are never read."""
    ends = np.cumsum([len(games) for games in past.rounds])
    return int(ends.searchsorted(ends[-1] // 2, side="right"))


def probit_chances(leads: Floats, bands: Floats) -> Floats:
    """A row of p_a, p_draw and p_b, from leads and draw margins in standard deviations."""
    p_a, p_b = ndtr(leads - bands), ndtr(-leads - bands)
    return np.column_stack([p_a, 1 - p_a - p_b, p_b])


def elo(schedule: Schedule, past: Schedule, settings: Sequence[float]) -> Beliefs:
    leads, strengths = play_elo(schedule, settings[0], home_advantage(past.duels))
    return Beliefs(leads, np.zeros_like(leads), strengths, [np.zeros_like(each) for each in strengths])


def margin_elo(schedule: Schedule, past: Schedule, settings: Sequence[float]) -> Beliefs:
    """Elo whose step grows with a power of the margin, and shrinks when the favourite wins. Duels only."""
    k_factor, power, damping = settings
    home = home_advantage(past.duels)
    usual_margin = np.mean([absolute_margin(game.match) for games in past.rounds for game in games])
    ratings = [0.0] * schedule.competitors
    leads: list[float] = []

    def lead(game: Game) -> float:
        a, b = (sum(ratings[number] * part for number, part in lineup) for lineup in game.lineups)
        return a - b

    for games in schedule.rounds:
        leads.extend(map(lead, games))
        for game in games:
            favour = lead(game) + home * game.match.home
            size = ((1 + absolute_margin(game.match)) / (1 + usual_margin)) ** power
            size *= math.exp(-damping * math.tanh(favour / 2) * (2 * game.points - 1))
            step = k_factor * LOG_ODDS_PER_POINT * size * (game.points - 0.5 - math.tanh(favour / 2) / 2)
            for lineup, sign in zip(game.lineups, (1, -1), strict=True):
                for number, _ in lineup:
                    ratings[number] += sign * step
    return Beliefs(np.array(leads), np.zeros(len(leads)), [], [])


def absolute_margin(match: Match) -> float:
    return abs(margin_of(match))


def margin_of(match: Match) -> float:
    """From a's side; per set, where there are sets."""
    if match.score is None:
        return match.margin or 0.0
    sets = parse_score(match.score).sets
    return sum(a - b for a, b in sets) / len(sets)


def has_margins(schedule: Schedule) -> bool:
    return any(game.match.score or game.match.margin for games in schedule.rounds for game in games)


def true_skill(schedule: Schedule, past: Schedule, settings: Sequence[float]) -> Beliefs:
    import trueskill

    beta, tau = settings
    system = trueskill.TrueSkill(beta=beta, tau=tau, draw_probability=draw_share(past))
    return _play_gaussian(schedule, past, beta, system.create_rating, system.rate)


def open_skill(schedule: Schedule, past: Schedule, settings: Sequence[float]) -> Beliefs:
    from openskill.models import PlackettLuce

    beta, tau = settings
    system = PlackettLuce(beta=beta, tau=tau)
    return _play_gaussian(schedule, past, beta, system.rating, system.rate)


def _play_gaussian(
    schedule: Schedule, past: Schedule, beta: float, rating: Callable[..., Any], rate: Callable[..., Any]
) -> Beliefs:
    """Neither package knows of home advantage, so a host's members borrow it for the length of the update."""
    home = home_advantage(past.duels) / LOG_ODDS_PER_DEVIATION * math.sqrt(2) * beta
    means, deviations = [25.0] * schedule.competitors, [PRIOR_DEVIATION] * schedule.competitors
    leads, doubt_leads, strengths, doubts = [], [], [], []
    for games in schedule.rounds:
        for lineups, _, match, *_ in games:
            mean = [sum(means[number] for number, _ in lineup) for lineup in lineups]
            doubt = [math.hypot(*(deviations[number] for number, _ in lineup)) for lineup in lineups]
            if match.sides:
                strengths.append(np.array(mean))
                doubts.append(np.array(doubt))
            else:
                unit = math.hypot(beta * math.sqrt(sum(map(len, lineups))), *doubt) / LOG_ODDS_PER_DEVIATION
                leads.append((mean[0] - mean[1]) / unit)
                doubt_leads.append((doubt[0] - doubt[1]) / unit)
        for lineups, points, match, *_ in games:
            lent = [home * match.home] + [0.0] * (len(lineups) - 1)
            teams = [
                [rating(means[number] + loan, deviations[number]) for number, _ in lineup]
                for lineup, loan in zip(lineups, lent, strict=True)
            ]
            rated = rate(teams, ranks=list(match.places or (1 - points, points)))
            for lineup, team, loan in zip(lineups, rated, lent, strict=True):
                for (number, _), member in zip(lineup, team, strict=True):
                    means[number], deviations[number] = member.mu - loan, member.sigma
    return Beliefs(np.array(leads), np.array(doubt_leads), strengths, doubts)


ELO = Peer("Elo", {"K": 28}, elo)
MARGIN_ELO = Peer(
    "Margin Elo", {"K": 28, "power": 0.7, "damping": 0.3}, margin_elo, needs_margins=True, rates_fields=False
)
TRUESKILL = Peer("TrueSkill", {"beta": 12, "tau": 0.6}, true_skill)
OPENSKILL = Peer("OpenSkill", {"beta": 8, "tau": 0.6}, open_skill)
