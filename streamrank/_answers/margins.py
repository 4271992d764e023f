"""The whole distribution of a margin that is yet to be played: normal, once it is softened."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from streamrank._engine.ratings import Ratings
from streamrank._model.link import MarginScale
from streamrank._model.observations import soften
from streamrank._model.settings import POINTS, Settings
from streamrank._model.table import DUEL
from streamrank._network.arrays import Floats

_LATEST = 2_000  # matches, which show whether margins are whole numbers
_WIDEST = 2.0  # the variance at which `MarginScale.expected` stops too, in softenings squared


class Margins(NamedTuple):
    """Of one kind of match. Means and variances are those of a fixture's length, in positions."""

    scale: MarginScale  # with its noise, even where that is not tuned
    step: float  # 1 where margins are whole numbers, and otherwise 0

    @classmethod
    def of(cls, view: Ratings, kind: int, scale: MarginScale) -> "Margins":
        table = view.table
        latest = np.setdiff1d(np.arange(max(len(table) - _LATEST, 0), len(table)), table.removed)
        margins = table.matches["margin"][latest[table.matches["shape"][latest] == DUEL]]
        step = float(not (margins % 1 > 0).any())
        if scale.noise:
            return cls(scale, step)
        if view.settings.preset.has_priors:
            noise = view.settings.of(Settings.margin_noise, table.kinds[kind]) / POINTS
        else:
            noise = _noise_without_priors(view)
        return cls(scale._replace(noise=noise), step)

    def error(self, mean: float, variance: float) -> float:
        """The standard deviation of s sinh(z / s) for a normal z."""
        width = self.scale.unit * self.scale.softening
        spread = min((variance + self.scale.noise**2) / width**2, _WIDEST)
        stretch = math.exp(spread) * math.cosh(2 * min(abs(mean) / width, 20))
        return self.scale.softening * math.sqrt(math.expm1(spread) * (stretch + 1) / 2)

    def p_over(self, line: float, mean: float, variance: float, p_a: float, p_b: float) -> float:
        """That the margin exceeds a line. It shares out each side's chance of winning, to agree with it."""
        deviation = max(math.sqrt(variance + self.scale.noise**2), 1e-9)
        # A whole margin stands for everything that rounds to it.
        edge = math.floor(line) + 0.5 if self.step else line

        def share_beyond(margin: float, lead: float) -> float:
            lengths = self.scale.unit * soften(np.array([margin, self.step / 2]), self.scale.softening)
            beyond, won = log_ndtr((lead - lengths) / deviation)
            return math.exp(beyond - won)

        return p_a * share_beyond(edge, mean) if line >= 0 else 1 - p_b * share_beyond(-edge, -mean)

    def played(self, lengths: Floats, luck: Floats) -> Floats:
        """The margins of sides with these true differences, and so many standard deviations of luck."""
        width = self.scale.unit * self.scale.softening
        margins = self.scale.softening * np.sinh(
            np.clip((lengths + self.scale.noise * luck) / width, -20, 20)
        )
        return margins.round() if self.step else margins


def _noise_without_priors(view: Ratings) -> float:
    """The paper's c, for a margin per set, and corrected for the positions that were fitted.

    A tree leaves no energy at all, so the margins' own size counts as one more degree of freedom.
    """
    table, board, summary = view.table, view.board, view.board.summary
    counting = table.counting()
    weights = table.matches["weight"][counting]
    results = float(weights @ table.matches["sets"][counting])
    freedom = max(results - np.count_nonzero(board.listed()) + board.pool_count, 0)
    usual_variance = results / summary.weight
    energy = summary.unit**2 * results * usual_variance if summary.squares else 0.0
    return math.sqrt((energy + summary.squares / summary.weight) / (freedom + 1) * weights.sum() / results)
