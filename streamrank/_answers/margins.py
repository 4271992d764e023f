"""The whole distribution of a margin that is yet to be played: normal, once it is softened."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr

from streamrank import _policy as policy
from streamrank._engine.ratings import Ratings
from streamrank._model.link import MarginScale
from streamrank._model.observations import UNSOFTENED, soften
from streamrank._model.settings import POINTS, Settings
from streamrank._model.table import DUEL, MatchTable
from streamrank._network.arrays import Floats

_FEWEST_FOR_TAILS = 100
_WILDEST = 10.0  # softenings, as for the ratings, so that a mistyped score does little
_WIDEST = 2.0  # the variance at which `MarginScale.expected` stops too, in softenings squared


@dataclass(frozen=True)
class Margins:
    """Of one kind of match. Means and variances are those of a fixture's length, in positions."""

    scale: MarginScale  # with its noise, even where that is not tuned
    table: MatchTable
    kind: int

    @classmethod
    def of(cls, view: Ratings, kind: int) -> "Margins | None":
        """None in a league without margins."""
        table, scale = view.table, view.design.margin_scale(2 * kind)
        if scale is None:
            return None
        if scale.noise:
            return cls(scale, table, kind)
        if view.settings.preset.has_priors:
            noise = view.settings.of(Settings.margin_noise, table.kinds[kind]) / POINTS
        else:
            noise = _noise_without_priors(view)
        return cls(scale._replace(noise=noise), table, kind)

    @cached_property
    def _seen(self) -> Floats:
        """The kind's margins so far. In a large league the latest will do, so that a forecast stays quick."""
        table = self.table
        start = 0 if table.count < policy.EXACT_BELOW else max(len(table) - policy.COMPARED_MATCHES, 0)
        shapes, kinds, margins = (table.matches[name][start:] for name in ("shape", "kind", "margin"))
        own = (shapes == DUEL) & (kinds == self.kind) & ~np.isnan(margins)
        own[table.removed[table.removed >= start] - start] = False
        return margins[own]

    @cached_property
    def step(self) -> float:
        """1 where margins are whole numbers, and otherwise 0."""
        return float(not (self._seen % 1).any())

    @cached_property
    def _tail_factor(self) -> float:
        """Undoing the softening gives heavier tails than most sports have. This corrects for it."""
        softening = self.scale.softening
        if softening == UNSOFTENED or len(self._seen) < _FEWEST_FOR_TAILS:
            return 1.0
        seen = np.clip(self._seen / softening, -_WILDEST, _WILDEST)
        softened = np.arcsinh(seen)
        implied = _deviation_of_sinh(softened.mean(), softened.var())
        return float(seen.std() / implied) if implied > 1e-9 else 1.0

    def expected(self, mean: float, variance: float) -> float:
        return float(self.scale.expected(mean, variance))

    def error(self, mean: float, variance: float) -> float:
        width = self.scale.unit * self.scale.softening
        deviation = _deviation_of_sinh(mean / width, (variance + self.scale.noise**2) / width**2)
        return float(self.scale.softening * deviation * self._tail_factor)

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


def _deviation_of_sinh(mean: float, variance: float) -> float:
    """The standard deviation of sinh(z) for a normal z."""
    variance = min(variance, _WIDEST)
    return math.sqrt(math.expm1(variance) * (math.exp(variance) * math.cosh(2 * min(abs(mean), 20)) + 1) / 2)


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
