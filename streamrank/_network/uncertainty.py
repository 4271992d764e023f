"""Variances of ratings: exact where a dense factorisation is cheap, and sampled elsewhere."""

import math
from dataclasses import dataclass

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
_SAMPLE_REDUCTION = 3e-3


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
    forces = filled(_chain_forces, len(lane_noise), chain.stiffness, chain.carry, lane_noise, chain.lanes)
    return system.add_forces(filled(_in_deviations, len(row_noise), system.stiffness, row_noise), forces)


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


def sampled_variances(
    system: System, chain: Chain, noise: Noise, ratings: RatingRows, gauge: Gauge
) -> Floats:
    """A track's own variance, which is exact, plus the sampled variance of what its neighbours pull it by.

    Samples are drawn until their own scatter says that there are enough, or the work allowed is spent.
    """
    known = (1 - gauge.weight) ** 2 * ratings.own_variance + gauge.independent(ratings.unseen)
    affordable = policy.SAMPLING_WORK // (len(chain.carry) + len(system.stiffness))
    most = min(policy.MOST_SAMPLES, max(policy.FEWEST_SAMPLES, affordable))
    squares = np.zeros(len(known))
    samples = 0

    def squared_pulls(system: System, sample: int) -> Floats:
        forces = perturbed_right_hand_side(system, chain, *noise.signs(sample))
        own_response = ratings.own @ system.blocks.solve(forces)
        draw = conjugate_gradients(system, forces, 0.0, _SAMPLE_REDUCTION, in_place=True).checked()
        own_response -= ratings.own @ system.blocks.solve(forces)  # to what the draw leaves unbalanced
        values = ratings.own @ draw + ratings.shared @ draw
        return (values - gauge.means(values) - (1 - gauge.weight) * own_response) ** 2

    while True:
        squares += sum(solve_each(system, squared_pulls, range(samples, samples + _BATCH)))
        samples += _BATCH
        variances = known + squares / samples
        relative_error = squares / samples / np.maximum(variances, 1e-300) / math.sqrt(2 * samples)
        median, tail = np.quantile(relative_error, [0.5, 0.99])
        is_sure = median <= policy.SAMPLING_MEDIAN_ERROR and tail <= policy.SAMPLING_TAIL_ERROR
        if samples >= most or (samples >= policy.FEWEST_SAMPLES and is_sure):
            return variances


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
