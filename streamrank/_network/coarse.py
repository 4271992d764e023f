"""Coarse levels for the preconditioner: the slow, smooth moves that no single track can make."""

from collections.abc import Callable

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
    steps = step_of(system.keys)
    periods = distinct(steps[main])
    # One spare period is for the other tracks.
    period = np.where(main, periods.searchsorted(steps), len(periods)).astype(np.int32)
    size = len(periods) + 1
    knots = min(_KNOTS, len(periods))
    hats = np.zeros((size, knots))
    hats[:-1] = np.maximum(1 - np.abs(np.linspace(0, knots - 1, size - 1)[:, None] - np.arange(knots)), 0)
    band = system.prior.band
    links = coo_array((band[lanes, :-lanes:lanes], (period[:-1], period[1:])), shape=(size, size))
    between = hats.T @ ((links.tocsr() if len(period) > _MANY_NODES else links) @ hats)
    laplacian = between + between.T + hats.T * sums(period, band[0, ::lanes], size) @ hats
    inverse = np.linalg.inv(laplacian + _across_periods(system, period, hats))

    def correct(forces: Floats, move: Floats) -> None:
        on_periods = _sum_by_period(period, forces[::lanes], size)
        _add_by_period(period, hats @ (inverse @ (on_periods @ hats)), move, lanes)

    return correct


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


def _across_periods(system: System, period: Ints, hats: Floats) -> Floats | float:
    """The stiffness of the pairing springs, which alone among the rows span several periods."""
    if not len(rows := system.pairing_rows):
        return 0.0
    matrix = system.matrix[rows]
    stretches = csr_array((matrix.data, period[matrix.indices], matrix.indptr), (len(rows), len(hats))) @ hats
    return stretches.T * system.observations.weight[rows] @ stretches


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
