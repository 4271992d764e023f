"""The ratings that the receipts of new results carry."""

from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from streamrank._engine.ratings import Ratings
from streamrank._model.table import DUEL, MatchTable
from streamrank._network.arrays import Floats, Ints, offsets
from streamrank._reports.ratings import RatingChange


class Entries(NamedTuple):
    """Each competitor in each of the table's matches from `start` on, as they are rated now."""

    start: int
    names: list[str]
    ratings: list[float]
    errors: list[float]

    @classmethod
    def of_latest(cls, view: Ratings, count: int) -> "Entries":
        who = view.table.competitors_from(start := len(view.table) - count)
        ratings, errors = view.board.ratings_and_errors(who)
        return cls(start, list(view.roster.of(who.tolist())), ratings.tolist(), errors.tolist())


def rating_changes(
    table: MatchTable, entries: Entries, moves: Floats, shown: list[int], steps: list[int]
) -> list[list[RatingChange]]:
    """For each match. The last three have an item for each entry, in points."""
    changes = list(
        map(RatingChange, entries.names, entries.ratings, entries.errors, moves.tolist(), shown, steps)
    )
    ends = accumulate(table.matches["width"][entries.start :].tolist(), initial=0)
    records = [changes[begin:end] for begin, end in pairwise(ends)]
    # Someone who is in several terms of one result is listed once.
    return list(map(_each_once, records)) if table.entries.has("dimension") else records


def _each_once(changes: list[RatingChange]) -> list[RatingChange]:
    firsts: dict[str, RatingChange] = {}
    return [change for change in changes if firsts.setdefault(change.name, change) is change]


def directions_of(table: MatchTable, matches: Ints) -> Floats:
    """For each entry of these matches: 1 for a win, -1 for a loss, and otherwise 0.

    In a free-for-all the first place wins, and the last place loses.
    """
    entries, widths = table.entries_of(matches), table.matches["width"][matches]
    outcomes = table.as_finished("outcome", matches).repeat(widths)
    directions = (2 * outcomes - 1) * (1 - 2 * table.entries["side"][entries])
    if table.matches.has("shape") and len(matches):
        places, starts = table.entries["place"][entries], offsets(widths)[:-1]
        first, last = (end.reduceat(places, starts).repeat(widths) for end in (np.minimum, np.maximum))
        is_duel = (table.matches["shape"][matches] == DUEL).repeat(widths)
        directions = np.where(is_duel, directions, 1.0 * (places == first) - (places == last))
    return np.where(table.entries["left"][entries], -1.0, directions)
