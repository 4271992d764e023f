"""One network and its board, and the choice between relaxing a few tracks and solving them all."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from typing import NamedTuple

import numpy as np

from streamrank._model.anchors import anchor_springs, has_stiff_anchors
from streamrank._model.board import LARGE_LEAGUE, Board
from streamrank._model.careers import Arrivals, count_all, keep_time
from streamrank._model.design import Design
from streamrank._model.error_bars import Solved, is_cheap
from streamrank._model.influence import Parts, absorb, absorb_all
from streamrank._model.refresh import refresh
from streamrank._model.rules import Rules
from streamrank._model.settings import FEWEST_TO_TUNE, Settings
from streamrank._model.table import MatchTable
from streamrank._model.timeline import Timeline
from streamrank._network.arrays import Arrays, Floats, Ints, distinct, prefixed, section
from streamrank._network.coarse import common_drift
from streamrank._network.network import Network
from streamrank._network.relaxation import Patch, Relaxer
from streamrank._network.solver import settle
from streamrank._network.system import Meter, System

_SMALL_LEAGUE = 2_000  # matches; below this every result is followed by a whole solve
_TINY_NETWORK = 200  # lanes; below this every result also refreshes the errors
_SOLVE_AFTER, _SOLVE_AFTER_SHARE = 300, 0.01  # matches since the last whole solve, whichever is more
_REFRESH_AFTER_SHARE = 0.05
_REBUILD_AFTER, _REBUILD_AFTER_SHARE = 100, 0.05  # matches in one batch
_QUICK_REBUILD = 200_000  # matches; below this a late result is worth a rebuild, to recount experience
_LARGEST_DEBT = 0.05  # of an error
_HUGE_LEAGUE = 1_000_000


class WarmStart(NamedTuple):
    keys: Ints
    positions: Floats
    timeline: Timeline
    ratings: Floats | None  # at the new now, before the new matches


@dataclass
class Progress:
    """How far the network has come. Counts are of matches."""

    count: float = 0
    noted: float = 0  # on the board
    solved: float = 0
    refreshed: float = 0
    refreshed_time: float = 0.0
    converged: float = False
    earliest: float = 0.0
    debt: float = 0.0  # the squared lag, in errors, of moves too wide for relaxation to find
    miscounted: float = False  # a late result has put the experience in later springs off by one game


class Fit:
    def __init__(self, design: Design, board: Board, network: Network, progress: Progress) -> None:
        self.design, self.board, self.network, self._progress = design, board, network, progress
        self.moves: Floats | None = None  # in points, of the entries that were last watched
        self._before: Floats | None = None
        self._relaxer = Relaxer(network)
        self._system: System | None = None

    @property
    def count(self) -> int:
        return int(self._progress.count)

    @classmethod
    def built(
        cls, table: MatchTable, rules: Rules, meter: Meter, warm: WarmStart | None, watched: int | None
    ) -> "Fit":
        design = Design(table, Settings(rules, len(table)))
        board = Board(design.settings, table.roster)
        keep_time(board, design)
        count_all(board, table)
        network = design.network(meter)
        if warm is not None:
            network.start_from(design.timeline.convert(warm.keys, warm.timeline), warm.positions)
        fit = cls(design, board, network, Progress(len(table), earliest=table.now - table.span))
        if has_stiff_anchors(board):
            if design.settings.paper:
                fit.converge()  # for the scale, which turns the anchors' points into positions
            network.append(anchor_springs(board, design))
            fit._progress.converged = False
        fit.converge()
        fit._before = warm and warm.ratings
        fit._note_moves(watched, fit.solved().system, None)
        fit._release()
        return fit

    def warm_start(self) -> WarmStart:
        self.network.compact()
        return WarmStart(self.network.keys, self.network.positions, self.design.timeline, self._before)

    def take_in(self, watched: int | None) -> bool:
        """Append the table's new matches. False if the network must be built again instead."""
        design, board, progress = self.design, self.board, self._progress
        table, start = design.table, self.count
        self._before = None
        if start == len(table):
            return True
        if len(table) - start > max(
            _REBUILD_AFTER, _REBUILD_AFTER_SHARE * start
        ) or not design.timeline.holds(table):
            return False
        step = board.header.step
        keep_time(board, design)
        arrivals = Arrivals(board, design, start)
        who = table.entries["competitor"][table.entry_range(start, len(table))]
        if watched == start == len(table) - 1 and start < _SMALL_LEAGUE:
            self._before = board.ratings(who)
        progress.miscounted = progress.miscounted or (arrivals.late and design.counts_experience)
        solve = start < _SMALL_LEAGUE or len(table) - progress.solved >= max(
            _SOLVE_AFTER, _SOLVE_AFTER_SHARE * start
        )
        if (
            (start < FEWEST_TO_TUNE <= len(table) and design.settings.rules.tuned is not None)
            or (table.undated and table.now - table.span != progress.earliest)
            or (progress.miscounted and (solve or start < _QUICK_REBUILD))
            or (has_stiff_anchors(board) and (solve or start < _QUICK_REBUILD or step != board.header.step))
        ):
            return False

        first_row, tracks = len(self.network.sources), self.network.league_tracks
        self.network.append(design.springs(start, len(table), arrivals.experience))
        progress.count, progress.converged, self._system = len(table), False, None
        stale = (
            len(table) - progress.refreshed > _REFRESH_AFTER_SHARE * progress.refreshed
            or table.now - progress.refreshed_time > design.settings.idle / 4
            or len(self.network.positions) < _TINY_NETWORK
            or arrivals.largest_merge > (0 if design.laws.flat else _REFRESH_AFTER_SHARE * len(board))
            or (design.laws.flat and table.entries.has("dimension"))
        )
        if solve or stale or tracks != self.network.league_tracks or not self._relax(who, first_row, watched):
            system = self._solve(exactly=start < _SMALL_LEAGUE)
            self._note_moves(watched, system, None, first_row)
            if stale:
                self._refresh(system)
            self._release()
        return True

    def _relax(self, who: Ints, first_row: int, watched: int | None) -> bool:
        board, unit = self.board, self.board.header.unit

        def errors(owners: Ints) -> Floats:
            return unit * np.sqrt(board["level_variance"][owners - 1] + np.abs(board["pulled"][owners - 1]))

        first = None
        for patch in self._relaxer.relax(distinct(who).astype(np.int64) + 1, self.design.laws, errors, unit):
            if patch is None:
                return False
            absorb(board, patch.system, patch.positions, patch.owners)
            first = first or patch
        assert first is not None
        self._note_moves(watched, first.system, first.rows, first_row)
        return self._progress.debt <= _LARGEST_DEBT**2

    def _note_moves(
        self, watched: int | None, system: System, rows: Ints | None, first_row: int | None = None
    ) -> None:
        """Work out what the newest rows did. `rows` are those of the network that the system holds.

        With `first_row`, the board has not yet heard of the rows from there on.
        """
        table, board, sources = self.design.table, self.board, self.network.sources
        if first_row is None and watched is None:
            return
        new = np.flatnonzero(sources >= watched) if first_row is None else np.arange(first_row, len(sources))
        parts = Parts.of(system, new if rows is None else rows.searchsorted(new))
        groups, parts = parts.summed(sources[new[parts.row]].astype(np.int64) << 32 | parts.competitor)
        moves = parts.moves()
        if first_row is not None and self._progress.noted < len(table):
            self._progress.noted = len(table)
            self._note_on_board(
                parts, moves * (table.times(groups >> 32) == board["last_time"][parts.competitor])
            )
        if watched is None:
            return
        who = table.entries["competitor"][table.entry_range(watched, len(table))]
        if self._before is not None:
            self.moves = board.ratings(who) - self._before
        else:
            wanted = table.entry_matches(watched).astype(np.int64) << 32 | who
            at = groups.searchsorted(wanted)
            self.moves = board.header.points * np.append(moves, 0)[at] * (np.append(groups, -1)[at] == wanted)

    def _note_on_board(self, parts: Parts, latest_moves: Floats) -> None:
        board, who = self.board, parts.competitor
        pulled = board["pulled"][who]
        # Someone whose error is mostly their neighbours' moves with a whole cluster, which relaxation misses.
        weak = pulled > parts.variance
        self._progress.debt += float((parts.force**2 * pulled * weak).sum()) / board.header.unit**2
        np.add.at(board["change"], who, latest_moves)
        np.add.at(board["pulled"], who, parts.variance**2 * parts.doubt * (pulled >= 0))

    def _solve(self, exactly: bool) -> System:
        design, network, progress = self.design, self.network, self._progress
        system = self._whole()
        if len(network.keys):
            large = 0.05 if self.count >= _HUGE_LEAGUE or not exactly else 1e-3
            tolerance = 1e-5 if exactly and (self.count < LARGE_LEAGUE or design.laws.flat) else large
            if design.laws.flat:
                tolerance *= min(
                    self.board.header.unit, 0.1 * np.sqrt(np.mean(system.loads.energies(0.0))) or 1.0
                )
            network.positions[:] = settle(system, network.positions, tolerance).checked()
            absorb_all(self.board, system, network.positions, design.laws)
        else:
            system.forces(network.positions)
            system.factorise()
        progress.solved, progress.debt = self.count, 0.0
        self._relaxer = Relaxer(network)
        return system

    def _whole(self) -> System:
        if self._system is None:
            self._system = self.network.whole(self.design.laws)
            self._system.coarse = None if self.design.laws.flat else common_drift(self._system)
        return self._system

    def _release(self) -> None:
        """A large league's system is as big as its network, and is wanted again only by the rarer reports."""
        if self.count >= _HUGE_LEAGUE:
            self._system = None

    def _refresh(self, system: System) -> None:
        refresh(Solved(self.design, self.board, self.network, system))
        self._progress.refreshed, self._progress.refreshed_time = self.count, self.design.table.now

    def converge(self) -> None:
        if not self._progress.converged:
            self._refresh(self._solve(exactly=True))
            self._progress.converged = True

    def solved(self) -> Solved:
        if self.count < LARGE_LEAGUE:
            self.converge()
        elif self._progress.solved < self.count:
            self._solve(exactly=False)
        if self._system is None:
            system = self._whole()
            system.forces(self.network.positions)
            system.factorise()
        return Solved(self.design, self.board, self.network, self._whole())

    def cut(self, owners: Ints) -> Patch:
        """These owners' tracks, linearised where they stand."""
        patch = self._relaxer.cut(owners, self.design.laws)
        if len(patch.positions):
            patch.system.forces(patch.positions)
            patch.system.factorise()
        return patch

    @property
    def is_cheap_to_invert(self) -> bool:
        return is_cheap(len(self.network.positions), len(self.board), self.design.laws)

    def save(self) -> Arrays:
        state = np.array([*self.design.timeline, *astuple(self._progress)], float)
        return {
            "state": state,
            **prefixed(self.board.save(), "board."),
            **prefixed(self.network.save(), "network."),
        }

    @classmethod
    def loaded(cls, table: MatchTable, rules: Rules, meter: Meter, arrays: Mapping[str, np.ndarray]) -> "Fit":
        period, origin, *progress = arrays["state"].tolist()
        design = Design(table, Settings(rules, len(table)), Timeline(period, int(origin)))
        board = Board(design.settings, table.roster)
        board.load(section(arrays, "board."))
        return cls(design, board, Network.loaded(section(arrays, "network."), meter), Progress(*progress))
