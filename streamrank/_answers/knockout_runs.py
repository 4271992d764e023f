"""A knockout, played out under many draws of the true skills.

Once the skills are drawn, every way that the bracket can go is summed exactly. So the only noise is that of
the skills, and there is none where they are known.
"""

from collections.abc import Sequence

import numpy as np

from streamrank._answers.futures import Futures, check_work
from streamrank._answers.strengths import against_nobody
from streamrank._engine.ratings import Ratings
from streamrank._errors import InputError
from streamrank._network.arrays import Floats, Ints
from streamrank._records.match import Match, Side
from streamrank._records.sides import format_side
from streamrank._reports.outlook import Prospect

MOST_SLOTS = 512
_MOST_MEETINGS = 2_000_000_000  # runs times the pairs who might meet: a few minutes

Slots = list[Side | None]
"""A bracket from top to bottom, with None for a bye."""


def bracket(slots: Slots) -> Slots:
    """Filled to a power of two. The draw is halved again and again, and each smaller half is the upper."""
    if len(slots) > MOST_SLOTS:
        raise InputError(
            f"A draw of {len(slots):,} is over the limit of {MOST_SLOTS}. Simulate a part of it."
        )
    if sum(slot is not None for slot in slots) < 2:
        raise InputError("A knockout needs at least two sides. Name them in the order of the bracket.")
    size = 1 << (len(slots) - 1).bit_length()
    if None in slots and len(slots) < size:
        raise InputError(
            f"The draw has {len(slots)} slots, byes included. Give {size}, or leave out the byes."
        )
    return _filled(slots, size)


def _filled(slots: Slots, size: int) -> Slots:
    if len(slots) in (1, size):
        return slots + [None] * (size - len(slots))
    half = len(slots) // 2
    return _filled(slots[:half], size // 2) + _filled(slots[half:], size // 2)


def play_knockout(view: Ratings, slots: Slots, like: Match, runs: int, seed: int) -> list[Prospect]:
    """Every match is on neutral ground, with the time, context and kind of `like`."""
    sides = [side for side in slots if side is not None]
    at = np.flatnonzero([side is not None for side in slots])
    check_work(runs, _MOST_MEETINGS // (len(sides) * (len(sides) - 1) // 2))
    futures = Futures(view, [against_nobody(side, like) for side in sides], runs)
    kind, rounds = np.array(view.table.kinds.require(like.kind or "")), len(slots).bit_length() - 1

    through = np.zeros((rounds, len(sides)))
    for strengths in futures.lengths(np.random.default_rng(seed), len(sides) ** 2 // 4):
        alive = np.ones(strengths.shape)
        for number in range(rounds):
            for upper, lower in _meeting(at, number):
                leads = strengths[upper, None] - strengths[lower]
                variances = futures.variances[upper, None] + futures.variances[lower]
                p_a, _, p_b = futures.chances(leads, variances[..., None], kind)
                # A drawn match is played again until it is decided.
                wins = (p_a + 1e-300) / (p_a + p_b + 2e-300)
                beats_lower = np.einsum("ijr,jr->ir", wins, alive[lower])
                alive[lower] *= np.einsum("ijr,ir->jr", 1 - wins, alive[upper])
                alive[upper] *= beats_lower
            through[number] += alive.sum(axis=1) / runs

    through = np.minimum(through, 1)
    chances = _places(through, [len(_meeting(at, number)) for number in range(rounds)])
    expected = (chances @ np.arange(1, len(sides) + 1)).tolist()
    return [
        Prospect(side if isinstance(side, str) else format_side(side), own[0], own, place, p_rounds=passed)
        for side, own, place, passed in zip(
            sides, chances.tolist(), expected, through.T.tolist(), strict=True
        )
    ]


def _meeting(at: Ints, number: int) -> list[tuple[slice, slice]]:
    """For each match of a round that is no bye, the sides who may come to it from above and from below."""
    edges = at.searchsorted(np.arange(2 * (at[-1] >> number + 1) + 3) << number).tolist()
    matches = zip(edges[:-2:2], edges[1::2], edges[2::2], strict=True)
    return [(slice(top, middle), slice(middle, end)) for top, middle, end in matches if top < middle < end]


def _places(through: Floats, matches: Sequence[int]) -> Floats:
    """A row for each side. The losers of a round share as many places as it has matches."""
    out = np.maximum(-np.diff(through, axis=0, prepend=1.0), 0)
    shared = (out / np.maximum(matches, 1)[:, None]).repeat(matches, axis=0)
    return np.vstack([through[-1], shared[::-1]]).T
