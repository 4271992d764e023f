"""What the file keeps so that a new process need not rate the whole log again, and when to save it.

There are two snapshots. The engine's holds everything. A large league also has one of its board alone, which
a patch in each commit keeps up, so that the standings can be read without the history.
"""

import os
from collections.abc import Iterator
from typing import NamedTuple

from streamrank import _policy as policy
from streamrank._engine import saving
from streamrank._engine.board import Board
from streamrank._engine.engine import Engine
from streamrank._engine.ratings import Ratings
from streamrank._league.ledger import Ledger
from streamrank._model.roster import Roster
from streamrank._store.database import Database
from streamrank._store.snapshots import Manifest, Saving, Snapshots

ENGINE, BOARD = NAMES = (f"{saving.SNAPSHOT_VERSION} engine", f"{saving.SNAPSHOT_VERSION} board")

# What arrays of another layout raise. No cache may ever keep a league from opening.
_MISFITS = (LookupError, TypeError, ValueError)


class Restored(NamedTuple):
    engine: Engine
    ledger: Ledger
    manifest: Manifest


def restore(database: Database, manifest: Manifest, ledger: Ledger) -> Restored | None:
    """The engine and the ledger as they were at the snapshot."""
    if (arrays := Snapshots(database).load(manifest)) is None:
        return None
    ledger = ledger.until(manifest.log_position)
    try:
        return Restored(saving.load_engine(arrays, ledger.rules), ledger, manifest)
    except _MISFITS:
        return None


def stored_board(database: Database, ledger: Ledger, end: int) -> Board | None:
    """The board of a large league, if its patches reach the end of the log."""
    snapshots = Snapshots(database)
    manifest = snapshots.manifest(BOARD)
    if manifest is None or (patches := snapshots.patches(manifest.log_position, end)) is None:
        return None
    try:
        parts = [patch.split(b" ", 2) for patch in patches]
        if any(
            lineage.decode() != manifest.lineage or int(since) > manifest.log_position
            for lineage, since, _ in parts
        ):
            return None
        arrays = snapshots.load(manifest)
        board = saving.load_board(arrays, [patch for *_, patch in parts], ledger.rules) if arrays else None
    except _MISFITS:
        return None
    return board if board is not None and board.summary.matches >= policy.EXACT_BELOW else None


class Plan(NamedTuple):
    """The snapshots to save of one view."""

    names: list[str]
    view: Ratings
    log_position: int
    lineage: str

    def savings(self) -> Iterator[Saving]:
        for name in self.names:
            arrays = saving.save_board(self.view) if name == BOARD else saving.save_ratings(self.view)
            yield Saving(name, NAMES, arrays, self.log_position, self.lineage, ends_patches=name == BOARD)


class Cache:
    """How far what is in the file is behind one engine and its successors."""

    def __init__(self, restored: Manifest | None, passed_over: Manifest | None = None) -> None:
        self.lineage = restored.lineage if restored else os.urandom(8).hex()
        self._passed_over = passed_over
        self._engine_position = restored.log_position if restored else None
        self._is_rebuilt = self._is_solved = False  # since the engine was saved
        self._is_board_due = restored is None
        self._board_needed = 0  # our patches fit only a board saved at this log position or later
        self._patched: Roster | None = None
        self._counted = (0, 0)  # the engine's builds and solves

    def is_foreign(self, manifest: Manifest) -> bool:
        """True if another process has rebuilt the league, and so may number its names otherwise."""
        return manifest.lineage != self.lineage and manifest != self._passed_over

    def follow(self, database: Database, engine: Engine, end: int) -> None:
        """After the engine has taken in other processes' writes, which have their own patches."""
        snapshots = Snapshots(database)
        saved, board = map(snapshots.manifest, NAMES)
        if saved is not None and saved.lineage == self.lineage:
            self._engine_position = saved.log_position
        self._is_board_due |= (
            board is None
            or board.lineage != self.lineage
            or end not in (board.log_position, snapshots.last_patched())
        )
        if engine.solves > self._counted[1]:
            self._is_board_due, self._board_needed = True, end
        self._mark(engine)

    def adopt(self, engine: Engine, end: int, old: Ratings) -> None:
        """After a job's engine has taken the place of one with the `old` view."""
        self._counted = (0, 0)
        self._mark(engine)
        self._is_board_due = True
        if old.backlog.estimated_lag > policy.SOLVE_AT_LAG or engine.builds:
            self._board_needed = end

    def _mark(self, engine: Engine) -> None:
        engine.take_touched()
        self._patched = engine.view().roster
        builds, solves = self._counted
        self._is_rebuilt |= engine.builds > builds
        self._is_solved |= engine.solves > solves
        self._counted = (engine.builds, engine.solves)

    def patch(self, database: Database, engine: Engine, previous: int, end: int) -> None:
        """Stores what a write did to the board, in that write's transaction."""
        who = engine.take_touched()
        if who is None or self._patched is None:
            self._is_board_due, self._board_needed = True, end
        elif not engine.is_small:
            patch = f"{self.lineage} {self._board_needed} ".encode() + saving.board_patch(
                engine.view(), who, self._patched
            )
            Snapshots(database).add_patch(patch, previous, end)
        self._mark(engine)

    def due(self, engine: Engine, ledger: Ledger, end: int, closing: bool = False) -> list[str]:
        """On `closing`, also whatever would spare the next process a whole solve."""
        saved = self._engine_position
        most_events = 1 if engine.is_small else policy.SNAPSHOT_AFTER_EVENTS
        is_engine_due = (
            saved is None
            or self._is_rebuilt
            or (closing and self._is_solved)
            or end - saved >= max(policy.SNAPSHOT_AFTER, policy.SNAPSHOT_AFTER_SHARE * engine.table.count)
            or (len(ledger.events) >= most_events and ledger.events[-most_events].log_position > saved)
        )
        return [BOARD] * (self._is_board_due and not engine.is_small) + [ENGINE] * is_engine_due

    def plan(self, names: list[str], view: Ratings, end: int) -> Plan:
        """The caller is to save these, or else to call `missed`."""
        if BOARD in names:
            self._is_board_due = False
        if ENGINE in names:
            self._engine_position, self._is_rebuilt, self._is_solved = end, False, False
        return Plan(names, view, end, self.lineage)

    def missed(self, plan: Plan) -> None:
        self._is_board_due |= BOARD in plan.names
        self._is_rebuilt |= ENGINE in plan.names
