"""What single results did to their competitors, to first order."""

import numpy as np

from streamrank._engine.board import Board
from streamrank._engine.lag import cluster_lag
from streamrank._engine.update import Update
from streamrank._kernels.kernel import kernel
from streamrank._kernels.steps import add_at, every, multiply_at, where
from streamrank._kernels.types import FloatColumn, Int64s
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Floats, Ints, among, place_in
from streamrank._network.influence import Influence, cavity_variance
from streamrank._network.system import System

_NEWCOMERS_SHARE = 0.25  # about the most that a few opponents' errors add to a variance


class Moves:
    """For some rows of a solved system: one item for each of their matches and each competitor in it."""

    def __init__(self, system: System, rows: Ints, matches: Ints) -> None:
        parts = Influence.of(system, rows)
        self._groups, self._parts = parts.summed(_groups(matches[parts.row], parts.competitor))
        self._moves = self._parts.moves()

    def of_entries(self, table: MatchTable, start: int) -> Floats:
        """For each entry of the matches from `start` on."""
        wanted = _groups(table.entry_matches(start), table.competitors_from(start))
        return _looked_up(self._groups, self._moves, wanted) if len(self._groups) else np.zeros(len(wanted))

    def at_latest_times(self, board: Board, table: MatchTable, who: Ints) -> Floats:
        """For each of these sorted competitors, the sum of the moves at their latest time."""
        return _at_latest_times(self._groups, self._moves, table.matches["time"], who, board.last_time[who])

    def cluster_lag(self, board: Board, table: MatchTable) -> float:
        return cluster_lag(board, table, self._parts.competitor, self._parts.force)

    def neighbour_variances(self, board: Board, table: MatchTable, who: Ints) -> Floats:
        """Those of these sorted competitors, once the results are in."""
        dilutes = not (table.has_partners or board.settings.pairing_spread)
        before = board.neighbour_variance[who]
        return _neighbour_variances(self._parts, who, before, board.latest_variances(who), dilutes)


def _groups(matches: Ints, competitors: Ints) -> Ints:
    return matches.astype(np.int64) << 32 | competitors


@kernel
def _looked_up(groups: Int64s, moves: Floats, wanted: Int64s) -> Floats:
    result = np.empty(len(wanted))
    for at in every(len(wanted)):
        place = place_in(groups, wanted[at])
        result[at] = where(groups[place] == wanted[at], moves[place], 0.0)
    return result


@kernel
def _at_latest_times(
    groups: Int64s, moves: Floats, times: FloatColumn, who: Int64s, last_times: Floats
) -> Floats:
    result = np.zeros(len(who))
    for at in every(len(groups)):
        match, competitor = groups[at] >> 32, groups[at] & 0xFFFFFFFF
        own = place_in(who, competitor)
        add_at(
            result, own, where((who[own] == competitor) & (times[match] == last_times[own]), moves[at], 0.0)
        )
    return result


@kernel
def _neighbour_variances(
    parts: Influence, who: Int64s, before: Floats, variances: Floats, dilutes: bool
) -> Floats:
    after, stiffness, force_variances = before.copy(), np.zeros(len(who)), np.zeros(len(who))
    for at in every(len(parts.row)):
        own = place_in(who, parts.competitor[at])
        counts = who[own] == parts.competitor[at]
        if dilutes:
            # Scale the neighbour variance by (posterior variance / prior variance)²: a new result makes all
            # that was known before count for less, the uncertainty of earlier opponents included.
            ratio = parts.variance[at] / cavity_variance(parts.variance[at], parts.stiffness[at])
            multiply_at(after, own, where(counts, ratio * ratio, 1.0))
        add_at(stiffness, own, counts * parts.stiffness[at])
        add_at(force_variances, own, counts * parts.force_variance[at])
    for own in every(len(who)):
        # Each opponent's uncertainty reaches the rating through the variance. Where results span a long time,
        # only the latest count: as many as it takes to account for that variance.
        added = variances[own] ** 2 * force_variances[own] / np.maximum(variances[own] * stiffness[own], 1.0)
        # In a small pool it is negative, as it also stands for the gauge. Only a refresh can update that.
        after[own] = where(before[own] >= 0, after[own] + added, before[own])
    return after


def note_results(
    board: Board, table: MatchTable, system: System, sources: Ints, start: int, update: Update
) -> Moves | None:
    """Keeps `change` and the neighbour variances up between refreshes, from a system that was just solved.

    `sources` has the match of each of its rows. Gives the moves of the matches from `start` on.
    """
    rows, played, revised = (sources >= start).nonzero()[0], update.played, update.revised
    moves = Moves(system, rows, sources[rows]) if len(rows) else None
    if moves is not None and len(played):
        board.set_changes(played, board.change[played] + moves.at_latest_times(board, table, played))
        board.set_neighbour_variances(played, moves.neighbour_variances(board, table, played))
    if len(revised):
        rows = np.flatnonzero(sources >= 0)
        rows = rows[among(table.matches["time"][sources[rows]], board.last_time[revised])]
        latest = (
            Moves(system, rows, sources[rows]).at_latest_times(board, table, revised) if len(rows) else 0.0
        )
        board.set_changes(revised, latest)
        # Old results tell too little of today's variances, so the two parts are put in the proportion that
        # the last refresh found. Someone who came later keeps theirs, which no correction then raises.
        own, shares = board.own_variances(revised), board.neighbour_share[revised]
        kept = np.minimum(board.neighbour_variance[revised], own * _NEWCOMERS_SHARE)
        board.set_neighbour_variances(revised, np.where(np.isnan(shares), kept, shares * own))
    return moves
