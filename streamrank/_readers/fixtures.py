"""A fixture list: the rows of a file of duels that have no result yet."""

import dataclasses
import os
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import repeat
from typing import Any, NamedTuple

from streamrank._errors import InputError
from streamrank._readers.cells import vocabulary as v
from streamrank._readers.grid import Batch, Chunk, FileError, Grid, Unrecognised
from streamrank._readers.layouts.choosing import choose_plan
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.options import ReadOptions
from streamrank._readers.problems import BLANK, NO_NAME, UNPLAYED, Problem, Problems
from streamrank._readers.rows.listings import mirror
from streamrank._readers.rows.outcomes import OutcomeReader
from streamrank._readers.rows.row_reader import RowReader
from streamrank._readers.sources.formats import Source
from streamrank._readers.sources.keyed import Keyed
from streamrank._readers.sources.opening import source_name
from streamrank._records.match import Match
from streamrank._records.text import printable, quoted
from streamrank._reports.reading import FileReport

MOST_FIXTURES = 100_000

_PLAYED, _BYE, _CANCELLED = Problem("with a result"), Problem("with a bye"), Problem("cancelled")
_CANCELLED_WORDS = v.words("cancelled canceled canc abgesagt")
_NO_SCORES = {"columns": {"score": "' '"}}  # a column of blanks, for a list that has no room for results
_NAME_THE_SIDES = "Head the sides a and b, or home and away, or pass --column a=HEADER --column b=HEADER."
_DETAILS = ("id", "time", "context", "kind", "covariates")


class FixtureList(NamedTuple):
    matches: list[Match]  # without results
    places: list[str]  # of each, for a message
    notes: list[str]  # how it was read


def read_fixtures(source: Any, options: ReadOptions) -> FixtureList:
    """From any source of results, a list of pairs of sides, or the rounds that `League.pair` gives."""
    report = FileReport(source_name(source))
    label = printable(report.source) or "The fixtures"
    if isinstance(source, list | tuple):
        source = list(map(_as_record, source))
    try:
        with ExitStack() as stack:
            plans = _plans(Source(source, stack), options, report)
            found = [
                (plan, batch) for plan in plans for batch in _FixtureReader(plan, options, report).batches()
            ]
    except FileError as error:
        raise InputError(printable(f"{', '.join(filter(None, (label, error.place)))}: {error}")) from None
    except UnicodeError:
        raise InputError(f"{label}: its text is in another encoding. Name it with --encoding.") from None
    except FileNotFoundError:
        raise InputError(
            f"{printable(os.fsdecode(source))}: there is no such file. Check the path."
        ) from None
    except OSError as error:
        raise InputError(f"{label}: it cannot be read ({error.strerror or error}).") from None
    matches = [match for _, batch in found for match in batch.matches]
    skipped = ", ".join(f"{count:,} {why}" for why, count in report.skipped.items() if why != BLANK.reason)
    if not matches:
        advice = (
            f" ({skipped}). Leave the results of the fixtures empty." if skipped else f". {_NAME_THE_SIDES}"
        )
        raise InputError(f"{label}: no row is a match still to be played{advice}")
    places = [f"{label}, {_part(plan.table.grid)} {line}" for plan, batch in found for line in batch.lines]
    notes = [f"rows left out: {skipped}."] * bool(skipped) + report.notes
    return FixtureList(matches, places, [printable(f"{label}: {note}") for note in notes])


def _part(grid: Grid) -> str:
    return f"sheet {quoted(grid.name)}, {grid.unit}" if grid.name else grid.unit


def _as_record(item: Any) -> Any:
    if dataclasses.is_dataclass(item):
        return {name: getattr(item, name, None) for name in ("a", "b", "time", "home")}
    is_pair = type(item) in (tuple, list) and len(item) == 2
    return {"a": item[0], "b": item[1]} if is_pair else item


