"""One Newton step on the logarithms of the variances, under their priors and bounds."""

import math
from typing import Any, NamedTuple

import numpy as np

from streamrank._model.settings import Settings
from streamrank._network.arrays import Floats
from streamrank._network.marginal_likelihood import Derivatives

LONGEST_STEP = 1.2
_PRIOR = 1.5  # the prior's standard deviation, about the setting's usual value

_CLOSEST_PAIRING = 35.0
"""Points, at the usual number of meetings. Stiffer springs would pull a ladder's two ends together."""

_CLOSE_PAIRING, _LOOSE_PAIRING = 45.0, 70.0
"""Points. Opponents who are matched this closely keep pace with skill, so results hide its drift. It is
then taken as unknown, and no less than usual. That fades out by the second."""


class Step(NamedTuple):
    changes: Floats
    size: float  # in standard errors
    variances: Floats  # of each logarithm


def newton_step(
    names: list[str], values: Floats, usual: Floats, derivatives: Derivatives, settings: Settings
) -> Step:
    offset = 2 * np.log(values / usual)
    precision = prior_precision(offset)
    curvature = derivatives.curvature + np.diag(precision + np.abs(derivatives.slope) / (2 * LONGEST_STEP))
    covariance = np.linalg.inv(curvature)
    changes = np.clip(covariance @ (derivatives.slope - precision * offset), -LONGEST_STEP, LONGEST_STEP)
    variances = covariance.diagonal().copy()
    if "pairing_spread" in names:
        at = names.index("pairing_spread")
        closest = _CLOSEST_PAIRING * math.sqrt(Settings.pairing_meetings.default / settings.pairing_meetings)
        if (short := 2 * math.log(closest / values[at]) - changes[at]) > 0:
            changes = np.clip(changes + short * covariance[at] / variances[at], -LONGEST_STEP, LONGEST_STEP)
        hidden = float(np.interp(values[at], (_CLOSE_PAIRING, _LOOSE_PAIRING), (1, 0)))
        if hidden and "drift_per_year" in names:
            at = names.index("drift_per_year")
            changes[at] = max(changes[at], min(math.log(hidden) - offset[at], LONGEST_STEP))
            variances[at] = max(variances[at], hidden)
    return Step(changes, math.sqrt(max(changes @ curvature @ changes, 0.0)), variances)


def prior_precision(offset: Any) -> Any:
    """At this distance from the usual. The tails are heavy, so that clear evidence can go any distance."""
    return 1 / (_PRIOR**2 * (1 + (offset / (2 * _PRIOR)) ** 2))
