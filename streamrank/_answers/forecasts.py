"""Chances for a duel or a free-for-all that is yet to be played."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit, softmax

from streamrank._answers.strengths import against_nobody, strengths
from streamrank._engine.ratings import Ratings
from streamrank._model.link import chances, draw_band, moderated
from streamrank._records.match import Match, members, sides_of
from streamrank._reports.forecasts import Chance, Forecast


def predict(view: Ratings, fixture: Match) -> Forecast:
    return predict_all(view, [fixture])[0]


def predict_all(view: Ratings, fixtures: Sequence[Match]) -> list[Forecast]:
    """The fixtures share their time, context, kind and covariates."""
    means, variances, scale = strengths(view, fixtures)
    design, kind = view.design, _kind(view, fixtures[0])
    settings = design.settings
    odds = moderated(scale * means, scale * scale * variances, design.gains(np.array(kind)))
    band = draw_band(settings, *view.table.total_draws_and_duels)
    rows = np.column_stack(chances(odds, settings.forecast_slope, band)).tolist()
    margins = design.margin_scale(2 * kind)
    forecasts = []
    for (p_a, p_draw, p_b), mean, variance in zip(rows, means, variances, strict=True):
        margin = None if margins is None else float(margins.expected(mean, variance))
        forecasts.append(Forecast(p_a, p_draw, p_b, margin, None if margin is None else round(-margin)))
    return forecasts


def predict_field(view: Ratings, fixture: Match) -> list[Chance]:
    """Each pair is a logistic duel, so the winner follows the choice rule of Luce (1959)."""
    sides = sides_of(fixture)
    means, variances, scale = strengths(view, [against_nobody(side, fixture) for side in sides])
    design = view.design
    gain = design.gains(np.array(_kind(view, fixture)))
    odds = design.settings.forecast_slope * moderated(
        scale * means, 2 * scale * scale * variances.mean(), gain
    )
    return [
        Chance([name for name, _ in members(side)], float(p_win), float(0.5 + expit(odds - own).sum()))
        for side, own, p_win in zip(sides, odds, softmax(odds), strict=True)
    ]


def _kind(view: Ratings, fixture: Match) -> int:
    return view.table.kinds.require(fixture.kind or "")
