"""A table for a stretch of time, such as a season: each one's record in it, and their gain in rating."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from streamrank._answers.profile import outcomes_of
from streamrank._answers.sheet import Record, Sheet, facet_of
from streamrank._engine.board import EVERYBODY
from streamrank._engine.ratings import Ratings
from streamrank._model.settings import CENTRE, Settings
from streamrank._model.table import DUEL
from streamrank._network.arrays import Floats, Ints, sums
from streamrank._network.keys import MAIN


class Tally(NamedTuple):
    """The part of a `Record` that the results alone decide."""

    played: Floats
    won: Floats
    drawn: Floats
    lost: Floats
    points: Floats
    score_difference: Floats | None


def with_record(
    end: Sheet,
    start: Sheet,
    view: Ratings,
    since: float = -math.inf,
    until: float = math.inf,
    context: str | None = None,
) -> Sheet:
    """The sheet at the span's end, with only those who played in it. Both ends are included."""
    record = Record(
        *tally(view, matches_in(view, since, until, context), len(end.ratings)), _gains(start, end)
    )
    return replace(end, listed=end.listed & (record.played > 0), record=record)


def matches_in(view: Ratings, since: float, until: float, context: str | None = None) -> Ints:
    table = view.table
    matches = table.counting()
    times = table.times(matches)
    matches = matches[(since <= times) & (times <= until)]
    if (facet := facet_of(view, context, None)) != MAIN:
        matches = matches[table.matches["context"][matches] == facet]
    return matches


def tally(view: Ratings, matches: Ints, count: int) -> Tally:
    """For each of the first `count` competitors."""
    table = view.table
    entries, matches = table.entries_of(matches), matches.repeat(table.matches["width"][matches])
    who, weights = table.entries["competitor"][entries], table.matches["weight"][matches]

    outcomes = outcomes_of(table, matches, entries)
    won, drawn, lost = (sums(who, weights * (outcomes == outcome), count) for outcome in (1, 0.5, 0))
    settings = Settings(view.rules)
    points = (
        won * settings.points_for_win + drawn * settings.points_for_draw + lost * settings.points_for_loss
    )
    margins = table.as_finished("margin", matches) * table.matches["sets"][matches]
    has_margin = (table.matches["shape"][matches] == DUEL) & ~np.isnan(margins)
    leads = np.where(has_margin, margins, 0) * (1 - 2 * table.entries["side"][entries]) * weights
    # Rounding makes equal sums equal, in whatever order they were added.
    differences = sums(who, leads, count).round(6) + 0.0 if has_margin.any() else None

    return Tally(sums(who, weights, count), won, drawn, lost, points.round(6) + 0.0, differences)


def _gains(start: Sheet, end: Sheet) -> Floats:
    """Whoever joins an anchored pool is shifted to its scale, and has not gained by that."""
    was_anchored = np.abs(_anchor_shifts(start)) > 1e-6
    return end.ratings - start.ratings - np.where(was_anchored, 0, _anchor_shifts(end))


def _anchor_shifts(sheet: Sheet) -> Floats:
    board = sheet.board
    return board.ratings(EVERYBODY) - (CENTRE + board.summary.points * board.positions(EVERYBODY))
