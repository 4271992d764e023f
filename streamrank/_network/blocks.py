"""Each track's own banded block of the Laplacian, factorised: what is known with all else held still."""

from dataclasses import replace

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs, dpttrf, dpttrs

from streamrank._errors import UnsolvableError
from streamrank._network.arrays import Floats, Ints
from streamrank._network.chains import Prior


class Blocks:
    """The prior plus the results' diagonal. Tridiagonal with one lane, five diagonals with two."""

    def __init__(self, prior: Prior, results: Floats) -> None:
        self.prior, self._results = prior, results
        self.lanes = len(prior.band) - 1
        if self.lanes == 1:
            self._pivots = prior.band[0] + results
            self._lower = prior.band[1, :-1]
            self._diagonal = not self._lower.any()
            failed = 0
            if not self._diagonal:
                self._pivots, self._lower, failed = dpttrf(self._pivots, self._lower, overwrite_d=1)
        else:
            band = np.array(prior.band, order="F")
            band[0, ::2] += results
            band[0, 1::2] += results
            band[1, ::2] += results
            self._factor, failed = dpbtrf(band, lower=1, overwrite_ab=1)
        if failed:
            raise UnsolvableError

    def solve(self, forces: Floats) -> Floats:
        if self.lanes == 2:
            return dpbtrs(self._factor, forces, lower=1)[0]
        if self._diagonal:
            return forces / self._pivots
        return dpttrs(self._pivots, self._lower, forces)[0]

    def filtered(self, nodes: Ints) -> Floats:
        """Rows of var(level), cov(level, form) and var(form), given each track's results up to that node."""
        onward = self.prior.onward
        result = np.zeros((3, len(nodes)))
        if self.lanes == 1:
            result[0] = 1 / (self._pivots[nodes] - onward[nodes])
            return result
        at = 2 * nodes
        first, lower, second = self._factor[0, at], self._factor[1, at], self._factor[0, at + 1]
        result[0] = lower * lower + second * second - onward[at + 1]
        result[1] = -first * lower
        result[2] = first * first - onward[at]
        return result / (result[0] * result[2] - result[1] * result[1])

    def smoothed(self) -> Floats:
        """The rows of `filtered` for every node, given its whole track.

        Factorising from each end gives the node's precision with the part on that side summed out. Both
        hold its own block, so the two together have it once too often.
        """
        prior, results = self.prior, self._results
        band = np.array([np.roll(row[::-1], -k) for k, row in enumerate(prior.band)])
        ahead = Blocks(replace(prior, band=band), results[::-1])._pivot_blocks()[::-1, ::-1]
        if self.lanes == 1:
            variances = 1 / (self._pivots + ahead[0] - prior.band[0] - results)
            return np.array([variances, 0 * variances, 0 * variances])
        own = np.array([prior.band[0, ::2], prior.band[1, ::2], prior.band[0, 1::2]]) + results
        level, both, form = self._pivot_blocks() + ahead - own
        return np.array([form, -both, level]) / (level * form - both * both)

    def _pivot_blocks(self) -> Floats:
        """Each node's precision with the earlier nodes summed out and the later ones held still."""
        if self.lanes == 1:
            return self._pivots[None]
        first, lower, second = self._factor[0, ::2], self._factor[1, ::2], self._factor[0, 1::2]
        return np.array([first * first, first * lower, lower * lower + second * second])

    def marginal(self, nodes: Ints, positions: Floats) -> Prior:
        """The belief in `nodes`, the later part of their tracks, once the earlier part is summed out.

        The Schur complement of a leading part is the product of the trailing part of the Cholesky factor.
        """
        at = lanes_of(nodes, self.lanes)
        if self.lanes == 2:
            factor = self._factor[:, at]
        else:
            root = np.sqrt(self._pivots[at])
            factor = np.array([root, np.append(self._lower, 0.0)[at] * root])
        band = np.zeros(factor.shape)
        for k in range(self.lanes + 1):
            for back in range(self.lanes + 1 - k):
                band[k, back:] += (factor[back] * factor[back + k])[: len(at) - back]
        belief = Prior(band, np.empty(len(at)), self.prior.onward[at], tuple(range(1, self.lanes + 1)))
        belief.right_hand_side[:] = belief.multiply(positions[at])
        return belief


def lanes_of(nodes: Ints, lanes: int) -> Ints:
    """Where the nodes' lanes are in an interleaved vector."""
    if lanes == 1:
        return nodes
    at = (2 * nodes).repeat(2)
    at[1::2] += 1
    return at


def value_variance(covariance: Floats) -> Floats:
    """The variance of level plus form, from the rows that `Blocks.filtered` gives."""
    return covariance[0] + 2 * covariance[1] + covariance[2]
