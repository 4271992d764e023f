"""How far a network has come, and when more than a local relaxation is due."""

from dataclasses import dataclass

from streamrank._engine.anchors import has_stiff_anchors
from streamrank._engine.board import Board
from streamrank._model.design import Design
from streamrank._model.settings import FEWEST_TO_TUNE

SMALL_LEAGUE = 2_000
"""Below this many matches, every result is followed by a whole solve."""

_SOLVE_AFTER, _SOLVE_AFTER_SHARE = 150, 0.0025  # matches since the last whole solve, whichever is more
_REFRESH_AFTER_SHARE = 0.05
_REBUILD_AFTER, _REBUILD_AFTER_SHARE = 100, 0.05  # matches in one batch
_QUICK_REBUILD = 200_000  # matches; below this a rebuild does not wait for the next whole solve
_TINY_NETWORK = 200  # lanes; below this every result also refreshes the errors
_LARGEST_DEBT = 0.05  # of an error


@dataclass
class Progress:
    """Counts are of matches. Every field is saved as a number."""

    count: float = 0
    solved: float = 0
    refreshed: float = 0
    refreshed_time: float = 0.0
    converged: float = False
    earliest: float = 0.0
    debt: float = 0.0  # the squared lag, in errors, of moves too wide for relaxation to find
    returns: float = 0.0  # the share of a variance by which the gauge has changed since the refresh
    miscounted: float = False  # a late result has put the experience in later springs off by one game

    @property
    def in_debt(self) -> bool:
        return self.debt > _LARGEST_DEBT**2

    def is_outgrown(self, design: Design) -> bool:
        """True if the table's new matches are too many to append, or change what the old ones mean."""
        table = design.table
        return (
            len(table) - self.count > max(_REBUILD_AFTER, _REBUILD_AFTER_SHARE * self.count)
            or not design.timeline.holds(table)
            or (self.count < FEWEST_TO_TUNE <= len(table) and design.settings.rules.tuned is not None)
            or (table.undated > 0 and table.now - table.span != self.earliest)
        )

    def is_outdated(self, board: Board, new_period: bool) -> bool:
        """True if old springs are now wrong: they miscount experience, or tie anchors at a past time."""
        anchored = has_stiff_anchors(board)
        if not (anchored or self.miscounted):
            return False
        return self.count < _QUICK_REBUILD or self.needs_solve(board.match_count) or (anchored and new_period)

    def needs_solve(self, matches: int) -> bool:
        longest = max(_SOLVE_AFTER, _SOLVE_AFTER_SHARE * self.count)
        return self.count < SMALL_LEAGUE or matches - self.solved >= longest

    def needs_refresh(self, design: Design, lanes: int, largest_merge: float) -> bool:
        """Between refreshes only the own-track part of each error is kept up."""
        table, flat = design.table, design.dynamics.flat
        return (
            len(table) - self.refreshed > _REFRESH_AFTER_SHARE * self.refreshed
            or table.now - self.refreshed_time > design.settings.idle / 4
            or self.returns > _REFRESH_AFTER_SHARE
            or lanes < _TINY_NETWORK
            or largest_merge > (0 if flat else _REFRESH_AFTER_SHARE * len(table.roster))
            or (flat and table.entries.has("dimension"))
        )
