"""Matches to rows: one for a duel or for terms, and one for each pair in a free-for-all."""

from typing import NamedTuple

import numpy as np

from streamrank._kernels.kernel import long_kernel
from streamrank._kernels.steps import numbers, runs_of
from streamrank._kernels.types import Float32Column, FloatColumn, Int16Column, Int32Column
from streamrank._model.table import FIELD_OF_SIDES, LARGEST_PAIRED_FIELD, MatchTable
from streamrank._network.arrays import Floats, Ints, offsets, spans

FIELD_WEIGHT = 3.0
"""Among k equals, the pull on one side's pairs has variance (k² - 1) / 12 and stiffness (k - 1) / 4.

Error bars are honest when the two agree, which takes a weight of 3 / (k + 1) on each pair.
"""


class Rows(NamedTuple):
    match: Ints
    outcome: Floats  # the share won by the positive side
    weight: Floats | float
    against_field: Ints  # the rows whose other end is the level of their field
    # One item for each competitor's part in a row, in order of row:
    part_row: Ints
    part_entry: Ints
    part_share: Floats  # signed

    def part_leads(self) -> Floats:
        """For each part, its row's wins less losses, as the positive side has them."""
        return ((2 * self.outcome - 1) * self.weight)[self.part_row]


def rows_of(table: MatchTable, start: int, end: int) -> Rows:
    entries = table.entry_range(start, end)
    matches, outcomes, part_row, part_entry, part_share = _plain_rows(
        start,
        entries.start,
        table.matches["width"][start:end],
        table.matches["outcome"][start:end],
        table.entries["share"][entries],
        table.entries["side"][entries],
    )
    plain = Rows(matches, outcomes, 1.0, matches[:0], part_row, part_entry, part_share)
    if not table.matches.has("shape"):
        return plain
    pieces, done = [], start
    for match in (start + np.flatnonzero(table.matches["shape"][start:end] == FIELD_OF_SIDES)).tolist():
        if done < match:
            pieces.append(_cut(plain, done - start, match - start))
        pieces.append(_field(table, match))
        done = match + 1
    return _joined([*pieces, _cut(plain, done - start, end - start)]) if pieces else plain


def result_counts(table: MatchTable) -> Ints:
    """How many rows each match has."""
    sides = table.entries["side"][table.matches["start"] + table.matches["width"] - 1].astype(np.int64) + 1
    pairs = np.where(sides > LARGEST_PAIRED_FIELD, sides, sides * (sides - 1) // 2)
    return np.where(table.matches["shape"] == FIELD_OF_SIDES, pairs, 1)


def parts_by_match(pieces: list[Rows]) -> tuple[Ints, Ints, Floats]:
    """The row, entry and share of every part, with the pieces' rows put in order of match."""
    places = np.concatenate([piece.match for piece in pieces]).argsort(kind="stable").argsort()
    firsts = offsets(np.array([len(piece.match) for piece in pieces]))
    return (
        places[
            np.concatenate([piece.part_row + first for piece, first in zip(pieces, firsts, strict=False)])
        ],
        np.concatenate([piece.part_entry for piece in pieces]),
        np.concatenate([piece.part_share for piece in pieces]),
    )


@long_kernel
def _plain_rows(
    start: int,
    first_entry: int,
    widths: Int32Column,
    outcomes: Float32Column,
    shares: FloatColumn,
    sides: Int16Column,
) -> tuple[Ints, Floats, Ints, Ints, Floats]:
    """One row for each match."""
    matches, own_outcomes = np.empty(len(widths), np.int64), np.empty(len(widths))
    for row in numbers(len(widths)):
        matches[row], own_outcomes[row] = start + row, outcomes[row]
    entries, signed = np.empty(len(shares), np.int64), np.empty(len(shares))
    for at in numbers(len(shares)):
        entries[at], signed[at] = first_entry + at, shares[at] * (1 - 2 * sides[at])
    return matches, own_outcomes, runs_of(offsets(widths)), entries, signed


def _cut(rows: Rows, start: int, end: int) -> Rows:
    parts = slice(*rows.part_row.searchsorted([start, end]))
    return Rows(
        rows.match[start:end],
        rows.outcome[start:end],
        np.ones(end - start),
        rows.against_field,
        rows.part_row[parts] - start,
        rows.part_entry[parts],
        rows.part_share[parts],
    )


def _joined(pieces: list[Rows]) -> Rows:
    firsts = offsets(np.array([len(piece.match) for piece in pieces]))[:-1]
    moved = [
        piece._replace(against_field=piece.against_field + first, part_row=piece.part_row + first)
        for piece, first in zip(pieces, firsts, strict=True)
    ]
    return Rows(*(np.concatenate(columns) for columns in zip(*moved, strict=True)))


def _field(table: MatchTable, match: int) -> Rows:
    entries = table.entry_range(match, match + 1)
    sizes = np.bincount(table.entries["side"][entries])
    starts = entries.start + offsets(sizes)[:-1]
    places, count = table.entries["place"][starts], len(sizes)
    if count > LARGEST_PAIRED_FIELD:
        ordered = np.sort(places)
        outcome = 1 - (ordered.searchsorted(places) + ordered.searchsorted(places, "right")) / (2 * count)
        sides = row = against_field = np.arange(count)
        weight, sign = FIELD_WEIGHT, np.ones(count)
    else:
        first, second = np.triu_indices(count, 1)
        outcome = (1 + np.sign(places[second] - places[first])) / 2
        sides, row = np.column_stack([first, second]).ravel(), np.arange(len(first)).repeat(2)
        weight, sign, against_field = (
            FIELD_WEIGHT / (count + 1),
            np.tile([1.0, -1.0], len(first)),
            np.empty(0, int),
        )
    parts = spans(starts[sides], sizes[sides])
    return Rows(
        np.full(len(outcome), match),
        outcome,
        np.full(len(outcome), weight),
        against_field,
        row.repeat(sizes[sides]),
        parts,
        table.entries["share"][parts] * sign.repeat(sizes[sides]),
    )
