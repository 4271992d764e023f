"""Expectation propagation (Minka, 2001): a normal spring in place of each logistic one.

The Laplace approximation takes a logistic spring's stiffness at one length. With few results each, lengths
are uncertain by several log-odds, and that stiffness is then far too high. Here each spring gets the
stiffness and rest length that match the mean and variance of its length, given all the other springs.
"""

from typing import Any

import numpy as np

from streamrank import _policy as policy
from streamrank._kernels.kernel import long_kernel, part
from streamrank._kernels.steps import every, expit, holds_for_all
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
_FARTHEST = 600.0  # log-odds whose exponential is still a number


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
        variances = self._inflation * self._variances
        return _matched(wins.target, wins.weight, wins.gain, lengths, variances, self._stiffness, self._pull)


@long_kernel
def _matched(
    target: Floats,
    weight: Floats,
    gain: Floats,
    lengths: Floats,
    cavity_variances: Floats,
    stiffness: Floats,
    pull: Floats,
) -> tuple[Floats, Floats]:
    new_stiffness, new_pull = np.empty(len(target)), np.empty(len(target))
    for row in every(len(target)):
        games = np.maximum(weight[row], 1.0)
        own_stiffness, own_pull = stiffness[row] / games, pull[row] / games
        variance = 1 / (1 / cavity_variances[row] + stiffness[row] - own_stiffness)
        mean, deviation = (
            lengths[row] - variance * (own_pull - own_stiffness * lengths[row]),
            np.sqrt(variance),
        )
        # Gauss-Hermite quadrature, in standard deviations of the length without that game.
        mass = shift = square = 0.0
        for point in range(len(_POINTS)):
            odds = gain[row] * (mean + deviation * _POINTS[point])
            share = _WEIGHTS[point] * _likelihood(odds, target[row], weight[row] / games)
            mass, shift, square = (
                mass + share,
                shift + share * _POINTS[point],
                square + share * _POINTS[point] ** 2,
            )
        shift = shift / mass
        narrowing = np.minimum(np.maximum(square / mass - shift * shift, 0.05), 1 - _SOFTEST)
        matched = (1 / narrowing - 1) / variance
        new_stiffness[row] = games * matched
        new_pull[row] = games * (matched * mean + shift / (narrowing * deviation))
    return new_stiffness, new_pull


@part
def _likelihood(odds: Any, won: Any, games: Any) -> Any:
    """Of winning that share of so many games, at most one."""
    odds = np.minimum(np.maximum(odds, -_FARTHEST), _FARTHEST)
    if holds_for_all((games == 1) & ((won == 0) | (won == 1))):
        return expit(odds * (2 * won - 1))
    return np.exp(games * (won * odds - np.log1p(np.exp(odds))))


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
