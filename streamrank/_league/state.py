"""The writer's copy of a league: a ledger and an engine, kept in step with the log.

Every change takes one path, whether this process writes it or finds it written: it is put in the log, turned
into a `Change`, and staged in the engine.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamrank._engine import jobs
from streamrank._engine.change import Change
from streamrank._engine.engine import Engine, largest_update
from streamrank._league import cache, changes
from streamrank._league.bulk import collector_paused
from streamrank._league.ledger import Ledger
from streamrank._league.moment import Moment
from streamrank._league.spelling import Spelling
from streamrank._model.roster import Roster
from streamrank._model.rules import Rules, Tuning
from streamrank._records.batch import MatchBatch
from streamrank._store.failures import damaged
from streamrank._store.log import Event, Log
from streamrank._store.snapshots import Manifest, Snapshots
from streamrank._tuning.schedule import sways_tuning, tuning_due


class State(Moment):
    """For whoever holds the lock on it, inside a transaction of `log`. The engine is loaded on first use."""

    def __init__(self, log: Log) -> None:
        self.log, self.ledger, self.end = log, Ledger(), 0
        self.cache = cache.Cache(None)
        self.reads_cache = True  # not once it is known to be damaged, as merely reading that fails a write
        self.spelling = Spelling()
        self.journal: list[Change] | None = None  # the changes since a running job took its view
        self.is_starved = False  # loading it took a rebuild, which a snapshot would have spared
        self.is_whole = False  # this write has rebuilt the league, and is to tune and save it as well
        self._engine: Engine | None = None
        self._needs_snapshot_from = 0  # an earlier one can't be followed to here

    @property
    def engine(self) -> Engine:
        if self._engine is None:
            self._load()
        assert self._engine is not None
        return self._engine

    @property
    def is_loaded(self) -> bool:
        return self._engine is not None

    @property
    def roster(self) -> Roster:
        return self.engine.roster

    # This process's writes

    def add(
        self, batch: MatchBatch, recorded: float, stamped: Sequence[int]
    ) -> tuple[range, NDArray[np.float64]]:
        """Logs and rates live results. Gives their log positions, and each entry's move."""
        self.engine.update()
        log_positions = self.extend(batch, recorded, stamped)
        return log_positions, self.engine.update(watched=True)

    def extend(self, batch: MatchBatch, recorded: float | None = None, stamped: Sequence[int] = ()) -> range:
        """Logs matches, and leaves rating them until it is needed."""
        engine = self.engine
        log_positions = self.log.append_matches(self.end, batch, recorded, stamped)
        self._stage(engine, changes.of_matches(batch, log_positions, self.ledger))
        self.end = log_positions[-1]
        return log_positions

    def record(self, event: str, data: dict[str, Any]) -> Event:
        return self.record_all(event, [data])[0]

    def record_all(self, event: str, data: Sequence[dict[str, Any]]) -> list[Event]:
        """Several at once must be ones that `changes.runs` would keep together."""
        engine = self.engine
        logged = [self.log.append_event(end, event, each) for end, each in enumerate(data, self.end)]
        self._take_events(engine, logged)
        self.is_whole |= not self.is_loaded
        return logged

    def record_tuning(self, tuning: Tuning | None, automatic: bool = True) -> None:
        self.record("tuning", {"tuning": tuning and tuning.to_json(), "automatic": automatic})

    def correct(self, event: str, data: dict[str, Any], log_positions: Sequence[int] = ()) -> Event:
        """Records a correction to the matches at these log positions, and keeps the settings in step."""
        is_swayed = self.sways_tuning(log_positions)
        logged = self.record(event, data)
        self.retune_if_due(is_swayed)
        return logged

    def sways_tuning(self, log_positions: Sequence[int]) -> bool:
        """Whether a correction to these matches calls for a new tuning. Ask before it is recorded."""
        engine = self.engine
        if not (log_positions and engine.is_small and engine.rules.tuned):
            return False
        tuned_at = self.ledger.tuned_at
        return sways_tuning(engine.table, engine.table.at([p for p in log_positions if p < tuned_at]))

    def retune_if_due(self, is_due: bool = False) -> bool:
        """In a small league, or one that this write rebuilds anyway. Otherwise a job does it later."""
        engine = self.engine
        is_due |= (engine.is_small or self.is_whole) and tuning_due(engine.rules, engine.table)
        if is_due:
            self.record_tuning(jobs.tuned(engine.table, engine.rules))
        return is_due

    # The one path into the engine

    def _stage(self, engine: Engine, change: Change) -> None:
        engine.stage(change)
        self.spelling.note([new for _, new in change.renamed])
        if self.journal is not None:
            self.journal.append(change)

    def _take_events(self, engine: Engine, events: Sequence[Event]) -> None:
        before, self.ledger, self.end = self.ledger, self._ledger_after(events), events[-1].log_position
        change = changes.of_event(events[-1], before, self.ledger, self.log, engine)
        if change is None:
            self._unload(self.end)
            return
        names = changes.involved(change, engine)
        self._stage(engine, change)
        if names and (respelling := changes.respelling(names, self.ledger, self.log, engine)):
            self._stage(engine, respelling)

    def adopt(self, engine: Engine) -> Engine:
        """Exchanges our engine for a job's, once that has had the rest of the journal."""
        for change in self.journal or ():
            engine.stage(change)
        self.cache.adopt(engine, self.end, self.engine.view())
        old, self._engine, self.journal = self.engine, engine, None
        return old

    # Other processes' writes

    def follow(self, end: int) -> None:
        """Takes in the log up to a later position."""
        events = self.log.events(self.end, end)
        if self._engine is not None and self._is_snapshot_quicker(self._engine, events):
            self._unload(0)
        self._follow(events, end)
        if self._engine is not None and self.reads_cache:
            self.cache.follow(self.log.database, self._engine, end)

    def _follow(self, events: Sequence[Event], end: int) -> None:
        for run in [*changes.runs(events), []]:
            if (engine := self._engine) is None:
                self.ledger = self._ledger_after([event for event in events if event.log_position > self.end])
                break
            until = run[0].log_position if run else end
            for log_positions, batch in self.ledger.surviving(self.log, self.end, until):
                self._stage(engine, Change(added=batch, log_positions=log_positions))
            if run:
                self._take_events(engine, run)
        self.end = end

    def _is_snapshot_quicker(self, engine: Engine, events: Sequence[Event]) -> bool:
        """Whoever rebuilds a league also saves it, and to load that is quicker than to do the same."""
        manifest = self._manifest()
        if manifest is None or self.cache.is_foreign(manifest):
            return manifest is not None
        gap = manifest.log_position - self.end
        is_retuned = any(event.event == "tuning" and not event.data["automatic"] for event in events)
        is_reset = is_retuned or not self._ledger_after(events).rules.has_pins_of(engine.rules)
        return gap > (0 if is_reset else largest_update(engine.table.count))

    def _manifest(self) -> Manifest | None:
        return Snapshots(self.log.database).manifest(cache.ENGINE) if self.reads_cache else None

    def _ledger_after(self, events: Sequence[Event]) -> Ledger:
        try:
            return self.ledger.after(events)
        except (KeyError, TypeError, AttributeError) as error:
            raise damaged(self.log.database.label, "an event in its log cannot be read") from error

    # Loading

    def _unload(self, needs_snapshot_from: int) -> None:
        self._engine, self.journal, self.spelling = None, None, Spelling()
        self._needs_snapshot_from = needs_snapshot_from

    def restart(self, engine_under: Callable[[Rules], Engine] | None) -> None:
        """In a write that has rewritten the log and emptied the cache. By default the log is rated afresh."""
        self.end = self.log.end()
        self._unload(self.end)
        self.ledger, self.cache, self.is_whole = Ledger(self.log.events(0, self.end)), cache.Cache(None), True
        self._engine = engine_under(self.ledger.rules) if engine_under else engine_from_log(self)

    def _load(self) -> None:
        """From the snapshot and what was logged after it, or failing that from the log alone."""
        manifest, ledger, end = self._manifest(), self.ledger, self.end
        is_usable = manifest is not None and self._needs_snapshot_from <= manifest.log_position <= end
        if manifest and is_usable and (restored := cache.restore(self.log.database, manifest, ledger)):
            self._engine, self.ledger, self.end = restored.engine, restored.ledger, manifest.log_position
            self._follow(ledger.events[len(self.ledger.events) :], end)
        if self._engine is None:
            self._engine, self.cache = engine_from_log(self), cache.Cache(None, passed_over=manifest)
            self.is_starved = self._engine.table.count > 0
        else:
            self.cache = cache.Cache(manifest)
            self.cache.follow(self.log.database, self._engine, end)
            self.is_starved = self._engine.builds > 0


def engine_from_log(moment: Moment) -> Engine:
    """A new engine that owes nothing to the cache. It has the matches, and has not yet rated them."""
    engine = Engine(moment.ledger.rules)
    with collector_paused():
        for log_positions, batch in moment.ledger.surviving(moment.log, 0, moment.end):
            engine.stage(Change(added=batch, log_positions=log_positions))
    return engine
