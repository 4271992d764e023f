"""The periodic refresh of everything on the board that takes a pass over the whole network."""

import math

import numpy as np

from streamrank._model.error_bars import Solved
from streamrank._model.influence import Parts
from streamrank._model.ladder_energy import energies_of
from streamrank._model.settings import POINTS

_PAPER_ODDS = 2.0
"""Log-odds in a typical result under `paper`. For wins of +1 it is the slope of the binomial model."""


def refresh(solved: Solved) -> None:
    board = solved.board
    readings, values, _ = solved.ratings_in()
    gauge = solved.gauge()
    board["peers"][:] = np.maximum(np.bincount(gauge.pool, gauge.weight > 0, len(board)), 1)
    board["pulled"][:] = solved.variances(readings, gauge) - board.gauged(slice(None))
    if solved.design.settings.paper:
        board["level"][:] = values
        _estimate_noise(solved)
    _note_latest_moves(solved)
    board.changed = None


def _estimate_noise(solved: Solved) -> None:
    """The noise level is the energy per result, c = E / L (Timár, 2022), in each pool."""
    board, table = solved.board, solved.design.table
    energy = energies_of(solved)
    pools = board["pool"][table.entries["competitor"][table.matches["start"]]].astype(int)
    results = np.bincount(pools, energy.results, len(board))
    board["noise"][:] = np.bincount(pools, energy.left, len(board)) / np.where(results > 0, results, 1)
    if energy.level.any():
        loads = solved.system.loads
        real = solved.network.sources >= 0
        typical = math.sqrt(np.average(loads.target[real] ** 2, weights=loads.weight[real])) or 1.0
        board.header.points = POINTS * _PAPER_ODDS / typical
        board.header.unit = math.sqrt(
            max(energy.left.sum(), 1e-6 * energy.level.sum()) / energy.results.sum()
        )


def _note_latest_moves(solved: Solved) -> None:
    board, table, sources = solved.board, solved.design.table, solved.network.sources
    board["change"][:] = 0.0
    if not table.dated:
        return
    matches, last = table.entry_matches(), board["last_time"]
    latest = np.zeros(len(table) + 1, bool)
    latest[matches[table.times(matches) == last[table.entries["competitor"]]]] = True
    rows = np.flatnonzero(latest[sources])
    parts = Parts.of(solved.system, rows)
    parts = parts.where(table.times(sources[rows[parts.row]]) == last[parts.competitor])
    who, parts = parts.summed(parts.competitor)
    board["change"][who] = parts.moves()
