"""The whole posterior of one variance, from the slope of its likelihood at a few points.

Newton's method on the average information takes every spring's stiffness as given. But a wider spread makes
wins less surprising, and so softens their springs. Under close pairing that leaves a tenth of the curvature,
so the steps stop far short of the peak, and the spread seems far surer than it is.
"""

from collections.abc import Callable

import numpy as np

_MOST_STEPS = 5  # in each direction
_FALL = 2.5  # of the logarithm of the density from its peak, past which the rest is left out
_POINTS = 200


def averaged(slope_at: Callable[[float], float], step: float) -> tuple[float, float]:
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
