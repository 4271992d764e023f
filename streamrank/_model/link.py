"""From a difference in position, and the doubt about it, to chances and a margin."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from streamrank._model.design import Design
from streamrank._model.observations import rest_lengths, scale_of
from streamrank._model.settings import POINTS, Settings
from streamrank._network.arrays import Floats, Ints

_YOUNG_LEAGUE = 20  # duels


def moderated(means: Any, variances: Any, gains: Any) -> Floats:
    """Log-odds, drawn toward even by doubt (the probit approximation of MacKay, 1992)."""
    return gains * means / np.sqrt(1 + math.pi / 8 * gains * gains * variances)


def chances(odds: Floats, slope: float, band: Any) -> tuple[Floats, Floats, Floats]:
    """Of a win, a draw and a loss: a draw is a difference in performance within the band."""
    win, loss = expit(slope * odds - band), expit(-slope * odds - band)
    return win, np.where(band > 0, np.maximum(1 - win - loss, 0), 0.0), loss


def draw_band(settings: Settings, draws: Any, duels: Any, scored: Any) -> Any:
    """As set, or else the band at which two equal sides draw about as often as the league has.

    A young league with scores may well have draws, though it has seen none yet.
    """
    if (band := settings["draw_band"]) is not None:
        return band / POINTS
    unseen = 0.5 * np.maximum(1 - duels / _YOUNG_LEAGUE, 0) * ((scored > 0) | (duels == 0))
    return 2 * np.arctanh((draws + unseen) / (duels + 2))


def gains_of(design: Design, kinds: Ints) -> Floats:
    """How much a difference in rating counts in each kind."""
    return np.ones(np.shape(kinds)) if design.settings.paper else design.scales.gain[kinds]


class MarginScale(NamedTuple):
    unit: float  # log-odds per unit of margin
    softening: float
    noise: float

    def expected(self, mean: float, variance: float) -> float:
        """Undoes the softening: the mean of s sinh(z / s) for a normal z."""
        width = self.unit * self.softening
        spread = min((variance + self.noise**2) / (2 * width * width), 1.0)
        return self.softening * math.sinh(min(max(mean / width, -20), 20)) * math.exp(spread)


def margin_scale(design: Design, scale: int) -> MarginScale | None:
    """For a kind and measure, numbered as by `scale_of`. A kind without margins borrows the commonest kind's.

    None if no result of that measure has a margin.
    """
    table, settings, scales = design.table, design.settings, design.scales
    if not table.matches.has("margin") or (settings["wins_only"] and not scale & 1):
        return None
    if not np.isnan(scales.unit[scale]) and not settings.paper:
        return MarginScale(scales.unit[scale], scales.softening[scale], scales.noise[scale])
    everything = np.arange(len(table))
    margins, numbers = table.matches["margin"], scale_of(table, everything)
    measured = ~np.isnan(margins) & (numbers & 1 == scale & 1)
    matches = np.flatnonzero(measured & (numbers == scale))
    if not len(matches):
        return margin_scale(design, int(np.bincount(numbers[measured]).argmax())) if measured.any() else None
    unit = 1.0
    if not settings.paper and margins[matches].any():
        unit = np.abs(rest_lengths(table, scales, matches)).sum() / np.abs(margins[matches]).sum() or 1.0
    return MarginScale(unit, 1e18, 0.0)
