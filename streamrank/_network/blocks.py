"""Each track's own banded block of the Laplacian, factorised: what is known with all else held still."""

from dataclasses import replace
from typing import Any

import numpy as np

from streamrank._errors import UnsolvableError
from streamrank._kernels.kernel import filled, long_kernel, part
from streamrank._kernels.steps import every
from streamrank._kernels.types import FloatRows, Int64s
from streamrank._network import banded
from streamrank._network.arrays import Floats, Ints
from streamrank._network.chains import Prior


class Blocks:
    """The prior plus the results' diagonal. Tridiagonal with one lane, five diagonals with two."""

    def __init__(self, prior: Prior, results: Floats) -> None:
        self.prior, self._results = prior, results
        self.lanes = len(prior.band) - 1
        self.factor, is_definite = banded.factorise(prior.band, results)
        if not is_definite:
            raise UnsolvableError

    def solve(self, forces: Floats) -> Floats:
        return filled(banded.solve, len(forces), self.factor, forces)

    def filtered(self, nodes: Ints) -> Floats:
        """Rows of var(level), cov(level, form) and var(form), given each track's results up to that node."""
        return _filtered(self.factor, self.prior.onward, nodes.astype(np.int64, copy=False))

    def smoothed(self) -> Floats:
        """The rows of `filtered` for every node, given its whole track.

        Factorising from each end gives the node's precision with the part on that side summed out. Both
        hold its own block, so the two together have it once too often.
        """
        prior, results = self.prior, self._results
        band = np.array([np.roll(row[::-1], -k) for k, row in enumerate(prior.band)])
        ahead = Blocks(replace(prior, band=band), results[::-1].copy())._pivot_blocks()[::-1, ::-1]
        if self.lanes == 1:
            variances = 1 / (self.factor[:, 0] + ahead[0] - prior.band[0] - results)
            return np.array([variances, 0 * variances, 0 * variances])
        own = np.array([prior.band[0, ::2], prior.band[1, ::2], prior.band[0, 1::2]]) + results
        level, both, form = self._pivot_blocks() + ahead - own
        return np.array([form, -both, level]) / (level * form - both * both)

    def _pivot_blocks(self) -> Floats:
        """Each node's precision with the earlier nodes summed out and the later ones held still."""
        if self.lanes == 1:
            return self.factor.T[:1]
        return np.array(_pivot_block(self.factor, np.arange(0, len(self.factor), 2)))

    def marginal(self, nodes: Ints, positions: Floats) -> Prior:
        """The belief in `nodes`, the later part of their tracks, once the earlier part is summed out.

        The Schur complement of a leading part is the product of the trailing part of the Cholesky factor.
        """
        at = lanes_of(nodes, self.lanes)
        factor = self.factor[at].T
        factor[0] = np.sqrt(factor[0])
        factor[1:] *= factor[0]
        band = np.zeros(factor.shape)
        for k in range(self.lanes + 1):
            for back in range(self.lanes + 1 - k):
                band[k, back:] += (factor[back] * factor[back + k])[: len(at) - back]
        belief = Prior(band, np.empty(len(at)), self.prior.onward[at], has_inner_band=True)
        belief.right_hand_side[:] = belief.multiply(positions[at])
        return belief


@part
def _pivot_block(factor: Floats, at: Any) -> tuple[Any, Any, Any]:
    """Of the node whose two lanes start `at`: the entries for level, for both and for form."""
    level, lower = factor[at, 0], factor[at, 1]
    return level, level * lower, level * lower * lower + factor[at + 1, 0]


@part
def filtered_at(factor: Floats, onward: Floats, node: Any) -> tuple[Any, Any, Any]:
    """`Blocks.filtered`: the inverse of the node's pivot, less the spring to the next node."""
    if factor.shape[1] == 2:
        variance = 1 / (factor[node, 0] - onward[node])
        return variance, 0 * variance, 0 * variance
    level, both, form = _pivot_block(factor, 2 * node)
    level, form = level - onward[2 * node], form - onward[2 * node + 1]
    determinant = level * form - both * both
    return form / determinant, -both / determinant, level / determinant


@long_kernel
def _filtered(factor: FloatRows, onward: Floats, nodes: Int64s) -> FloatRows:
    result = np.empty((3, len(nodes)))
    for at in every(len(nodes)):
        result[0, at], result[1, at], result[2, at] = filtered_at(factor, onward, nodes[at])
    return result


def lanes_of(nodes: Ints, lanes: int) -> Ints:
    """Where the nodes' lanes are in an interleaved vector."""
    if lanes == 1:
        return nodes
    at = (2 * nodes).repeat(2)
    at[1::2] += 1
    return at


@part
def value_at(positions: Any, node: Any, lanes: int) -> Any:
    """Level plus form."""
    return positions[node] if lanes == 1 else positions[2 * node] + positions[2 * node + 1]


@part
def value_variance(covariance: Any) -> Any:
    """The variance of level plus form, from the rows that `Blocks.filtered` gives."""
    return covariance[0] + 2 * covariance[1] + covariance[2]
