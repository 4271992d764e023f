"""One network and its board, kept at equilibrium by relaxing a few tracks or by solving them all."""

from collections.abc import Mapping
from dataclasses import astuple
from typing import NamedTuple

import numpy as np

from streamrank._engine.anchors import anchor_springs, has_stiff_anchors
from streamrank._engine.board import LARGE_LEAGUE, Board
from streamrank._engine.careers import Arrivals, count_all, keep_time
from streamrank._engine.error_bars import Solved, is_cheap
from streamrank._engine.influence import Moves, absorb, absorb_all
from streamrank._engine.progress import SMALL_LEAGUE, Progress
from streamrank._engine.refresh import refresh
from streamrank._model.design import Design
from streamrank._model.facets import FIELD
from streamrank._model.rules import Rules
from streamrank._model.settings import Settings
from streamrank._model.table import MatchTable
from streamrank._model.timeline import Timeline
from streamrank._network.arrays import Arrays, Floats, Ints, distinct, prefixed, section
from streamrank._network.coarse import common_drift
from streamrank._network.keys import facet_of
from streamrank._network.network import Network
from streamrank._network.relaxation import Patch, Relaxer
from streamrank._network.solver import newton_solve
from streamrank._network.system import Meter, System

_STIFF, _SOFTEST = 10.0, 1e-3
_HUGE_LEAGUE = 1_000_000  # matches
_EXACT, _CLOSE, _LOOSE = 1e-5, 1e-3, 0.03  # tolerances, in errors


class WarmStart(NamedTuple):
    keys: Ints
    positions: Floats
    timeline: Timeline
    before: Floats | None  # the positions of a watched match's competitors, at the new now but without it


