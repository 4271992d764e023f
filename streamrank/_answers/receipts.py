"""The ratings that the receipts of new results carry."""

from itertools import accumulate, pairwise

from streamrank._engine.ratings import Ratings
from streamrank._network.arrays import Floats
from streamrank._reports.ratings import RatingChange


def rating_changes(view: Ratings, count: int, moves: Floats) -> list[list[RatingChange]]:
    """For each of the latest `count` matches in the table. `moves` are in points, one for each entry."""
    table, start = view.table, len(view.table) - count
    who = table.competitors_from(start)
    columns = (values.tolist() for values in (*view.board.ratings_and_errors(who), moves))
    changes = list(map(RatingChange, view.roster.of(who.tolist()), *columns))
    ends = accumulate(table.matches["width"][start:].tolist(), initial=0)
    records = [changes[begin:end] for begin, end in pairwise(ends)]
    # Someone who is in several terms of one result is listed once.
    return [list(dict.fromkeys(record)) for record in records] if table.entries.has("dimension") else records
