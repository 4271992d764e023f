"""The ratings that the receipts of new results carry."""

from itertools import accumulate, pairwise

import numpy as np

from streamrank._engine.ratings import Ratings
from streamrank._model.table import DUEL, MatchTable
from streamrank._network.arrays import Floats, Ints, offsets
from streamrank._reports.ratings import RatingChange


def rating_changes(
    view: Ratings, count: int, moves: Floats, shown: list[int], steps: list[int]
) -> list[list[RatingChange]]:
    """For each of the latest `count` matches in the table. The rest are by entry, and in points."""
    table, start = view.table, len(view.table) - count
    who = table.competitors_from(start)
    columns = (values.tolist() for values in (*view.board.ratings_and_errors(who), moves))
    changes = list(map(RatingChange, view.roster.of(who.tolist()), *columns, shown, steps))
    ends = accumulate(table.matches["width"][start:].tolist(), initial=0)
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
