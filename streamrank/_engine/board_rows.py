"""A competitor's row of the board, and the kernels through which the board reads and writes it."""

import math
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from streamrank._kernels.kernel import kernel, long_kernel, part
from streamrank._kernels.steps import chosen, count_below, every, where
from streamrank._kernels.types import FloatRows, Int64s, Layout
from streamrank._model.experience import covariates_at
from streamrank._network.arrays import Flags, Floats
from streamrank._network.blocks import filtered_at
from streamrank._network.chains import carried, passage
from streamrank._network.keys import MAIN, key_of, step_of

ROW = np.dtype(
    [
        *(
            (name, "<f8")
            for name in ("level", "form", "step", "level_variance", "covariance", "form_variance")
        ),
        *((name, "<f8") for name in ("neighbour_variance", "neighbour_share", "change", "noise")),
        *((name, "<f8") for name in ("games", "earlier_games", "last_time", "previous_time")),
        ("pool", "<i4"),
        ("peers", "<i4"),
        ("dated", "?"),
    ],
    align=True,
)
"""One competitor."""

Rows = Annotated[NDArray[Any], Layout(ROW)]


@long_kernel
def at_step(
    rows: Rows,
    step: int,
    drift: float,
    form: float,
    decay: float,
    shrinkings: FloatRows,
    now: float,
    newcomer: float,
    layoff: float,
) -> tuple[Floats, Floats, Floats]:
    """Skill plus form at a step, what the effects add to that now, and the own variance at the step."""
    values, effects, variances = np.empty(len(rows)), np.zeros(len(rows)), np.empty(len(rows))
    for at in every(len(rows)):
        row = rows[at]
        passed = passage(drift, form, decay, shrinkings, True, np.minimum(row["step"], step), step)
        values[at] = passed.carry * row["level"] + passed.shift + passed.kept * row["form"]
        left = carried(passed, row["level_variance"], row["covariance"], row["form_variance"])
        variances[at] = left + passed.level_variance + passed.form_variance
        if newcomer or layoff:
            counted = covariates_at(
                now, row["games"], row["earlier_games"], row["last_time"], row["previous_time"]
            )
            effects[at] = newcomer * counted[0] + layoff * counted[1]
    return values, effects, variances


@part
def latest_variance(row: Any) -> Any:
    """At their latest node, with every other track held still."""
    return row["level_variance"] + 2 * row["covariance"] + row["form_variance"]


@part
def gauged(own_variance: Any, peers: Any) -> Any:
    return own_variance * (1 - (peers > 1) / peers)


@part
def uncertainties(own: Any, from_neighbours: Any, peers: Any, noise: Any) -> Any:
    return np.sqrt(noise * np.maximum(gauged(own, peers) + from_neighbours, 0.0))


@kernel
def errors(rows: Rows, pools: Rows, own_variances: Floats, points: float) -> Floats:
    """`pools` has the row of each one's pool."""
    result = np.empty(len(rows))
    for at in every(len(rows)):
        from_neighbours, pool = rows[at]["neighbour_variance"], pools[at]
        result[at] = points * uncertainties(own_variances[at], from_neighbours, pool["peers"], pool["noise"])
    return result


@kernel
def set_tracks(
    rows: Rows, who: Int64s, keys: Int64s, positions: Floats, lanes: int, factor: FloatRows, onward: Floats
) -> None:
    latest, has_track = np.empty(len(who), np.int64), np.empty(len(who), np.bool_)
    for at in every(len(who)):
        latest[at] = count_below(keys, key_of(who[at] + 1, MAIN + 1, 0)) - 1
        has_track[at] = (latest[at] >= 0) & (keys[latest[at]] >= key_of(who[at] + 1, MAIN, 0))
    found = chosen(has_track)
    for at in every(len(found)):
        number, node = who[found[at]], latest[found[at]]
        variances = filtered_at(factor, onward, node)
        rows["level"][number], rows["step"][number] = positions[node * lanes], step_of(keys[node])
        rows["level_variance"][number] = variances[0]
        if lanes == 2:
            rows["form"][number] = positions[2 * node + 1]
            rows["covariance"][number], rows["form_variance"][number] = variances[1], variances[2]


@kernel
def move_on(
    rows: Rows,
    who: Int64s,
    idle: float,
    games: Floats,
    earlier_games: Floats,
    dated: Flags,
    last: Floats,
    previous: Floats,
) -> Flags:
    is_back = np.empty(len(who), np.bool_)
    for at in every(len(who)):
        number, time = who[at], last[at]
        before = rows["last_time"][number]
        is_back[at] = (rows["games"][number] > 0) & (time > where(before > -math.inf, before, 0.0) + idle)
        rows["change"][number] = where(time == before, rows["change"][number], 0.0)
        rows["games"][number], rows["earlier_games"][number] = games[at], earlier_games[at]
        rows["last_time"][number], rows["previous_time"][number] = time, previous[at]
        rows["dated"][number] = dated[at]
    return is_back
