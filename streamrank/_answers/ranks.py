"""The order of a table, and the ranks that each row could plausibly hold."""

import numpy as np

from streamrank._model.roster import Roster
from streamrank._network.arrays import Floats, Ints
from streamrank._records.names import name_key

_CLEAR = 1.96  # standard deviations of a difference, for one competitor to be clearly above another
_BANDS = 64


def best_first(who: Ints, ratings: Floats, names: Roster) -> Ints:
    """`who` in order of rating, and equal ratings in order of name."""
    order = who[(-ratings[who]).argsort()]
    same = np.diff(ratings[order]) == 0
    tied = np.flatnonzero(np.append(same, False) | np.append(False, same)) if same.any() else who[:0]
    order[tied] = sorted(order[tied].tolist(), key=lambda number: (-ratings[number], name_key(names[number])))
    return order


def rank_ranges(ratings: Floats, errors: Floats, rows: Ints) -> tuple[Ints, Ints]:
    """For these rows: the rank after those clearly above, and the rank before those clearly below.

    Rivals are taken in bands of like error, each at its widest, to spare comparing all pairs.
    """
    count = len(ratings)
    low, high = np.ones(len(rows), int), np.full(len(rows), count)
    if count < 2:
        return low, high
    # Errors are relative to a mean that both competitors are part of, which makes each a little too small.
    variances = errors * errors * (_CLEAR**2 * count / (count - 1))
    depths = -ratings
    own_depth, own_variance = depths[rows], variances[rows]
    for band in np.array_split(variances.argsort(), min(count, _BANDS)):
        rivals, reach = np.sort(depths[band]), np.sqrt(own_variance + variances[band[-1]])
        low += rivals.searchsorted(own_depth - reach, "left")
        high -= len(rivals) - rivals.searchsorted(own_depth + reach, "right")
    return low, high
