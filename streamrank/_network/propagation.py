"""Expectation propagation (Minka, 2001): a normal spring in place of each logistic one.

The Laplace approximation takes a logistic spring's stiffness at one length. With few results each, lengths
are uncertain by several log-odds, and that stiffness is then far too high. Here each spring gets the
stiffness and rest length that match the mean and variance of its length, given all the other springs.
"""

import numpy as np
from scipy.special import log_expit

from streamrank import _policy as policy
from streamrank._network.arrays import Floats, Ints, shallow_copy, sums
from streamrank._network.blocks import value_variance
from streamrank._network.solver import newton_solve
from streamrank._network.springs import Observations
from streamrank._network.system import System

_POINTS, _WEIGHTS = np.polynomial.hermite_e.hermegauss(16)
_SWEEPS, _FEW_SWEEPS = 12, 3
_SETTLED = 0.003  # the mean share by which a sweep would still change a stiffness
_DAMPING = 0.9  # the share of each update that is taken, since all springs are updated at once
_TOLERANCE = 0.1
_SOFTEST = 1e-9


class Propagation:
    """It keeps its normal springs from call to call, for systems that have the same logistic rows."""

    def __init__(self, system: System, positions: Floats) -> None:
        """It starts from the Laplace approximation of a solved system."""
        self._rows: Ints = np.flatnonzero(system.observations.logistic)
        self._stiffness = system.stiffness[self._rows]
        self._pull = system.tension[self._rows] + self._stiffness * system.lengths[self._rows]
        self._inflation = 1.0  # what uncertainty about other tracks multiplies a length's variance by
        self._variances: Floats
        self.positions = positions  # the means

    def solve(self, logistic: System) -> System:
        """The solved system of normal springs that stands for this one."""
        wins, system = logistic.observations[self._rows], self._normal(logistic)
        for _ in range(_SWEEPS if len(self._rows) < policy.LARGE_SAMPLE_ROWS else _FEW_SWEEPS):
            self._variances = _cavity_variances(system, self._rows)
            stiffness, pull = self._matched(wins, system.lengths[self._rows])
            if np.abs(stiffness - self._stiffness).sum() < _SETTLED * stiffness.sum():
                break
            self._stiffness += _DAMPING * (stiffness - self._stiffness)
            self._pull += _DAMPING * (pull - self._pull)
            system = self._normal(logistic)
        return system

    def correct(self, wanted: float) -> None:
        """Scales the variances, which are from tracks' own blocks, to a sampled sum of them times the
        stiffnesses."""
        for _ in range(5):
            ratios = self._inflation * self._variances * self._stiffness
            self._inflation = float(np.clip(self._inflation * wanted / np.sum(ratios / (1 + ratios)), 0.5, 4))

    def _normal(self, logistic: System) -> System:
        observations = logistic.observations
        target, weight = observations.target.copy(), observations.weight.copy()
        target[self._rows], weight[self._rows] = self._pull / self._stiffness, self._stiffness
        system = shallow_copy(logistic)
        system.observations = Observations(target, weight, np.zeros(len(weight)))
        self.positions = newton_solve(system, self.positions, _TOLERANCE).positions
        return system

    def _matched(self, wins: Observations, lengths: Floats) -> tuple[Floats, Floats]:
        """A row that stands for several games has one of them taken out and matched, and the rest follow."""
        games = np.maximum(wins.weight, 1.0)
        stiffness, pull = self._stiffness / games, self._pull / games
        variance = 1 / (1 / (self._inflation * self._variances) + self._stiffness - stiffness)
        mean, deviation = lengths - variance * (pull - stiffness * lengths), np.sqrt(variance)
        # Gauss-Hermite quadrature, in standard deviations of the length without that game.
        odds = (wins.gain * mean)[:, None] + (wins.gain * deviation)[:, None] * _POINTS
        logs = (wins.weight / games)[:, None] * (log_expit(odds) - (1 - wins.target)[:, None] * odds)
        masses = np.exp(logs - logs.max(axis=1, keepdims=True)) * _WEIGHTS
        total = masses.sum(axis=1)
        shift = masses @ _POINTS / total
        narrowing = np.clip(masses @ _POINTS**2 / total - shift**2, 0.05, 1 - _SOFTEST)
        stiffness = (1 / narrowing - 1) / variance
        return games * stiffness, games * (stiffness * mean + shift / (narrowing * deviation))


def leverage(system: System) -> float:
    """The mean share of a logistic spring's length that the spring itself decides. Zero if there are none."""
    if not len(rows := np.flatnonzero(system.observations.logistic)):
        return 0.0
    ratios = _cavity_variances(system, rows) * system.stiffness[rows]
    return float(np.sum(ratios / (1 + ratios)) / len(system.stiffness))


def _cavity_variances(system: System, rows: Ints) -> Floats:
    """Of these springs' lengths, each without the spring itself, taking the tracks in it as independent."""
    entries = system.matrix[rows].tocoo()
    own = entries.data**2 * value_variance(system.blocks.smoothed())[entries.col]
    without = own / np.maximum(1 - own * system.stiffness[rows][entries.row], 1e-3)
    return np.maximum(sums(entries.row, without, len(rows)), _SOFTEST)
