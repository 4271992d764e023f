"""When a league is tuned again."""

import math

from streamrank._model.rules import Rules
from streamrank._model.settings import DAY, FEWEST_TO_TUNE

_SETTLED = 2_000  # matches; past this a league must double, and before it grow by half
_SETTLED_DAYS = 730


def next_tuning(rules: Rules) -> tuple[float, float]:
    """The number of matches, and the span in seconds, at either of which a tuning falls due."""
    if rules.preset == "paper":
        return math.inf, math.inf
    if rules.tuned is None:
        return FEWEST_TO_TUNE, math.inf
    matches, days = rules.tuned["matches"], rules.tuned["span_days"]
    # Periods and drift that suited a young league's short life no longer do when it is four times as old.
    young = rules.preset == "live" and days < _SETTLED_DAYS
    return matches * (1.5 if matches < _SETTLED else 2), max(4 * days, 1) * DAY if young else math.inf


def tuning_due(rules: Rules, matches: int, span: float) -> bool:
    count, age = next_tuning(rules)
    return matches >= FEWEST_TO_TUNE and (matches >= count or span >= age)
