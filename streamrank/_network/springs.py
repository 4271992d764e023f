"""Result springs: sparse rows over nodes, each normal or logistic."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from streamrank._network.arrays import Flags, Floats, Ints

_SOFTEST = 1e-9


@dataclass(frozen=True)
class Observations:
    """What each spring measured.

    A normal spring has rest length `target` and stiffness `weight`. A logistic one saw a share `target`
    of `weight` wins, each with chance `expit(gain * length)`.
    """

    target: Floats
    weight: Floats
    gain: Floats  # zero marks a normal spring

    def __getitem__(self, rows: Ints | slice) -> "Observations":
        return Observations(self.target[rows], self.weight[rows], self.gain[rows])

    @property
    def logistic(self) -> Flags:
        return self.gain > 0

    def linearise(self, lengths: Floats) -> tuple[Floats, Floats]:
        """The tension and the stiffness of each spring at these lengths."""
        logistic = self.logistic
        count = np.count_nonzero(logistic)
        if not count:
            return self.weight * (self.target - lengths), self.weight
        chance = expit(self.gain * lengths)
        strength = self.weight * self.gain
        tension = strength * (self.target - chance)
        stiffness = strength * self.gain * (chance * (1 - chance) + _SOFTEST)
        if count == len(logistic):
            return tension, stiffness
        return (
            np.where(logistic, tension, self.weight * (self.target - lengths)),
            np.where(logistic, stiffness, self.weight),
        )

    def tension_curvature(self, lengths: Floats) -> Floats:
        """The second derivative of each tension, which is zero for a normal spring."""
        chance = expit(self.gain * lengths)
        return self.weight * self.gain**3 * chance * (1 - chance) * (2 * chance - 1)

    def energies(self, lengths: Floats) -> Floats:
        """Twice the negative log likelihood of each spring, up to a constant."""
        odds = self.gain * lengths
        surprise = 2 * (np.logaddexp(0, odds) - self.target * odds)
        return self.weight * np.where(self.logistic, surprise, (lengths - self.target) ** 2)


@dataclass(frozen=True)
class Springs:
    """Rows in compressed form, over node keys. No key is twice in one row."""

    widths: Ints  # entries in each row
    keys: Ints
    coefficients: Floats
    observations: Observations
    source: Ints  # the caller's label for each row, such as its match
