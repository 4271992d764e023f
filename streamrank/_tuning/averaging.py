"""The whole posterior of the spread, from the slope of its likelihood at a few points.

Newton's method on the average information takes every spring's stiffness as given. But a wider spread makes
wins less surprising, and so softens their springs. Under close pairing that leaves a tenth of the curvature,
so the steps stop far short of the peak, and the spread seems far surer than it is.
"""

import math
from collections.abc import Callable

import numpy as np

from streamrank._model.settings import Settings
from streamrank._network.marginal_likelihood import chain_slope
from streamrank._tuning.spring_families import families_of
from streamrank._tuning.steps import LONGEST_STEP, prior_precision
from streamrank._tuning.trial import Trial

_FEW_GAMES = 8  # rows for each competitor; with fewer, the slope is faint and needs more samples
_SLOPE_ERROR = 1.0  # a dense calculation's slope differs by about this, so that much of it is not believed
_MOST_STEPS = 5  # in each direction
_FALL = 2.5  # of the logarithm of the density from its peak, past which the rest is left out
_POINTS = 200


def average_spread(trial: Trial, variance: float) -> float:
    """Sets the spread by the mean of its square, and gives the share by which it is in doubt.

    `variance` is that of the logarithm of the square, by the average information.
    """
    start = trial.values["spread"]
    samples = 16 if len(trial.rows.match) < _FEW_GAMES * trial.table.roster.count else 4

    def slope_at(change: float) -> float:
        trial.values["spread"] = spread = start * math.exp(change / 2)
        design, laplace, system, chain, positions = trial.solve()
        names, (_, families) = families_of(design, trial.network, chain, trial.values)
        family = families == names.index("spread")
        slope, determined = chain_slope(system, chain, positions, trial.noise, samples, family)
        if trial.propagation is not None and laplace.observations.logistic.all():
            trial.propagation.correct(determined)
        offset = 2 * math.log(spread / Settings.spread.default)
        return float(slope - np.clip(slope, -_SLOPE_ERROR, _SLOPE_ERROR) - prior_precision(offset) * offset)

    factor, deviation = _moments(slope_at, min(4 * math.sqrt(variance), LONGEST_STEP))
    trial.values["spread"] = start * math.sqrt(factor)
    return deviation / 2


def _moments(slope_at: Callable[[float], float], step: float) -> tuple[float, float]:
    """The mean of the factor on the variance, and the standard deviation of its logarithm.

    `slope_at` gives the log posterior's slope where the logarithm of the variance is changed by so much.
    """
    slopes, heights = {0.0: slope_at(0.0)}, {0.0: 0.0}
    for direction in (step, -step) if slopes[0.0] > 0 else (-step, step):
        here = 0.0
        for _ in range(_MOST_STEPS):
            there = here + direction
            slopes[there] = slope_at(there)
            heights[there] = heights[here] + direction * (slopes[here] + slopes[there]) / 2
            if heights[here := there] < max(heights.values()) - _FALL:
                break
    points, values = np.array(sorted(slopes.items())).T
    fine = np.linspace(points[0], points[-1], _POINTS)
    logs = np.interp(fine, points, values).cumsum() * (fine[1] - fine[0])
    masses = np.exp(logs - logs.max())
    return float(np.average(np.exp(fine), weights=masses)), float(np.cov(fine, aweights=masses)) ** 0.5
