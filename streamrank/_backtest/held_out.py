"""Forecasts of matches that the forecasters have not seen: later ones, or each fold of undated ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from streamrank._backtest.elo import elo_forecasts
from streamrank._backtest.scoring import Floats, cluster_numbers
from streamrank._engine.walk_forward import walk_forward
from streamrank._errors import InputError
from streamrank._model.rules import Rules
from streamrank._records.match import Match
from streamrank._reports.progress import Progress


@dataclass(frozen=True)
class HeldOut:
    """One item for each match that was forecast. A row that stands for several games may be in each fold."""

    matches: list[Match]
    rows: NDArray[np.int64]  # where each is in the history
    chances: Floats  # a row of p_a, p_draw and p_b; NaN unless it is a duel
    features: Floats | None
    # For the duels alone, and for the free-for-alls alone:
    elo_chances: Floats
    strengths: list[Floats]
    elo_strengths: list[Floats]


@dataclass(frozen=True)
class Trial:
    """What is the same for every part of the history that is held out."""

    rules: Rules
    outcomes: int
    with_features: bool
    progress: Progress | None

    def later(self, matches: Sequence[Match], first: int, start: float) -> HeldOut:
        """The matches are in time order, and those from `first` on are at or after `start`."""
        rows = np.arange(first, len(matches))
        return self._forecast(matches[:first], matches[:first], matches[first:], rows, start, self.progress)

    def folds(self, matches: Sequence[Match], count: int) -> HeldOut:
        """Each fold is forecast by a league that was tuned and rated on all the others."""
        rng = np.random.default_rng(0)
        weights = _weights_by_fold(matches, count, rng)
        parts = []
        for fold in np.flatnonzero(weights.any(axis=0)).tolist():
            own, others = weights[:, fold].tolist(), np.delete(weights, fold, axis=1).sum(axis=1).tolist()
            rows = np.flatnonzero(own)
            held = [matches[row]._replace(time=0.0, weight=own[row]) for row in rows.tolist()]
            known = [m._replace(time=None, weight=w) for m, w in zip(matches, others, strict=True) if w]
            # Elo can be tuned only on matches that come one after another.
            in_turn = [
                known[row]._replace(time=-1.0 - n) for n, row in enumerate(rng.permutation(len(known)))
            ]
            report = partial(_within_fold, self.progress, fold, count) if self.progress else None
            parts.append(self._forecast(known, in_turn[::-1], held, rows, 0.0, report))
        features = [part.features for part in parts if part.features is not None]
        return HeldOut(
            [match for part in parts for match in part.matches],
            np.concatenate([part.rows for part in parts]),
            np.vstack([part.chances for part in parts]),
            np.vstack(features) if features else None,
            np.vstack([part.elo_chances for part in parts]),
            [each for part in parts for each in part.strengths],
            [each for part in parts for each in part.elo_strengths],
        )

    def _forecast(
        self,
        known: Sequence[Match],
        known_to_elo: Sequence[Match],
        held: Sequence[Match],
        rows: NDArray[np.int64],
        start: float,
        progress: Progress | None,
    ) -> HeldOut:
        walked = walk_forward([*known, *held], start, self.rules, progress, self.with_features)
        elo = elo_forecasts(known_to_elo, held, self.outcomes)
        chances = np.column_stack([walked.p_a, walked.p_draw, walked.p_b])
        strengths = [walked.strengths[row] for row, match in enumerate(held, len(known)) if match.sides]
        return HeldOut(list(held), rows, chances, walked.features, elo.chances, strengths, elo.strengths)


def _within_fold(progress: Progress, fold: int, folds: int, label: str, done: int, total: int | None) -> None:
    progress(label, round(100 * (fold + done / (total or 1))), 100 * folds)


def _weights_by_fold(matches: Sequence[Match], folds: int, rng: np.random.Generator) -> Floats:
    """A row for each match. A cluster stays in one fold, or its own results would give it away.

    A count of wins is dealt out game by game. Held out whole, it would leave only the pair's other results.
    """
    clusters = cluster_numbers(matches)
    units = np.unique(np.where(clusters, -clusters, np.arange(len(matches))), return_inverse=True)[1]
    if not units.any():
        what = "every result is in one cluster" if clusters.any() else "there is only one result"
        raise InputError(f"Nothing can be held out, since {what}. Give more results.")
    given = np.array([match.weight for match in matches])
    weights = np.zeros((len(matches), folds))
    weights[np.arange(len(matches)), rng.permutation(units.max() + 1)[units] % folds] = given
    counted = (given > 1) & (given % 1 == 0) & (clusters == 0)
    weights[counted] = rng.multinomial(given[counted].astype(np.int64), np.full(folds, 1 / folds))
    return weights
