"""Weighs the ways to read a grid, and chooses the most plausible."""

from collections.abc import Iterator

from streamrank._readers.evidence import Doubt, Evidence, implausible
from streamrank._readers.layouts import duels, entrants, seats, suggestions
from streamrank._readers.layouts.given_columns import check_roles, checked_roles, given_plan
from streamrank._readers.layouts.header_rows import filled, is_result_row, tables
from streamrank._readers.layouts.names import join_names
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.options import ReadOptions
from streamrank._readers.rows import READERS
from streamrank._readers.table import HEAD_ROWS, FileError, Grid, Unrecognised
from streamrank._reports.reading import FileReport

LAYOUTS = (
    seats.matrix,
    duels.edge_list,
    seats.player_columns,
    duels.own_fields,
    seats.numbered_seats,
    duels.named_sides,
    duels.shared_names,
    entrants.row_per_entrant,
)
"""Of two plans with equal evidence, the one that comes first here is taken."""

_TRIALS = 12


def choose_plan(grid: Grid, options: ReadOptions) -> Plan:
    """The best plan under the first row that will do for a header."""
    wanted = checked_roles(options.columns)
    by_name = any(text.strip("#0123456789+, ") for text in wanted.values())
    head = grid.head()
    near_miss = None
    for table in tables(grid, head, options.layout):
        if not table.width or (start := given_plan(table, wanted, options)) is None:
            continue
        if not by_name and is_result_row(Plan(table)) and not any(seats.matrix(start)):
            if near_miss or all(filled(table.header) >= filled(row) for row in table.sample[:3]):
                break  # the results have begun, so no header lies further down
            continue
        try:
            if plan := _best(start, options):
                join_names(plan)
                return plan
        except Unrecognised as error:
            near_miss = near_miss or error
    raise near_miss or suggestions.no_sides(grid, head, wanted, options.layout)


def _best(start: Plan, options: ReadOptions) -> Plan | None:
    tried: list[tuple[list[Doubt], Plan]] = []
    refusal = None
    for plan in _plans(start):
        if isinstance(plan, FileError):
            refusal = plan
            # Sides that lack a result, or a question for the user, outweigh any less likely layout.
            break
        tried.append((_trial(check_roles(plan), options), plan))
        if (
            not tried[-1][0]
            or len(tried) == _TRIALS
            or plan.own
            or any(d.grave and d.remedies for d in tried[0][0])
        ):
            break
    sound = [(doubts, plan) for doubts, plan in tried if not any(doubt.grave for doubt in doubts)]
    if sound:
        # A mild doubt is a reason to take other columns, and no reason to take another layout.
        return min(sound, key=lambda entry: (entry[1].title != sound[0][1].title, len(entry[0])))[1]
    if tried:
        raise implausible(tried[0][1], tried[0][0], suggestions.other_readings(start))
    if refusal:
        raise refusal
    return None


def _plans(start: Plan) -> Iterator[Plan | FileError]:
    for layout in LAYOUTS:
        try:
            yield from layout(start)
        except FileError as error:
            yield error


def _trial(plan: Plan, options: ReadOptions) -> list[Doubt]:
    """What is odd about the matches that the plan makes of the sample."""
    plan.table.sample_only = True
    try:
        # A sample may leave open a question that the whole file settles.
        for settled in ({}, {"dates": options.dates or "day-first", "decimal": options.decimal or "."}):
            trial, report = plan.but(), FileReport("")
            evidence = Evidence(trial, report)
            try:
                for batch in READERS[plan.shape](
                    trial, options.but({"skip_bad": True, **settled}), report
                ).batches():
                    evidence.add(batch.matches)
            except FileError:
                continue
            return evidence.doubts(whole=len(plan.table.sample) < HEAD_ROWS / 2)
        return []
    finally:
        plan.table.sample_only = False
