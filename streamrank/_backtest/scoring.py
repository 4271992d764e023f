"""Scoring rules, the same for every forecaster."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from streamrank._model.results import judge
from streamrank._records.match import Match
from streamrank._records.names import name_key
from streamrank._reports.backtest import Bin, Scores

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

_BINS = 10
_RARE_DRAW_SHARE = 0.02
_SMALLEST_CHANCE = 1e-15  # keeps the log loss of a certain, wrong forecast finite


@dataclass(frozen=True)
class Duels:
    """What happened in some duels."""

    points: Floats  # 1 where a won, 0.5 for a draw and 0 where b won
    weights: Floats
    home: Mask

    @classmethod
    def of(cls, matches: Sequence[Match]) -> "Duels":
        return cls(
            points=np.array([points_of_a(match) for match in matches], dtype=float),
            weights=np.array([match.weight for match in matches], dtype=float),
            home=np.array([match.home for match in matches], dtype=bool),
        )

    def __getitem__(self, rows: Mask | slice) -> "Duels":
        return Duels(self.points[rows], self.weights[rows], self.home[rows])

    @property
    def drawn(self) -> Mask:
        return self.points == 0.5

    @property
    def outcomes(self) -> int:
        """Three where draws are common, else two: a handful of draws would swing a log loss by luck."""
        return 3 if self.weights[self.drawn].sum() > _RARE_DRAW_SHARE * self.weights.sum() else 2


def cluster_numbers(matches: Sequence[Match]) -> NDArray[np.int64]:
    """From 1, with 0 for a match that is in none."""
    numbers: dict[str | None, int] = {None: 0}
    keys = (match.cluster and name_key(match.cluster) for match in matches)
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int64)


def points_of_a(duel: Match) -> float:
    """Without any head start, as a forecast is of a level game."""
    return judge(duel.score, duel.margin, duel.winner, duel.head_start).outcome


def score(chances: Floats, duels: Duels, outcomes: int) -> Scores:
    """Score `chances`, which has a row of p_a, p_draw and p_b for each duel."""
    bins = calibration(chances, duels, outcomes)
    each, duels = scores_of_each(chances, duels, outcomes)
    log_loss, brier, accuracy = (float(np.average(values, weights=duels.weights)) for values in each)
    gap = float(np.mean([abs(each.forecast - each.observed) for each in bins]))
    return Scores(len(duels.points), outcomes, log_loss, brier, accuracy, gap)


def scores_of_each(chances: Floats, duels: Duels, outcomes: int) -> tuple[Floats, Duels]:
    """Rows of the log loss, Brier score and accuracy of each duel that is scored, and those duels."""
    chances, duels = _in_outcomes(chances, duels, outcomes)
    happened = duels.points[:, None] == np.array([1.0, 0.5, 0.0])
    squared_misses = ((chances - happened) ** 2).sum(axis=1)
    # Outcomes that are equally the likeliest share the credit, so that the order of the sides earns none.
    likeliest = chances >= chances.max(axis=1, keepdims=True) - 1e-12
    log_losses = -np.log(np.maximum(chances[happened], _SMALLEST_CHANCE))
    briers = squared_misses if outcomes == 3 else squared_misses / 2
    return np.array([log_losses, briers, likeliest[happened] / likeliest.sum(axis=1)]), duels


def calibration(chances: Floats, duels: Duels, outcomes: int) -> list[Bin]:
    """Ten equal-sized bins of a side's chance of winning, against how often it won."""
    chances, duels = _in_outcomes(chances, duels, outcomes)
    # Many files list the winner first, so every second duel without a home side is read from b's side.
    from_b = ~duels.home & (np.arange(len(chances)) % 2 == 1)
    forecast = np.where(from_b, chances[:, 2], chances[:, 0])
    won = duels.points == np.where(from_b, 0.0, 1.0)
    return [
        Bin(
            forecast=float(np.average(forecast[rows], weights=duels.weights[rows])),
            observed=float(np.average(won[rows], weights=duels.weights[rows])),
            count=len(rows),
        )
        for rows in np.array_split(np.argsort(forecast, kind="stable"), min(_BINS, len(forecast)))
    ]


def pair_accuracy(strengths: Sequence[Floats], fields: Sequence[Match]) -> tuple[float, int]:
    """The share of pairs with different places that the strengths order rightly, and their number.

    A pair of equal strengths counts as half right.
    """
    right, pairs = pairs_in_order(strengths, fields)
    weights = np.array([match.weight for match in fields])
    return (float(weights @ right / (weights @ pairs)) if pairs.any() else 0.5), int(pairs.sum())


def pairs_in_order(strengths: Sequence[Floats], fields: Sequence[Match]) -> Floats:
    """Rows of how many pairs of each field are ordered rightly, and of how many have different places."""
    counts = []
    for strength, match in zip(strengths, fields, strict=True):
        places = np.array(match.places)
        leads = np.subtract.outer(strength, strength)[np.less.outer(places, places)]
        counts.append((float((np.sign(leads.round(9)) + 1).sum()) / 2, len(leads)))
    return np.array(counts, float).reshape(-1, 2).T


def _in_outcomes(chances: Floats, duels: Duels, outcomes: int) -> tuple[Floats, Duels]:
    if outcomes == 3:
        return chances, duels
    decided = np.maximum(chances[~duels.drawn], _SMALLEST_CHANCE) * np.array([1.0, 0.0, 1.0])
    return decided / decided.sum(axis=1, keepdims=True), duels[~duels.drawn]
