"""Copying solved tracks to the board, and what single results did to them."""

import numpy as np

from streamrank._engine.board import Board
from streamrank._model.facets import LAYOFF, NEWCOMER
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Floats, Ints
from streamrank._network.chains import Dynamics
from streamrank._network.influence import Influence
from streamrank._network.keys import LEAGUE, MAIN, pack, step_of
from streamrank._network.projection import project
from streamrank._network.system import System


def absorb(board: Board, system: System, positions: Floats, owners: Ints) -> None:
    """Put the latest node of each of these owners' main tracks on the board."""
    first = pack(owners, MAIN, 0)
    nodes = system.keys.searchsorted(first + pack(0, 1, 0)) - 1
    found = (system.keys[nodes] >= first) & (nodes >= 0)
    who, nodes = owners[found] - 1, nodes[found]
    board["level"][who] = positions[:: system.lanes][nodes]
    board["step"][who] = step_of(system.keys[nodes])
    if system.lanes == 2:
        board["form"][who] = positions[1::2][nodes]
    board["level_variance"][who], board["covariance"][who], board["form_variance"][who] = (
        system.blocks.filtered(nodes)
    )
    board.touch(who)


def absorb_all(board: Board, system: System, positions: Floats, dynamics: Dynamics) -> None:
    board.changed = None
    absorb(board, system, positions, np.arange(len(board)) + 1)
    league = system.keys.searchsorted(pack(LEAGUE + 1, MAIN, 0))
    terms = project(system.keys[:league], dynamics, pack(LEAGUE, [NEWCOMER, LAYOFF], 0))
    board.header.newcomer, board.header.layoff = terms.values(positions[: league * system.lanes]).tolist()


class Moves:
    """What some rows did, for each of their matches and each competitor in it."""

    def __init__(self, system: System, rows: Ints, matches: Ints) -> None:
        parts = Influence.of(system, rows)
        self._groups, self._parts = parts.summed(matches[parts.row].astype(np.int64) << 32 | parts.competitor)
        self._moves = self._parts.moves()

    def of_entries(self, table: MatchTable, start: int) -> Floats:
        """For each entry of the matches from `start` on."""
        who = table.competitors_from(start)
        wanted = table.entry_matches(start).astype(np.int64) << 32 | who
        at = self._groups.searchsorted(wanted)
        return np.append(self._moves, 0)[at] * (np.append(self._groups, -1)[at] == wanted)

    def debt(self, board: Board, table: MatchTable) -> float:
        """Someone whose error owes much to their neighbours moves with a cluster, which relaxation misses."""
        parts = self._parts
        pulled = board["pulled"][parts.competitor]
        clustered = pulled > (1.0 if _shares_doubt(table) else 0.3) * parts.variance
        return float(parts.force**2 @ (pulled * clustered)) / board.header.unit**2

    def note(self, board: Board, table: MatchTable) -> None:
        """Add them to the board's recent changes, and the opponents' doubt to its errors."""
        parts, who = self._parts, self._parts.competitor
        latest = table.matches["time"][self._groups >> 32] == board["last_time"][who]
        np.add.at(board["change"], who, self._moves * latest)
        pulled, positive = board["pulled"], board["pulled"][who] >= 0
        if not _shares_doubt(table):
            # A result dilutes the doubt that earlier opponents left, as it does all that was known before it.
            np.multiply.at(
                pulled, who, np.where(positive, (parts.variance / parts.cavity_variance()) ** 2, 1)
            )
        np.add.at(pulled, who, parts.variance**2 * parts.force_variance * positive)


def _shares_doubt(table: MatchTable) -> bool:
    """True if `pulled` also comes from partners or from a competitor's own further tracks."""
    return table.matches.has("context") or table.has_groups
