"""One least-squares problem: the Laplacian `P + A' W A` and its right-hand side.

The Laplacian stays in this factored form. A result with k terms then adds k entries, not k squared, and
re-linearising a logistic spring changes one number in W.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from streamrank._kernels.kernel import long_kernel
from streamrank._kernels.steps import every, largest
from streamrank._network.arrays import Floats, Ints
from streamrank._network.blocks import Blocks
from streamrank._network.chains import FLAT, Prior
from streamrank._network.sparse import Sparse
from streamrank._network.springs import Observations


@dataclass
class Meter:
    """Matrix entries touched: a measure of work that does not depend on the machine."""

    entries: int = 0


class System:
    """Nodes that may move, and the springs on them. `held` is each spring's length from the other nodes."""

    def __init__(
        self,
        keys: Ints,
        prior: Prior,
        matrix: csr_array | Sparse,
        observations: Observations,
        held: Floats | float = 0.0,
        meter: Meter | None = None,
    ) -> None:
        self.keys, self.prior, self.observations, self.held = keys, prior, observations, held
        self.sparse = matrix if isinstance(matrix, Sparse) else Sparse.of(matrix)
        self.lanes = len(prior.band) - 1
        self.meter = meter or Meter()
        self.coarse: Callable[[Floats, Floats], None] | None = (
            None  # adds a correction to its second argument
        )
        self.multilevel = False
        self.pairing_rows: Ints = np.empty(0, np.intp)  # those that are part of the prior, if its maker says
        self.lengths: Floats
        self.tension: Floats
        self.stiffness: Floats
        self.diagonal: Floats
        self.blocks: Blocks
        self.dense_factor: Floats | None = None  # kept by `whiten`, for the present linearisation

    @property
    def can_slide(self) -> bool:
        """True if no prior holds it, so that its Laplacian is singular."""
        return bool(len(self.keys) and self.prior.band[0, 0] < 2 / FLAT)

    @property
    def is_logistic(self) -> bool:
        """True if any spring is, so that one linear solve is not enough."""
        return bool(np.count_nonzero(self.observations.gain))

    @property
    def matrix(self) -> csr_array:
        return self.sparse.csr

    def stretches(self, lanes: Floats) -> Floats:
        """How much a move of the nodes lengthens each spring."""
        self.meter.entries += len(self.sparse.nodes)
        return self.sparse.times(lanes, self.lanes)

    def add_forces(self, tensions: Floats, onto: Floats) -> Floats:
        """Add the force that these tensions put on each lane to `onto`, and return it."""
        self.meter.entries += len(self.sparse.nodes)
        self.sparse.add_transposed(tensions, onto, self.lanes)
        return onto

    def linearise(self, positions: Floats) -> Floats:
        """Linearise the springs here, and return the right-hand side less the Laplacian times `positions`."""
        self.lengths = self.stretches(positions)
        self.lengths += self.held
        self.tension, self.stiffness = self.observations.linearise(self.lengths)
        forces = self.prior.multiply(positions)
        return self.add_forces(self.tension, np.subtract(self.prior.right_hand_side, forces, forces))

    def factorise(self) -> None:
        """Bring the tracks' own blocks up to the latest linearisation."""
        self.meter.entries += len(self.sparse.nodes)
        self.dense_factor = None
        self.diagonal = self.sparse.normal_diagonal(self.stiffness)
        self.blocks = Blocks(self.prior, self.diagonal)

    def laplacian_times(self, lanes: Floats) -> Floats:
        self.meter.entries += 2 * len(self.sparse.nodes)
        result = self.prior.multiply(lanes)
        self.sparse.add_normal(self.stiffness, lanes, result, self.lanes)
        return result

    def precondition(self, forces: Floats) -> Floats:
        move = self.blocks.solve(forces)
        if self.coarse is not None:
            self.coarse(forces, move)
        return move

    def line(self, positions: Floats, move: Floats) -> "_Line":
        return _Line(self, positions, move)

    def zeros_like(self, lanes: Floats) -> Floats:
        return np.zeros(len(lanes))

    def advance(
        self, move: Floats, residual: Floats, direction: Floats, resistance: Floats, step: float
    ) -> None:
        """Moves `step` times the direction, and takes as much of its resistance from the residual."""
        _advance(move, residual, direction, resistance, step)

    def turn(self, direction: Floats, kept: float, smoothed: Floats) -> None:
        """Makes the direction `kept` times itself, plus `smoothed`."""
        _turn(direction, kept, smoothed)

    def dense(self) -> Floats:
        matrix = self.matrix
        results = (matrix.T @ matrix.multiply(self.stiffness[:, None]).tocsr()).toarray()
        laplacian = results if self.lanes == 1 else np.kron(results, np.ones((2, 2)))
        index = np.arange(len(laplacian))
        laplacian[index, index] += self.prior.band[0]
        for k in range(1, self.lanes + 1):
            laplacian[index[k:], index[:-k]] += self.prior.band[k, :-k]
            laplacian[index[:-k], index[k:]] += self.prior.band[k, :-k]
        return laplacian


class _Line:
    def __init__(self, system: System, positions: Floats, move: Floats) -> None:
        self._system, self._positions, self._move = system, positions, move
        self._stretch = system.stretches(move)
        self.widest = largest_product(self._stretch, system.observations.gain)

    @cached_property
    def _start(self) -> tuple[Floats, float, float]:
        system = self._system
        return system.observations.energies(system.lengths), *parabola(
            system.prior, self._positions, self._move
        )

    def energy_change(self, share: float) -> float:
        system, (before, slope, curvature) = self._system, self._start
        gained = (system.observations.energies(system.lengths + share * self._stretch) - before).sum()
        return gained + share * (slope + share * curvature)


def parabola(prior: Prior, positions: Floats, move: Floats) -> tuple[float, float]:
    """A share `s` of the move adds `s * slope + s * s * curvature` to the prior's energy. Gives those two."""
    resistance = prior.multiply(move)
    return 2 * float(positions @ resistance - prior.right_hand_side @ move), float(move @ resistance)


@long_kernel
def _advance(move: Floats, residual: Floats, direction: Floats, resistance: Floats, step: float) -> None:
    for lane in every(len(move)):
        move[lane] += step * direction[lane]
        residual[lane] -= step * resistance[lane]


@long_kernel
def _turn(direction: Floats, kept: float, smoothed: Floats) -> None:
    for lane in every(len(direction)):
        direction[lane] = kept * direction[lane] + smoothed[lane]


@long_kernel
def largest_product(one: Floats, other: Floats) -> float:
    result = 0.0
    for at in every(len(one)):
        result = largest(result, np.abs(one[at] * other[at]))
    return result
