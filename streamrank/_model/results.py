"""What a score, a margin and a stated winner say between them."""

import math
from functools import lru_cache
from typing import NamedTuple

from streamrank._records.match import Winner
from streamrank._records.scores import parse_score

_OUTCOMES = {"a": 1.0, "draw": 0.5, "b": 0.0}


class Result(NamedTuple):
    outcome: float  # 1, 0.5 or 0 for side a
    margin: float = math.nan  # the mean per set; NaN for a result that is rated without one
    standard: float = 0.0  # the margin in units of its own match's luck, which needs no other match
    sets: float = 1.0
    scatter: float = 0.0  # the sum of the squared gaps between each set's margin and the mean


@lru_cache(maxsize=4096)
def judge(score: str | None, margin: float | None, winner: Winner | None) -> Result:
    """A stated winner outranks the score. If they disagree, or the match was unfinished, the win counts."""
    if score is not None:
        parsed = parse_score(score)
        if not parsed.finished or winner not in (None, parsed.winner):
            return Result(_OUTCOMES[winner or parsed.winner])
        margins = [a - b for a, b in parsed.sets]
        mean = sum(margins) / len(margins)
        standard = sum(margins) / math.sqrt(sum(abs(a) + abs(b) for a, b in parsed.sets) + 1)
        return Result(
            _OUTCOMES[parsed.winner], mean, standard, len(margins), sum((m - mean) ** 2 for m in margins)
        )
    if margin is not None:
        outcome = (margin > 0) + (margin == 0) / 2
        if winner is None or _OUTCOMES[winner] == outcome:
            return Result(outcome, margin, margin / math.sqrt(abs(margin) + 1))
    return Result(_OUTCOMES[winner or "a"])
