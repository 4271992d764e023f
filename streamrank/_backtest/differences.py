"""Differences between forecasters, with paired standard errors.

Both forecast the same matches, so most of the luck in their scores is shared, and cancels.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamrank._backtest.scoring import (
    Duels,
    Floats,
    Mask,
    cluster_numbers,
    pair_accuracy,
    pairs_in_order,
    scores_of_each,
)
from streamrank._records.match import Match
from streamrank._reports.backtest import Difference, FieldScores


class Forecaster(NamedTuple):
    name: str
    chances: Floats  # a row of p_a, p_draw and p_b for each duel; NaN where it has no forecast
    outcomes: int

    def scored(self, duels: Duels) -> Mask:
        return ~np.isnan(self.chances[:, 0]) & (~duels.drawn | (self.outcomes == 3))


def difference(
    first: Forecaster,
    second: Forecaster,
    duels: Duels,
    clusters: NDArray[np.int64],
    among: Mask | bool = True,
) -> Difference | None:
    """On the duels that both are scored on. None if there are none."""
    shared = first.scored(duels) & second.scored(duels) & among
    if not shared.any():
        return None
    duels, outcomes = duels[shared], min(first.outcomes, second.outcomes)
    own, other = (scores_of_each(each.chances[shared], duels, outcomes)[0] for each in (first, second))
    log_loss, brier, accuracy = (
        _mean_and_error(gaps, duels.weights, duels.weights, clusters[shared]) for gaps in own - other
    )
    return Difference(first.name, second.name, len(duels.points), *log_loss, *brier, *accuracy)


def field_scores(
    fields: Sequence[Match], ours: Sequence[Floats], elo: Sequence[Floats]
) -> FieldScores | None:
    """The pairs of one field rise and fall together, so for the error each field is one observation."""
    if not fields:
        return None
    (right, pairs), (elo_right, _) = pairs_in_order(ours, fields), pairs_in_order(elo, fields)
    weights, error = np.array([match.weight for match in fields]), None
    if (kept := pairs > 0).any():
        gaps, clusters = (right - elo_right)[kept] / pairs[kept], cluster_numbers(fields)[kept]
        error = _mean_and_error(gaps, (weights * pairs)[kept], weights[kept], clusters)[1]
    accuracy, count = pair_accuracy(ours, fields)
    return FieldScores(len(fields), count, accuracy, pair_accuracy(elo, fields)[0], error)


def _mean_and_error(
    values: Floats, weights: Floats, repeats: Floats, clusters: NDArray[np.int64]
) -> tuple[float, float | None]:
    """A value stands for so many independent `repeats`, and a whole cluster is one observation."""
    mean = float(np.average(values, weights=weights))
    residuals, alone = weights * (values - mean) / weights.sum(), clusters == 0
    repeats = np.maximum(repeats[alone], 1)
    count = repeats.sum() + len(np.unique(clusters[~alone]))
    squares = np.sum(residuals[alone] ** 2 / repeats) + np.sum(np.bincount(clusters, residuals)[1:] ** 2)
    return mean, math.sqrt(squares * count / (count - 1)) if count > 1 else None