def _plans(source: Source, options: ReadOptions, report: FileReport) -> list[Plan]:
    """Of the first grid with two sides to a row, or of each such sheet."""
    plans: list[Plan] = []
    refusal = None
    for grid in source.grids(options, report.notes):
        if isinstance(grid, Keyed) and grid.is_empty:
            continue
        try:
            plans.append(_plan(grid, options))
        except Unrecognised as error:
            refusal = refusal or error
        if plans and not grid.name:
            break
    if not plans and refusal:
        raise refusal
    if len(plans) > 1 and options.sheet is None:
        names = ", ".join(quoted(plan.table.grid.name) for plan in plans[:20])
        raise FileError(f"several sheets hold matches: {names}. Pass --sheet NAME, or --sheet all.")
    return plans


def _plan(grid: Grid, options: ReadOptions) -> Plan:
    try:
        plan = choose_plan(grid, options)
    except Unrecognised:
        if "score" in options.columns:
            raise
        try:
            plan = choose_plan(grid, options.but(_NO_SCORES))
        except Unrecognised:
            if options.columns:
                raise
            raise Unrecognised(f"its two sides could not be found. {_NAME_THE_SIDES}") from None
        plan.roles["score"] = []
    if plan.shape != "duels" or not plan.has_sides:
        raise Unrecognised(
            f"it is read as {plan.title}. A fixture list has a row for each match of two sides."
        )
    return plan


class _FixtureReader(RowReader):
    def batches(self) -> Iterator[Batch]:
        plan, report = self.plan, self.report
        outcomes = OutcomeReader(plan, self.options)
        for chunk in self.chunks():
            problems: Problems = {}
            a, b = (self.sides.read(chunk, side, problems) for side in "ab")
            self.sides.check_distinct(a, b, problems)
            details = self.details.convert(chunk, problems)
            hosts = self.details.hosts(chunk, problems) or repeat(plan.home)
            problems |= self._not_to_be_played(chunk, outcomes, problems)
            self.settle(chunk, problems, [plan["a"], plan["b"]])
            matches, lines = [], []
            for row, (line, host) in enumerate(zip(chunk.lines, hosts, strict=False)):
                if row not in problems and row not in chunk.broken:
                    given = {name: details[name][row] for name in _DETAILS if name in details}
                    match = Match(a.sides[row], b.sides[row], home=bool(host), **given)
                    matches.append(mirror(match) if host == "b" else match)
                    lines.append(line)
            report.taken += len(matches)
            if report.taken > MOST_FIXTURES:
                raise FileError(f"it has over {MOST_FIXTURES:,} fixtures, which is the limit. Split it.")
            yield Batch(matches, lines)
        report.notes += plan.notes
        if self.details.dates:
            report.notes += self.details.dates.notes()

    def _is_header(self, chunk: Chunk, row: int) -> bool:
        """Records never repeat their keys as a row, so two sides there may be called a and b."""
        return self.plan.table.grid.header is None and super()._is_header(chunk, row)

    def _not_to_be_played(self, chunk: Chunk, outcomes: OutcomeReader, problems: Problems) -> Problems:
        plan, found = self.plan, {}
        without_result: Problems = {}
        outcomes.convert(chunk, without_result)
        has_results = plan.a_wins or plan.has(
            "score", "score_a", "margin", "winner", "a_won", "b_won", "wins_a"
        )
        remarks = [chunk[column] for column in plan.columns("status", "score", "score_a", "winner")]
        for row, rival in enumerate(chunk[plan["b"]]):
            is_alone = rival.strip() in ("", "[]") and chunk[plan["a"]][row].strip()
            if is_alone and problems.get(row) and plan.own:
                found[row] = _BYE
            elif problems.get(row) is NO_NAME:
                continue
            elif (why := without_result.get(row, _PLAYED if has_results else UNPLAYED)) is not UNPLAYED:
                found[row] = why
            elif any(v.phrase(cells[row]) in _CANCELLED_WORDS for cells in remarks):
                found[row] = _CANCELLED
        return found
