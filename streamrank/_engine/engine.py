"""The one writer: changes go in, and immutable views come out."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from streamrank import _policy as policy
from streamrank._engine.anchors import retie_anchors, tied_anchors
from streamrank._engine.backlog import Backlog, Due, jobs_due
from streamrank._engine.board import EVERYBODY, Board
from streamrank._engine.change import Change
from streamrank._engine.fit import Fit
from streamrank._engine.moves import Moves, note_results
from streamrank._engine.pools import pools_of
from streamrank._engine.posterior import Posterior
from streamrank._engine.ratings import Ratings
from streamrank._engine.refresh import refresh_uncertainties
from streamrank._engine.solving import solve
from streamrank._engine.update import Update
from streamrank._kernels.loading import loader
from streamrank._kernels.threads import one_blas_thread
from streamrank._model.design import Design
from streamrank._model.designs import design_of
from streamrank._model.experience import Appearances
from streamrank._model.roster import Roster
from streamrank._model.rules import Rules
from streamrank._model.settings import Settings, pinned_kinds
from streamrank._model.table import MatchTable
from streamrank._model.timeline import Timeline
from streamrank._network.arrays import Floats, Ints, distinct
from streamrank._network.growing import GrowingNetwork
from streamrank._network.network import Network
from streamrank._network.system import Meter

_NONE: Ints = np.empty(0, np.intp)
_NO_MOVES: Floats = np.empty(0)


class _Followed(NamedTuple):
    """The table and the rules as the fit last had them."""

    rows: int
    matches: int
    games: float
    start: float
    undated: int
    rules: Rules


def _labels_in(rules: Rules) -> tuple[list[str], list[str]]:
    """The contexts and the kinds that the league knows something of even without a match in them."""
    return rules.seeded_contexts, pinned_kinds(rules)


class Engine:
    """For one thread at a time. A league under `EXACT_BELOW` matches is left with no solve or refresh due."""

    def __init__(self, rules: Rules, table: MatchTable | None = None) -> None:
        self.table = MatchTable() if table is None else table
        self.rules = rules
        self.meter = Meter()
        self.builds = self.solves = 0
        self._fit: Fit | None = None
        self._followed = self._state()
        self._removed = _NONE  # matches that the fit still has
        self._view: Ratings | None = None
        self.roster.enter_all(list(rules.seeds))
        self.table.enter_labels(*_labels_in(rules))

    @classmethod
    def resumed(
        cls, design: Design, board: Board, network: GrowingNetwork, backlog: Backlog, rules: Rules
    ) -> "Engine":
        """An engine that takes over these parts, which nobody else may change."""
        engine = cls(rules, design.table)
        engine._fit = Fit(design, board, network, backlog, engine.meter)
        return engine

    @property
    def roster(self) -> Roster:
        return self.table.roster

    @property
    def is_small(self) -> bool:
        return self.table.count < policy.EXACT_BELOW

    # Changes

    def stage(self, change: Change) -> None:
        """Takes a change into the table. The rest is left for `update`, which can do many at once."""
        if change.removed:
            self.update()
        self._view = None
        for old, new in change.renamed:
            self.roster.rename(self.roster.require(old), new)
            if self._fit is not None:
                self._fit.rules = self._fit.rules.renamed(old, new)
        unseeded: Sequence[str] = ()
        if change.rules is not None:
            unseeded = [name for name in self.rules.seeds if name not in change.rules.seeds]
            pairs = zip(_labels_in(self.rules), _labels_in(change.rules), strict=True)
            self.table.forget_unplayed(*(sorted({*old} - {*new}) for old, new in pairs))
            self.rules = change.rules
            self.roster.enter_all(list(self.rules.seeds))
        leaving = [number for number in map(self.roster.find, unseeded) if number is not None]
        if change.removed:
            self._removed = self.table.at(change.removed)
            leaving += self.table.competitors_of(self._removed).tolist()
            self.table.remove(self._removed)
        if change.rules is not None or change.removed:
            self.table.enter_labels(*_labels_in(self.rules))
        self.table.append(change.added, change.log_positions)
        if leaving:
            self._forget(distinct(np.array(leaving)))

    def _forget(self, who: Ints) -> None:
        """Those of them who are left with no match and no seed."""
        self.update()
        seeded = set(map(self.roster.find, self.rules.seeds))
        self.roster.forget(set(who[self._fitted().board.games[who] == 0].tolist()) - seeded)

    def update(self, watched: bool = False) -> Floats:
        """Brings the ratings in step with the table.

        With `watched`, gives how far each entry of the new matches moved its competitor, in positions.
        """
        if self._view is not None:  # which `stage` would have dropped
            return _NO_MOVES
        fit, followed, removed, table = self._fit, self._followed, self._removed, self.table
        new = len(table) - followed.rows
        if fit is not None and not new and not len(removed) and followed.rules is self.rules:
            return _NO_MOVES
        if not self.is_small:
            loader.note(new if fit else len(table))
        if fit is None or self.must_rebuild:
            del fit
            return self._moves(self.rebuild(new * watched), new * watched)

        update = fit.update(None if followed.rules is self.rules else self.rules, followed.rows, removed)
        self._followed, self._removed = self._state(), _NONE
        # Where every result gets a whole solve, a lone result's move is simply after less before.
        # Pairing springs would add what it says to have met, and a loss could then show as a gain.
        solves_each = followed.matches < policy.SOLVE_EACH_BELOW and self.is_small
        who = table.competitors_from(followed.rows)
        is_lone = watched and solves_each and new == 1 and not fit.design.settings.pairing_spread
        before = fit.board.placed(who) if is_lone else None
        rows = _NONE if solves_each else fit.network.rows_of(update.disturbed + 1)
        is_wide = len(rows) > policy.SOLVE_WHOLE_SHARE * len(fit.network.sources)
        if solves_each or is_wide or (self.is_small and self.due().solve):
            moves = self._solve(self.is_small and self.due().refresh, solves_each, update, new)
        else:
            moves = fit.relax(update, rows, followed.rows)
            if self.is_small and self.due().solve:
                self._solve(refresh=False, exactly=False)
        return (
            self._moves(moves, new * watched) if before is None else self._fitted().board.placed(who) - before
        )

    def _moves(self, moves: Moves | None, new: int) -> Floats:
        return moves.of_entries(self.table, len(self.table) - new) if moves and new else _NO_MOVES

    @property
    def must_rebuild(self) -> bool:
        """True if what is staged touches a large share of the league, or changes what old springs mean."""
        fit, followed, table = self._fit, self._followed, self.table
        if fit is None:
            return True
        crosses = (followed.games < policy.FEWEST_TO_TUNE) != (table.games < policy.FEWEST_TO_TUNE)
        return (
            len(table) - followed.rows + len(self._removed) > largest_update(followed.matches)
            or not fit.design.timeline.holds(table, fit.design.settings)
            or (crosses and self.rules.tuned is not None)
            or (table.start != followed.start and table.undated + followed.undated > 0)
            or (self.is_small and fit.rules is not self.rules and not fit.rules.has_settings_of(self.rules))
        )

    def _state(self) -> _Followed:
        table = self.table
        return _Followed(len(table), table.count, table.games, table.start, table.undated, self.rules)

    def _fitted(self) -> Fit:
        assert self._fit is not None
        return self._fit

    # Views

    def view(self) -> Ratings:
        """The ratings as they are now, which no later change affects."""
        if self._view is None:
            self.update()
            fit, table = self._fitted(), self.table.frozen()
            board = fit.board.frozen(table.roster)
            self._view = Ratings(self.rules, fit.design.over(table), board, fit.network.frozen(), fit.backlog)
        return self._view

    def take_touched(self) -> Ints | None:
        """Whose rows of the board have changed since the last call. None for everybody."""
        self.update()
        return self._fitted().board.take_touched()

    def prepare(self) -> None:
        """Make every index now, so that no later change has to."""
        self._fitted().network.prepare()
        self.roster.prepare()

    # Work on the whole league

    def due(self) -> Due:
        fit = self._fitted()
        return jobs_due(fit.design, self.rules, fit.backlog, len(fit.network.positions))

    def solve(self, refresh: bool, exactly: bool = False) -> None:
        """A whole solve, and with `refresh` the uncertainties too."""
        self.update()
        self._solve(refresh, exactly)

    @one_blas_thread()
    def _solve(
        self, refresh: bool, exactly: bool, update: Update | None = None, new: int = 0
    ) -> Moves | None:
        fit = self._fitted()
        # Without priors the anchors' springs depend on the scale, which a refresh sets.
        if refresh and (self.due().rebuild or (fit.design.dynamics.flat and len(fit.tied))):
            del fit
            return self.rebuild(new)
        network, board, backlog = fit.network.compacted(self.table.removed), fit.board, fit.backlog
        self.table = self.table.surviving()
        design, rules, self._fit = fit.design.over(self.table), fit.rules, None
        del fit
        posterior = solve(design, board, network, exactly, self.meter)
        moves = None
        if update is not None and len(network.keys):
            moves = note_results(
                board, self.table, posterior.system, network.sources, len(self.table) - new, update
            )
        backlog = self._refresh(posterior, exactly) if refresh else backlog.after_solve()
        del posterior
        self._take_over(design, board, network, backlog)
        self._fitted().rules = rules
        return moves

    @one_blas_thread()
    def rebuild(self, watched: int = 0) -> Moves | None:
        """Builds every spring again, under the latest rules. Gives the last `watched` matches' moves."""
        warm = self._warm_start()
        self.table = table = self.table.surviving()
        design = design_of(table, Settings(self.rules, table.games))
        board = Board(design.settings, table.roster)
        board.keep_time(design)
        board.set_careers(EVERYBODY, Appearances.of_all(table).careers(np.arange(len(board))))
        board.set_pools(EVERYBODY, pools_of(table))
        network = design.network()
        if warm is not None:
            network.warm_start(design.timeline.convert(warm[0], warm[2]), warm[1])
        del warm
        if tied_anchors(board):
            network = self._with_anchors(design, board, network)
        posterior = solve(design, board, network, True, self.meter)
        backlog = self._refresh(posterior, exactly=True)
        rows = np.flatnonzero(network.sources >= len(table) - watched) if watched else _NONE
        moves = Moves(posterior.system, rows, network.sources) if watched else None
        del posterior
        self.builds += 1
        self._take_over(design, board, network, backlog)
        return moves

    def _warm_start(self) -> tuple[Ints, Floats, Timeline] | None:
        """Lets go of the old network, so that a large league does not hold two."""
        fit, self._fit, self._view = self._fit, None, None
        return None if fit is None else (*fit.network.sorted_positions(), fit.design.timeline)

    def _with_anchors(self, design: Design, board: Board, network: Network) -> Network:
        if design.dynamics.flat:  # for the scale, which turns the anchors' points into positions
            refresh_uncertainties(solve(design, board, network, True, self.meter))
        growing = GrowingNetwork(network)
        retie_anchors(design, board, growing, _NONE)
        return growing.compacted(_NONE)

    def _refresh(self, posterior: Posterior, exactly: bool) -> Backlog:
        refresh_uncertainties(posterior)
        return Backlog(refreshed_time=self.table.now, is_exact=exactly)

    def _take_over(self, design: Design, board: Board, network: Network, backlog: Backlog) -> None:
        self._fit = Fit(design, board, GrowingNetwork(network), backlog, self.meter)
        self._followed, self._removed, self._view = self._state(), _NONE, None
        self.solves += 1


def largest_update(matches: int) -> int:
    """The most that one change may add to or remove from so many matches, and not rebuild them all."""
    return max(policy.REBUILD_AFTER, int(policy.REBUILD_AFTER_SHARE * matches))
