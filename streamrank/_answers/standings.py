"""The standings, and the comparison of two of their rows.

Ratings from different pools share no scale, so a table has a section for each pool, and one for the unplayed.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from streamrank._answers.provisional import provisional_reasons
from streamrank._answers.ranks import in_order, rank_ranges
from streamrank._answers.sheet import Sheet, facet_of
from streamrank._engine.board import Board
from streamrank._engine.ratings import Ratings
from streamrank._errors import NotFoundError
from streamrank._network.arrays import Floats, Ints, among
from streamrank._network.keys import MAIN
from streamrank._network.uncertainty import covariances
from streamrank._records.names import search_key
from streamrank._records.times import format_time
from streamrank._reports.ratings import Comparison, Standing

SORTS = ("rating", "points", "gained", "shown")

_AROUND = 11  # rows, with the one that they are around
_LARGEST_POOLS = 12  # enough for a choice of divisions, where a league may have countless stray pairs


class Table(NamedTuple):
    """The arguments of `Standings`."""

    rows: list[Standing]
    total: int  # before `top`, `offset` and `search` cut them, as are the other counts
    idle_hidden: int
    pools: int
    now: str | None
    unplayed: int
    largest_pools: dict[int, int]


def table(
    source: Board | Sheet,
    top: int | None = None,
    include_idle: bool = False,
    min_games: float = 0,
    offset: int = 0,
    search: str | None = None,
    pool: int | None = None,
    sort: str = "rating",
    only: Sequence[int] | None = None,
    around: int | None = None,
) -> Table:
    """`only` and `around` pick rows by competitors' numbers. An idle one is ranked among everybody."""
    sheet = source if isinstance(source, Sheet) else Sheet.of(source)
    include_idle |= around is not None and bool(sheet.board.idle(np.array([around]))[0])
    board, names = sheet.board, sheet.board.roster
    pools, sections = _pools_and_sections(board)
    games = sheet.games if sheet.record is None else sheet.record.played
    eligible = sheet.listed & (games >= min_games - 1e-9)
    if pool is not None:
        if pool > (last := int(pools[board.listed()].max(initial=1))):
            raise NotFoundError(f"There is no pool {pool}. The pools are numbered from 1 to {last}.")
        eligible &= pools == pool
    hidden = eligible & board.idle() & (not include_idle)
    shown, wanted = np.flatnonzero(eligible & ~hidden), search_key((search or "").strip())
    needs_all = wanted or top is None or only is not None or around is not None
    order = in_order(
        shown, sections, _merit(sheet, sort, shown), names, None if needs_all else offset + (top or 0)
    )
    places: Ints = np.arange(len(order))
    if around is not None:
        places = _places_around(order, sections, around, _AROUND if top is None else top)
    if only is not None:
        places = places[among(order[places], np.array(only, int))]
    if wanted:
        places = places[np.flatnonzero([wanted in search_key(names[n]) for n in order[places].tolist()])]
    rows = _rows(sheet, pools, shown, order[places[offset:][:top]], places[offset:][:top])
    if idle := [number for number in only or () if hidden[number]]:
        skipped, room = max(offset - len(places), 0), None if top is None else top - len(rows)
        rows += table(sheet, room, True, min_games, skipped, search, pool, sort, idle).rows
    sizes = np.bincount(pools[shown], board.games[shown] > 0).astype(int)
    played, unplayed = np.flatnonzero(sizes), len(shown) - int(sizes.sum())
    return Table(
        rows,
        total=len(shown),
        idle_hidden=int(hidden.sum()),
        pools=len(played) + unplayed,
        now=None if board.now is None else format_time(board.now),
        unplayed=unplayed,
        largest_pools={int(number): int(sizes[number]) for number in played[:_LARGEST_POOLS]},
    )


def pages(sheet: Sheet, size: int) -> Iterator[dict[str, Iterable[Any]]]:
    """The table of everybody, so many rows at a time and by field, which spares an object for each row."""
    pools, sections = _pools_and_sections(sheet.board)
    shown, names = np.flatnonzero(sheet.listed), [field.name for field in fields(Standing)]
    order = in_order(shown, sections, sheet.ratings, sheet.board.roster)
    for start in range(0, len(order), size):
        who = order[start : start + size]
        yield dict(zip(names, _columns(sheet, pools, shown, who, start + np.arange(len(who))), strict=False))


