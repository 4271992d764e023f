"""When a league is tuned again."""

import math
from typing import NamedTuple

from streamrank import _policy as policy
from streamrank._model.rules import Rules
from streamrank._model.settings import DAY
from streamrank._model.table import MatchTable
from streamrank._model.wild import wild_among
from streamrank._network.arrays import Ints, among


class Limits(NamedTuple):
    """A tuning falls due when the league reaches any one of these."""

    matches: float = math.inf
    games: float = math.inf
    span: float = math.inf  # seconds


def next_tuning(rules: Rules) -> Limits:
    if not rules.preset.has_priors:
        return Limits()
    if rules.tuned is None:
        return Limits(policy.FEWEST_TO_TUNE, policy.FEWEST_TO_TUNE)
    _, matches, days, games = rules.tuned
    growth = next(factor for below, factor in policy.RETUNE_GROWTH if matches < below)
    is_young = rules.preset.has_time and days < policy.SETTLED_DAYS
    span = max(policy.RETUNE_AGEING * days, 1) * DAY if is_young else math.inf
    return Limits(matches * growth, games * growth, span)


def tuning_due(rules: Rules, table: MatchTable) -> bool:
    """Also where corrections have shrunk a league. Below the size for tuning it goes back to the defaults."""
    if table.games < policy.FEWEST_TO_TUNE:
        return rules.tuned is not None
    limits = next_tuning(rules)
    if table.count >= limits.matches or table.games >= limits.games or table.span >= limits.span:
        return True
    return rules.tuned is not None and (
        table.games < policy.RETUNE_SHRINKING * rules.tuned.games
        or (rules.preset.has_time and table.span / DAY < (rules.tuned.span_days - 1) / 2)
    )


def sways_tuning(table: MatchTable, corrected: Ints) -> bool:
    """True if the settings would be noticeably different without these matches, as the table has them."""
    if table.count >= policy.RETUNE_CORRECTED_BELOW:
        return False
    matches = table.counting()
    unusual = matches[wild_among(table, matches, policy.UNUSUAL).any]
    is_many = len(corrected) > policy.RETUNE_CORRECTED_SHARE * table.count
    return is_many or bool(among(corrected, unusual).any())
