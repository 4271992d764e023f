"""From a difference in position, and its variance, to chances and a margin."""

import math
from typing import Any, NamedTuple

import numpy as np

from streamrank._kernels.kernel import kernel, part
from streamrank._kernels.steps import every, expit, where
from streamrank._kernels.types import FloatRows
from streamrank._model.observations import UNSOFTENED
from streamrank._model.settings import POINTS, Settings
from streamrank._network.arrays import Floats

_YOUNG_LEAGUE = 20  # duels


@part
def moderated(means: Any, variances: Any, gains: Any) -> Floats:
    """Log-odds, drawn toward even by their variance (the probit approximation of MacKay, 1992)."""
    return gains * means / np.sqrt(1 + math.pi / 8 * gains * gains * variances)


@part
def chances(odds: Any, slope: float, band: Any) -> tuple[Floats, Floats, Floats]:
    """Of a win, a draw and a loss: a draw is a difference in performance within the band."""
    win, loss = expit(slope * odds - band), expit(-slope * odds - band)
    return win, where(band > 0, np.maximum(1 - win - loss, 0.0), 0.0), loss


@kernel
def chances_of(means: Floats, variances: Floats, gain: float, slope: float, band: float) -> FloatRows:
    """Both of the above: a row of the three chances for each fixture."""
    rows = np.empty((len(means), 3))
    for at in every(len(means)):
        rows[at, 0], rows[at, 1], rows[at, 2] = chances(
            moderated(means[at], variances[at], gain), slope, band
        )
    return rows


def draw_band(settings: Settings, draws: Any, duels: Any, scored: Any) -> Any:
    """As set, or else the band at which two equal sides draw about as often as the league has.

    A young league with scores may well have draws, though it has seen none yet.
    """
    if (band := settings.draw_band) is not None:
        return band / POINTS
    unseen = 0.5 * np.maximum(1 - duels / _YOUNG_LEAGUE, 0) * ((scored > 0) | (duels == 0))
    return 2 * np.arctanh((draws + unseen) / (duels + 2))


class MarginScale(NamedTuple):
    unit: float  # log-odds per unit of margin
    softening: float
    noise: float

    @classmethod
    def unsoftened(cls, unit: float) -> "MarginScale":
        return cls(unit, UNSOFTENED, 0.0)

    def expected(self, mean: float, variance: float) -> float:
        """Undoes the softening: the mean of s sinh(z / s) for a normal z."""
        width = self.unit * self.softening
        spread = min((variance + self.noise**2) / (2 * width * width), 1.0)
        return self.softening * math.sinh(min(max(mean / width, -20), 20)) * math.exp(spread)
