"""How the prior's covariance changes with the half-life of form.

Write form as `L z`, where `z` has each chain spring's strain in its own standard deviations. A setting then
changes the covariance by `L S L'`. For a variance, `S` picks out its springs. For the half-life it is
`M + M'` with `M = inverse(L) dL`, which takes one pass along the tracks and one pass back.
"""

import numpy as np
from scipy.linalg.lapack import dtbtrs
from scipy.special import xlogy

from streamrank._network.arrays import Floats
from streamrank._network.chains import Chain


class Memory:
    """`S` for the logarithm of the half-life's square, which is stepped as a variance's is."""

    def __init__(self, chain: Chain) -> None:
        kept = chain.carry[1::2]
        self._roots = np.sqrt(chain.stiffness[1::2])
        self._change = -xlogy(kept, kept) / 2  # in the share that is kept
        self._widening = -2 * kept * self._change / (1 - kept * kept)  # in the logarithm of what is added
        self._band = np.array([np.ones(len(kept)), np.append(-kept[1:], 0.0)], order="F")

    def times(self, strains: Floats) -> Floats:
        own, result = strains[1::2], np.zeros(len(strains))
        forms = dtbtrs(self._band, own / self._roots, uplo="L")[0]
        pulls = np.append((self._change * self._roots * own)[1:], 0.0)
        result[1::2] = (
            self._change * self._roots * np.append(0.0, forms[:-1])
            + dtbtrs(self._band, pulls, uplo="L", trans="T")[0] / self._roots
            + self._widening * own
        )
        return result
