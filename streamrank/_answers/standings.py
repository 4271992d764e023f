"""The standings, and the comparison of two of their rows."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from streamrank._answers.ranks import best_first, rank_ranges
from streamrank._answers.sheet import Sheet
from streamrank._engine.board import Board
from streamrank._engine.ratings import Ratings
from streamrank._network.arrays import Ints
from streamrank._network.uncertainty import covariances
from streamrank._records.names import name_key
from streamrank._records.times import format_time
from streamrank._reports.ratings import Comparison, Standing


class Table(NamedTuple):
    rows: list[Standing]
    total: int  # before `top`, `offset` and `search` cut them
    idle_hidden: int
    pools: int  # among the rows before that cut
    now: str | None


def table(
    source: Board | Sheet,
    top: int | None = None,
    include_idle: bool = False,
    min_games: float = 0,
    offset: int = 0,
    search: str | None = None,
) -> Table:
    sheet = source if isinstance(source, Sheet) else Sheet.of(source)
    board, names = sheet.board, sheet.board.roster
    eligible = sheet.listed & (sheet.games >= min_games - 1e-9)
    hidden = eligible & board.idle() & (not include_idle)
    shown, wanted = np.flatnonzero(eligible & ~hidden), name_key((search or "").strip())
    order = best_first(shown, sheet.ratings, names, None if wanted or top is None else offset + top)
    places = np.arange(len(order))
    if wanted:
        places = np.flatnonzero([wanted in name_key(names[number]) for number in order.tolist()])
    places = places[offset:][:top]
    rows = _rows(sheet, shown, order[places], places)
    pools = np.count_nonzero(np.bincount(board.pool[:][shown]))
    now = None if board.now is None else format_time(board.now)
    return Table(rows, len(shown), int(hidden.sum()), int(pools), now)


def standing_of(board: Board, number: int) -> Standing:
    """One row, ranked in the default table, or among everybody if the competitor is idle."""
    sheet, idle = Sheet.of(board), board.idle()
    shown = sheet.listed & (~idle | idle[number])
    shown[number] = True
    order = best_first(np.flatnonzero(shown), sheet.ratings, board.roster)
    return _rows(sheet, np.flatnonzero(shown), np.array([number]), np.flatnonzero(order == number))[0]


def amount(count: float) -> int | float:
    """A sum of weights, whole where it can be."""
    return round(count) if abs(count - round(count)) < 1e-9 else count


def _rows(sheet: Sheet, shown: Ints, who: Ints, places: Ints) -> list[Standing]:
    """Of `who`, at these places in a table of the sorted `shown`."""
    board = sheet.board
    settings, points = board.settings, board.summary.points
    errors, games = points * sheet.uncertainties[who], sheet.games[who]
    low, high = rank_ranges(
        sheet.ratings[shown], points * sheet.uncertainties[shown], shown.searchsorted(who)
    )
    provisional = games < settings.provisional_games
    if settings.preset.has_priors:
        provisional |= errors > settings.provisional_error
    last = np.where(board.dated[who], board.last_time[who], -math.inf).tolist()
    times = {time: format_time(time) for time in set(last) if math.isfinite(time)}
    columns = (
        (places + 1).tolist(),
        map(board.roster.__getitem__, who.tolist()),
        sheet.ratings[who].tolist(),
        errors.tolist(),
        map(amount, games.tolist()),
        _pool_labels(board)[who].tolist(),
        sheet.positions[who].tolist(),
        sheet.uncertainties[who].tolist(),
        low.tolist(),
        high.tolist(),
        (points * sheet.changes[who]).tolist(),
        map(times.get, last),
        provisional.tolist(),
        board.idle(who).tolist(),
    )
    return [Standing(*row) for row in zip(*columns, strict=True)]


def _pool_labels(board: Board) -> Ints:
    """Pools count from 1, largest first. Names settle ties, so that the order of arrival does not."""
    pools = board.pool[:]
    sizes = np.bincount(pools, board.listed(), len(board))
    founders = np.flatnonzero(sizes)
    labels = np.ones(len(board), int)
    if len(founders) > 1:
        marks = np.zeros(len(board), np.uint64)
        np.maximum.at(marks, pools, board.roster.hashes()[: len(board)])
        labels[founders[np.lexsort((marks[founders], -sizes[founders]))]] = np.arange(len(founders)) + 1
    return labels[pools]


def compare(view: Ratings, a: str, b: str) -> Comparison:
    board, pair = view.board, np.array([view.roster.require(a), view.roster.require(b)])
    first, second = board.pool[pair]
    if pair[0] == pair[1]:
        variance = 0.0
    elif first != second and view.design.dynamics.flat:
        variance = float((board.uncertainties(pair) ** 2).sum())
    else:
        posterior = view.posterior()
        ratings = posterior.ratings_in()[0]
        rows = ratings.own[pair] + ratings.shared[pair]
        seen = covariances(posterior.system, rows[[0]] - rows[[1]])[0, 0] if rows.nnz else 0.0
        variance = board.noise[first] * (max(seen, 0.0) + ratings.unseen[pair].sum())
    difference, error = float(np.subtract(*board.ratings(pair))), board.summary.points * math.sqrt(variance)
    p_better = float(ndtr(difference / error) if error else (1 + np.sign(difference)) / 2)
    return Comparison(a, b, difference, error, p_better, bool(first == second))
