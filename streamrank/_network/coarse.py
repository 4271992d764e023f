"""Coarse levels for the preconditioner: the slow, smooth moves that no single track can make."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve
from scipy.sparse import coo_array, csr_array, diags_array

from streamrank._kernels.kernel import long_kernel
from streamrank._kernels.steps import add_at, every
from streamrank._kernels.types import FloatColumn, Int32s
from streamrank._network.arrays import Floats, Ints, distinct, run_starts, sums
from streamrank._network.dense import dense_factor
from streamrank._network.keys import is_skill, owner_of, step_of
from streamrank._network.system import System

_KNOTS = 64
_MANY_NODES = 3_000  # past this, summing the links between the same two periods saves time
_THIN_NETWORK = 12  # entries per row


def common_drift(system: System) -> Callable[[Floats, Floats], None] | None:
    """Lets everybody rise and fall together over time, a move that only the priors resist.

    The move is piecewise linear in time. None where the results resist it too, as it is then not slow.
    """
    lanes = system.lanes
    main = is_skill(system.keys)
    if not main.any() or np.abs(system.sparse.times(main.astype(float), 1)).max(initial=0) > 1e-9:
        return None
    hats = Hats.over(periods_in(system.keys))
    period, rows = hats.period_of(system.keys), system.pairing_rows
    laplacian = hats.stiffness_along(period, system.prior.band)
    if len(rows):
        laplacian += hats.stiffness_across(period, system.matrix[rows], system.observations.weight[rows])
    inverse = np.linalg.inv(laplacian)

    def correct(forces: Floats, move: Floats) -> None:
        hats.prolong(period, inverse @ hats.restrict(period, forces, lanes), move, lanes)

    return correct


def periods_in(keys: Ints) -> Ints:
    """The steps in which any competitor has a node, sorted."""
    return distinct(step_of(keys[is_skill(keys)]))


class Hats(NamedTuple):
    """The moves of `common_drift`: each raises everybody at one knot in time, and fades by the next knot.

    Stiffnesses and forces are sums over nodes, so a network's are those of its parts added up.
    """

    periods: Ints
    heights: Floats  # a column for each knot, a row for each period, and a row of zeros for the other tracks

    @classmethod
    def over(cls, periods: Ints) -> "Hats":
        count, knots = len(periods), min(_KNOTS, len(periods))
        heights = np.zeros((count + 1, knots))
        heights[:-1] = np.maximum(1 - np.abs(np.linspace(0, knots - 1, count)[:, None] - np.arange(knots)), 0)
        return cls(periods, heights)

    def period_of(self, keys: Ints) -> Int32s:
        """Each node's row of `heights`."""
        own = self.periods.searchsorted(step_of(keys))
        return np.where(is_skill(keys), own, len(self.periods)).astype(np.int32)

    def stiffness_along(self, period: Int32s, band: Floats) -> Floats:
        """That of the springs along the tracks."""
        hats, size, lanes = self.heights, len(self.heights), len(band) - 1
        links = coo_array((band[lanes, :-lanes:lanes], (period[:-1], period[1:])), shape=(size, size))
        between = hats.T @ ((links.tocsr() if len(period) > _MANY_NODES else links) @ hats)
        return between + between.T + hats.T * sums(period, band[0, ::lanes], size) @ hats

    def stiffness_across(self, period: Int32s, matrix: csr_array, weights: Floats) -> Floats:
        """That of the pairing springs, which alone among the rows span several periods."""
        shape = len(weights), len(self.heights)
        stretches = csr_array((matrix.data, period[matrix.indices], matrix.indptr), shape) @ self.heights
        return stretches.T * weights @ stretches

    def restrict(self, period: Int32s, forces: Floats, lanes: int) -> Floats:
        """The force on each knot."""
        return _sum_by_period(period, forces[::lanes], len(self.heights)) @ self.heights

    def prolong(self, period: Int32s, amounts: Floats, move: Floats, lanes: int) -> None:
        """Adds to the move that of raising the knots by these amounts."""
        _add_by_period(period, self.heights @ amounts, move, lanes)


@long_kernel
def _sum_by_period(period: Int32s, values: FloatColumn, count: int) -> Floats:
    result = np.zeros(count)
    for node in every(len(period)):
        add_at(result, period[node], values[node])
    return result


@long_kernel
def _add_by_period(period: Int32s, amounts: Floats, onto: Floats, lanes: int) -> None:
    levels = onto[::lanes]
    for node in every(len(period)):
        levels[node] += amounts[period[node]]


def add_multigrid(system: System) -> None:
    """Add algebraic multigrid over competitors, for ladders and for clubs that few matches join."""
    import pyamg

    lanes = system.lanes
    nodes = np.flatnonzero(is_skill(system.keys))
    group = run_starts(owner_of(system.keys[nodes])).cumsum() - 1
    size = int(group[-1]) + 1
    merged = system.matrix @ csr_array((np.ones(len(nodes)), (nodes, group)), shape=(len(system.keys), size))
    band = system.prior.band
    prior = np.bincount(group, band[0, nodes * lanes] + 2 * band[lanes, nodes * lanes], size)
    laplacian = (merged.T @ merged.multiply(system.stiffness[:, None])).tocsr()
    # A trace of stiffness keeps a network without priors invertible, and only shapes the preconditioner.
    laplacian = (laplacian + diags_array(np.maximum(prior, 1e-13 * laplacian.diagonal()))).tocsr()
    laplacian.indices, laplacian.indptr = (
        laplacian.indices.astype(np.int32),
        laplacian.indptr.astype(np.int32),
    )
    # Smoothing would fill the coarse levels of a dense network. "local" weights need no random start.
    smooth = ("jacobi", {"weighting": "local"}) if laplacian.nnz < _THIN_NETWORK * size else None
    levels = pyamg.smoothed_aggregation_solver(laplacian, smooth=smooth, max_coarse=400, coarse_solver="splu")
    cycle = levels.aspreconditioner()
    finer = system.coarse
    at = nodes * lanes

    def correct(forces: Floats, move: Floats) -> None:
        if finer is not None:
            finer(forces, move)
        move[at] += cycle.matvec(np.bincount(group, forces[at], size))[group]

    system.coarse = correct
    system.multilevel = True


def use_dense_inverse(system: System) -> None:
    """For a small network whose springs differ so much in stiffness that nothing less will do."""
    grounded = None
    if system.can_slide:
        from scipy.sparse.csgraph import connected_components

        pattern = abs(system.matrix)
        pools = connected_components(pattern.T @ pattern)[1]
        grounded = np.unique(pools, return_index=True)[1]
    factor = dense_factor(system, grounded)

    def correct(forces: Floats, move: Floats) -> None:
        move += cho_solve((factor, True), forces, check_finite=False)

    system.coarse = correct
