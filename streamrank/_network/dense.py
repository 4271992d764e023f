"""The dense Cholesky factor of a small network's Laplacian."""

import numpy as np
from scipy.linalg import cholesky

from streamrank._errors import UnsolvableError
from streamrank._kernels.threads import blas_threads_for
from streamrank._network.arrays import Floats, Ints
from streamrank._network.system import System

_RIDGES = (0.0, 1e-14, 1e-11, 1e-8)  # shares of the diagonal


def dense_factor(system: System, grounded: Ints | None = None) -> Floats:
    """Lower triangular. Without priors a pool can slide, which tying down one lane of each stops.

    Stiffnesses that differ by more than the arithmetic can hold get the least ridge that makes up for it.
    """
    laplacian = system.dense()
    if grounded is not None:
        laplacian[grounded, grounded] *= 2
    diagonal = laplacian.diagonal().copy()
    for ridge in _RIDGES:
        np.fill_diagonal(laplacian, diagonal * (1 + ridge))
        try:
            with blas_threads_for(len(laplacian)):
                return cholesky(laplacian.T, lower=True, check_finite=False)
        except np.linalg.LinAlgError:
            continue
    raise UnsolvableError
