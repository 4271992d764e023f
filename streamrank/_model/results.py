"""What a score, a margin and a stated winner say between them."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from streamrank._records.match import Winner
from streamrank._records.scores import parse_score, sets_without

_OUTCOMES = {"a": 1.0, "draw": 0.5, "b": 0.0}


class Result(NamedTuple):
    outcome: float  # 1, 0.5 or 0 for side a
    margin: float = math.nan  # the mean per set; NaN for a result that is rated without one
    standard: float = 0.0  # the margin in units of its own match's luck, which needs no other match
    sets: float = 1.0
    scatter: float = 0.0  # the sum of the squared gaps between each set's margin and the mean


@lru_cache(maxsize=4096)
def judge(
    score: str | None, margin: float | None, winner: Winner | None, head_start: float | None = None
) -> Result:
    """A stated winner outranks the score. If they disagree, or the match was unfinished, the win counts."""
    if head_start:
        return _without_head_start(score, margin, head_start)
    if score is not None:
        parsed = parse_score(score)
        if not parsed.finished or winner not in (None, parsed.winner):
            return Result(_OUTCOMES[winner or parsed.winner])
        return _of_sets(parsed.sets)
    if margin is not None:
        outcome = (margin > 0) + (margin == 0) / 2
        if winner is None or _OUTCOMES[winner] == outcome:
            return Result(outcome, margin, margin / math.sqrt(abs(margin) + 1))
    return Result(_OUTCOMES[winner or "a"])


def _without_head_start(score: str | None, margin: float | None, head_start: float) -> Result:
    """A stated winner is passed over, as the head start may be what won."""
    if score is None:
        return judge(None, (margin or 0.0) - head_start, None)
    parsed = parse_score(score)
    result = _of_sets(sets_without(parsed, head_start))
    return result if parsed.finished else Result(result.outcome)


def _of_sets(sets: Sequence[tuple[float, float]]) -> Result:
    margins = [a - b for a, b in sets]
    lead, mean = sum((m > 0) - (m < 0) for m in margins), sum(margins) / len(margins)
    standard = sum(margins) / math.sqrt(sum(abs(a) + abs(b) for a, b in sets) + 1)
    scatter = sum((m - mean) ** 2 for m in margins)
    return Result((lead > 0) + (lead == 0) / 2, mean, standard, len(margins), scatter)
