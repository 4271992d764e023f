"""The slope and the draw band of forecasts, fitted to forecasts of the latest matches made without them."""

from typing import NamedTuple

import numpy as np

from streamrank import _policy as policy
from streamrank._model.design import Design
from streamrank._model.link import chances, moderated
from streamrank._model.members import results_among
from streamrank._model.observations import LUCK
from streamrank._model.rows import rows_of
from streamrank._model.table import DUEL, TERMS
from streamrank._network.arrays import Floats, run_starts
from streamrank._network.network import Network

_STEPS = 60
_SLOPE_PRIOR = 0.15  # the standard deviation of the prior on the slope's logarithm


class Calibration(NamedTuple):
    slope: float = 1.0
    band: float | None = None  # in log-odds; None if no duel was drawn
    worth: float = 1.0  # the part of the slope that turns a lead in margin into odds of winning
    doubt: float = _SLOPE_PRIOR  # the standard error of its logarithm


def calibrate(design: Design, network: Network) -> Calibration:
    """The table is in order of time."""
    table, sources = design.table, network.sources[network.sources >= 0]
    rows = rows_of(table, 0, len(table))
    results = results_among(table, sources)
    first = results[
        max(len(results) // 4, len(results) - int(policy.CALIBRATION_ROWS / np.mean(rows.weight)))
    ]
    starts = np.append(np.flatnonzero(run_starts(sources)), len(sources))
    steps = min(_STEPS, 8 + len(table) // 50)
    stops = np.unique(starts[starts.searchsorted(np.linspace(first, len(sources), steps + 1))])
    if len(stops) < 2:
        return Calibration()
    stride = max(policy.WALK_STRIDE, (len(sources) - first) // 3)
    means, variances = design.walk(network).forecasts(stops, stride, lambda _: None)
    scored = slice(results.searchsorted(stops[0]), len(results))
    means, variances = means[results[scored] - stops[0]], variances[results[scored] - stops[0]]
    shape = table.matches["shape"][rows.match]
    weights = table.matches["weight"][rows.match] * rows.weight * (shape != TERMS)
    weights[rows.against_field] = 0.0
    weights *= (shape == DUEL) | (rows.outcome != 0.5)
    odds = moderated(means, variances, design.gains(table.matches["kind"][rows.match[scored]]))
    # A result that stands for many is still one forecast.
    weights = weights[scored] / max(weights.max(), 1.0) ** 0.5
    # Chance makes forecasts look too bold or too shy for margins and for wins alike, so the ratio is steady.
    observations = network.observations[results[scored]]
    pulls = weights * means * ~observations.logistic
    evidence = pulls @ means / LUCK**2
    if evidence < 1 / _SLOPE_PRIOR or np.mean(observations.logistic) > 0.5:
        slope, band, doubt = _fit(odds, rows.outcome[scored], weights)
        return Calibration(slope, band, doubt=doubt)
    followed = float(np.clip(pulls @ observations.target / (pulls @ means), 0.5, 2))
    worth, band, doubt = _fit(odds * followed, rows.outcome[scored], weights)
    return Calibration(worth * followed ** (evidence / (evidence + _SLOPE_PRIOR**-2)), band, worth, doubt)


def _fit(odds: Floats, outcomes: Floats, weights: Floats) -> tuple[float, float | None, float]:
    """The slope, the band and the slope's relative error. Maximum likelihood, by turns in the logarithms."""
    draws = weights @ (outcomes == 0.5)
    which = (2 - 2 * outcomes).round().astype(int)

    def loss(point: Floats) -> float:
        given = np.choose(which, chances(odds, np.exp(point[0]), np.exp(point[1]) if draws else 0.0))
        return float(-weights @ np.log(given + 1e-12) + (point[0] / _SLOPE_PRIOR) ** 2 / 2)

    point = np.array([0.0, np.log(2 * np.arctanh(draws / (weights.sum() + 2))) if draws else 0.0])
    for _ in range(6):
        for nudge in 0.01 * np.eye(2)[: 2 if draws else 1]:
            below, here, above = loss(point - nudge), loss(point), loss(point + nudge)
            point -= nudge * np.clip((above - below) / (2 * max(above + below - 2 * here, 1e-12)), -50, 50)
    nudge = np.array([0.01, 0.0])
    curvature = max((loss(point + nudge) + loss(point - nudge) - 2 * loss(point)) / 0.01**2, _SLOPE_PRIOR**-2)
    return float(np.exp(point[0])), float(np.exp(point[1])) if draws else None, curvature**-0.5
