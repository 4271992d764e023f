"""Chances for a duel or a free-for-all that is yet to be played."""

import numpy as np
from scipy.special import expit, softmax

from streamrank._answers.strengths import against_nobody, strengths
from streamrank._engine.engine import Engine
from streamrank._model.link import chances, draw_band, gains_of, margin_scale, moderated
from streamrank._records.match import Match, members, sides_of
from streamrank._reports.forecasts import Chance, Forecast


def predict(engine: Engine, fixture: Match) -> Forecast:
    (mean,), (variance,), scale = strengths(engine, [fixture])
    design, kind = engine.fit().design, _kind(engine, fixture)
    settings = design.settings
    odds = moderated(scale * mean, scale * scale * variance, gains_of(design, np.array(kind)))
    band = draw_band(settings, *engine.table.total_draws_and_duels())
    p_a, p_draw, p_b = map(float, chances(odds, settings["forecast_slope"], band))
    margins = margin_scale(design, 2 * kind)
    return Forecast(p_a, p_draw, p_b, None if margins is None else float(margins.expected(mean, variance)))


def predict_field(engine: Engine, fixture: Match) -> list[Chance]:
    """Each pair is a logistic duel, so the winner follows the choice rule of Luce (1959)."""
    sides = sides_of(fixture)
    means, variances, scale = strengths(engine, [against_nobody(side, fixture) for side in sides])
    design = engine.fit().design
    gain = gains_of(design, np.array(_kind(engine, fixture)))
    odds = design.settings["forecast_slope"] * moderated(
        scale * means, 2 * scale * scale * variances.mean(), gain
    )
    return [
        Chance([name for name, _ in members(side)], float(p_win), float(0.5 + expit(odds - own).sum()))
        for side, own, p_win in zip(sides, odds, softmax(odds), strict=True)
    ]


def _kind(engine: Engine, fixture: Match) -> int:
    return engine.table.kinds.require(fixture.kind or "")
