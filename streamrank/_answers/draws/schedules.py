"""The tournaments whose plan is fixed before they start. Each gives a round's number with each pair."""

from collections.abc import Callable

from streamrank._answers.draws.matching import Pair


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
    """The first unfinished round's byes and open matches, in bracket order. Those have no `winner`."""
    slots, number = bracket(count), 1
    while len(slots) > 1:
        uppers = [seed for seed in slots[::2] if seed is not None]  # a gap is always the lower of its pair
        pairs = list(zip(uppers, slots[1::2], strict=True))
        slots = [upper if lower is None else winner(upper, lower) for upper, lower in pairs]
        if None in slots:
            return [(number, pair) for pair, won in zip(pairs, slots, strict=True) if None in (won, pair[1])]
        number += 1
    return []
