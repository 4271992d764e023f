"""Everybody's rating and error at now, from the whole solved network."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array

from streamrank._engine.board import Board
from streamrank._model.content import noise_of
from streamrank._model.design import Design
from streamrank._model.facets import LAYOFF, NEWCOMER
from streamrank._network.arrays import Flags, Floats, Ints
from streamrank._network.blocks import value_variance
from streamrank._network.chains import Chain, Dynamics
from streamrank._network.keys import LEAGUE, MAIN, pack
from streamrank._network.network import Network
from streamrank._network.projection import project
from streamrank._network.system import System
from streamrank._network.uncertainty import Gauge, RatingRows, exact_variances, sampled_variances, whiten

_CHEAP = 2e9  # operations for a dense factorisation and its solves
_CHEAP_FOR_THE_PAPER = 1e11


def is_cheap(lanes: int, readings: int, dynamics: Dynamics) -> bool:
    return lanes**2 * (lanes / 3 + readings) <= (_CHEAP_FOR_THE_PAPER if dynamics.flat else _CHEAP)


class Solved(NamedTuple):
    """A network at equilibrium, with all that is needed to read it."""

    design: Design
    board: Board
    network: Network
    system: System

    def ratings_in(self, facet: int = MAIN) -> tuple[RatingRows, Floats, Flags]:
        """Every rating as a row over the lanes, its value, and who has a node in the facet.

        The facet is a context or a dimension, which adds to overall skill. Under `paper` it stands alone.
        """
        dynamics, keys, count = self.design.dynamics, self.system.keys, len(self.board)
        owners, step = np.arange(count) + 1, int(self.board.header.step)
        own = project(keys, dynamics, pack(owners, facet if dynamics.flat else MAIN, step))
        shared, rest, unseen, found = csr_array(own.matrix.shape), own.rest, own.unseen, own.found
        if facet != MAIN and not dynamics.flat:
            extra = project(keys, dynamics, pack(owners, facet, step))
            shared, unseen, found = extra.matrix, unseen + extra.unseen, extra.found
        elif facet == MAIN and dynamics.flat:
            # Someone measured only in dimensions stands at the mean of them.
            parts = [
                project(keys, dynamics, pack(owners, d, 0)).matrix
                for d in self.design.table.facets.labels("dimension")
            ]
            shared = sum(parts, shared)
            shared = (diags_array(~found / np.maximum(shared.sum(axis=1), 1)) @ shared).tocsr()
        if self.design.counts_experience:
            terms = project(keys, dynamics, pack(LEAGUE, [NEWCOMER, LAYOFF], 0))
            counted = np.column_stack(self.board.experience(slice(None)))
            shared, rest = shared + csr_array(counted) @ terms.matrix, rest + counted @ terms.rest
        variance = np.zeros(count)
        variance[own.found] = value_variance(self.system.blocks.filtered(own.nodes), own.kept)
        values = own.matrix @ self.network.positions + shared @ self.network.positions + rest
        return RatingRows(own.matrix, shared, variance, unseen), values, found

    def gauge(self, among: Flags | None = None) -> Gauge:
        """Relative to the mean of a pool's active competitors, or of all if under two are active."""
        pool = self.board["pool"].astype(int)
        members = np.ones(len(pool), bool) if among is None else among
        active = members & ~self.board.idle()
        chosen = np.where(np.bincount(pool, active)[pool] >= 2, active, members)
        peers = np.bincount(pool, chosen)[pool]
        return Gauge(pool, (chosen & (peers >= 2)) / np.maximum(peers, 1))

    def placed_in(self, facet: int) -> tuple[RatingRows, Gauge, Floats, Flags]:
        """`ratings_in`, with its gauge. Under `paper` a facet stands alone, so its own members set that."""
        readings, values, found = self.ratings_in(facet)
        flat = self.design.dynamics.flat
        gauge = self.gauge(found if flat and facet != MAIN else None)
        return readings, gauge, values - gauge.means(values) * flat, found

    def variances(self, readings: RatingRows, gauge: Gauge) -> Floats:
        """Exact where that is cheap, and otherwise sampled. Under `paper`, still to be multiplied by c."""
        system, dynamics = self.system, self.design.dynamics
        lanes = len(self.network.positions)
        if not lanes:
            return gauge.independent(readings.unseen)
        if is_cheap(lanes, len(gauge.pool), dynamics):
            return exact_variances(system, readings, gauge, self._grounded() if dynamics.flat else None)
        noise = noise_of(self.design, system.keys, self.network.sources)
        return sampled_variances(system, Chain.of(system.keys, dynamics), noise, readings, gauge)

    def covariance(self, who: Ints) -> Floats:
        """Of these ratings, exactly, up to what is common to a pool."""
        readings = self.ratings_in()[0]
        result = np.diag(readings.unseen[who])
        if len(self.system.keys):
            grounded = self._grounded() if self.design.dynamics.flat else None
            white = whiten(self.system, (readings.own + readings.shared)[who].toarray(), grounded)
            result += white.T @ white
        return result

    def _grounded(self) -> Ints:
        """One node of each pool, unless vast priors already hold the pools in place."""
        if self.design.table.has_groups:
            return np.empty(0, int)
        founders = np.flatnonzero(self.board["pool"] == np.arange(len(self.board)))
        return project(self.system.keys, self.design.dynamics, pack(founders + 1, MAIN, 0)).nodes
