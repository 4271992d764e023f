"""Weighs the ways to read a grid, and chooses the most plausible."""

from contextlib import suppress
from itertools import islice

from streamrank._readers.evidence import Doubt, Evidence, implausible
from streamrank._readers.grid import HEAD_ROWS, FileError, Grid, Unrecognised
from streamrank._readers.layouts import duels, entrants, seats, suggestions
from streamrank._readers.layouts.given_columns import check_roles, checked_roles, given_plan
from streamrank._readers.layouts.header_rows import filled, is_result_row, tables
from streamrank._readers.layouts.names import join_names
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.options import ReadOptions
from streamrank._readers.rows import READERS
from streamrank._reports.reading import FileReport

LAYOUTS = (
    seats.matrix,
    duels.edge_list,
    seats.player_columns,
    duels.own_fields,
    seats.numbered_seats,
    duels.named_sides,
    duels.shared_names,
    seats.listed_players,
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
        if not by_name and is_result_row(table) and not any(seats.matrix(start)):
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
    tried: list[tuple[Plan, list[Doubt]]] = []
    try:
        for plan in islice((plan for layout in LAYOUTS for plan in layout(start)), _TRIALS):
            tried.append((plan, doubts := _trial(check_roles(plan), options)))
            if not doubts or plan.own or any(doubt.grave and doubt.remedies for doubt in doubts):
                break
    except FileError:
        # Sides that lack a result, or a question for the user, outweigh any less likely layout.
        if not tried:
            raise
    if sound := [(plan, doubts) for plan, doubts in tried if not any(doubt.grave for doubt in doubts)]:
        # A mild doubt is a reason to take other columns that raise none, and not another shape of row.
        first = sound[0][0]
        return next((plan for plan, doubts in sound if not doubts and plan.shape == first.shape), first)
    if tried:
        raise implausible(*tried[0], suggestions.other_readings(start))
    return None


def _trial(plan: Plan, options: ReadOptions) -> list[Doubt]:
    """What is odd about the matches that the plan makes of the sample."""
    plan.table.sample_only = True
    try:
        # A sample may leave open a question that the whole file settles.
        for settled in ({}, {"dates": options.dates or "day-first", "decimal": options.decimal or "."}):
            trial, report = plan.but(), FileReport("")
            evidence = Evidence(trial, report)
            with suppress(FileError):
                reader = READERS[plan.shape](trial, options.but({"skip_bad": True, **settled}), report)
                for batch in reader.batches():
                    evidence.add(batch)
                return evidence.doubts(whole=len(plan.table.sample) < HEAD_ROWS / 2)
        return []
    finally:
        plan.table.sample_only = False
