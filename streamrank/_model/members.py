"""The rows of a match that are about single members: their showings, and the pull on those who quit.

They follow the rows of the match's result.
"""

from typing import NamedTuple

import numpy as np

from streamrank._model.rows import FIELD_WEIGHT, Rows, result_counts, rows_of
from streamrank._model.settings import POINTS, Settings
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Floats, Ints, offsets, run_starts, spans, sums

_NO_ROWS: Ints = np.empty(0, np.intp)


class StatScales(NamedTuple):
    """Each kind's settings."""

    unit: Floats  # log-odds per unit of the stat; zero where it does not count
    limit: Floats  # in units of the stat
    noise: Floats  # a standard deviation in log-odds

    @classmethod
    def of(cls, table: MatchTable, settings: Settings) -> "StatScales":
        kinds = table.kinds.names()
        return cls(
            np.array([settings.of(Settings.stats_points, kind) or 0.0 for kind in kinds]) / POINTS,
            np.array([settings.of(Settings.stats_limit, kind) or np.inf for kind in kinds]),
            np.array([settings.of(Settings.stats_noise, kind) for kind in kinds]) / POINTS,
        )


def results_among(table: MatchTable, sources: Ints) -> Ints:
    """Which of a whole network's springs are the rows of `rows_of`."""
    own = np.flatnonzero(sources >= 0)
    if not table.has_member_rows:
        return own
    return own[spans(np.flatnonzero(run_starts(sources[own])), result_counts(table))]


def showing_rows(table: MatchTable, start: int, end: int, scales: StatScales) -> Rows | None:
    """For k members with a stat, k - 1 rows whose `outcome` is a rest length. None if there are none.

    Only differences within a match tell of skill. Each member against the mean of the rest would be k rows
    with shared luck. These are the same evidence as independent rows (Haar contrasts): half the sides against
    the other half, and so on down to halves of a side. A margin has said all about sides, so they get none.
    """
    if not table.entries.has("stat") or not scales.unit.any():
        return None
    span, matches = table.entry_range(start, end), table.entry_matches(start, end)
    counts = scales.unit[table.matches["kind"][matches]] != 0
    is_chosen = counts & ~np.isnan(table.entries["stat"][span])
    if table.entries.has("left"):
        is_chosen |= table.entries["left"][span] & (sums(matches - start, is_chosen)[matches - start] > 0)
    entries, matches = span.start + np.flatnonzero(is_chosen), matches[is_chosen]
    sides = table.entries["side"][entries]
    first, middle, last = _halvings(matches, sides)
    is_kept = (sides[first] == sides[last - 1]) | np.isnan(table.matches["margin"][matches[first]])
    if not is_kept.any():
        return None
    first, middle, last = first[is_kept], middle[is_kept], last[is_kept]

    leads, played = _leads(table, entries, matches, scales)
    parts, row = spans(first, last - first), np.arange(len(first)).repeat(last - first)
    halves, played = 2 * row + (parts >= middle[row]), played[parts]
    totals = sums(halves, played)
    shares = played / totals[halves] * (1 - 2 * (halves & 1))
    weights = 1 / (1 / totals[::2] + 1 / totals[1::2])
    return Rows(
        matches[first], sums(row, shares * leads[parts]), weights, _NO_ROWS, row, entries[parts], shares
    )


def _leads(table: MatchTable, entries: Ints, matches: Ints, scales: StatScales) -> tuple[Floats, Floats]:
    """Each showing over its match's median, in log-odds, and its weight."""
    stats, kinds = table.entries["stat"][entries], table.matches["kind"][matches]
    is_given, leads, played = ~np.isnan(stats), np.zeros(len(stats)), table.entries["played"][entries]
    leads[is_given] = _over_median(stats[is_given], matches[is_given])
    leads = scales.unit[kinds] * np.clip(leads, -scales.limit[kinds], scales.limit[kinds])
    if not (left := table.entries["left"][entries]).any():
        return leads, played
    # To leave before things get worse must not pay. So a quitter's showing is at best the middle one, and
    # one that is missing or cut short is the worst, in full.
    starts = np.flatnonzero(run_starts(matches))
    worst = np.minimum.reduceat(leads, starts).repeat(np.diff(starts, append=len(leads)))
    of_quitters = np.where(is_given & (played == 1), np.minimum(leads, 0), worst)
    return np.where(left, of_quitters, leads), np.where(left, 1.0, played)


