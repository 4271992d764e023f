"""What single results did to their competitors, to first order."""

from typing import Any

import numpy as np

from streamrank._engine.board import Board
from streamrank._engine.board_rows import Rows, latest_variance
from streamrank._engine.lag import cluster_lag
from streamrank._engine.styles import style_variances
from streamrank._engine.update import Update
from streamrank._kernels.kernel import kernel, part
from streamrank._kernels.steps import add_at, every, multiply_at, runs_of, where
from streamrank._kernels.types import FloatColumn, Int32Column, Int32s, Int64s
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Floats, Ints, among, offsets, place_in
from streamrank._network.influence import Influence, cavity_variance, move_of
from streamrank._network.system import System

_NEWCOMERS_SHARE = 0.25  # about the most that a few opponents' errors add to a variance


class Moves:
    """For some rows of a solved system: one item for each of their matches and each competitor in it."""

    def __init__(self, system: System, rows: Ints, sources: Ints) -> None:
        """`sources` has the match of each of the system's rows."""
        parts = Influence.of(system, rows)
        self._groups, self._parts = parts.summed(_groups(sources, rows, parts.row, parts.competitor))

    def of_entries(self, table: MatchTable, start: int) -> Floats:
        """For each entry of the matches from `start` on."""
        widths, competitors = table.matches["width"][start:], table.competitors_from(start)
        return _of_entries(self._groups, self._parts, start, widths, competitors)

    def at_latest_times(self, board: Board, table: MatchTable, who: Ints) -> Floats:
        """For each of these sorted competitors, the sum of the moves at their latest time."""
        return _at_latest_times(self._groups, self._parts, table.matches["time"], board.rows(), who)

    def cluster_lag(self, board: Board, table: MatchTable) -> float:
        return cluster_lag(board, table, self._parts.competitor, self._parts.force)

    def after_results(self, board: Board, table: MatchTable, who: Ints) -> tuple[Floats, Floats]:
        """The `change` and the neighbour variance of these sorted competitors, with these new results in."""
        dilutes = not (table.has_partners or board.settings.pairing_spread)
        return _after_results(self._groups, self._parts, table.matches["time"], board.rows(), who, dilutes)


@part
def _group(match: Any, competitor: Any) -> Any:
    return (np.int64(1) << 32) * match + competitor


@kernel
def _groups(sources: Int32s, rows: Int64s, places: Int64s, competitors: Int64s) -> Ints:
    groups = np.empty(len(places), np.int64)
    for at in every(len(places)):
        groups[at] = _group(sources[rows[places[at]]], competitors[at])
    return groups


@kernel
def _of_entries(
    groups: Int64s, parts: Influence, start: int, widths: Int32Column, competitors: Int32Column
) -> Floats:
    matches, moves = runs_of(offsets(widths)), np.zeros(len(competitors))
    for at in every(len(competitors) if len(groups) else 0):
        wanted = _group(start + matches[at], competitors[at])
        place = place_in(groups, wanted)
        moves[at] = where(groups[place] == wanted, move_of(parts, place), 0.0)
    return moves


@kernel
def _at_latest_times(groups: Int64s, parts: Influence, times: FloatColumn, rows: Rows, who: Int64s) -> Floats:
    result = np.zeros(len(who))
    for at in every(len(groups)):
        competitor = parts.competitor[at]
        own, is_latest = place_in(who, competitor), times[groups[at] >> 32] == rows["last_time"][competitor]
        add_at(result, own, where((who[own] == competitor) & is_latest, move_of(parts, at), 0.0))
    return result


@kernel
def _after_results(
    groups: Int64s, parts: Influence, times: FloatColumn, rows: Rows, who: Int64s, dilutes: bool
) -> tuple[Floats, Floats]:
    changes = _at_latest_times(groups, parts, times, rows, who)
    variances, stiffness, force_variances = np.ones(len(who)), np.zeros(len(who)), np.zeros(len(who))
    for at in every(len(groups)):
        own = place_in(who, parts.competitor[at])
        counts = who[own] == parts.competitor[at]
        if dilutes:
            # Scale the neighbour variance by (posterior variance / prior variance)²: a new result makes all
            # that was known before count for less, the uncertainty of earlier opponents included.
            ratio = parts.variance[at] / cavity_variance(parts.variance[at], parts.stiffness[at])
            multiply_at(variances, own, where(counts, ratio * ratio, 1.0))
        add_at(stiffness, own, counts * parts.stiffness[at])
        add_at(force_variances, own, counts * parts.force_variance[at])
    for own in every(len(who)):
        row = rows[who[own]]
        before, variance = row["neighbour_variance"], latest_variance(row)
        # Each opponent's uncertainty reaches the rating through the variance. Where results span a long time,
        # only the latest count: as many as it takes to account for that variance.
        added = variance * variance * force_variances[own] / np.maximum(variance * stiffness[own], 1.0)
        # In a small pool it is negative, as it also stands for the gauge. Only a refresh can update that.
        variances[own] = where(before >= 0, before * variances[own] + added, before)
        changes[own] += row["change"]
    return changes, variances


def note_results(
    board: Board, table: MatchTable, system: System, sources: Ints, start: int, update: Update
) -> Moves | None:
    """Keeps `change` and the neighbour variances up between refreshes, from a system that was just solved.

    `sources` has the match of each of its rows. Gives the moves of the matches from `start` on.
    """
    rows, played, revised = (sources >= start).nonzero()[0], update.played, update.revised
    moves = Moves(system, rows, sources) if len(rows) else None
    if moves is not None and len(played):
        changes, variances = moves.after_results(board, table, played)
        if table.entries.has("stat"):
            variances = np.maximum(variances, style_variances(board, table, system, played))
        board.set_results(played, changes, variances)
    if len(revised):
        rows = np.flatnonzero(sources >= 0)
        rows = rows[among(table.matches["time"][sources[rows]], board.last_time[revised])]
        latest = Moves(system, rows, sources).at_latest_times(board, table, revised) if len(rows) else 0.0
        board.set_changes(revised, latest)
        # Old results tell too little of today's variances, so the two parts are put in the proportion that
        # the last refresh found. Someone who came later keeps theirs, which no correction then raises.
        own, shares = board.own_variances(revised), board.neighbour_share[revised]
        kept = np.minimum(board.neighbour_variance[revised], own * _NEWCOMERS_SHARE)
        board.set_neighbour_variances(revised, np.where(np.isnan(shares), kept, shares * own))
    return moves