class Fit:
    def __init__(self, design: Design, board: Board, network: Network, progress: Progress) -> None:
        self.design, self.board, self.network, self._progress = design, board, network, progress
        self.moves = np.empty(0)  # in positions, of the entries that were last watched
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
        """`watched` is the first of the matches whose `moves` are wanted."""
        design = Design(table, Settings(rules, len(table)))
        board = Board(design.settings, table.roster)
        keep_time(board, design)
        count_all(board, table)
        network = design.network(meter)
        fit = cls(design, board, network, Progress(len(table), earliest=table.now - table.span))
        if warm is not None:
            network.start_from(design.timeline.convert(warm.keys, warm.timeline), warm.positions)
            fit._before = warm.before
        if has_stiff_anchors(board):
            if design.settings.paper:
                fit.converge()  # for the scale, which turns the anchors' points into positions
            network.append(anchor_springs(board, design))
            fit._progress.converged, fit._system = False, None
        fit.converge()
        if watched is not None:
            rows = np.flatnonzero(network.sources >= watched)
            fit._watch(watched, Moves(fit.solved().system, rows, network.sources[rows]))
        fit._release()
        return fit

    def warm_start(self) -> WarmStart:
        self.network.compact()
        return WarmStart(self.network.keys, self.network.positions, self.design.timeline, self._before)

    def take_in(self, watched: int | None) -> bool:
        """Append the table's new matches. False if the network must be built again instead."""
        design, board, network, progress = self.design, self.board, self.network, self._progress
        table, start, step = design.table, self.count, board.header.step
        self._before = None
        if start == len(table):
            return True
        if progress.is_outgrown(design):
            return False
        keep_time(board, design)
        arrivals = Arrivals(board, design, start)
        who = table.competitors_from(start)
        if watched == start == len(table) - 1 and start < SMALL_LEAGUE:
            self._before = board.placed(who)
        progress.miscounted = progress.miscounted or (arrivals.late and design.counts_experience)
        progress.returns += arrivals.returns
        if progress.is_outdated(board, new_period=step != board.header.step):
            return False

        springs, first = design.springs(start, len(table), arrivals.experience), len(network.sources)
        # Relaxation holds the league's own tracks still, which will not do while they are little known.
        solve = network.append(springs) or progress.needs_solve(len(table))
        solve |= table.matches.has("shape") and FIELD in facet_of(springs.keys)
        stale = progress.needs_refresh(design, len(network.positions), arrivals.largest_merge)
        progress.count, progress.converged, self._system = len(table), False, None
        rows = np.arange(first, len(network.sources))
        moves = None if solve or stale else self._relax(who, rows)
        if moves is None:
            moves = Moves(self._solve(exactly=start < SMALL_LEAGUE), rows, springs.source)
        moves.note(board, table)
        if watched is not None:
            self._watch(watched, moves)
        if stale:
            self._refresh()
            progress.converged = start < SMALL_LEAGUE
        self._release()
        return True

    def _relax(self, who: Ints, rows: Ints) -> Moves | None:
        """None if the disturbance is too wide for relaxation."""
        board, unit = self.board, self.board.header.unit

        def errors(owners: Ints) -> Floats:
            return unit * np.sqrt(board["level_variance"][owners - 1] + np.abs(board["pulled"][owners - 1]))

        moves = None
        for patch in self._relaxer.relax(
            distinct(who).astype(np.int64) + 1, self.design.dynamics, errors, unit
        ):
            if patch is None:
                return None
            absorb(board, patch.system, patch.positions, patch.owners)
            if moves is None:
                moves = Moves(patch.system, patch.rows.searchsorted(rows), self.network.sources[rows])
                self._progress.debt += moves.debt(board, self.design.table)
            if self._progress.in_debt:
                return None
        return moves

    def _watch(self, start: int, moves: Moves) -> None:
        table = self.design.table
        if self._before is None:
            self.moves = moves.of_entries(table, start)
        else:
            who = table.competitors_from(start)
            self.moves = self.board.placed(who) - self._before

    def _solve(self, exactly: bool) -> System:
        network, dynamics, system = self.network, self.design.dynamics, self._whole()
        network.positions[:] = newton_solve(system, network.positions, self._tolerance(exactly)).checked()
        if self.count:
            absorb_all(self.board, system, network.positions, dynamics)
        self._progress.solved, self._progress.debt = self.count, 0.0
        self._relaxer = Relaxer(network)
        return system

    def _tolerance(self, exactly: bool) -> float:
        table, flat, observations = self.design.table, self.design.dynamics.flat, self.network.observations
        tolerance = _CLOSE if self.count < _HUGE_LEAGUE else _LOOSE
        if exactly and (self.count < LARGE_LEAGUE or flat):
            tolerance = _EXACT
        if flat and self.count:
            # The noise level is not known before the first solve, so the results' own size stands in for it.
            size = np.sqrt(np.mean(observations.weight * observations.target**2))
            tolerance *= min(self.board.header.unit, 0.1 * size or 1.0)
        # Nodes that terms or very stiff springs tie can be far from rest with little force left on them.
        if table.entries.has("dimension") or (flat and table.has_groups):
            return tolerance * _SOFTEST
        stiffest = observations.weight.max(initial=1.0) / (
            observations.weight.min(initial=1.0) if flat else 1
        )
        return tolerance * float(np.clip(np.sqrt(_STIFF / stiffest), _SOFTEST, 1))

    def _whole(self) -> System:
        if self._system is None:
            self._system = self.network.whole(self.design.dynamics)
            self._system.coarse = None if self.design.dynamics.flat else common_drift(self._system)
        return self._system

    def _release(self) -> None:
        """A large league's system is as big as its network, and is wanted again only by the rarer reports."""
        if self.count >= _HUGE_LEAGUE:
            self._system = None

    def _refresh(self) -> None:
        refresh(Solved(self.design, self.board, self.network, self._whole()))
        self._progress.refreshed, self._progress.refreshed_time = self.count, self.design.table.now
        self._progress.returns = 0.0

    def converge(self) -> None:
        if not self._progress.converged:
            self._solve(exactly=True)
            self._refresh()
            self._progress.converged = True

    def solved(self) -> Solved:
        if self.count < LARGE_LEAGUE:
            self.converge()
        elif self._progress.solved < self.count:
            self._solve(exactly=False)
        if self._system is None:
            system = self._whole()
            system.linearise(self.network.positions)
            system.factorise()
        return Solved(self.design, self.board, self.network, self._whole())

    def cut(self, owners: Ints) -> Patch:
        """These owners' tracks, linearised where they stand."""
        patch = self._relaxer.cut(owners, self.design.dynamics)
        if len(patch.positions):
            patch.system.linearise(patch.positions)
            patch.system.factorise()
        return patch

    @property
    def is_cheap_to_invert(self) -> bool:
        return is_cheap(len(self.network.positions), len(self.board), self.design.dynamics)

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
