"""The joint posterior of chosen quantities: their covariance matrix, and random draws of them all at once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular
from scipy.sparse import csr_array, diags_array

from streamrank import _policy as policy
from streamrank._engine.posterior import Posterior, is_cheap_to_invert
from streamrank._engine.solving import tightening
from streamrank._network.arrays import Floats, Ints
from streamrank._network.chains import Chain
from streamrank._network.solver import conjugate_gradients, solve_each
from streamrank._network.system import System
from streamrank._network.uncertainty import Gauge, perturbed_right_hand_side, whiten

MOST_IN_MATRIX = 2_000
"""Quantities in one covariance matrix. Its size goes with their square, and its root with their cube."""

_REDUCTION = 1e-3  # of each solve's error, which leaves a variance good to about a ten-thousandth
_LANES_AT_ONCE = 2**22  # times draws

Sampler = Callable[[int, np.random.Generator], Floats]
"""Gives so many draws about a mean of zero, with a row for each."""


@dataclass(frozen=True)
class Joint:
    """Each quantity is a row of `mixing` times the sources, which are `rows` over the network's lanes.

    Each source also has independent noise of the variance `unseen`. The two matrices are kept apart because a
    rating is relative to its pool's mean, which would fill every row of their product.
    """

    posterior: Posterior
    rows: csr_array
    unseen: Floats
    mixing: "Mixing"

    @classmethod
    def of_ratings(cls, posterior: Posterior, who: Ints) -> "Joint":
        """In positions, each relative to its pool as an error in the standings is."""
        ratings, board = posterior.ratings_in()[0], posterior.board
        mixing = Mixing.relative(posterior.gauge(), who, np.sqrt(board.noise[board.pool[who]]))
        return cls(posterior, ratings.own + ratings.shared, ratings.unseen, mixing)

    @classmethod
    def of_lanes(cls, posterior: Posterior, lanes: Ints) -> "Joint":
        """In a league with priors, which leave no gauge to choose."""
        count = len(lanes)
        shape = (count, len(posterior.network.positions))
        rows = csr_array((np.ones(count), lanes, np.arange(count + 1)), shape=shape)
        alone = Gauge(np.arange(count), np.zeros(count))
        return cls(posterior, rows, np.zeros(count), Mixing.relative(alone, np.arange(count), np.ones(count)))

    def __len__(self) -> int:
        return self.mixing.own.shape[0]

    @property
    def _is_dense(self) -> bool:
        lanes = len(self.posterior.network.positions)
        return is_cheap_to_invert(self.posterior.design, lanes, len(self))

    @cached_property
    def _reduction(self) -> float:
        """Anchors, terms and partners without priors tie nodes stiffly, which hides a solve's error."""
        design, weights = self.posterior.design, self.posterior.network.observations.weight
        is_tied = design.table.entries.has("dimension") or (design.dynamics.flat and design.table.has_groups)
        return _REDUCTION * (policy.TIGHTEST if is_tied else tightening(weights))

    def covariance(self) -> Floats:
        """Exact. Where the network is too large to invert, it takes a solve for each quantity."""
        mixing, system = self.mixing, self.posterior.system
        doubts = mixing.apply(self.rows @ self.posterior.doubts)
        result = doubts @ doubts.T + mixing.covariance(self.unseen)
        if len(system.keys) and self._is_dense:
            white = whiten(system, mixing.apply_sparse(self.rows), self.posterior.grounded())
            result += white.T @ white
        elif len(system.keys):
            result += np.array(solve_each(system, self._covariances_with, range(len(self)))).reshape(
                result.shape
            )
        return (result + result.T) / 2

    def _covariances_with(self, system: System, number: int) -> Floats:
        forces = self.rows.T @ self.mixing.row(number)
        return self.mixing.apply(
            self.rows @ conjugate_gradients(system, forces, 0.0, self._reduction).checked()
        )

    def prefers_matrix(self, draws: int) -> bool:
        """A draw of the whole network takes a solve, and so does each row of the matrix."""
        return len(self) <= min(draws, MOST_IN_MATRIX)

    def sampler(self, draws: int) -> Sampler:
        """The cheaper for so many draws in all."""
        return normal_sampler(self.covariance()) if self.prefers_matrix(draws) else self._draw_networks

    def _draw_networks(self, count: int, rng: np.random.Generator) -> Floats:
        doubts = self.posterior.doubts
        result, batch = np.empty((count, len(self))), max(_LANES_AT_ONCE // max(self.rows.shape), 1)
        for start in range(0, count, batch):
            size = min(batch, count - start)
            lanes = self._draw_lanes(size, rng) + doubts @ rng.standard_normal((doubts.shape[1], size))
            unseen = np.sqrt(self.unseen)[:, None] * rng.standard_normal((len(self.unseen), size))
            result[start : start + size] = self.mixing.apply(self.rows @ lanes + unseen).T
        return result

    def _draw_lanes(self, count: int, rng: np.random.Generator) -> Floats:
        """A column for each draw. With pure noise as its rest lengths, the network settles on one."""
        system, lanes = self.posterior.system, len(self.posterior.network.positions)
        if not lanes:
            return np.empty((0, count))
        if self._is_dense:
            whiten(system, np.empty((0, lanes)), self.posterior.grounded())
            noise = rng.standard_normal((lanes, count))
            return solve_triangular(system.dense_factor, noise, trans="T", lower=True, check_finite=False)
        chain, draws = Chain.of(system.keys, self.posterior.design.dynamics), []
        for _ in range(count):
            noises = rng.standard_normal(len(system.stiffness)), rng.standard_normal(lanes)
            forces = perturbed_right_hand_side(system, chain, noises[0], noises[1] * (not system.can_slide))
            draws.append(conjugate_gradients(system, forces, 0.0, self._reduction).checked())
        return np.column_stack(draws)


@dataclass(frozen=True)
class Mixing:
    """The matrix `own - picks @ means`: some of the sources, each less the mean of its pool."""

    own: csr_array
    picks: csr_array  # each quantity's pool
    means: csr_array  # a row of weights for each pool

    @classmethod
    def relative(cls, gauge: Gauge, who: Ints, scales: Floats) -> "Mixing":
        count, starts = len(gauge.pool), np.arange(len(who) + 1)
        pools, picked = np.unique(gauge.pool[who], return_inverse=True)
        return cls(
            csr_array((scales, who, starts), shape=(len(who), count)),
            csr_array((scales, picked, starts), shape=(len(who), len(pools))),
            csr_array((gauge.weight, (gauge.pool, np.arange(count))), shape=(count, count))[pools],
        )

    def row(self, number: int) -> Floats:
        return (self.own[[number]] - self.picks[[number]] @ self.means).toarray().ravel()

    def apply(self, sources: Floats) -> Floats:
        return self.own @ sources - self.picks @ (self.means @ sources)

    def apply_sparse(self, rows: csr_array) -> Floats:
        return (self.own @ rows).toarray() - self.picks @ (self.means @ rows).toarray()

    def covariance(self, variances: Floats) -> Floats:
        """Of the quantities, if the sources are independent."""
        if not len(variances):
            return np.zeros((0, 0))
        own, means = self.own @ diags_array(variances), self.means @ diags_array(variances)
        crossed = self.picks @ (means @ self.own.T).toarray()
        shared = self.picks @ (self.picks @ (means @ self.means.T).toarray()).T
        return (own @ self.own.T).toarray() - crossed - crossed.T + shared


def normal_sampler(covariance: Floats) -> Sampler:
    """By the symmetric root, since a pool's relative ratings sum to zero and so have no Cholesky factor."""
    values, vectors = np.linalg.eigh(covariance)
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    return lambda count, rng: rng.standard_normal((count, len(root))) @ root
