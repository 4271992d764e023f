"""When a league is tuned again."""

import math

from streamrank import _policy as policy
from streamrank._model.rules import Rules
from streamrank._model.settings import DAY


def next_tuning(rules: Rules) -> tuple[float, float]:
    """The number of matches, and the span in seconds, at either of which a tuning falls due."""
    if not rules.preset.has_priors:
        return math.inf, math.inf
    if rules.tuned is None:
        return policy.FEWEST_TO_TUNE, math.inf
    _, matches, days = rules.tuned
    growth = policy.RETUNE_GROWTH if matches < policy.SETTLED_MATCHES else policy.SETTLED_GROWTH
    is_young = rules.preset.has_time and days < policy.SETTLED_DAYS
    return matches * growth, max(policy.RETUNE_AGEING * days, 1) * DAY if is_young else math.inf


def tuning_due(rules: Rules, matches: int, span: float) -> bool:
    """Also where a league has shrunk below the size for tuning, and must go back to the defaults."""
    if matches < policy.FEWEST_TO_TUNE:
        return rules.tuned is not None
    count, age = next_tuning(rules)
    return matches >= count or span >= age
