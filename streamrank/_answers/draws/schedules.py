"""The tournaments whose plan is fixed before they start. Each gives a round's number with each pair."""

from collections.abc import Callable

from streamrank._answers.draws.matching import Pair

_UNDECIDED = -1


def round_robin(count: int) -> list[tuple[int, Pair]]:
    """By the circle method. Everybody's sides alternate, but for at most one repeat."""
    fixed = count - 1 + count % 2  # who stays put while the others rotate; in an odd field that is the bye
    schedule: list[tuple[int, Pair]] = []
    for turn in range(fixed):
        pairs: list[Pair] = []
        for step in range(1, (fixed + 1) // 2):
            ahead, behind = (turn + step) % fixed, (turn - step) % fixed
            pairs.append((ahead, behind) if step % 2 else (behind, ahead))
        pairs.append((turn, None) if count % 2 else (fixed, turn) if turn % 2 else (turn, fixed))
        schedule += [(turn + 1, pair) for pair in pairs]
    return schedule


def bracket(count: int) -> list[int | None]:
    """The seeds, from 0, as they stand down the draw. The best meet last, and the best get the byes."""
    slots = [0]
    while len(slots) < count:
        slots = [seed for upper in slots for seed in (upper, 2 * len(slots) - 1 - upper)]
    return [seed if seed < count else None for seed in slots]


def knockout(count: int, winner: Callable[[int, int], int | None]) -> list[tuple[int, Pair]]:
    """The matches that can be played now, in bracket order. `winner` gives None for one that is open."""
    slots, number = bracket(count), 0
    due: list[tuple[int, Pair]] = []
    while len(slots) > 1:
        number += 1
        through: list[int | None] = []
        for upper, lower in zip(slots[::2], slots[1::2], strict=True):
            assert upper is not None
            if _UNDECIDED in (upper, lower):
                through.append(_UNDECIDED)
                continue
            won = upper if lower is None else winner(upper, lower)
            if lower is None or won is None:
                due.append((number, (upper, lower)))
            through.append(_UNDECIDED if won is None else won)
        if _UNDECIDED not in through:  # the round is over, and its byes with it
            due = []
        slots = through
    return due