def stats_over_median(table: MatchTable) -> tuple[Ints, Floats]:
    """The entries that have a stat, and each one's lead over its match's median."""
    given = np.flatnonzero(~np.isnan(table.entries["stat"]))
    return given, _over_median(table.entries["stat"][given], table.entry_matches()[given])


def _over_median(values: Floats, matches: Ints) -> Floats:
    """Each value less the median of its match's. `matches` is sorted."""
    starts = np.flatnonzero(run_starts(matches))
    counts, ordered = np.diff(starts, append=len(matches)), values[np.lexsort((values, matches))]
    return values - ((ordered[starts + (counts - 1) // 2] + ordered[starts + counts // 2]) / 2).repeat(counts)


def _halvings(matches: Ints, sides: Ints) -> tuple[Ints, Ints, Ints]:
    """Where each group of members starts, is cut in two, and ends. No cut parts a side before it is alone."""
    starts_side = run_starts(matches) | run_starts(sides)
    side_starts, side_of = np.flatnonzero(starts_side), starts_side.cumsum() - 1
    first = np.flatnonzero(run_starts(matches))
    last, found = np.append(first[1:], len(matches))[: len(first)], [np.empty((3, 0), np.intp)]
    while (is_group := last - first > 1).any():
        first, last = first[is_group], last[is_group]
        low, high = side_of[first], side_of[last - 1]
        middle = np.where(low < high, side_starts[(low + high + 1) // 2], (first + last) // 2)
        found.append(np.array([first, middle, last]))
        first, last = np.concatenate([first, middle]), np.concatenate([middle, last])
    cuts = np.hstack(found)
    first, middle, last = cuts[:, cuts[0].argsort(kind="stable")]
    return first, middle, last


def result_leads(table: MatchTable, start: int, end: int, rows: Rows) -> Floats:
    """For each showing's row, how much better its first half did in the result than its second."""
    results, span = rows_of(table, start, end), table.entry_range(start, end)
    side_of = (run_starts(table.entry_matches(start, end)) | run_starts(table.entries["side"][span])).cumsum()
    leads = results.part_leads() * results.part_share
    of_sides = sums(side_of[results.part_entry - span.start], leads)
    return sums(rows.part_row, rows.part_share * of_sides[side_of[rows.part_entry - span.start]])


def quitting_rows(table: MatchTable, start: int, end: int) -> Rows | None:
    """One for each match with a quitter from a team: the quitters against the other sides.

    Its `weight` is that of all the rows that one side has in the result.
    """
    if not table.entries.has("stake"):
        return None
    stakes = table.entries["stake"][table.entry_range(start, end)]
    if not len(matches := np.unique(table.entry_matches(start, end)[stakes > 0])):
        return None
    entries, widths = table.entries_of(matches), table.matches["width"][matches]
    row, stakes, sides = (
        np.arange(len(matches)).repeat(widths),
        table.entries["stake"][entries],
        table.entries["side"][entries],
    )
    others = sides[offsets(widths)[1:] - 1].astype(float)
    side_of = (run_starts(row) | run_starts(sides)).cumsum() - 1
    against = (sums(row, stakes)[row] - sums(side_of, stakes)[side_of]) / others[row]
    shares = stakes - against * table.entries["share"][entries]
    felt = np.abs(shares) > 1e-12
    weights = np.where(others > 1, FIELD_WEIGHT, 1.0)
    return Rows(matches, np.zeros(len(matches)), weights, _NO_ROWS, row[felt], entries[felt], shares[felt])
