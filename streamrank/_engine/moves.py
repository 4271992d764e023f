"""What single results did to their competitors, to first order."""

import numpy as np

from streamrank._engine.board import Board
from streamrank._engine.lag import cluster_lag
from streamrank._engine.update import Update
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Floats, Ints, among, sums
from streamrank._network.influence import Influence
from streamrank._network.system import System

_NEWCOMERS_SHARE = 0.25  # about the most that a few opponents' errors add to a variance


class Moves:
    """For some rows of a solved system: one item for each of their matches and each competitor in it."""

    def __init__(self, system: System, rows: Ints, matches: Ints) -> None:
        parts = Influence.of(system, rows)
        self._groups, self._parts = parts.summed(matches[parts.row].astype(np.int64) << 32 | parts.competitor)
        self._moves = self._parts.moves()

    def of_entries(self, table: MatchTable, start: int) -> Floats:
        """For each entry of the matches from `start` on."""
        wanted = table.entry_matches(start).astype(np.int64) << 32 | table.competitors_from(start)
        at = self._groups.searchsorted(wanted)
        return np.append(self._moves, 0)[at] * (np.append(self._groups, -1)[at] == wanted)

    def at_latest_times(self, board: Board, table: MatchTable, who: Ints) -> Floats:
        """For each of these sorted competitors, the sum of the moves at their latest time."""
        competitors = self._parts.competitor
        latest = (table.matches["time"][self._groups >> 32] == board.last_time[competitors]) & among(
            competitors, who
        )
        return sums(who.searchsorted(competitors[latest]), self._moves[latest], len(who))

    def cluster_lag(self, board: Board, table: MatchTable) -> float:
        return cluster_lag(board, table, self._parts.competitor, self._parts.force)

    def neighbour_variances(self, board: Board, table: MatchTable, who: Ints) -> Floats:
        """Those of these sorted competitors, once the results are in."""
        parts = self._parts.where(among(self._parts.competitor, who))
        own, before = who.searchsorted(parts.competitor), board.neighbour_variance[who]
        after = before.copy()
        if not table.has_partners:
            # Scale the neighbour variance by (posterior variance / prior variance)²: a new result makes all
            # that was known before count for less, the uncertainty of earlier opponents included.
            np.multiply.at(after, own, (parts.variance / parts.cavity_variance()) ** 2)
        # Each opponent's uncertainty reaches the rating through the variance. Where results span a long time,
        # only the latest count: as many as it takes to account for that variance.
        variances = board.latest_variances(who)
        accounted = np.maximum(variances * sums(own, parts.stiffness, len(who)), 1)
        after += variances**2 * sums(own, parts.force_variance, len(who)) / accounted
        # In a small pool it is negative, as it also stands for the gauge. Only a refresh can update that.
        return np.where(before >= 0, after, before)


def note_results(
    board: Board, table: MatchTable, system: System, sources: Ints, start: int, update: Update
) -> Moves | None:
    """Keeps `change` and the neighbour variances up between refreshes, from a system that was just solved.

    `sources` has the match of each of its rows. Gives the moves of the matches from `start` on.
    """
    rows, played, revised = np.flatnonzero(sources >= start), update.played, update.revised
    moves = Moves(system, rows, sources[rows]) if len(rows) else None
    if moves is not None and len(played):
        board.set_changes(played, board.change[played] + moves.at_latest_times(board, table, played))
        board.set_neighbour_variances(played, moves.neighbour_variances(board, table, played))
    if len(revised):
        rows = np.flatnonzero(
            among(table.matches["time"][sources], board.last_time[revised]) & (sources >= 0)
        )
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
