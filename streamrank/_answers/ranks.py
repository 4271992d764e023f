"""The order of a table, and the ranks that each row could plausibly hold."""

import numpy as np

from streamrank._model.roster import Roster
from streamrank._network.arrays import Floats, Ints
from streamrank._records.names import name_key

_CLEAR = 1.96  # standard deviations of a difference, for one competitor to be clearly above another
_BANDS = 64


def best_first(who: Ints, ratings: Floats, names: Roster, count: int | None = None) -> Ints:
    """`who` in order of rating, and equal ratings in order of name. At least the first `count` of them."""
    if count is not None and 0 < count < len(who):
        theirs = ratings[who]
        who = who[theirs >= np.partition(theirs, -count)[-count]]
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
    if count < 2 or not len(rows):
        return low, high
    # Errors are relative to a mean that both competitors are part of, which makes each a little too small.
    variances = errors * errors * (_CLEAR**2 * count / (count - 1))
    widest = np.array([band[-1] for band in np.array_split(np.sort(variances), min(count, _BANDS))])
    own, own_variance = ratings[rows], variances[rows]
    # Those who are clearly below every row, whatever their band, need only be counted.
    is_near = ratings >= own.min() - np.sqrt(own_variance.max() + widest[-1])
    high -= count - np.count_nonzero(is_near)
    ratings, bands = ratings[is_near], widest.searchsorted(variances[is_near])
    by_band = np.split(
        ratings[bands.astype(np.int8).argsort(kind="stable")], np.bincount(bands).cumsum()[:-1]
    )
    for rivals, variance in zip(map(np.sort, by_band), widest, strict=False):
        reach = np.sqrt(own_variance + variance)
        low += len(rivals) - rivals.searchsorted(own + reach, "right")
        high -= rivals.searchsorted(own - reach, "left")
    return low, high
