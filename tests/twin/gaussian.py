"""A dense posterior, by Newton's method on explicit covariance matrices. It imports nothing of streamrank.

A quantity is a dict from variable to coefficient. The prior is given by its covariances, where the engine has
chains of springs, so that the two share no algebra.
"""

from typing import NamedTuple

import numpy as np


class Normal(NamedTuple):
    length: dict
    rest_length: float
    stiffness: float

    def at(self, x):
        """The energy, and its first and second derivatives."""
        strain = x - self.rest_length
        return self.stiffness * strain**2 / 2, self.stiffness * strain, self.stiffness


class Logistic(NamedTuple):
    length: dict
    share_won: float
    weight: float
    scale: float

    def at(self, x):
        z = self.scale * x
        p = (1 + np.tanh(z / 2)) / 2
        energy = self.weight * (np.logaddexp(0, z) - self.share_won * z)
        return (
            energy,
            self.weight * self.scale * (p - self.share_won),
            self.weight * self.scale**2 * p * (1 - p),
        )


def combine(*terms):
    """The sum of some (factor, quantity)."""
    total = {}
    for factor, quantity in terms:
        for variable, coefficient in quantity.items():
            total[variable] = total.get(variable, 0.0) + factor * coefficient
    return total


class Posterior:
    """The mode, and the inverse of the curvature there, over the variables of `springs` and `wanted`."""

    def __init__(self, prior, springs, wanted):
        lengths = [spring.length for spring in springs]
        self.variables = list(dict.fromkeys(variable for each in lengths + wanted for variable in each))
        self.index = {variable: place for place, variable in enumerate(self.variables)}
        mean = np.array([prior.mean(u) for u in self.variables])
        self.k = np.array([[prior.covariance(u, v) for v in self.variables] for u in self.variables])
        a = np.array([self.row(length) for length in lengths]).reshape(len(springs), len(mean))

        # The positions are mean + K f. Nothing inverts K, which is singular where a track is held still.
        def state(f):
            parts = [spring.at(x) for spring, x in zip(springs, a @ (mean + self.k @ f), strict=True)]
            energy, slope, curvature = np.reshape(parts, (-1, 3)).T
            return energy.sum() + f @ self.k @ f / 2, f + a.T @ slope, a.T @ (curvature[:, None] * a)

        f = np.zeros(len(mean))
        for _ in range(100):
            energy, gradient, self.h = state(f)
            step = -np.linalg.solve(np.eye(len(f)) + self.h @ self.k, gradient)
            if np.abs(self.k @ step).max() < 1e-7:
                f += step
                break
            while state(f + step)[0] > energy + 1e-9:
                step /= 2
            f += step
        else:
            raise AssertionError("the twin did not converge")
        self.positions = mean + self.k @ f
        self.doubts = []  # how far one standard error in each doubtful setting moves the positions
        self.covariance = np.linalg.solve(np.eye(len(f)) + self.k @ self.h, self.k)

    def row(self, quantity):
        row = np.zeros(len(self.variables))
        for variable, coefficient in quantity.items():
            row[self.index[variable]] = coefficient
        return row

    def value(self, quantity):
        return self.row(quantity) @ self.positions

    def deviation(self, quantity):
        row = self.row(quantity)
        doubt = sum((row @ move) ** 2 for move in self.doubts)
        return np.sqrt(max(row @ self.covariance @ row, 0) + doubt)

    def variance_within(self, quantity, is_free):
        """The variance if only the variables that `is_free` picks may move."""
        free = [self.index[variable] for variable in self.variables if is_free(variable)]
        k, h, row = self.k[np.ix_(free, free)], self.h[np.ix_(free, free)], self.row(quantity)[free]
        return row @ np.linalg.solve(np.eye(len(free)) + k @ h, k) @ row
