"""A replay that makes the league's matches from a source exactly its rows."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from streamrank._errors import ConflictError, InputError, UnconfirmedError
from streamrank._league import edits, erased_rows
from streamrank._league.differences import Differences, has_new_id
from streamrank._league.duplicates import KnownIds
from streamrank._league.holdings import Held
from streamrank._league.read_ahead import Source
from streamrank._league.repeats import note_entered
from streamrank._league.replaying import Replay
from streamrank._league.state import State
from streamrank._league.twins import twins
from streamrank._model.roster import Roster
from streamrank._readers.problems import NO_NAME
from streamrank._records.batch import MatchBatch
from streamrank._records.match import Match, names_in
from streamrank._records.text import printable
from streamrank._records.writing import describe_change, describe_match, match_fields
from streamrank._reports.ledger import ReplayReport, RowChange
from streamrank._reports.progress import Progress
from streamrank._reports.reading import FileReport
from streamrank._reports.rows import Rows
from streamrank._store import rows as stored_rows
from streamrank._store.ids import id_of
from streamrank._store.log import PAGE_ROWS

_ON_CLASH = (
    "The stored one is from another source. If that is this sheet under another name, give the name with "
    "--source. If this file numbers its own rows, pass --ignore-ids."
)
_CHECKED_NAMES = 50


@dataclass
class _Sheet:
    """The rows of one source, which may be several files."""

    name: str
    matches: list[Match] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    files: list[FileReport] = field(default_factory=list)


class Sync(Replay):
    """Its corrections to a source are one event, so that any number of them is one change to the engine."""

    def __init__(
        self, state: State, progress: Progress | None, dry_run: bool, source: str | None, yes: bool
    ) -> None:
        super().__init__(state, progress, dry_run, source)
        self._yes = yes
        self._changes: list[RowChange] = []
        self._needs_confirmation = False

    def run(self, sources: Iterable[Callable[[], Source]], preset: str | None) -> ReplayReport:
        report = super().run(sources, preset)
        return replace(
            report,
            **self._counts(),
            changes=Rows(self._changes, RowChange),
            needs_confirmation=self._needs_confirmation,
        )

    def _counts(self) -> dict[str, Any]:
        actions = [change.action for change in self._changes]
        return {action: actions.count(action) for action in ("added", "amended", "voided")}

    def _load_all(self, sources: Iterable[Callable[[], Source]]) -> None:
        sheets: dict[str, _Sheet] = {}
        for source in sources:
            self._read(source(), sheets)
        compared = [(sheet, self._compare(sheet)) for sheet in sheets.values()]
        # A row that has moved from one of these files to another must not pass for a duplicate.
        leaving = {position for _, differences in compared for position in differences.gone}
        for sheet, differences in compared:
            self._follow(sheet, differences, leaving)

    def _read(self, reading: Source, sheets: dict[str, _Sheet]) -> None:
        name = self._name_of(reading)
        if self._source is None and name in ("", "standard input"):
            raise InputError(
                "A sync must know which matches are this source's, and it has no file name. Name it with "
                "--source NAME, or in the library with source=."
            )
        sheet, merged_lines = sheets.setdefault(name, _Sheet(name)), []
        aliases = self._state.ledger.aliases
        for batch in reading.batches():
            for match, line in zip(batch.matches, batch.lines, strict=True):
                if aliases and aliases.repeated(match):
                    merged_lines.append(line)
                else:
                    sheet.matches.append(match)
                    sheet.lines.append(line)
        sheet.files.append(reading.report)
        self._close(reading, name, merged_lines)

    def _compare(self, sheet: _Sheet) -> Differences:
        ledger = self._state.ledger
        rows = list(map(ledger.aliases.match, sheet.matches))
        differences = Differences(rows, self._holdings().from_source(sheet.name), ledger.voided)
        differences.pair_by_id()
        self._skip_known_ids(sheet, differences)
        differences.pair_equals()
        return differences

    def _skip_known_ids(self, sheet: _Sheet, differences: Differences) -> None:
        """Rows under the ids of other sources' matches."""
        given = {index: row.id for index, row in differences.new.items() if row.id is not None}
        known, void = KnownIds(self._state, list(given.values())), []
        for index, id in given.items():
            place = f"{sheet.files[0].unit} {sheet.lines[index]}"
            try:
                is_known = known.duplicate(id, sheet.matches[index], _ON_CLASH)
            except ConflictError as error:
                raise ConflictError(f"{printable(sheet.name)}, {place}: {error}") from None
            if not is_known:
                known.take(id, sheet.matches[index])
                continue
            self._duplicates += 1
            if known.is_void(id):
                void.append(f"{place}: {edits.in_words(differences.new[index])}")
            del differences.new[index]
        heading = f"Rows of {sheet.name} have the ids of void matches from another source, and do not count."
        self._warnings += edits.listing(f"{heading} Give them new ids.", void)

    def _follow(self, sheet: _Sheet, differences: Differences, leaving: set[int]) -> None:
        holdings = self._holdings()
        near = holdings.near(differences.rows)
        others = {h.log_position: h for h in near if h.source != sheet.name and h.log_position not in leaving}
        repeated = dict(sorted(twins(differences.new, others.values()).items()))
        for index, held in repeated.items():
            del differences.new[index], others[held.log_position]
        note_entered(sheet.files[0], [sheet.lines[i] for i, held in repeated.items() if held.source is None])
        differences.pair_edits()
        self._duplicates += differences.unchanged + len(repeated)
        self._confirm(sheet, differences)
        self._warn(sheet, differences, list(others.values()))
        if not holdings.count_from(sheet.name):
            self._warnings += edits.of_dated_copies(holdings, sheet.name, repeated.values())
            self._warnings += edits.of_undated_copies(holdings, sheet.name, list(differences.new.values()))
        self._write(sheet, differences)

    def _confirm(self, sheet: _Sheet, differences: Differences) -> None:
        unreadable = sum(file.skipped.get("unreadable", 0) for file in sheet.files)
        changed = differences.amended | differences.restored
        rows = differences.new | {index: differences.rows[index] for index in changed}
        gone = [*changed.values(), *differences.left_over()]
        if erased := erased_rows.first_with_erased_name(self._state.ledger, rows, gone):
            place = f"{printable(sheet.name)}, {sheet.files[0].unit} {sheet.lines[erased[0]]},"
            doubt = erased_rows.in_words(place, erased[1])
        elif lost := differences.lost():
            doubt = (
                f"{printable(sheet.name)} no longer has {lost[0]:,} of the {lost[1]:,} matches that came "
                "from it, so it may be the wrong file, or cut short. A new season's sheet needs its own name."
            )
        elif unreadable and differences.gone:
            doubt = (
                f"{printable(sheet.name)} has rows that can't be read, and they may be among the matches "
                f"that would be voided ({len(differences.gone):,})."
            )
        else:
            return
        if not (self._yes or self._dry_run):
            raise UnconfirmedError(doubt)
        self._needs_confirmation = not self._yes
        self._warnings += [doubt] if self._needs_confirmation else []

    def _warn(self, sheet: _Sheet, differences: Differences, others: Sequence[Held]) -> None:
        unit, lines = sheet.files[0].unit, sheet.lines
        by_hand = self._state.ledger.corrected_by_hand()
        overruled = [
            f"{unit} {lines[index]}: {edits.in_words(differences.rows[index])} (match {held.stored.id})"
            for index, held in sorted((differences.amended | differences.restored).items())
            if held.log_position in by_hand
        ]
        self._warnings += edits.listing(
            f"These matches were amended or voided in the league, and {sheet.name} overrules that. "
            "To keep a correction, make it in the file too.",
            overruled,
        )
        if any(file.skipped.get(NO_NAME.reason) for file in sheet.files):
            self._warnings += edits.listing(
                f"{sheet.name} has rows that lack a name, and these matches no longer count. "
                "If such a row is one of them, fill in the name.",
                [edits.named(held) for held in differences.gone.values()],
            )
        added = {index: edits.Row(row, lines[index]) for index, row in differences.new.items()}
        self._warnings += edits.of_other_sources(added, others, sheet.name, unit)
        kept = {index: row for index, row in enumerate(differences.rows) if index not in differences.new}
        doubled = twins(kept, (held for held in others if held.source is None))
        self._warnings += edits.listing(
            f"Rows of {sheet.name} have also been entered another way, and both count. "
            "Where they are one match, void the one that was entered.",
            [f"{unit} {lines[index]}: {edits.named(held)}" for index, held in sorted(doubled.items())],
        )

    def _write(self, sheet: _Sheet, differences: Differences) -> None:
        paired = differences.amended | differences.restored
        replaced = {index: held for index, held in paired.items() if has_new_id(sheet.matches[index], held)}
        voided = [*differences.gone, *(held.log_position for held in replaced.values())]
        amended = {
            held.log_position: sheet.matches[index]._replace(id=held.stored.match.id)
            for index, held in paired.items()
            if index not in replaced
        }
        if voided or amended:
            fields = [[position, stored_rows.to_data(match)] for position, match in sorted(amended.items())]
            held_before = (*paired.values(), *differences.gone.values())
            for match in [
                *(held.current for held in held_before),
                *map(differences.rows.__getitem__, paired),
            ]:
                self._corrected += names_in(match)
            self._is_swayed |= self._state.sways_tuning([*voided, *amended])
            self._state.record("sync", {"voided": sorted(voided), "amended": fields})

        ids: dict[int, str | None] = {index: held.stored.id for index, held in paired.items()}
        appended = sorted([*differences.new, *replaced])
        for start in range(0, len(appended), PAGE_ROWS):
            page = appended[start : start + PAGE_ROWS]
            self._parts.append(
                part := self._append(MatchBatch.of([sheet.matches[index] for index in page]), sheet.name)
            )
            for position, index in enumerate(page, part.first):
                match = sheet.matches[index]
                ids[index] = match.id if self._dry_run else id_of(position, match)

        for index, id in sorted(ids.items()):
            line, row, held = sheet.lines[index], differences.rows[index], differences.amended.get(index)
            self._changes.append(_added(id, line, row) if held is None else _amended(id, line, held, row))
        self._changes += map(_voided, differences.gone.values())

    def _name_warnings(self, earlier: Roster) -> list[str]:
        if all(change.action == "added" for change in self._changes) and len(self._changes) == self._added:
            return super()._name_warnings(earlier)
        # Corrections may number the roster afresh, so the new names are found by their spelling.
        roster = self._state.roster
        new = [name for name in map(roster.__getitem__, roster.present()) if earlier.find(name) is None]
        return self._state.spelling.warnings_before(roster, new[:_CHECKED_NAMES])


def _added(id: str | None, line: int, row: Match) -> RowChange:
    return RowChange("added", id, line, edits.in_words(row), None, match_fields(row))


def _voided(held: Held) -> RowChange:
    return RowChange(
        "voided", held.stored.id, None, edits.in_words(held.current), match_fields(held.current), None
    )


def _amended(id: str | None, line: int, held: Held, row: Match) -> RowChange:
    old = held.current._replace(id=held.stored.id if has_new_id(row, held) else row.id)
    words, change = describe_match(old), describe_change(old, row)
    rest = change.removeprefix(words) if words != describe_match(row) else f": {change}"
    return RowChange("amended", id, line, edits.in_words(old) + rest, match_fields(old), match_fields(row))
