"""The rating that players see. It follows `rating`, but moves only at their own matches, and only one way.

At a win it rises to the rating, if that is higher, and at a loss it falls to it, if that is lower. A
correction to one of their matches does the same, in the direction in which it moves their rating.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamrank._answers.receipts import Entries, directions_of
from streamrank._engine.board import Board
from streamrank._engine.ratings import Ratings
from streamrank._league.moment import Moment
from streamrank._league.state import State
from streamrank._model.settings import CENTRE
from streamrank._records.names import name_key
from streamrank._store import shown as table

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]

_UNMOVED = 0.5  # points; a correction that does less to a rating leaves the shown one alone


def stored(moment: Moment, keys: Sequence[str], until: int | None = None) -> dict[str, int]:
    """By name key, for those who have one. What was undone does not count."""
    found: dict[str, int] = {}
    wanted = {moment.end if until is None else until: list(keys)}
    while wanted:
        last, some = wanted.popitem()
        earlier = defaultdict(list)
        for key, log_position, rating in table.latest(moment.log, some, last):
            if log_position and moment.ledger.is_undone(log_position):
                earlier[log_position - 1].append(key)
            elif rating is not None:
                found[key] = rating
        for last, some in earlier.items():
            wanted.setdefault(last, []).extend(some)
    return found


def of(moment: Moment, board: Board, who: Ints, ratings: Floats) -> Ints:
    """Whoever has none stored, as before their first match, is shown at their rating."""
    keys = _keys(board, who)
    found = stored(moment, keys)
    return np.array(list(map(found.get, keys, _whole(ratings))), np.int64)


def after_results(state: State, earlier: Ratings, entries: Entries) -> tuple[list[int], list[int]]:
    """Moves them for the latest matches. Gives the value after each entry, and its step."""
    view, keys = state.engine.view(), list(map(name_key, entries.names))
    current = _before_playing(state, earlier, list(dict.fromkeys(keys)))
    matches = np.arange(entries.start, len(view.table))
    log_positions = view.table.matches["log_position"][matches].repeat(view.table.matches["width"][matches])
    directions = directions_of(view.table, matches).tolist()
    values, steps, rows = [], [], []
    for key, rating, error, direction, log_position in zip(
        keys, entries.ratings, entries.errors, directions, log_positions.tolist(), strict=True
    ):
        old, new = current[key] if key in current else _start(earlier, view, key), round(rating)
        if direction > 0:
            # A win is worth at least a point, but that alone takes nobody far above their rating.
            new = max(new, old + (old + 1 <= rating + error / 2))
        elif direction < 0:
            new = min(new, old)
        if new != current.get(key):
            rows.append((key, log_position, new))
        current[key] = new
        values.append(new)
        steps.append(new - old)
    table.add(state.log, rows)
    return values, steps


def after_replay(state: State, earlier: Ratings | None, start: int) -> None:
    """For the matches after a log position, taken as one step. `earlier` is None if there were no others."""
    view = state.engine.view()
    if earlier is None:
        _show_ratings(state, view.board, np.flatnonzero(view.board.games[:] > 0), state.end)
        return
    matches = view.table.counting()
    matches = matches[view.table.matches["log_position"][matches] > start]
    entrants, directions = view.table.competitors_of(matches), directions_of(view.table, matches)
    who = np.unique(entrants)
    may_rise, may_fall = (np.bincount(entrants, sign * directions >= 0)[who] > 0 for sign in (1, -1))
    keys = _keys(view.board, who)
    olds, targets = map(_before_playing(state, earlier, keys).get, keys), _whole(view.board.ratings(who))
    table.add(
        state.log,
        (
            (key, state.end, new)
            for key, old, new, rises, falls in zip(keys, olds, targets, may_rise, may_fall, strict=True)
            if old is None or (new > old and rises) or (new < old and falls)
        ),
    )


def after_correction(
    state: State, earlier: Ratings, names: Iterable[str], voided: Sequence[int] = ()
) -> None:
    """For those in the corrected matches. Where a `voided` one was their last, its step is taken back."""
    _keep_first(state, earlier.board)
    board, by_key = state.engine.view().board, {name_key(name): name for name in names}
    current = stored(state, list(by_key))
    moves = table.latest(state.log, list(by_key), state.end) if len(voided) == 1 else []
    unmoved_since = [key for key, log_position, _ in moves if 0 < log_position <= voided[0]]
    before_it = stored(state, unmoved_since, voided[0] - 1) if unmoved_since else {}
    now, before = (_ratings_of(each, by_key) for each in (board, earlier.board))
    rows: list[table.Row] = []
    for key in by_key:
        new = None
        if key in now:
            new, move = round(now[key]), now[key] - before.get(key, now[key])
            if key in before_it:
                new = before_it[key]
            elif key in current:
                new = current[key] if abs(move) < _UNMOVED else (max if move > 0 else min)(new, current[key])
        if new != current.get(key):
            rows.append((key, state.end, new))
    table.add(state.log, rows)


def after_joining(state: State, earlier: Ratings, source: str, into: str) -> None:
    """A new name keeps it. Two competitors who are merged start again from the rating of the whole."""
    _keep_first(state, earlier.board)
    old, new = name_key(source), name_key(into)
    if old == new:
        return
    if earlier.roster.find(into) is None:
        value = stored(state, [old]).get(old)
    else:
        rating = _ratings_of(state.engine.view().board, {new: into}).get(new)
        value = None if rating is None else round(rating)
    table.add(state.log, [(old, state.end, None), (new, state.end, value)])


def restore(state: State, ratings: Mapping[str, int]) -> None:
    """By name, from an export."""
    table.add(state.log, ((name_key(name), state.end, rating) for name, rating in ratings.items()))


def _before_playing(state: State, earlier: Ratings, keys: list[str]) -> dict[str, int]:
    found = stored(state, keys)
    if len(found) < len(keys) and _keep_first(state, earlier.board):
        found = stored(state, keys)
    return found


def _keep_first(state: State, board: Board) -> bool:
    """In a league of format 1 everybody starts from their rating before the first change. True if so."""
    if is_first := bool(board.summary.matches) and table.is_empty(state.log):
        _show_ratings(state, board, np.flatnonzero(board.games[:] > 0), 0)
    return is_first


def _show_ratings(state: State, board: Board, who: Ints, log_position: int) -> None:
    pairs = sorted(zip(_keys(board, who), _whole(board.ratings(who)), strict=True))
    table.add(state.log, ((key, log_position, rating) for key, rating in pairs))


def _start(earlier: Ratings, view: Ratings, name: str) -> int:
    """Before a first match: their seed, or else the middle of their pool's scale."""
    if (number := earlier.roster.find(name)) is not None:
        return round(earlier.board.ratings(np.array([number])).item())
    if not (view.settings.preset.has_priors and view.board.has_shifts):
        return round(CENTRE)
    return round(
        CENTRE + view.board.summary.points * view.board.shifts(np.array([view.roster.require(name)])).item()
    )


def _ratings_of(board: Board, names: Mapping[str, str]) -> dict[str, float]:
    """Of those who have played, by the keys of `names`."""
    numbers = {key: board.roster.find(name) for key, name in names.items()}
    known = {key: number for key, number in numbers.items() if number is not None and board.games[number] > 0}
    return dict(zip(known, board.ratings(np.array(list(known.values()), np.int64)).tolist(), strict=True))


def _keys(board: Board, who: Ints) -> list[str]:
    return list(map(name_key, board.roster.of(who.tolist())))


def _whole(ratings: Floats) -> list[int]:
    return np.rint(ratings).astype(np.int64).tolist()
