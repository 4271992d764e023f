"""What has happened since the last whole solve and refresh, and the jobs that are due because of it."""

import math
from typing import NamedTuple

from streamrank import _policy as policy
from streamrank._model.design import Design
from streamrank._model.rules import Rules
from streamrank._tuning.schedule import tuning_due


class Backlog(NamedTuple):
    """Counts are of matches added or removed."""

    unsolved: int = 0
    unrefreshed: int = 0
    refreshed_time: float = 0.0
    estimated_lag: float = 0.0  # in errors, from moves too wide for relaxation; infinite if it is not known
    gauge_change: float = 0.0  # the share by which the mean that errors are relative to has changed
    needs_rebuild: bool = False  # something was left that no solve or refresh would put right
    is_exact: bool = False  # nothing at all has changed since a tight solve and a refresh

    def after_solve(self) -> "Backlog":
        """Where the gauge is unknown, ratings or errors go on lagging until a refresh."""
        return self._replace(unsolved=0, estimated_lag=math.inf if self.gauge_change == math.inf else 0.0)


class Due(NamedTuple):
    """Each of the first three includes those before it."""

    solve: bool
    refresh: bool
    rebuild: bool
    tune: bool


def jobs_due(design: Design, rules: Rules, backlog: Backlog, lanes: int) -> Due:
    """`rules` are those that the log has set, which a large league's design may not have caught up with."""
    table, settings, count = design.table, design.settings, design.table.count
    rebuild = backlog.needs_rebuild or not (settings.rules is rules or settings.rules.has_settings_of(rules))
    is_stale = not backlog.is_exact and (
        backlog.unrefreshed > policy.REFRESH_AFTER_SHARE * (count - backlog.unrefreshed)
        or abs(table.now - backlog.refreshed_time) > policy.REFRESH_AFTER_IDLE_SHARE * settings.idle
        or backlog.gauge_change > policy.REFRESH_AFTER_SHARE
        or (backlog.unrefreshed > 0 and lanes < policy.REFRESH_EACH_BELOW_LANES)
    )
    refresh = rebuild or is_stale
    solve = (
        refresh
        or backlog.estimated_lag > policy.SOLVE_AT_LAG
        or backlog.unsolved >= max(policy.SOLVE_AFTER, policy.SOLVE_AFTER_SHARE * count)
    )
    return Due(solve, refresh, rebuild, tuning_due(rules, count, table.span))
