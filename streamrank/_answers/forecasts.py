"""Chances for a duel or a free-for-all that is yet to be played."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit, softmax

from streamrank._answers.margins import Margins
from streamrank._answers.strengths import against_nobody, strengths
from streamrank._engine.ratings import Ratings
from streamrank._errors import InputError
from streamrank._model.link import chances, draw_band, moderated
from streamrank._records.match import Match, members, names_in, sides_of
from streamrank._reports.forecasts import Chance, Forecast


def predict(view: Ratings, fixture: Match, line: float | None = None) -> Forecast:
    return predict_all(view, [fixture], line)[0]


def predict_all(view: Ratings, fixtures: Sequence[Match], line: float | None = None) -> list[Forecast]:
    """The fixtures share their time, context, kind and covariates."""
    means, variances, scale = strengths(view, fixtures)
    design, kind = view.design, _kind(view, fixtures[0])
    settings = design.settings
    odds = moderated(scale * means, scale * scale * variances, design.gains(np.array(kind)))
    band = draw_band(settings, *view.table.total_draws_and_duels)
    rows = np.column_stack(chances(odds, settings.forecast_slope, band)).tolist()
    margins = Margins.of(view, kind)
    if margins is None and line is not None:
        raise InputError(
            "This league rates no margins, so there is no chance of covering a line. Leave it out."
        )
    forecasts = []
    for fixture, (p_a, p_draw, p_b), mean, variance in zip(fixtures, rows, means, variances, strict=True):
        margin = head_start = error = p_cover = None
        if margins is not None:
            margin, error = margins.expected(mean, variance), margins.error(mean, variance)
            head_start = round(-margin)
            p_cover = None if line is None else margins.p_over(line, mean, variance, p_a, p_b)
        forecasts.append(
            Forecast(
                p_a, p_draw, p_b, margin, head_start, error, p_cover, in_one_pool(view, names_in(fixture))
            )
        )
    return forecasts


def in_one_pool(view: Ratings, names: Sequence[str]) -> bool:
    """Those who have not played are in none."""
    who = np.array(list(map(view.roster.require, names)))
    return len(set(view.board.pool[who[view.board.games[who] > 0]].tolist())) < 2


def predict_field(view: Ratings, fixture: Match) -> list[Chance]:
    """Each pair is a logistic duel, so the winner follows the choice rule of Luce (1959)."""
    sides = sides_of(fixture)
    means, variances, scale = strengths(view, [against_nobody(side, fixture) for side in sides])
    design = view.design
    gain = design.gains(np.array(_kind(view, fixture)))
    odds = design.settings.forecast_slope * moderated(
        scale * means, 2 * scale * scale * variances.mean(), gain
    )
    same_pool = in_one_pool(view, names_in(fixture))
    return [
        Chance(
            [name for name, _ in members(side)], float(p_win), float(0.5 + expit(odds - own).sum()), same_pool
        )
        for side, own, p_win in zip(sides, odds, softmax(odds), strict=True)
    ]


def _kind(view: Ratings, fixture: Match) -> int:
    return view.table.kinds.require(fixture.kind or "")
