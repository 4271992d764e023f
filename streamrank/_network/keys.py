"""A node's key: its owner, facet and period in one integer, so that sorting lines up every track in time.

The owner is a competitor, counted from 1, or the league. The facet says which of the owner's tracks it is.
"""

from typing import Any

import numpy as np

from streamrank._network.arrays import Ints

STEP_BITS = 22
FACET_BITS = 15
OWNER_SHIFT = STEP_BITS + FACET_BITS
STEPS = 1 << STEP_BITS
FACETS = 1 << FACET_BITS

LEAGUE = 0
MAIN = 0
"""The facet of a competitor's overall skill."""


def pack(owner: Any, facet: Any, step: Any) -> Ints:
    return (np.asarray(owner, np.int64) << OWNER_SHIFT) + (np.asarray(facet, np.int64) << STEP_BITS) + step


def owner_of(keys: Ints) -> Ints:
    return keys >> OWNER_SHIFT


def track_of(keys: Ints) -> Ints:
    return keys >> STEP_BITS


def facet_of(keys: Ints) -> Ints:
    return (keys >> STEP_BITS) & (FACETS - 1)


def step_of(keys: Ints) -> Ints:
    return keys & (STEPS - 1)
