"""A row for each match that was forecast."""

import math
from collections.abc import Sequence

import numpy as np

from streamrank._backtest.held_out import HeldOut
from streamrank._backtest.scoring import Floats
from streamrank._backtest.sources import match_ids
from streamrank._records.match import Match
from streamrank._records.sides import format_side
from streamrank._records.times import format_time
from streamrank._reports.backtest import MatchFeatures, MatchForecast
from streamrank._reports.rows import Rows


def listed(matches: Sequence[Match], held: HeldOut) -> tuple[Rows[MatchForecast], Rows[MatchFeatures] | None]:
    """`matches` are those that were held out, as the history has them."""
    chances = _by_match(held, held.chances)
    forecasts = [MatchForecast(id, *row) for id, row in zip(match_ids(matches), chances, strict=True)]
    if held.features is None:
        return Rows(forecasts, MatchForecast), None
    features = [
        MatchFeatures._make((*forecast, *_fixture(match), *row))
        for match, forecast, row in zip(matches, forecasts, _by_match(held, held.features), strict=True)
    ]
    return Rows(forecasts, MatchForecast), Rows(features, MatchFeatures)


def _fixture(match: Match) -> list[str | None]:
    time = None if match.time is None else format_time(match.time)
    return [time, *(None if side is None else format_side(side) for side in (match.a, match.b))]


def _by_match(held: HeldOut, values: Floats) -> list[list[float | None]]:
    """A match whose games were in several folds gets their mean."""
    rows = held.rows - held.rows.min()
    weights = np.array([match.weight for match in held.matches])
    shares = weights / np.bincount(rows, weights)[rows]
    means = np.column_stack([np.bincount(rows, shares * column) for column in values.T])
    return [[None if math.isnan(value) else value for value in row] for row in means.tolist()]
