"""The slope and the draw band of forecasts, fitted to forecasts of the latest matches made without them."""

from typing import NamedTuple

import numpy as np

from streamrank import _policy as policy
from streamrank._model.design import Design
from streamrank._model.link import chances, moderated
from streamrank._model.observations import LUCK
from streamrank._model.rows import rows_of
from streamrank._model.table import DUEL, TERMS
from streamrank._network.arrays import Floats, run_starts
from streamrank._network.network import Network
from streamrank._network.walk import walk

_STEPS = 60
_SLOPE_PRIOR = 0.15  # the standard deviation of the prior on the slope's logarithm


class Calibration(NamedTuple):
    slope: float = 1.0
    band: float | None = None  # in log-odds; None if no duel was drawn
    worth: float = 1.0  # the part of the slope that turns a lead in margin into odds of winning


def calibrate(design: Design, network: Network) -> Calibration:
    """The table is in order of time."""
    table, sources = design.table, network.sources
    rows = rows_of(table, 0, len(table))
    first = max(len(sources) // 4, len(sources) - int(policy.CALIBRATION_ROWS / np.mean(rows.weight)))
    starts = np.append(np.flatnonzero(run_starts(sources)), len(sources))
    steps = min(_STEPS, 8 + len(table) // 50)
    stops = np.unique(starts[starts.searchsorted(np.linspace(first, len(sources), steps + 1))])
    if len(stops) < 2:
        return Calibration()
    means, variances = walk(
        network,
        design.dynamics,
        stops,
        max(policy.WALK_STRIDE, (len(sources) - first) // 3),
        1.0,
        lambda _: None,
    )
    scored = slice(stops[0], None)
    shape = table.matches["shape"][rows.match]
    weights = table.matches["weight"][rows.match] * rows.weight * (shape != TERMS)
    weights[rows.against_field] = 0.0
    weights *= (shape == DUEL) | (rows.outcome != 0.5)
    odds = moderated(means, variances, design.gains(table.matches["kind"][sources[scored]]))
    # A result that stands for many is still one forecast.
    weights = weights[scored] / max(weights.max(), 1.0) ** 0.5
    # Chance makes forecasts look too bold or too shy for margins and for wins alike, so the ratio is steady.
    observations = network.observations[scored]
    pulls = weights * means * ~observations.logistic
    evidence = pulls @ means / LUCK**2
    if evidence < 1 / _SLOPE_PRIOR or np.mean(observations.logistic) > 0.5:
        return Calibration(*_fit(odds, rows.outcome[scored], weights))
    followed = float(np.clip(pulls @ observations.target / (pulls @ means), 0.5, 2))
    worth, band = _fit(odds * followed, rows.outcome[scored], weights)
    return Calibration(worth * followed ** (evidence / (evidence + _SLOPE_PRIOR**-2)), band, worth)


def _fit(odds: Floats, outcomes: Floats, weights: Floats) -> tuple[float, float | None]:
    """Maximum likelihood, by turns in the logarithms of the slope and of the band."""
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
    return float(np.exp(point[0])), float(np.exp(point[1])) if draws else None
