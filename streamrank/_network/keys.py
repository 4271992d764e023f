"""A node's key: its owner, facet and period in one integer, so that sorting lines up every track in time.

The owner is a competitor, counted from 1, or the league. The facet says which of the owner's tracks it is.
"""

from typing import Any

import numpy as np

from streamrank._kernels.kernel import part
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
    return key_of(np.asarray(owner, np.int64), np.asarray(facet, np.int64), step)


@part
def key_of(owner: Any, facet: Any, step: Any) -> Any:
    """`pack`, for numbers that have 64 bits already."""
    return (owner << OWNER_SHIFT) + (facet << STEP_BITS) + step


@part
def is_skill(keys: Any) -> Any:
    """True on a competitor's main track."""
    return (facet_of(keys) == MAIN) & (owner_of(keys) != LEAGUE)


@part
def owner_of(keys: Any) -> Any:
    return keys >> OWNER_SHIFT


@part
def track_of(keys: Any) -> Any:
    return keys >> STEP_BITS


@part
def facet_of(keys: Any) -> Any:
    return (keys >> STEP_BITS) & (FACETS - 1)


@part
def step_of(keys: Any) -> Any:
    return keys & (STEPS - 1)
