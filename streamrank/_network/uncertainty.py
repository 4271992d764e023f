"""Variances of ratings: exact where a dense factorisation is cheap, and sampled elsewhere."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.sparse import csr_array

from streamrank import _policy as policy
from streamrank._kernels.kernel import filled, long_kernel
from streamrank._kernels.steps import every
from streamrank._kernels.threads import blas_threads_for
from streamrank._network.arrays import Floats, Ints, sums
from streamrank._network.chains import Chain
from streamrank._network.dense import dense_factor
from streamrank._network.noise import Noise
from streamrank._network.solver import conjugate_gradients, solve_each
from streamrank._network.system import System

_BATCH = 4
SAMPLE_REDUCTION = 3e-3


@dataclass(frozen=True)
class RatingRows:
    """Quantities to put error bars on: each is a row of `own + shared` over the lanes, plus unseen noise."""

    own: csr_array  # on one track, which no other row of `own` uses
    shared: csr_array
    own_variance: Floats  # of the `own` part, with every other track held still
    unseen: Floats  # the variance of what has happened since the track's last node
    doubts: Floats  # a column for each doubtful setting: how far one standard error in it moves each


@dataclass(frozen=True)
class Gauge:
    """Each reading is relative to a weighted mean over its pool. A pool's weights sum to one or zero."""

    pool: Ints
    weight: Floats

    def means(self, values: Floats) -> Floats:
        return sums(self.pool, self.weight * values)[self.pool]

    def column_means(self, columns: Floats) -> Floats:
        """`means`, for a matrix with a column for each projection."""
        count = len(self.pool)
        weights = csr_array((self.weight, (self.pool, np.arange(count))), shape=(count, count))
        return (weights @ columns.T)[self.pool].T

    def independent(self, variances: Floats) -> Floats:
        """The relative variances of independent quantities."""
        return (1 - 2 * self.weight) * variances + self.means(self.weight * variances)


def whiten(system: System, rows: Floats, grounded: Ints | None = None) -> Floats:
    """A matrix whose columns' inner products are the covariances of `rows`, exactly."""
    if system.dense_factor is None:
        system.dense_factor = dense_factor(system, grounded)
    with blas_threads_for(len(system.dense_factor)):
        return solve_triangular(system.dense_factor, rows.T, lower=True, overwrite_b=True, check_finite=False)


def exact_variances(system: System, ratings: RatingRows, gauge: Gauge, grounded: Ints | None) -> Floats:
    white = whiten(system, ratings.own.toarray() + ratings.shared.toarray(), grounded)
    white -= gauge.column_means(white)
    return np.einsum("ij,ij->j", white, white) + gauge.independent(ratings.unseen)


def perturbed_right_hand_side(system: System, chain: Chain, row_noise: Floats, lane_noise: Floats) -> Floats:
    """The right-hand side when each spring's rest length is so many of its own standard deviations."""
    return system.add_forces(noisy_tensions(system.stiffness, row_noise), noisy_forces(chain, lane_noise))


def noisy_tensions(stiffness: Floats, noise: Floats) -> Floats:
    return filled(_in_deviations, len(noise), stiffness, noise)


def noisy_forces(chain: Chain, noise: Floats) -> Floats:
    return filled(_chain_forces, len(noise), chain.stiffness, chain.carry, noise, chain.lanes)


@long_kernel
def _in_deviations(tensions: Floats, stiffness: Floats, noise: Floats) -> None:
    for at in every(len(noise)):
        tensions[at] = np.sqrt(stiffness[at]) * noise[at]


@long_kernel
def _chain_forces(forces: Floats, stiffness: Floats, carry: Floats, noise: Floats, lanes: int) -> None:
    _in_deviations(forces, stiffness, noise)
    next_forces, next_carry = forces[lanes:], carry[lanes:]
    for at in every(len(next_carry)):
        forces[at] -= next_carry[at] * next_forces[at]


class Sampling(NamedTuple):
    """A track's own variance, which is exact, plus the sampled variance of what its neighbours pull it by."""

    known: Floats
    squares: Floats
    samples: int

    @classmethod
    def begin(cls, own_variance: Floats, unseen: Floats, gauge: Gauge) -> "Sampling":
        return cls(
            (1 - gauge.weight) ** 2 * own_variance + gauge.independent(unseen), np.zeros(len(unseen)), 0
        )

    def after(self, squared_pulls: Sequence[Floats]) -> "Sampling":
        return Sampling(self.known, self.squares + sum(squared_pulls), self.samples + len(squared_pulls))

    @property
    def variances(self) -> Floats:
        return self.known + self.squares / self.samples

    def is_enough(self, size: int) -> bool:
        """Once their own scatter says so, or the work allowed is spent. `size` counts lanes and springs."""
        samples = self.samples
        if samples < policy.FEWEST_SAMPLES or samples % _BATCH:
            return False
        if samples >= most_samples(size):
            return True
        relative_error = self.squares / samples / np.maximum(self.variances, 1e-300) / math.sqrt(2 * samples)
        median, tail = np.quantile(relative_error, [0.5, 0.99])
        return bool(median <= policy.SAMPLING_MEDIAN_ERROR and tail <= policy.SAMPLING_TAIL_ERROR)


def most_samples(size: int) -> int:
    affordable = min(policy.MOST_SAMPLES, max(policy.FEWEST_SAMPLES, policy.SAMPLING_WORK // size))
    return _BATCH * math.ceil(affordable / _BATCH)


def squared_pull(values: Floats, own_response: Floats, gauge: Gauge) -> Floats:
    """From the ratings under one sample of noise, and the part of each that its own track accounts for."""
    return (values - gauge.means(values) - (1 - gauge.weight) * own_response) ** 2


def sampled_variances(
    system: System, chain: Chain, noise: Noise, ratings: RatingRows, gauge: Gauge
) -> Floats:
    def one_sample(system: System, sample: int) -> Floats:
        forces = perturbed_right_hand_side(system, chain, *noise.signs(sample))
        own_response = ratings.own @ system.blocks.solve(forces)
        draw = conjugate_gradients(system, forces, 0.0, SAMPLE_REDUCTION, in_place=True).checked()
        own_response -= ratings.own @ system.blocks.solve(forces)  # to what the draw leaves unbalanced
        return squared_pull(ratings.own @ draw + ratings.shared @ draw, own_response, gauge)

    sampling = Sampling.begin(ratings.own_variance, ratings.unseen, gauge)
    while not sampling.is_enough(len(chain.carry) + len(system.stiffness)):
        batch = range(sampling.samples, sampling.samples + _BATCH)
        sampling = sampling.after(solve_each(system, one_sample, batch))
    return sampling.variances


def covariances(system: System, rows: csr_array, reduction: float = 1e-6) -> Floats:
    """The covariance matrix of a few quantities, at one solve each."""
    columns = [
        rows @ conjugate_gradients(system, row.toarray().ravel(), 0.0, reduction).checked() for row in rows
    ]
    result = np.array(columns).reshape(rows.shape[0], rows.shape[0])
    return (result + result.T) / 2


def covariances_with(
    system: System, ratings: RatingRows, gauge: Gauge, one: int, reduction: float = 1e-9
) -> Floats:
    """The covariance of every reading with one of them, all under the gauge, at one solve."""
    weights = -gauge.weight * (gauge.pool == gauge.pool[one])
    weights[one] += 1
    rows = ratings.own + ratings.shared
    values = (
        rows @ conjugate_gradients(system, rows.T @ weights, 0.0, reduction).checked()
        + ratings.unseen * weights
        + ratings.doubts @ (weights @ ratings.doubts)
    )
    return values - gauge.means(values)
