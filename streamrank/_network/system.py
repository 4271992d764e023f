"""One least-squares problem: the Laplacian `P + A' W A` and its right-hand side.

The Laplacian stays in this factored form. A result with k terms then adds k entries, not k squared, and
re-linearising a logistic spring changes one number in W.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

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
