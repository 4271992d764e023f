"""One source, read from end to end."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from typing import Any

from streamrank._errors import InputError
from streamrank._readers.cells.vocabulary import PLAIN_HEADER
from streamrank._readers.evidence import Evidence, implausible
from streamrank._readers.grid import Batch, FileError, Grid, NearMiss, Remedy, Unrecognised
from streamrank._readers.layouts.choosing import choose_plan
from streamrank._readers.layouts.other_lists import list_names, with_other_lists
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.offers import Undecided, tried_offers
from streamrank._readers.options import ReadOptions
from streamrank._readers.rows import READERS
from streamrank._readers.sources.formats import Source
from streamrank._readers.sources.keyed import Keyed
from streamrank._readers.sources.opening import is_url, source_name, split_login
from streamrank._records.match import Match
from streamrank._records.text import printable, quoted
from streamrank._records.times import format_time
from streamrank._reports.progress import Progress
from streamrank._reports.reading import FileReport

_TRIED_MATCHES = 50_000
_PROGRESS_STEPS = 1000


class Reading:
    """`events` and `report` are complete once `batches` is exhausted."""

    def __init__(self, source: Any, options: ReadOptions, progress: Progress | None) -> None:
        is_path = isinstance(source, str | os.PathLike) and source != "-" and not is_url(source)
        if is_path and not os.path.exists(os.path.expanduser(source)):
            raise InputError(
                f"{printable(split_login(os.fsdecode(source))[0][:300])}: there is no such file. Check the "
                "path."
            )
        self.name = source_name(source)
        self.events: list[dict[str, Any]] = []
        self.report = FileReport(self.name)
        self._source = source
        self._options = options
        self._progress = progress
        self._sheet = ""
        self._list = ""  # the one being read, of several in a JSON document
        self._span: list[float] = []
        self._undated = 0
        self._offers_sides = False

    def batches(self) -> Iterator[Batch]:
        try:
            with ExitStack() as stack:
                source = Source(self._source, stack)
                try:
                    yield from self._batches(source)
                except FileError as error:
                    if not (offers := tried_offers(error.remedies, partial(self._try, source))):
                        raise
                    if len(offers) > 1 or not offers[0].is_plain or self._options.columns:
                        raise Undecided(self._placed(str(error), error.place), offers) from None
                    self._options = self._options.but(offers[0].remedy)
                    self.report.warnings.append(
                        f"it has no header, and only one reading was found to work: {offers[0].flags}. "
                        f"Check its first match: {offers[0].example}."
                    )
                    yield from self._batches(source)
        except FileError as error:
            raise InputError(self._placed(str(error), error.place)) from None
        except UnicodeError:
            fault = "its text is not in the encoding that it was read in. Name the right one with --encoding."
            raise InputError(self._placed(fault)) from None
        except OSError as error:
            raise InputError(self._placed(f"it cannot be read ({error.strerror or error}).")) from None

    def _batches(self, source: Source) -> Iterator[Batch]:
        plans = self._plans(source.grids(self._options, self.report.notes))
        for plan in plans:
            if len(plans) > 1 and plan.table.grid.paths:
                self._list = f"list {list_names(plan.table.grid.paths)}"
            yield from self._read(plan)

    def _try(self, source: Source, remedy: Remedy) -> list[Match]:
        """The first matches that the remedy gives. It raises if they make no sense."""
        trial = Reading(self._source, self._options.but(remedy), None)
        trial._offers_sides = not remedy.get("columns", {}).keys().isdisjoint(("a", "loser", "entrant"))
        matches: list[Match] = []
        for batch in trial._batches(source):
            matches += batch.matches
            if len(matches) >= _TRIED_MATCHES:
                break
        return matches

    def _placed(self, message: str, place: str = "") -> str:
        parts = (self.name or "The records", self._part(), place)
        return printable(f"{', '.join(filter(None, parts))}: {message}")

    def _part(self) -> str:
        return f"sheet {quoted(self._sheet)}" if self._sheet else self._list

    def _plans(self, candidates: Iterable[Grid]) -> list[Plan]:
        """The plan of the first grid that is recognised. Of sheets or JSON lists, the plan of each."""
        plans: list[Plan] = []
        refusals: list[tuple[str, Unrecognised]] = []
        passed_lists: list[str] = []
        candidates = iter(candidates)
        for grid in candidates:
            self._sheet = grid.name
            if isinstance(grid, Keyed) and grid.is_empty and not grid.paths and not refusals:
                self.events, self.report.layout = grid.events, "no matches"
                return []
            try:
                plans.append(choose_plan(grid, self._options))
            except Unrecognised as error:
                if isinstance(grid, Keyed) and grid.first_fault:
                    line, fault = grid.first_fault
                    raise FileError(f"{fault} Correct it.", f"{grid.unit} {line}") from None
                refusals.append((grid.name, error))
                passed_lists += grid.paths
                continue
            if isinstance(grid, Keyed):
                self.events, grid.holds_results = grid.events, True
            if grid.paths:
                return with_other_lists(plans[0], passed_lists, candidates, self._options, self.report.notes)
            if not grid.name:
                return plans
        if not plans:
            self._sheet, refusal = max(
                refusals,
                key=lambda entry: isinstance(entry[1], NearMiss),
                default=("", Unrecognised("it holds no results.")),
            )
            raise refusal
        plans = [plan for plan in plans if plan.table.sample] or plans[:1]
        if len(plans) > 1 and self._options.sheet is None:
            self._sheet = ""
            sheets = [plan.table.grid.name for plan in plans]
            names = ", ".join(map(quoted, sheets[:20]))
            raise FileError(
                f"several sheets hold results: {names}. Pass --sheet NAME, or --sheet all.",
                remedies=[{"sheet": sheet} for sheet in ("all", *filter(PLAIN_HEADER.fullmatch, sheets))],
            )
        if refusals:
            passed = ", ".join(quoted(name) for name, _ in refusals[:10])
            self.report.notes.append(f"sheets not read, as no results were seen in them: {passed}.")
        return plans

    def _read(self, plan: Plan) -> Iterator[Batch]:
        report = self.report
        self._sheet = plan.table.grid.name
        report.unit = plan.table.grid.unit
        reader, evidence = READERS[plan.shape](plan, self._options, report), Evidence(plan, report)
        for batch in reader.batches():
            if self._progress:
                self._progress(
                    f"Reading {self.name}".strip(), round(reader.done * _PROGRESS_STEPS), _PROGRESS_STEPS
                )
            if batch:
                report.taken += len(batch)
                evidence.add(batch)
                if plan.has("time"):
                    self._note_times(batch)
                yield batch
        doubts = evidence.doubts(offered=self._offers_sides)
        if any(doubt.grave for doubt in doubts):
            raise implausible(plan, doubts)
        report.warnings += [doubt.text for doubt in doubts]
        title = ", ".join(filter(None, (self._part(), plan.title)))
        report.layout = "; ".join(filter(None, (report.layout, title)))
        report.columns |= plan.described()
        report.teams += reader.sides.teams
        report.notes += plan.notes
        self.events += reader.events
        if reader.details.dates and self._span:
            first, last = (format_time(time)[:10] for time in self._span)
            report.dates = f"{' and '.join(reader.details.dates.ways)}, {first} to {last}"
            report.notes += reader.details.dates.notes()
            if self._undated:
                report.notes.append(f"{self._undated:,} with no date will count at the earliest time.")
        if reader.sides.example_split:
            example = quoted(reader.sides.example_split)
            report.notes.append(
                f"a plus joins a team, as in {example}. If it is part of a name, pass --no-split."
            )

    def _note_times(self, batch: Batch) -> None:
        *span, undated = batch.columns.time_span()
        self._undated += undated
        if times := [time for time in span if time is not None] + self._span:
            self._span = [min(times), max(times)]
