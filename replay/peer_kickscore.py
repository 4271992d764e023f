"""kickscore, fitted by expectation propagation and walked forward.

A new round's results update their own sites and their competitors' tracks. Every site is updated again, from
where it was, whenever the matches have grown by a share. Skills are in deviations of one result's luck.
"""

import math
from collections.abc import Callable, Sequence
from copy import copy
from functools import cache, partial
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
    absolute_margin,
    draw_share,
    has_margins,
    margin_of,
    probit_chances,
    warm_up_rounds,
    years,
)
from streamrank._backtest.elo import Game, Schedule
from streamrank._backtest.scoring import Floats
from streamrank._model.observations import SOFTENING

SWEEP_GROWTH = 1.02
_TOLERANCE = 0.01  # the largest change in one result's log likelihood, in the last sweep of a fit
_MOST_SWEEPS = 30
_HOME = -1
_PER_SAMPLE = ("ts", "ms", "vs", "ns", "xs", "_A", "_Q", "_m_p", "_P_p", "_m_f", "_P_f", "_m_s", "_P_s")

KernelOf = Callable[[Sequence[float]], Any]
Term = tuple[Any, int, float]  # a track's fitter, the number of a sample in it, and its coefficient


def _smooth(settings: Sequence[float]) -> Any:
    from kickscore.kernel import Constant, Matern32

    spread, form, length = settings
    return Constant(spread**2) + Matern32(form**2, length)


def _rough(settings: Sequence[float]) -> Any:
    from kickscore.kernel import Exponential, Wiener

    spread, form, length, drift = settings
    return Wiener(drift**2, 0.0, spread**2) + Exponential(form**2, length)


class _Kernel:
    """A kernel whose tracks each start at their first match, and which remembers its matrices by the gap.

    The package builds them anew for every sample, which takes longer than the fit.
    """

    def __init__(self, kernel: Any) -> None:
        self.order, self.measurement_vector = kernel.order, kernel.measurement_vector
        self._mean, self._covariance = kernel.state_mean(0.0), kernel.state_cov(0.0)
        self._variance = kernel.k_diag(np.zeros(1))[0]
        self._transition = cache(partial(kernel.transition, 0.0))
        self._noise = cache(partial(kernel.noise_cov, 0.0))

    def state_mean(self, time: float) -> Floats:
        return self._mean

    def state_cov(self, time: float) -> Floats:
        return self._covariance

    def k_diag(self, times: Floats) -> Floats:
        return np.full(len(times), self._variance)

    def transition(self, before: float, after: float) -> Floats:
        return self._transition(round(float(after - before), 9))

    def noise_cov(self, before: float, after: float) -> Floats:
        return self._noise(round(float(after - before), 9))


class _Model:
    """Of margins if the earlier matches have them, or else of wins, draws and losses.

    A setting beyond those of the kernel scales the luck in a margin, or else the draw margin.
    """

    def __init__(self, kernel_of: KernelOf, size: int, past: Schedule, settings: Sequence[float]) -> None:
        import kickscore

        self._kernel = _Kernel(kernel_of(settings[:size]))
        self._home_kernel = _Kernel(kickscore.kernel.Wiener(HOME_DRIFT_PER_YEAR**2, 0.0, HOME_DEVIATION**2))
        factor = settings[size] if len(settings) > size else 1.0
        self.by_margins = has_margins(past)
        if self.by_margins:
            self._typical = np.mean([absolute_margin(game.match) for games in past.rounds for game in games])
            self.luck, self.draw_margin = factor, 0.0
            self.fitted: Any = kickscore.DifferenceModel(self.luck**2)
        else:
            self.luck, self.draw_margin = 1.0, factor * float(ndtri(0.5 + draw_share(past) / 2))
            self.fitted = kickscore.TernaryModel(self.draw_margin)

    def observe(self, game: Game) -> list[Term]:
        """Add a result. It has no effect until its site is updated."""
        a, b = (dict(lineup) for lineup in game.lineups)
        if game.match.home:
            a[_HOME] = 1.0
        coefficients = a | {number: -part for number, part in b.items()}
        for number in coefficients:
            if number not in self.fitted.item:
                self.fitted.add_item(number, self._home_kernel if number == _HOME else self._kernel)
        if self.by_margins:
            # Blow-outs are softened as ours are.
            softened = SOFTENING * math.asinh(margin_of(game.match) / (SOFTENING * self._typical))
            self.fitted.observe(a, b, softened, t=years(game))
        else:
            winners, losers = (b, a) if game.points == 0 else (a, b)
            self.fitted.observe(winners, losers, years(game), tie=game.points == 0.5)
        fitters = (self.fitted.item[number].fitter for number in coefficients)
        return [
            (fitter, len(fitter.ts) + len(fitter.ts_new) - 1, coefficient)
            for fitter, coefficient in zip(fitters, coefficients.values(), strict=True)
        ]

    def fitters(self) -> list[Any]:
        return [item.fitter for item in self.fitted.item.values()]

    def sweep(self, most: int) -> None:
        """Update every site, until they settle or `most` times."""
        for fitter in self.fitters():
            fitter.allocate()
            fitter.fit()  # an update presumes that the tracks are up to their samples and sites
        self.fitted.fit(tol=_TOLERANCE, max_iter=most)


