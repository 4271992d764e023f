"""Records that are not equal, and may yet be of one match: edited, or entered twice in different ways."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TypeVar

from streamrank._records.match import Match, Side, members, names_in
from streamrank._records.names import name_key
from streamrank._records.scores import parse_score, winner_of
from streamrank._records.times import DAY

Left = TypeVar("Left")
Right = TypeVar("Right")

Likeness = Callable[[Match], Iterable[Hashable]]
"""Gives a match's keys. Two matches are alike if they share one."""


def pair_off(
    left: Mapping[Left, Match], right: Mapping[Right, Match], likenesses: Iterable[Likeness]
) -> dict[Left, Right]:
    """Gives each on the left at most one of its own on the right. The earlier likenesses choose first."""
    pairs: dict[Left, Right] = {}
    free = dict(right)
    for keys_of in likenesses:
        if not free or len(pairs) == len(left):
            break
        waiting: defaultdict[Hashable, deque[Right]] = defaultdict(deque)
        for other, match in free.items():
            for key in keys_of(match):
                waiting[key].append(other)
        for one, match in left.items():
            for key in () if one in pairs else keys_of(match):
                queue = waiting.get(key)
                while queue and one not in pairs:
                    if free.pop(other := queue.popleft(), None) is not None:
                        pairs[one] = other
    return pairs


def day_of(match: Match) -> float | None:
    return None if match.time is None else match.time // DAY


def players(match: Match) -> frozenset[str]:
    return frozenset(map(name_key, names_in(match)))


def result(match: Match) -> Hashable:
    """Who played and how it ended, whichever side is written first."""
    if match.a is None or match.b is None:
        places = frozenset(zip(map(_side, match.sides or ()), match.places or (), strict=True))
        return places, match.terms, match.margin
    sets = () if match.score is None else parse_score(match.score).sets
    winner, margin, head_start = winner_of(match), match.margin or 0, match.head_start or 0
    of_a = (_side(match.a), tuple(a for a, _ in sets), winner == "a", margin, head_start)
    of_b = (_side(match.b), tuple(b for _, b in sets), winner == "b", -margin, -head_start)
    return frozenset((of_a, of_b))


def _side(side: Side) -> Hashable:
    return frozenset(name_key(name) for name, _ in members(side))


def same_meeting(match: Match) -> list[Hashable]:
    """The same players at the same time."""
    return [(players(match), match.time)]


def same_day(match: Match) -> list[Hashable]:
    return [(players(match), day_of(match))]


def _same_day_and_result(match: Match) -> list[Hashable]:
    return [(result(match), day_of(match))]


def _same_result(match: Match) -> list[Hashable]:
    return [result(match)]


def _same_but_one_side(match: Match) -> list[Hashable]:
    if match.a is None or match.b is None:
        return []
    rest = (match.time, match.score, match.margin, match.winner)
    return [("a", _side(match.a), rest), ("b", _side(match.b), rest)]


EDITS: tuple[Likeness, ...] = (_same_day_and_result, same_meeting, same_day, _same_but_one_side, _same_result)
"""What stays of a row when a detail, the score, the clock, a name or the date is edited."""
