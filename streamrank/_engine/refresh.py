"""The periodic uncertainty refresh: everything on the board that takes the whole posterior."""

import math
from collections import defaultdict

import numpy as np
from scipy.sparse import csr_array

from streamrank import _policy as policy
from streamrank._engine.board import EVERYBODY
from streamrank._engine.energies import energies_of
from streamrank._engine.posterior import Posterior
from streamrank._model.facets import EXPERIENCE_KEYS
from streamrank._network.arrays import Floats, sums
from streamrank._network.influence import Influence
from streamrank._network.projection import project
from streamrank._network.solver import conjugate_gradients, solve_each
from streamrank._network.system import System
from streamrank._network.uncertainty import Gauge, RatingRows, whiten

_ROUGHLY = 0.1  # the share of its error that a solve may leave, where it only schedules others


def refresh_uncertainties(posterior: Posterior) -> None:
    board = posterior.board
    rows, values, _ = posterior.ratings_in()
    gauge = posterior.gauge()
    noise = _estimate_scale(posterior, values) if posterior.design.dynamics.flat else 1.0
    board.set_gauge(EVERYBODY, np.maximum(sums(gauge.pool, gauge.weight > 0, len(board)), 1), noise)
    board.set_largest_pool(int(np.bincount(gauge.pool, minlength=1).argmax()))
    variances = posterior.variances(rows, gauge)
    board.set_variances(variances)
    if posterior.design.counts_experience and len(posterior.design.table) >= policy.SOLVE_EACH_BELOW:
        board.set_sensitivities(_sensitivities(posterior, rows, variances))
    board.set_changes(EVERYBODY, _latest_changes(posterior, rows, gauge))


def _sensitivities(posterior: Posterior, rows: RatingRows, variances: Floats) -> list[float]:
    """For the newcomer and lay-off effects: the largest covariance with a rating, over its error."""

    def sensitivity(system: System, effect: csr_array) -> float:
        response = conjugate_gradients(system, effect.toarray().ravel(), 0.0, _ROUGHLY).positions
        return float(np.max(np.abs(rows.own @ response + rows.shared @ response) / np.sqrt(variances)))

    effects = project(posterior.system.keys, posterior.design.dynamics, EXPERIENCE_KEYS).matrix
    return solve_each(posterior.system, sensitivity, effects)


def _estimate_scale(posterior: Posterior, levels: Floats) -> Floats:
    """Sets the points in a unit, and gives each pool's energy per result, c = E / L (Timár, 2021)."""
    board, table = posterior.board, posterior.design.table
    energy, unit = energies_of(posterior), board.summary.unit
    if energy.level.any():
        unit = math.sqrt(max(energy.left.sum(), 1e-6 * energy.level.sum()) / energy.results.sum())
    board.set_levels(levels, unit)
    board.count_in_scale(
        posterior.system.observations[np.flatnonzero(posterior.network.sources >= 0)], afresh=True
    )
    pools = board.pool[table.entries["competitor"][table.matches["start"]]]
    results = sums(pools, energy.results, len(board))
    return sums(pools, energy.left, len(board)) / np.where(results > 0, results, 1)


def _latest_changes(posterior: Posterior, ratings: RatingRows, gauge: Gauge) -> Floats:
    """How far each competitor's results at their latest time have moved them."""
    board, table, system, sources = (
        posterior.board,
        posterior.design.table,
        posterior.system,
        posterior.network.sources,
    )
    changes = np.zeros(len(board))
    if not table.dated:
        return changes
    matches, last = table.entry_matches(), board.last_time[:]
    latest = np.zeros(len(table) + 1, bool)
    latest[matches[table.matches["time"][matches] == last[table.entries["competitor"]]]] = True
    rows = np.flatnonzero(latest[sources] & (sources >= 0))
    parts = Influence.of(system, rows)
    parts = parts.where(table.times(sources[rows[parts.row]]) == last[parts.competitor])
    if system.dense_factor is None or len(rows) > policy.EXACT_CHANGE_ROWS:
        who, parts = parts.summed(parts.competitor)
        changes[who] = parts.moves()
        return changes
    # With the whole covariance at hand, taking rows out is one exact Newton step (the Woodbury identity).
    white = whiten(system, ratings.own.toarray() + ratings.shared.toarray())
    slack = 1e-9
    if posterior.design.dynamics.flat:
        # Positions sum to zero, and a spring that alone holds two parts together has moved nothing.
        white, slack = white - gauge.column_means(white), 1e-4
    lengths = whiten(system, system.matrix[rows].toarray().repeat(system.lanes, axis=1))
    among, shared = lengths.T @ lengths * system.stiffness[rows, None], white.T @ lengths
    own_rows = defaultdict(list)
    for number, row in zip(parts.competitor.tolist(), parts.row.tolist(), strict=True):
        own_rows[number].append(row)
    for number, own in own_rows.items():
        pulls = np.linalg.solve(
            (1 + slack) * np.eye(len(own)) - among[own][:, own], system.tension[rows[own]]
        )
        changes[number] = shared[number, own] @ pulls
    return changes
