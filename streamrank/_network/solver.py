"""Preconditioned conjugate gradients, inside damped Newton steps for the logistic springs.

Tolerances are on the error in the Laplacian's own norm. That norm bounds the error of every position and
every difference, measured in its own standard deviations.

Both run over any `Operator`: a league's `System`, or an archive's, whose vectors lie on many machines.
"""

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic

import numpy as np

from streamrank import _policy as policy
from streamrank._errors import ConvergenceWarning
from streamrank._kernels.threads import Item, Result, in_parallel, one_blas_thread
from streamrank._network.arrays import shallow_copy
from streamrank._network.coarse import add_multigrid, use_dense_inverse
from streamrank._network.interruption import checkpoint
from streamrank._network.operator import Lanes, Operator
from streamrank._network.system import System

_ITERATIONS = 3000
_NEWTON_STEPS = 100
_THREADED_DOT = 10_000  # the length from which OpenBLAS wakes its threads for an inner product
_ROUNDING = 1e-14
_FORCING = 0.03  # how far each Newton step's linear solve reduces the error
_SMALL_MOVE = 0.3  # log-odds; within this the tracks' blocks are not worth factorising again
_SAFE_MOVE = 1.0  # log-odds; within this a full Newton step always lowers the energy


@dataclass(slots=True)
class Solution(Generic[Lanes]):
    positions: Lanes
    iterations: int
    residual: float  # the estimated error when the solver stopped
    tolerance: float

    @property
    def converged(self) -> bool:
        return self.residual <= self.tolerance

    def checked(self) -> Lanes:
        """The positions, with a warning if they fall short."""
        if not self.converged:
            warnings.warn(
                f"The solver stopped after {self.iterations} iterations, {self.residual:.2g} from "
                f"equilibrium where {self.tolerance:.2g} was wanted, so ratings may be off. "
                "Look for extreme weights, variances or pinned settings.",
                ConvergenceWarning,
                stacklevel=2,
            )
        return self.positions


def conjugate_gradients(
    system: Operator[Lanes],
    forces: Lanes,
    tolerance: float,
    reduction: float = 0.0,
    floor: float = 0.0,
    in_place: bool = False,
) -> Solution[Lanes]:
    """The move that balances `forces` at the present linearisation (Hestenes and Stiefel, 1952).

    Stops once the error is under `tolerance`, or `reduction` times what it was at the start. The error is
    estimated as the preconditioned residual, scaled up by the longest step so far: a long step reveals a
    soft direction, in which a small residual hides a large error. A residual under `floor` is rounding
    error, and counts as none: to chase it would send a pool without priors sliding off.

    With `in_place`, `forces` is left holding what the move does not balance.
    """
    residual = forces if in_place else forces.copy()
    if len(forces) < _THREADED_DOT:
        return _iterate(system, residual, tolerance, reduction, floor)
    with one_blas_thread():
        return _iterate(system, residual, tolerance, reduction, floor)


def _iterate(
    system: Operator[Lanes], residual: Lanes, tolerance: float, reduction: float, floor: float
) -> Solution[Lanes]:
    move = system.zeros_like(residual)
    direction = system.precondition(residual)
    squared = float(residual.dot(direction))
    tolerance = max(tolerance, reduction * math.sqrt(max(squared, 0.0)))
    floor = max(floor * floor, _ROUNDING**2 * squared * system.can_slide)
    longest, iterations = 1.0, 0
    while squared > floor and squared * longest > tolerance * tolerance and iterations < _ITERATIONS:
        checkpoint()
        iterations += 1
        resistance = system.laplacian_times(direction)
        curvature = float(direction.dot(resistance))
        if not curvature > 0:
            break
        step = squared / curvature
        longest = max(longest, step)
        system.advance(move, residual, direction, resistance, step)
        del resistance  # or it would stand beside the next two vectors at the peak of memory
        restart = iterations == policy.PLAIN_ITERATIONS and _add_level(system, len(residual))
        smoothed = system.precondition(residual)
        previous, squared = squared, float(residual.dot(smoothed))
        system.turn(direction, 0.0 if restart else squared / previous, smoothed)
        del smoothed
    return Solution(move, iterations, math.sqrt(squared * longest) if squared > floor else 0.0, tolerance)


def _add_level(system: Operator[Lanes], lanes: int) -> bool:
    """Strengthens the preconditioner, if it can: that takes the whole matrix in one place."""
    if not isinstance(system, System) or system.multilevel:
        return False
    (use_dense_inverse if lanes <= policy.DENSE_PRECONDITIONER_LANES else add_multigrid)(system)
    return True


def solve_each(system: System, work: Callable[[System, Item], Result], items: Iterable[Item]) -> list[Result]:
    """Does `work(system, item)`, a solve, for each item. A large system gets all the cores."""
    if len(system.sparse.nodes) < policy.PARALLEL_ENTRIES:
        return [work(system, item) for item in items]
    # A slow solve gives its system a better preconditioner, which must not change under another solve.
    tasks = [(shallow_copy(system), item) for item in items]
    results = in_parallel(lambda task: work(*task), tasks)
    if improved := [copy for copy, _ in tasks if copy.coarse is not system.coarse]:
        system.coarse, system.multilevel = improved[0].coarse, improved[0].multilevel
    return results


def newton_solve(system: Operator[Lanes], start: Lanes, tolerance: float) -> Solution[Lanes]:
    """The positions of least energy, from a warm start. Leaves the system linearised there."""
    positions = start.copy()
    logistic = system.is_logistic
    iterations = 0
    forces = system.linearise(positions)
    system.factorise()
    floor = _rounding_floor(system, positions)
    for _ in range(_NEWTON_STEPS):
        step = conjugate_gradients(system, forces, tolerance, _FORCING if logistic else 0.0, floor)
        iterations += step.iterations
        if not step.iterations:
            break
        widest = _damp(system, positions, step.positions) if logistic else 0.0
        # No stiffness changes by more than the share `widest`, which bounds what the step has missed.
        missed = widest / 2 * math.sqrt(max(float(forces.dot(step.positions)), 0.0))
        positions += step.positions
        forces = system.linearise(positions)
        if not step.converged or (widest < _SMALL_MOVE and step.residual + missed <= tolerance):
            break
        system.factorise()
    else:
        return Solution(positions, iterations, math.sqrt(forces.dot(system.precondition(forces))), tolerance)
    return Solution(positions, iterations, step.residual, tolerance)


def _rounding_floor(system: Operator[Lanes], positions: Any) -> float:
    """Only a league can do without priors."""
    if not (isinstance(system, System) and system.can_slide):
        return 0.0
    size = max(np.abs(positions).max(), np.abs(system.observations.target).max(initial=0))
    return _ROUNDING * size * math.sqrt(system.diagonal.sum())


def _damp(system: Operator[Lanes], positions: Lanes, move: Lanes) -> float:
    """Halve `move` in place until it lowers the energy, as a full step can overshoot on logistic springs.

    Returns the largest change in log-odds that the full step would make.
    """
    line = system.line(positions, move)
    if line.widest <= _SAFE_MOVE:
        return line.widest
    share = 1.0
    while share * line.widest > _SAFE_MOVE and not line.energy_change(share) < 0:
        share /= 2
    move *= share
    return line.widest
