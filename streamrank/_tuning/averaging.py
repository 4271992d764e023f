"""The whole posterior of the spread, from the slope of its likelihood at a few points.

Newton's method on the average information takes every spring's stiffness as given. But a wider spread makes
wins less surprising, and so softens their springs. Under close pairing that leaves a tenth of the curvature,
so the steps stop far short of the peak, and the spread seems far surer than it is.
"""

import math
from collections.abc import Callable

import numpy as np

from streamrank import _policy as policy
from streamrank._network.marginal_likelihood import chain_slope
from streamrank._tuning.spring_families import families_of
from streamrank._tuning.starting_values import usual_spread
from streamrank._tuning.steps import LONGEST_STEP, prior_precision
from streamrank._tuning.trial import Trial

_FEW_GAMES = 10  # rows for each competitor; with fewer, the slope is faint and needs more samples
_SLOPE_ERROR = 0.7  # the slope runs about so far below a dense calculation's, so a fall must be steeper
_MOST_STEPS = 3  # in each direction
_FALL = 2.5  # of the logarithm of the density from its peak, past which the rest is left out
_POINTS = 200


def average_spread(trial: Trial, variance: float) -> float:
    """Sets the spread by the mean of its square, and gives the share by which it is in doubt.

    `variance` is that of the logarithm of the square, by the average information.
    """
    start = trial.values["spread"]
    # The prior is taken as normal from here on. Under its heavy tails a flat likelihood would have no mean.
    offset = 2 * math.log(start / usual_spread(trial.table))
    precision = prior_precision(offset)
    rows = len(trial.rows.match)
    is_faint = rows < min(_FEW_GAMES * trial.table.roster.count, policy.LARGE_SAMPLE_ROWS)

    def measure(samples: int) -> float:
        design, laplace, system, chain, positions = trial.solve()
        names, (_, families) = families_of(design, trial.network, chain, trial.values)
        family = families == names.index("spread")
        slope, determined = chain_slope(system, chain, positions, trial.noise, samples, family)
        if trial.propagation is not None and laplace.observations.logistic.all():
            trial.propagation.correct(determined)
        return slope

    def slope_at(change: float) -> float:
        trial.values["spread"] = start * math.exp(change / 2)
        if is_faint:
            measure(4)  # which corrects the propagation's variances for this spread
        slope = measure(12 if is_faint else 2 if rows > policy.LARGE_SAMPLE_ROWS else 4)
        return float(slope - np.clip(slope, -_SLOPE_ERROR, 0) - precision * (offset + change))

    mean, variance = _moments(slope_at, min(4 * math.sqrt(variance), LONGEST_STEP))
    trial.values["spread"] = start * math.exp(mean / 2 + min(variance, 1) / 4)
    return math.sqrt(variance) / 2


def _moments(slope_at: Callable[[float], float], step: float) -> tuple[float, float]:
    """The posterior mean and variance of the change in the logarithm.

    `slope_at` gives the log posterior's slope after such a change.
    """
    slopes, heights = {0.0: slope_at(0.0)}, {0.0: 0.0}
    for direction in (step, -step) if slopes[0.0] > 0 else (-step, step):
        here = 0.0
        for _ in range(_MOST_STEPS):
            # While the density still climbs, the steps grow.
            is_climbing = here != 0 and slopes[here] * direction > 0
            there = here + np.clip(direction + here * is_climbing, -LONGEST_STEP, LONGEST_STEP)
            slopes[there] = slope_at(there)
            heights[there] = heights[here] + (there - here) * (slopes[here] + slopes[there]) / 2
            if heights[here := there] < max(heights.values()) - _FALL:
                break
    points, values = np.array(sorted(slopes.items())).T
    fine = np.linspace(points[0], points[-1], _POINTS)
    logs = np.interp(fine, points, values).cumsum() * (fine[1] - fine[0])
    masses = np.exp(logs - logs.max())
    return float(np.average(fine, weights=masses)), float(np.cov(fine, aweights=masses))