def _places_around(order: Ints, sections: Ints, number: int, count: int) -> Ints:
    """So many in a row within one section, with this competitor as near their middle as can be."""
    places = np.flatnonzero(sections[order] == sections[number])
    if not len(own := np.flatnonzero(order[places] == number)):
        return own
    return places[max(min(own[0] - count // 2, len(places) - count), 0) :][:count]


def _merit(sheet: Sheet, sort: str, who: Ints) -> Floats:
    """Higher is better, among `who`. Equal points go by score difference, and any last tie by rating."""
    if sort == "shown":
        merit, shown = np.zeros(len(sheet.ratings)), sheet.shown(who)
        merit[who] = shown + np.arctan(sheet.ratings[who] - shown) / 4
        return merit
    if (record := sheet.record) is None or sort == "rating":
        return sheet.ratings
    if sort == "gained":
        return record.gained
    keys = [key for key in (record.points, record.score_difference, sheet.ratings) if key is not None]
    return np.unique(np.column_stack(keys), axis=0, return_inverse=True)[1].ravel().astype(float)


def standing_of(sheet: Sheet, number: int) -> Standing:
    """One row, ranked in the default table, or among everybody if the competitor is idle."""
    board, idle = sheet.board, sheet.board.idle()
    pools, sections = _pools_and_sections(board)
    shown = sheet.listed & (~idle | idle[number])
    shown[number] = True
    section, rating = sections[number], sheet.ratings[number]
    beside = shown & (sections == section)
    ahead = np.count_nonzero((shown & (sections < section)) | (beside & (sheet.ratings > rating)))
    tied = in_order(np.flatnonzero(beside & (sheet.ratings == rating)), sections, sheet.ratings, board.roster)
    place = ahead + np.flatnonzero(tied == number)
    return _rows(sheet, pools, np.flatnonzero(shown), np.array([number]), place)[0]


def amount(count: float) -> int | float:
    """A sum of weights, whole where it can be."""
    return round(count) if abs(count - round(count)) < 1e-9 else count


def _rows(sheet: Sheet, pools: Ints, shown: Ints, who: Ints, places: Ints) -> list[Standing]:
    """Of `who`, at these places in a table of the sorted `shown`."""
    if not len(who):
        return []
    return [Standing(*row) for row in zip(*_columns(sheet, pools, shown, who, places), strict=True)]


def _columns(sheet: Sheet, pools: Ints, shown: Ints, who: Ints, places: Ints) -> tuple[Iterable[Any], ...]:
    """In the order of the fields of `Standing`."""
    board = sheet.board
    points, shown_pools = board.summary.points, pools[shown]
    low, high = rank_ranges(
        shown_pools, sheet.ratings[shown], points * sheet.uncertainties[shown], shown.searchsorted(who)
    )
    sizes, unplayed = np.bincount(shown_pools), board.games[who] <= 0
    pool_ranks = places + 1 - (sizes.cumsum() - sizes)[pools[who]]
    reasons = provisional_reasons(sheet, who)
    last = np.where(board.dated[who], board.last_time[who], -math.inf).tolist()
    times = {time: format_time(time) for time in set(last) if math.isfinite(time)}
    return (
        (places + 1).tolist(),
        map(board.roster.__getitem__, who.tolist()),
        sheet.ratings[who].tolist(),
        (points * sheet.uncertainties[who]).tolist(),
        map(amount, sheet.games[who].tolist()),
        pools[who].tolist(),
        sheet.positions[who].tolist(),
        sheet.uncertainties[who].tolist(),
        low.tolist(),
        high.tolist(),
        (points * sheet.changes[who]).tolist(),
        map(times.get, last),
        map(bool, reasons),
        board.idle(who).tolist(),
        [rank or None for rank in (pool_ranks * ~unplayed).tolist()],
        unplayed.tolist(),
        reasons,
        sheet.shown(who).tolist(),
        *_record_columns(sheet, who),
    )


def _record_columns(sheet: Sheet, who: Ints) -> list[list[Any]]:
    return [
        [None] * len(who) if column is None else list(map(amount, column[who].tolist()))
        for column in sheet.record or ()
    ]


def _pools_and_sections(board: Board) -> tuple[Ints, Ints]:
    """Each one's pool, counted from 1 and largest first, and their section of the table.

    Names settle ties, so that the order of arrival does not. Each of the unplayed is a pool of one, after all
    the others, and together they are the last section.
    """
    pools, has_played = board.pool[:], board.games[:] > 0
    sizes = np.bincount(pools, has_played, len(board)).astype(np.uint64)
    founders = np.flatnonzero(np.bincount(pools, board.listed(), len(board)))
    labels = np.ones(len(board), int)
    if len(founders) > 1:
        marks = np.zeros(len(board), np.uint64)
        np.maximum.at(marks, pools, board.roster.hashes()[: len(board)])
        # One key sorts several times as fast as two. The size takes the bits that it needs from the mark.
        bits = int(sizes.max()).bit_length() + 1
        keys = (sizes.max() - sizes[founders]) << np.uint64(64 - bits) | marks[founders] >> np.uint64(bits)
        labels[founders[keys.argsort()]] = np.arange(len(founders)) + 1
    labels = labels[pools]
    return labels, np.where(has_played, labels, np.count_nonzero(sizes) + 1)


def compare(view: Ratings, a: str, b: str, context: str | None = None) -> Comparison:
    board, pair = view.board, np.array([view.roster.require(a), view.roster.require(b)])
    first, second = board.pool[pair]
    facet, positions = facet_of(view, context, None), None
    if pair[0] == pair[1]:
        variance = 0.0
    elif first != second and view.design.dynamics.flat:
        variance = float((board.uncertainties(pair) ** 2).sum())
    else:
        posterior = view.posterior()
        ratings, values, _ = posterior.ratings_in(facet)
        positions = None if facet == MAIN else values[pair]
        rows = ratings.own[pair] + ratings.shared[pair]
        seen = covariances(posterior.system, rows[[0]] - rows[[1]])[0, 0] if rows.nnz else 0.0
        doubt = np.sum(np.subtract(*ratings.doubts[pair]) ** 2)
        variance = board.noise[first] * (max(seen, 0.0) + ratings.unseen[pair].sum() + doubt)
    difference, error = (
        float(np.subtract(*board.ratings(pair, positions))),
        board.summary.points * math.sqrt(variance),
    )
    p_better = float(ndtr(difference / error) if error else (1 + np.sign(difference)) / 2)
    return Comparison(a, b, difference, error, p_better, bool(first == second))
