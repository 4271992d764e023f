"""What one process holds of a league, kept in step with the log and saved back to the cache."""

import os
from typing import Any

from streamrank._engine.board import LARGE_LEAGUE, Board
from streamrank._engine.engine import SNAPSHOT_VERSION, Engine
from streamrank._league.bulk import collector_paused
from streamrank._league.ledger import CORRECTIONS, Ledger
from streamrank._league.spelling import Spelling
from streamrank._model.settings import FEWEST_TO_TUNE
from streamrank._records.names import clean_name
from streamrank._store.database import Database
from streamrank._store.failures import damaged
from streamrank._store.log import Event, Log
from streamrank._store.snapshots import Header, Snapshots

# What arrays of another layout raise. No cache may ever keep a league from opening.
_MISFITS = (LookupError, TypeError, ValueError)

_SNAPSHOT_WORK = 100  # matrix entries per match, which take about as long to touch as a snapshot to write


class State:
    """Used only inside a transaction. The engine is loaded when first asked for."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.log = Log(database)
        self.snapshots = Snapshots(database, SNAPSHOT_VERSION)
        self.ledger = Ledger()
        self.end = 0  # the last log position
        self.snapshot_wanted = False
        self._lineage = ""
        self._engine_end = 0
        self._cache_end: int | None = None  # how far a snapshot of our lineage and its patches reach
        self._drop_engine()

    def _drop_engine(self) -> None:
        self._engine: Engine | None = None
        self._board: Board | None = None
        self._saved_work = 0
        self.spelling = Spelling()

    def catch_up(self) -> bool:
        """Takes in what other processes wrote. False if this is no longer the log that we knew."""
        known, self.end = self.end, self.log.end()
        if self.end <= known:
            return self.end == known
        self._board = None
        if events := self.log.events(after=known):
            try:
                self.ledger = Ledger([*self.ledger.events, *events])
            except (KeyError, TypeError, AttributeError) as error:
                raise damaged(self.database.label, "an event in its log cannot be read") from error
            # Whoever logs an event also saves a snapshot, which is quicker to load than to work out.
            self._drop_engine()
        elif self._engine is not None:
            header = self.snapshots.header()
            is_newer = header is not None and header.log_position > self._engine_end
            if header and is_newer and (header.lineage != self._lineage or self.end - known > LARGE_LEAGUE):
                self._drop_engine()
            else:
                self._note_cache(header)
        return True

    def engine(self) -> Engine:
        """The engine, holding every surviving match in the log."""
        if self._engine is None:
            self._engine = self._restored() or self._rebuilt()
        if self._engine_end < self.end:
            for log_positions, matches in self.ledger.surviving(self.log, self._engine_end, self.end):
                # A small league is solved whole anyway; a large one is spared that.
                is_large = self._engine.match_count >= LARGE_LEAGUE > len(matches)
                (self._engine.add if is_large else self._engine.extend)(matches, log_positions)
            self._engine.take_patch()  # whoever wrote these matches stored their patches
            self._engine_end = self.end
        return self._engine

    def _restored(self) -> Engine | None:
        header = self.snapshots.header()
        last_event = self.ledger.events[-1].log_position if self.ledger.events else 0
        if header is None or not last_event <= header.log_position <= self.end:
            return None
        arrays = self.snapshots.load(header)
        if arrays is None:
            return None
        try:
            engine = Engine.restore(self.ledger.rules(), arrays)
        except _MISFITS:
            return None
        self._lineage, self._engine_end = header.lineage, header.log_position
        self._note_cache(header)
        return engine

    def _rebuilt(self) -> Engine:
        engine = self.engine_from_log()
        self._lineage, self._engine_end, self._cache_end = os.urandom(8).hex(), self.end, None
        return engine

    def _note_cache(self, header: Header | None) -> None:
        is_ours = header is not None and header.lineage == self._lineage
        self._cache_end = self.snapshots.patched_until(header) if header and is_ours else None

    def engine_from_log(self) -> Engine:
        """A new engine that owes nothing to the cache."""
        engine = Engine(self.ledger.rules())
        with collector_paused():
            for log_positions, matches in self.ledger.surviving(self.log, 0, self.end):
                engine.extend(matches, log_positions)
        return engine

    def board(self) -> Board:
        """Everyone's current rating. A large league's history is not loaded for it."""
        if self._engine is None and self._board is None and self.end >= LARGE_LEAGUE:
            self._board = self.stored_board()
        return self._board if self._engine is None and self._board is not None else self.engine().board()

    def stored_board(self) -> Board | None:
        """The board of a large league from the cache alone, if that reaches the end of the log."""
        header = self.snapshots.header()
        if header is None or (patches := self.snapshots.patches(header, self.end)) is None:
            return None
        arrays = self.snapshots.load(header, "board.")
        try:
            board = Board.restore(self.ledger.rules(), arrays, patches) if arrays else None
        except _MISFITS:
            return None
        return board if board is not None and board.match_count >= LARGE_LEAGUE else None

    def spelt(self, text: Any) -> str:
        """A name as the league spells it today, or as given if nobody has it."""
        name, roster = clean_name(text), self.engine().roster
        for reading in (name, name.replace("\\+", "+")):
            current = self.ledger.aliases.name(reading)
            if (found := roster.find(current)) is not None:
                return roster.names[found]
        return current

    def competitor(self, text: Any) -> str:
        """The spelling of a name that the league must have."""
        roster = self.engine().roster
        return roster.names[roster.require(self.spelt(text))]

    def appended(self, log_position: int) -> None:
        """Notes that the caller put matches up to this position in both the log and the engine."""
        self.end = self._engine_end = log_position

    def record(self, event: str, data: dict[str, Any]) -> Event:
        """Appends an event. Call `settle` after the last one, before the engine is used again."""
        preset = self.ledger.preset_name
        # An engine cannot forget a name, and one may have been there only for its seed.
        rebuilds = event in CORRECTIONS or (event == "seed" and data["rating"] is None)
        if not rebuilds and self._engine is None:
            self.engine()  # from the snapshot, which this event is about to outdate
        is_current = self._engine_end == self.end
        logged = self.log.append_event(self.end, event, data)
        self.ledger.append(logged)
        self.end, self.snapshot_wanted = logged.log_position, True
        if rebuilds or preset != self.ledger.preset_name:
            self._drop_engine()
        elif is_current:
            self._engine_end = self.end
        return logged

    def follow_rules(self) -> Engine:
        """The engine, under the rules that this write's events have set."""
        engine = self.engine()
        if self.snapshot_wanted and (rules := self.ledger.rules()) != engine.rules:
            engine.set_rules(rules)
        return engine

    def settle(self, retune: bool = False, automatic: bool = True) -> bool:
        """Follows the rules, and tunes if that is due. True if a tuning was logged."""
        engine = self.follow_rules()
        has_shrunk = self.ledger.tuned is not None and engine.match_count < FEWEST_TO_TUNE
        if not (retune or has_shrunk or engine.tuning_due):
            return False
        tuning = engine.tune()
        # A tuning that was asked for is logged even so, or an undo of it would take back a match instead.
        if tuning == self.ledger.tuned and automatic:
            return False
        self.record("tuning", {"tuning": tuning, "automatic": automatic})
        engine.set_rules(self.ledger.rules())
        return True

    def save(self, previous: int) -> None:
        """Brings the cache up to the end of the log, at the close of a write that began at `previous`."""
        if self.end == previous and not self.snapshot_wanted:
            return
        engine = self.follow_rules()
        if self.database.path is None:  # no other process will ever read it
            self.snapshot_wanted = False
            return
        is_large = engine.match_count >= LARGE_LEAGUE
        is_broken = self._cache_end is None or (is_large and self._cache_end != previous)
        if self.snapshot_wanted or is_broken or engine.snapshot_due:
            self.snapshots.save(engine.snapshot(), self.end, self._lineage)
            self._cache_end, self._saved_work, self.snapshot_wanted = self.end, engine.work, False
        elif is_large:
            self.snapshots.add_patch(engine.take_patch(), previous, self.end)
            self._cache_end = self.end

    @property
    def is_cache_behind(self) -> bool:
        """Whether a new snapshot would spare the next process more work than it takes to write."""
        if self._engine is None:
            return False
        unsaved = self._engine.work - self._saved_work
        return self._cache_end != self.end or unsaved > _SNAPSHOT_WORK * self._engine.match_count
