"""The periodic refresh of everything on the board that takes a pass over the whole network."""

import math
from collections import defaultdict

import numpy as np

from streamrank._engine.energies import energies_of
from streamrank._engine.error_bars import Solved
from streamrank._model.settings import POINTS
from streamrank._network.influence import Influence
from streamrank._network.uncertainty import Gauge, RatingRows, whiten

_MOST_EXACT_ROWS = 500
_PAPER_ODDS = 2.0
"""Log-odds in a typical result under `paper`. For wins of +1 it is the slope of the binomial model."""


def refresh(solved: Solved) -> None:
    board = solved.board
    readings, values, _ = solved.ratings_in()
    gauge = solved.gauge()
    board["peers"][:] = np.maximum(np.bincount(gauge.pool, gauge.weight > 0, len(board)), 1)
    board.header.largest_pool = int(np.bincount(gauge.pool, minlength=1).argmax())
    board["pulled"][:] = solved.variances(readings, gauge) - board.gauged(slice(None))
    if solved.design.settings.paper:
        board["level"][:] = values
        _estimate_noise(solved)
    _note_latest_moves(solved, readings, gauge)
    board.changed = None


def _estimate_noise(solved: Solved) -> None:
    """The noise level is the energy per result, c = E / L (Timár, 2021), in each pool."""
    board, table = solved.board, solved.design.table
    energy = energies_of(solved)
    pools = board["pool"][table.entries["competitor"][table.matches["start"]]].astype(int)
    results = np.bincount(pools, energy.results, len(board))
    board["noise"][:] = np.bincount(pools, energy.left, len(board)) / np.where(results > 0, results, 1)
    if energy.level.any():
        observations = solved.system.observations
        real = solved.network.sources >= 0
        typical = (
            math.sqrt(np.average(observations.target[real] ** 2, weights=observations.weight[real])) or 1.0
        )
        board.header.points = POINTS * _PAPER_ODDS / typical
        board.header.unit = math.sqrt(
            max(energy.left.sum(), 1e-6 * energy.level.sum()) / energy.results.sum()
        )


def _note_latest_moves(solved: Solved, readings: RatingRows, gauge: Gauge) -> None:
    board, table, sources = solved.board, solved.design.table, solved.network.sources
    board["change"][:] = 0.0
    if not table.dated:
        return
    matches, last = table.entry_matches(), board["last_time"]
    latest = np.zeros(len(table) + 1, bool)
    latest[matches[table.matches["time"][matches] == last[table.entries["competitor"]]]] = True
    rows = np.flatnonzero(latest[sources])
    parts = Influence.of(solved.system, rows)
    parts = parts.where(table.times(sources[rows[parts.row]]) == last[parts.competitor])
    if solved.system.dense_factor is None or len(rows) > _MOST_EXACT_ROWS:
        who, parts = parts.summed(parts.competitor)
        board["change"][who] = parts.moves()
        return
    # With the whole covariance at hand, taking rows out is one exact Newton step (the Woodbury identity).
    system = solved.system
    ratings = whiten(system, readings.own.toarray() + readings.shared.toarray())
    slack = 1e-9
    if solved.design.dynamics.flat:
        # Positions sum to zero, and a spring that alone holds two parts together has moved nothing.
        ratings, slack = ratings - gauge.column_means(ratings), 1e-4
    lengths = whiten(system, system.matrix.tocsr()[rows].toarray().repeat(system.lanes, axis=1))
    among, shared = lengths.T @ lengths * system.stiffness[rows, None], ratings.T @ lengths
    own_rows = defaultdict(list)
    for number, row in zip(parts.competitor.tolist(), parts.row.tolist(), strict=True):
        own_rows[number].append(row)
    for number, own in own_rows.items():
        pulls = np.linalg.solve(
            (1 + slack) * np.eye(len(own)) - among[own][:, own], system.tension[rows[own]]
        )
        board["change"][number] = shared[number, own] @ pulls
