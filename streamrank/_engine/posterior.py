"""The Laplace approximation of the whole league: a normal distribution centred on the equilibrium, whose
precision matrix is the Laplacian there. It gives everybody's rating and error at now."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, diags_array

from streamrank import _policy as policy
from streamrank._engine.board import EVERYBODY, Board
from streamrank._engine.doubts import doubts_of
from streamrank._model.content import noise_of
from streamrank._model.design import Design
from streamrank._model.facets import EXPERIENCE_KEYS
from streamrank._network.arrays import Flags, Floats, Ints
from streamrank._network.chains import Chain
from streamrank._network.keys import MAIN, pack
from streamrank._network.network import Network
from streamrank._network.projection import Projection, project
from streamrank._network.system import System
from streamrank._network.uncertainty import Gauge, RatingRows, exact_variances, sampled_variances, whiten


def is_cheap_to_invert(design: Design, lanes: int, ratings: int) -> bool:
    limit = policy.DENSE_OPERATIONS_WITHOUT_PRIORS if design.dynamics.flat else policy.DENSE_OPERATIONS
    return lanes**2 * (lanes / 3 + ratings) <= limit


def gauge_of(board: Board, among: Flags | None = None) -> Gauge:
    """Relative to the mean of a pool's active competitors, or of all if under two are active."""
    pool = board.pool[:].astype(int)
    members = np.ones(len(pool), bool) if among is None else among
    active = members & ~board.idle()
    chosen = np.where(np.bincount(pool, active)[pool] >= 2, active, members)
    peers = np.bincount(pool, chosen)[pool]
    return Gauge(pool, (chosen & (peers >= 2)) / np.maximum(peers, 1))


def posterior_of(design: Design, board: Board, network: Network, system: System) -> "Posterior":
    """The table has no removed matches, and the system is linearised at the network's positions."""
    return (FlatPosterior if design.dynamics.flat else Posterior)(design, board, network, system)


@dataclass(frozen=True)
class Posterior:
    design: Design
    board: Board
    network: Network
    system: System

    @cached_property
    def doubts(self) -> Floats:
        return doubts_of(self.design, self.network, self.system)

    def ratings_in(self, facet: int = MAIN) -> tuple[RatingRows, Floats, Flags]:
        """Every rating as a row over the lanes, its value, and who has a node in the facet.

        The facet is a context or a dimension, which adds to overall skill.
        """
        own = self._project(MAIN)
        shared, rest, unseen, found = csr_array(own.matrix.shape), own.rest, own.unseen, own.found
        if facet != MAIN:
            extra = self._project(facet)
            shared, found = extra.matrix, extra.found
            rest, unseen = rest + extra.rest, unseen + extra.unseen
        if self.design.counts_experience:
            terms = project(self.system.keys, self.design.dynamics, EXPERIENCE_KEYS)
            counted = np.column_stack(self.board.experience(EVERYBODY))
            shared, rest = shared + csr_array(counted) @ terms.matrix, rest + counted @ terms.rest
        return *self._rows(own, shared, rest, unseen), found

    def _project(self, facet: int) -> Projection:
        keys = pack(np.arange(len(self.board)) + 1, facet, self.board.summary.step)
        return project(self.system.keys, self.design.dynamics, keys)

    def _rows(
        self, own: Projection, shared: csr_array, rest: Floats, unseen: Floats
    ) -> tuple[RatingRows, Floats]:
        variance = own.own_variances(self.system.blocks) if len(own.nodes) else np.zeros(len(self.board))
        values = own.matrix @ self.network.positions + shared @ self.network.positions + rest
        doubts = own.matrix @ self.doubts + shared @ self.doubts
        return RatingRows(own.matrix, shared, variance, unseen, doubts), values

    def gauge(self, among: Flags | None = None) -> Gauge:
        return gauge_of(self.board, among)

    def placed_in(self, facet: int) -> tuple[RatingRows, Gauge, Floats, Flags]:
        """`ratings_in`, with its gauge, and with who has a rating in the facet at all."""
        rows, values, _ = self.ratings_in(facet)
        return rows, self.gauge(), values, np.ones(len(values), bool)

    def variances(self, rows: RatingRows, gauge: Gauge) -> Floats:
        """Exact where that is cheap, and otherwise sampled. Still to be multiplied by each pool's noise."""
        doubt = sum((moves - gauge.means(moves)) ** 2 for moves in rows.doubts.T)
        return self._given_settings(rows, gauge) + doubt

    def _given_settings(self, rows: RatingRows, gauge: Gauge) -> Floats:
        system, lanes = self.system, len(self.network.positions)
        if not lanes:
            return gauge.independent(rows.unseen)
        if is_cheap_to_invert(self.design, lanes, len(gauge.pool)):
            return exact_variances(system, rows, gauge, self.grounded())
        noise = noise_of(self.design, self.network)
        return sampled_variances(system, Chain.of(system.keys, self.design.dynamics), noise, rows, gauge)

    def covariance(self, who: Ints) -> Floats:
        """Of these ratings under known settings, exactly, up to what is common to a pool."""
        rows = self.ratings_in()[0]
        result = np.diag(rows.unseen[who])
        if len(self.system.keys):
            white = whiten(self.system, (rows.own + rows.shared)[who].toarray(), self.grounded())
            result += white.T @ white
        return result

    def grounded(self) -> Ints | None:
        """The nodes to tie down so that the Laplacian can be inverted."""
        return None


class FlatPosterior(Posterior):
    """Without priors, a pool can slide as a whole, and a dimension stands alone."""

    def ratings_in(self, facet: int = MAIN) -> tuple[RatingRows, Floats, Flags]:
        own = self._project(facet)
        shared = csr_array(own.matrix.shape)
        if facet == MAIN:
            # Someone measured only in dimensions stands at the mean of them.
            shared = sum(
                (self._project(d).matrix for d in self.design.table.facets.labels("dimension")), shared
            )
            shared = (diags_array(~own.found / np.maximum(shared.sum(axis=1), 1)) @ shared).tocsr()
        return *self._rows(own, shared, own.rest, own.unseen), own.found

    def placed_in(self, facet: int) -> tuple[RatingRows, Gauge, Floats, Flags]:
        rows, values, found = self.ratings_in(facet)
        gauge = self.gauge(None if facet == MAIN else found)
        return rows, gauge, values - gauge.means(values), found

    def grounded(self) -> Ints:
        """One node of each pool, unless vast priors already hold the pools in place."""
        if not self.system.can_slide:
            return np.empty(0, int)
        founders = np.flatnonzero(self.board.pool[:] == np.arange(len(self.board)))
        return project(self.system.keys, self.design.dynamics, pack(founders + 1, MAIN, 0)).nodes
