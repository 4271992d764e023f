"""History in bulk: whole files in one transaction, a batch at a time."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from streamrank._answers.slips import slips
from streamrank._engine import jobs
from streamrank._engine.ratings import Ratings
from streamrank._errors import ConflictError
from streamrank._kernels.loading import LOADING, loader
from streamrank._league import importing, settings, shown
from streamrank._league.bulk import collector_paused
from streamrank._league.duplicates import KnownIds, KnownRows, Part, part_of
from streamrank._league.holdings import Holdings
from streamrank._league.read_ahead import Source
from streamrank._league.repeats import Repeats
from streamrank._league.state import State
from streamrank._model.roster import Roster
from streamrank._model.settings import Settings
from streamrank._model.table import MatchTable
from streamrank._records.batch import MatchBatch
from streamrank._records.match import Match
from streamrank._records.text import printable, quoted
from streamrank._reports.ledger import ReplayReport
from streamrank._reports.progress import Progress
from streamrank._reports.reading import KEPT_LINES, FileReport
from streamrank._reports.rows import Rows

_SHOWN_SLIPS = 5
_MERGED = "between names that were merged"
_ON_CLASH = (
    "If the row was edited, pass --sync to follow the file, or amend the stored match. "
    "If this file numbers its own rows, pass --ignore-ids."
)


class Replay:
    """One call's work. It is one entry in the log, and is undone as a whole."""

    def __init__(self, state: State, progress: Progress | None, dry_run: bool, source: str | None) -> None:
        """`source` is a name for the league to know the files by, in place of their own."""
        self._state, self._progress, self._dry_run, self._source = state, progress, dry_run, source
        self._is_swayed = False  # the latest tuning leant on matches that have been corrected
        self._start = state.end
        self._was_empty = not state.has_matches
        self._rows = KnownRows(state)
        self._parts: list[Part] = []
        self._files: list[FileReport] = []
        self._sources: list[str] = []
        self._events: list[tuple[str, dict[str, Any]]] = []
        self._warnings: list[str] = []
        self._corrected: list[str] = []  # the names in matches that have been amended or voided
        self._added = self._duplicates = 0

    def run(self, sources: Iterable[Callable[[], Source]], preset: str | None) -> ReplayReport:
        with self._state.log.writing_behind():
            return self._run(sources, preset)

    def _run(self, sources: Iterable[Callable[[], Source]], preset: str | None) -> ReplayReport:
        state, dry_run = self._state, self._dry_run
        if preset is not None:
            settings.start(state, preset, undoable=True)
        earlier, earlier_table = state.roster.frozen(), state.engine.table.frozen()
        rated = None if dry_run or self._was_empty else state.engine.view()
        with collector_paused():
            self._load_all(sources)
        self._warnings += self._name_warnings(earlier)
        warnings, shown_before = importing.apply(state, self._events, self._was_empty)
        self._warnings += warnings
        tuned, log_position = False, None
        if state.end != self._start:
            parts = [list(part) for part in self._parts]
            events = [importing.fingerprint(event) for _, event in self._events]
            summary = {"sources": self._sources, **self._counts(), "duplicates": self._duplicates}
            state.record("replay", {"first": self._start + 1, **summary, "parts": parts, "events": events})
            log_position = None if dry_run else state.end
            tuned = not dry_run and self._rate()
            if not dry_run:
                self._move_shown(rated, shown_before)
            self._warnings += self._slips(earlier_table)
        return ReplayReport(
            files=Rows(self._files, FileReport),
            added=self._added,
            duplicates=self._duplicates,
            matches=state.engine.table.count,
            competitors=state.roster.count,
            warnings=self._warnings,
            tuned=tuned,
            dry_run=dry_run,
            log_position=log_position,
        )

    def _load_all(self, sources: Iterable[Callable[[], Source]]) -> None:
        for source in sources:
            self._load(source())

    def _counts(self) -> dict[str, Any]:
        return {"added": self._added}

    def _name_warnings(self, earlier: Roster) -> list[str]:
        return self._state.spelling.summary(self._state.roster, earlier)

    def _rate(self) -> bool:
        """A replay of a large share of the league is tuned, rated and saved whole, in its own transaction."""
        state = self._state
        if loader.is_wanted_for(state.engine.table.count if state.engine.must_rebuild else 0):
            self._report(LOADING, 0)
            jobs.load_kernels()
        self._report("Rating", 0)
        state.log.start_writing()
        state.is_whole |= state.engine.must_rebuild
        tuned = state.retune_if_due(self._is_swayed)
        state.engine.update()
        if state.engine.is_small and not state.engine.view().backlog.is_exact:
            state.engine.solve(refresh=True, exactly=True)  # which spares the next process doing so
        self._report("Saving", 0)
        return tuned

    def _move_shown(self, earlier: Ratings | None, exported: dict[str, int]) -> None:
        if earlier is not None and self._corrected:
            shown.after_correction(self._state, earlier, self._corrected)
        shown.after_replay(self._state, earlier, self._start)
        shown.restore(self._state, exported)

    def _slips(self, earlier: MatchTable) -> list[str]:
        """The first few, each with the id of its match."""
        state, table = self._state, self._state.engine.table
        new = np.arange(len(table) - self._added, len(table))
        found = slips(table, Settings(state.ledger.rules), new, earlier)
        texts = []
        for at, text in found[:_SHOWN_SLIPS]:
            (stored,) = state.log.at([int(table.matches["log_position"][new[at]])])
            texts.append(f"Match {quoted(stored.id)}: {text}")
        if more := len(found) - len(texts):
            texts.append(f"Likewise {more:,} more of the margins, weights and dates.")
        return texts

    def _report(self, label: str, done: int) -> None:
        if self._progress is not None:
            self._progress(label, done, None)

    def _holdings(self) -> Holdings:
        return Holdings(self._state, self._parts)

    def _name_of(self, reading: Source) -> str:
        return self._source or reading.name.encode(errors="backslashreplace").decode()

    def _load(self, reading: Source) -> None:
        name = self._name_of(reading)
        repeats = None if self._was_empty else Repeats(self._state.ledger, name, self._holdings())
        label = printable(name) or "the records"
        parts, duplicates, merged_lines = [], self._duplicates, []
        for batch in reading.batches():
            if repeats is None and self._is_all_new(batch.columns, name):
                parts.append(self._append(batch.columns, name))
                continue
            known = self._known(batch.matches, batch.lines, name, f"{label}, {reading.report.unit}")
            self._duplicates += len(known)
            if aliases := self._state.ledger.aliases:
                merged = [
                    i for i, match in enumerate(batch.matches) if i not in known and aliases.repeated(match)
                ]
                merged_lines += [batch.lines[index] for index in merged]
                known.update(merged)
            if repeats and (repeated := repeats.among(batch.matches, batch.lines, known)):
                self._duplicates += len(repeated)
                known.update(repeated)
            fresh = [m for i, m in enumerate(batch.matches) if i not in known] if known else batch.matches
            if fresh:
                parts.append(self._append(MatchBatch.of(fresh), name))
        if repeats and (fresh := repeats.new_after_all(self._rows)):
            self._duplicates -= len(fresh)
            parts.append(self._append(MatchBatch.of(fresh), name))
        report = reading.report
        if parts and self._duplicates > duplicates and report.dates is None:
            report.notes.append(
                f"{self._duplicates - duplicates:,} rows repeat ones replayed before. Undated rows are "
                "known by their content and their file's name. If these are new, give the file another name."
            )
        if repeats and (edited := repeats.warnings(report)) is not None:
            self._warnings += edited
        elif (
            parts and (lost := self._rows.replayed_from(name) - (self._duplicates - duplicates)) > 0 and name
        ):
            self._warnings.append(
                f"{label} no longer has {lost:,} of the rows replayed from it before. If they were edited "
                "or are now read another way, both versions count. To follow the file, replay it with --sync."
            )
        self._rows.end_file(parts)
        self._parts += parts
        self._close(reading, name, merged_lines)

    def _close(self, reading: Source, name: str, merged_lines: list[int]) -> None:
        """Takes what a file has besides its rows, once those have been read."""
        report = reading.report
        if merged_lines:
            report.taken -= len(merged_lines)
            report.skipped[_MERGED] = len(merged_lines)
            report.skipped_lines[_MERGED] = merged_lines[:KEPT_LINES]
        self._files.append(report)
        self._sources.append(name)
        self._events += [(printable(name) or "the records", event) for event in reading.events]

    def _is_all_new(self, matches: MatchBatch, source: str) -> bool:
        """As the columns alone show. False where the rows must be looked at."""
        if self._state.ledger.aliases or self._rows.may_have(matches, source):
            return False
        ids = list(filter(None, matches["id"])) if matches.has("id") else []
        return len(set(ids)) == len(ids) and not KnownIds(self._state, ids)

    def _known(self, matches: list[Match], lines: Sequence[int], source: str, place: str) -> set[int]:
        """The indices of the rows that the league has. In a message, a row's number follows `place`."""
        ids = [match.id for match in matches if match.id is not None]
        known: set[int] = set()
        if len(ids) < len(matches):
            known = {index for index in self._rows.known(matches, source) if matches[index].id is None}
        known_ids = KnownIds(self._state, ids)
        if known_ids or len(set(ids)) < len(ids):
            for index, match in enumerate(matches):
                if match.id is None:
                    continue
                try:
                    if known_ids.duplicate(match.id, match, _ON_CLASH):
                        known.add(index)
                    else:
                        known_ids.take(match.id, match)
                except ConflictError as error:
                    raise ConflictError(f"{place} {lines[index]}: {error}") from None
        if len(ids) == len(matches) and not self._was_empty:
            # Undated records from no file have nothing but their ids to be known by.
            new = [
                i for i, match in enumerate(matches) if i not in known and (source or match.time is not None)
            ]
            known.update(new[i] for i in self._rows.known_without_ids([matches[i] for i in new], source))
        return known

    def _append(self, matches: MatchBatch, source: str) -> Part:
        log_positions = self._state.extend(matches)
        self._added += len(matches)
        return part_of(matches, source, log_positions[0])
