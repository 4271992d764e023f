"""Pairing springs: each ties one node to a weighted mean of others, with rest length zero.

Together they are a simultaneous autoregressive prior (Whittle, 1954). Where a whole group rises or falls,
none of its springs is strained, so groups may lie far apart while each one's members stay close.
"""

from dataclasses import dataclass

import numpy as np

from streamrank._network.arrays import Flags, Floats, Ints, run_starts, sums
from streamrank._network.keys import owner_of
from streamrank._network.springs import PAIRING, Observations, Springs


@dataclass(frozen=True)
class Meetings:
    """One item for each meeting, sorted by `own` and then by `other`."""

    own: Ints  # the key of the node that is tied
    other: Ints  # the key of a node in its mean
    weight: Floats
    source: Ints  # the match in which they met
    variance: float  # of a node about the mean of very many

    def where(self, chosen: Flags) -> "Meetings":
        return Meetings(
            self.own[chosen], self.other[chosen], self.weight[chosen], self.source[chosen], self.variance
        )

    def springs(self) -> Springs:
        """One for each node that is tied. That node is its first entry."""
        is_first = run_starts(self.own)
        row, count = is_first.cumsum() - 1, int(is_first.sum())
        shares = self.weight / sums(row, self.weight)[row]
        # The others scatter about their group's level too, which counts for less the more of them there are.
        # With the square, a group that all meet each other has just the given variance, whatever its size.
        is_new = is_first | run_starts(owner_of(self.other))
        scatter = sums(row[is_new], sums(is_new.cumsum() - 1, shares) ** 2, count)
        is_new = is_first | run_starts(self.other)
        starts = np.flatnonzero(is_first[is_new])
        return Springs(
            np.bincount(row[is_new], minlength=count) + 1,
            np.insert(self.other[is_new], starts, self.own[is_first]),
            np.insert(-sums(is_new.cumsum() - 1, shares), starts, 1.0),
            Observations(np.zeros(count), 1 / (self.variance * (1 + scatter) ** 2), np.zeros(count)),
            np.full(count, PAIRING),
        )
