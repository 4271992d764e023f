"""The solver's tasks on one partition of springs. Values at its nodes have a row for each right-hand side."""

import numpy as np

from streamrank._archive.paging import Paged, paged
from streamrank._archive.store import Saved
from streamrank._network.arrays import Floats, Ints
from streamrank._network.coarse import Hats
from streamrank._network.sparse import Sparse
from streamrank._network.springs import Observations
from streamrank._network.system import largest_product

_MATRIX = ("starts", "nodes", "coefficients", "cuts")


def load_matrix(saved: Saved) -> Paged:
    return paged(saved.load(*_MATRIX), saved, "matrix")


def load_observations(saved: Saved) -> Paged:
    return paged(saved.load("target", "weight", "gain"), saved, "observations")


def _sparse(matrix: Paged) -> Sparse:
    return Sparse(matrix["starts"], matrix["nodes"], matrix["coefficients"], int(matrix["cuts"][-1]))


def run_for(forces: Floats, cuts: Ints, partition: int) -> Floats:
    return forces[:, cuts[partition] : cuts[partition + 1]]


def stretches_of(matrix: Paged, pieces: list[Floats]) -> Floats:
    return _sparse(matrix).times(np.hstack(pieces)[0], 1)


def stiffness_at(observations: Paged, lengths: Floats) -> Floats:
    return Observations(**observations).linearise(lengths)[1]


def forces_of(matrix: Paged, *tensions: Floats) -> Floats:
    """On the nodes, with a row for each set of tensions."""
    sparse = _sparse(matrix)
    forces = np.zeros((len(tensions), sparse.node_count))
    for own, onto in zip(tensions, forces, strict=True):
        sparse.add_transposed(own, onto, 1)
    return forces


def pulls(matrix: Paged, observations: Paged, lengths: Floats) -> Floats:
    return forces_of(matrix, Observations(**observations).linearise(lengths)[0])


def normal_diagonal(matrix: Paged, stiffness: Floats) -> Floats:
    return _sparse(matrix).normal_diagonal(stiffness)[None]


def normal_times(matrix: Paged, stiffness: Floats, pieces: list[Floats]) -> Floats:
    sparse, values = _sparse(matrix), np.hstack(pieces)
    forces = np.zeros(values.shape)
    for own, onto in zip(values, forces, strict=True):
        sparse.add_normal(stiffness, np.ascontiguousarray(own), onto, 1)
    return forces


def widest(observations: Paged, stretches: Floats) -> float:
    return float(largest_product(stretches, observations["gain"])) if len(stretches) else 0.0


def gained(observations: Paged, lengths: Floats, stretches: Floats, share: float) -> float:
    energies = Observations(**observations).energies
    return float((energies(lengths + share * stretches) - energies(lengths)).sum())


def stiffness_across(saved: Saved, hats: Hats) -> Floats:
    period = hats.period_of(saved.array("keys"))
    return hats.stiffness_across(period, _sparse(saved.load(*_MATRIX)).csr, saved.array("weight"))