def _fit_from(fitter: Any, first: int) -> None:
    """Bring a track up to date from the first sample whose site has changed.

    The latest samples come out as from a fit of the whole track, which would take most of a walk's time.
    """
    fitter.allocate()
    tail = copy(fitter)
    for name in _PER_SAMPLE:
        setattr(tail, name, getattr(fitter, name)[first:])  # a view, so that the fit writes through
    tail.fit()


def _play(
    model_of: Callable[[Schedule, Sequence[float]], _Model],
    schedule: Schedule,
    past: Schedule,
    settings: Sequence[float],
) -> Beliefs:
    model, warm_up = model_of(past, settings), warm_up_rounds(past)
    observations = model.fitted.observations
    for games in schedule.rounds[:warm_up]:
        for game in games:
            model.observe(game)
    model.sweep(_MOST_SWEEPS)
    swept = len(observations)
    rows = [(0.0, 0.0, 1.0)] * swept
    changed: dict[Any, int] = {}  # each track's first sample of its latest round
    for games in schedule.rounds[warm_up:]:
        fixtures = [model.observe(game) for game in games]
        for fitter in {fitter for terms in fixtures for fitter, _, _ in terms}:
            first, changed[fitter] = changed.get(fitter, 0), len(fitter.ts)
            _fit_from(fitter, first)
        # The round's own sites are still empty, so what is believed at its samples is a forecast.
        rows += [_forecast(terms, model.luck) for terms in fixtures]
        for observation in observations[-len(games) :]:
            observation.ep_update()
        if len(observations) >= SWEEP_GROWTH * swept:
            model.sweep(1)
            swept = len(observations)
    leads, doubt_leads, units = np.array(rows).T
    chances = None if model.by_margins else probit_chances(leads / units, model.draw_margin / units)
    scale = LOG_ODDS_PER_DEVIATION / units
    return Beliefs(scale * leads, scale * doubt_leads, [], [], chances)


def _forecast(terms: list[Term], luck: float) -> tuple[float, float, float]:
    """The lead, how much less sure it is of a than of b, and the standard deviation of the result."""
    lead = sum(coefficient * fitter.ms[sample] for fitter, sample, coefficient in terms)
    a, b = (
        sum(part**2 * fitter.vs[sample] for fitter, sample, part in terms if part * sign > 0)
        for sign in (1, -1)
    )
    return lead, math.sqrt(a) - math.sqrt(b), math.sqrt(luck**2 + a + b)


def _evidence(model_of: Callable[[Schedule, Sequence[float]], _Model], past: Schedule) -> Evidence:
    sites: list[tuple[Floats, Floats]] = []  # of the fit before, from which the next one starts

    def evidence(settings: Sequence[float]) -> float:
        model = model_of(past, settings)
        for games in past.rounds:
            for game in games:
                model.observe(game)
        for fitter, (precisions, pulls) in zip(model.fitters(), sites, strict=False):
            fitter.allocate()
            fitter.xs, fitter.ns = precisions, pulls
        model.sweep(_MOST_SWEEPS)
        sites[:] = [(fitter.xs, fitter.ns) for fitter in model.fitters()]
        return model.fitted.log_likelihood

    return evidence


def _peer(name: str, kernel_of: KernelOf, usual: dict[str, float]) -> Peer:
    model_of = partial(_Model, kernel_of, len(usual))
    return Peer(
        name,
        usual,
        partial(_play, model_of),
        partial(_evidence, model_of),
        for_draws={"draw_factor": 1.1},
        for_margins={"luck": 1.0},
        rates_fields=False,
    )


SMOOTH_KICKSCORE = _peer("kickscore, smooth", _smooth, {"spread": 0.4, "form": 0.3, "years": 2.0})
ROUGH_KICKSCORE = _peer("kickscore, rough", _rough, {"spread": 0.4, "form": 0.25, "years": 1.0, "drift": 0.1})
