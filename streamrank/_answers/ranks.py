"""The order of a table, and the ranks that each row could plausibly hold in its pool."""

import numpy as np

from streamrank._model.roster import Roster
from streamrank._network.arrays import Floats, Ints
from streamrank._records.names import name_key

_CLEAR = 1.96  # standard deviations of a difference, for one competitor to be clearly above another
_BANDS = 64


def in_order(who: Ints, sections: Ints, ratings: Floats, names: Roster, count: int | None = None) -> Ints:
    """`who` by section, then best first, then by name. At least the first `count` of them."""
    if count is not None and count < len(who):
        who = _leading(who, sections[who], ratings[who], max(count, 1))
    order = who[(-ratings[who]).argsort()]
    order = order[sections[order].argsort(kind="stable")]
    same = (np.diff(ratings[order]) == 0) & (np.diff(sections[order]) == 0)
    tied = np.flatnonzero(np.append(same, False) | np.append(False, same)) if same.any() else who[:0]
    order[tied] = sorted(order[tied].tolist(), key=lambda n: (sections[n], -ratings[n], name_key(names[n])))
    return order


def _leading(who: Ints, sections: Ints, ratings: Floats, count: int) -> Ints:
    """The first `count`, and any who tie with the last of them, without a sort."""
    last = np.bincount(sections).cumsum().searchsorted(count)
    is_earlier, is_in_last = sections < last, sections == last
    wanted = count - np.count_nonzero(is_earlier)
    lowest = np.partition(ratings[is_in_last], -wanted)[-wanted]
    return who[is_earlier | (is_in_last & (ratings >= lowest))]


def rank_ranges(pools: Ints, ratings: Floats, errors: Floats, rows: Ints) -> tuple[Ints, Ints]:
    """For these rows: the rank after those of its pool clearly above, and before those clearly below."""
    sizes = np.bincount(pools)
    has_row = np.bincount(pools[rows], minlength=len(sizes)) > 0
    members = np.flatnonzero(has_row[pools])
    members = members[pools[members].argsort(kind="stable")]
    starts = (sizes * has_row).cumsum() - sizes
    # Errors are relative to a mean that both competitors are part of, which makes each a little too small.
    variances = errors * errors * (_CLEAR**2 * sizes / np.maximum(sizes - 1, 1))[pools]
    start, size = starts[pools[rows]], sizes[pools[rows]]
    low, high = np.ones(len(rows), int), size.copy()

    # Small pools may be countless, so all are done at once: each row meets its pool's nth member.
    at = np.flatnonzero(size <= _BANDS)
    for nth in range(size[at].max(initial=0)):
        at = at[size[at] > nth]
        own, rivals = rows[at], members[start[at] + nth]
        lead, reach = ratings[rivals] - ratings[own], np.sqrt(variances[own] + variances[rivals])
        low[at] += lead > reach
        high[at] -= lead < -reach

    in_large = np.flatnonzero(size > _BANDS)
    in_large = in_large[start[in_large].argsort(kind="stable")]
    for at in np.split(in_large, np.flatnonzero(np.diff(start[in_large], prepend=-1)))[1:]:
        own, rivals = rows[at], members[start[at[0]] :][: size[at[0]]]
        above, below = _count_clear(ratings[own], variances[own], ratings[rivals], variances[rivals])
        low[at] += above
        high[at] -= below
    return low, high


def _count_clear(own: Floats, own_variances: Floats, ratings: Floats, variances: Floats) -> tuple[Ints, Ints]:
    """How many of one pool's `ratings` are clearly above each of `own`, and how many clearly below.

    Rivals are taken in bands of like error, each at its widest, to spare comparing all pairs.
    """
    widest = np.array([band[-1] for band in np.array_split(np.sort(variances), _BANDS)])
    # Those who are clearly below every row, whatever their band, need only be counted.
    is_near = ratings >= own.min() - np.sqrt(own_variances.max() + widest[-1])
    above, below = np.zeros(len(own), int), np.full(len(own), np.count_nonzero(~is_near))
    ratings, bands = ratings[is_near], widest.searchsorted(variances[is_near])
    by_band = np.split(
        ratings[bands.astype(np.int8).argsort(kind="stable")], np.bincount(bands).cumsum()[:-1]
    )
    for rivals, variance in zip(map(np.sort, by_band), widest, strict=False):
        reach = np.sqrt(own_variances + variance)
        above += len(rivals) - rivals.searchsorted(own + reach, "right")
        below += rivals.searchsorted(own - reach, "left")
    return above, below
