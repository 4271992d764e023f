"""A mistyped year, or a stamp on old history, moves the league's now and so empties its table."""

import math

import numpy as np

from streamrank._model.table import MatchTable
from streamrank._records.times import format_time


def leap_warning(table: MatchTable, idle: float, latest_before: float) -> str | None:
    """For a latest match that is new, and comes longer after every other than it takes to be idle."""
    if not table.latest > latest_before and not math.isnan(latest_before):
        return None
    if table.span <= idle or table.latest - latest_before <= idle:
        return None
    times = table.matches["time"][table.counting()]
    before = float(np.max(times, where=times < table.latest, initial=-math.inf))
    if table.latest - before <= idle:
        return None
    return (
        f"The latest match is on {format_time(table.latest)[:10]} and the one before it on "
        f"{format_time(before)[:10]}, so whoever has not played since is now idle. "
        "If its time is wrong, amend it."
    )
