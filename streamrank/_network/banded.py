"""The factors L D L' of a symmetric matrix with one or two bands under its diagonal.

Row i of `factor` holds D[i], and then column i of L from just under its diagonal of ones. LAPACK does the
work until kernels are compiled. It calls BLAS for each row, so a plain loop is several times faster.
"""

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpttrf, dpttrs, dtbtrs

from streamrank._kernels.kernel import compiled_as, long_kernel
from streamrank._kernels.types import FloatRows, Floats


def _factorise(band: FloatRows, added: Floats) -> tuple[FloatRows, bool]:
    lanes, size = band.shape[0] - 1, band.shape[1]
    factor, is_definite = np.empty((size, lanes + 1)), True
    # What the columns so far take from the next two pivots, and from the entry under the next.
    from_pivot = from_next_pivot = from_under = 0.0
    for row in range(size):
        own = added[row >> (lanes - 1)]
        pivot = band[0, row] + own - from_pivot
        under = band[1, row] + (own if lanes == 2 and row & 1 == 0 else 0.0) - from_under
        is_definite &= pivot > 0
        inverse = 1 / pivot
        factor[row, 0], factor[row, 1] = pivot, under * inverse
        from_pivot = from_next_pivot + under * under * inverse
        if lanes == 2:
            factor[row, 2] = band[2, row] * inverse
            from_next_pivot, from_under = band[2, row] * factor[row, 2], under * factor[row, 2]
    return factor, is_definite


@long_kernel
@compiled_as(_factorise)
def factorise(band: FloatRows, added: Floats) -> tuple[FloatRows, bool]:
    """Of the matrix whose `band[k, i]` is at row i + k of column i, plus a number all over each node's block.

    Also tells whether that is positive definite.
    """
    if len(band) == 2:
        pivots, lower, failed = band[0] + added, band[1, :-1], 0
        if lower.any():
            pivots, lower, failed = dpttrf(pivots, lower, overwrite_d=1)
        factor = np.zeros((len(pivots), 2))
        factor[:, 0], factor[:-1, 1] = pivots, lower
        return factor, not failed
    whole = np.array(band, order="F")
    for k, lane in ((0, 0), (0, 1), (1, 0)):
        whole[k, lane::2] += added
    cholesky, failed = dpbtrf(whole, lower=1, overwrite_ab=1)
    if not failed:
        cholesky[1:] /= cholesky[0]
        cholesky[0] *= cholesky[0]
    return cholesky.T, not failed


def _solve(result: Floats, factor: FloatRows, forces: Floats) -> None:
    size, is_wide = len(forces), factor.shape[1] == 3
    from_next = from_second = 0.0
    for row in range(size):
        value = forces[row] - from_next
        result[row] = value / factor[row, 0]
        from_next = from_second + factor[row, 1] * value
        if is_wide:
            from_second = factor[row, 2] * value
    next_ = second = 0.0
    for back in range(size):
        at = np.uintp(size - 1 - back)
        value = result[at] - factor[at, 2] * second if is_wide else result[at]
        second, next_ = next_, value - factor[at, 1] * next_
        result[at] = next_


@long_kernel
@compiled_as(_solve)
def solve(result: Floats, factor: FloatRows, forces: Floats) -> None:
    if len(forces) < 2:
        result[:] = forces / factor[:, 0]
    elif factor.shape[1] == 2:
        result[:] = dpttrs(factor[:, 0], factor[:-1, 1], forces)[0]
    else:
        halfway = dtbtrs(factor.T, forces, uplo="L", diag="U")[0] / factor[:, 0]
        result[:] = dtbtrs(factor.T, halfway, uplo="L", trans="T", diag="U", overwrite_b=1)[0]
