"""Whose ratings are still settling, and why."""

import numpy as np

from streamrank._answers.sheet import Sheet
from streamrank._engine.board import Board
from streamrank._model.settings import Settings
from streamrank._network.arrays import Floats, Ints
from streamrank._reports.ratings import ProvisionalReason

REGULAR_GAMES = 20
"""From here on an error is judged beside those of the other regulars. Where a result says little about each
player, as in five a side, no number of games brings an error under a fixed limit."""

WIDER_THAN_REGULARS = 1.25
"""An error this many times theirs rests on under two thirds of their information."""

_GROWN = 1.1  # an error that has grown by less since the last match is not put down to the absence
_REASONS: tuple[ProvisionalReason | None, ...] = (None, "few games", "time away", "wide error")
_SETTLED, _FEW_GAMES, _TIME_AWAY, _WIDE_ERROR = range(len(_REASONS))


def provisional_reasons(sheet: Sheet, who: Ints) -> list[ProvisionalReason | None]:
    """None for a rating that is settled."""
    settings = sheet.board.settings
    reasons = _by_error(sheet, who) if settings.preset.has_priors else _SETTLED
    reasons = np.where(sheet.games[who] < settings.provisional_games, _FEW_GAMES, reasons)
    return list(map(_REASONS.__getitem__, reasons.tolist()))


def _by_error(sheet: Sheet, who: Ints) -> Ints | int:
    board = sheet.board
    settings, games = board.settings, sheet.games[who]
    errors = board.summary.points * sheet.own_uncertainties[who]
    if not (errors > settings.provisional_error).any():
        return _SETTLED
    usual_error, usual_games = _of_regulars(sheet, who)
    errors_then, is_regular = _at_last_match(board, who, errors), games >= REGULAR_GAMES
    if Settings.provisional_error.name in settings.given:
        limits = np.full(len(who), settings.provisional_error)
        is_wide = errors > limits
    else:
        limits = np.maximum(settings.provisional_error, WIDER_THAN_REGULARS * usual_error * is_regular)
        # The idle have a mark of their own, and are settling only if they were when they left.
        is_wide = np.where(board.idle(who), ~is_regular & (errors_then > limits), errors > limits)
    previous = board.previous_time[who]
    has_returned = np.isfinite(previous) & (board.last_time[who] - settings.idle > previous)
    was_away = (errors_then <= limits) & (errors > _GROWN * errors_then) | (has_returned & is_regular)
    has_few = ~is_regular | (games < usual_games / 2)
    return np.select([~is_wide, was_away, has_few], [_SETTLED, _TIME_AWAY, _FEW_GAMES], _WIDE_ERROR)


def _of_regulars(sheet: Sheet, who: Ints) -> tuple[Floats, Floats]:
    """The typical error and games of the active regulars in each one's pool. Zero where it has none."""
    board = sheet.board
    regulars = np.flatnonzero((sheet.games >= REGULAR_GAMES) & ~board.idle())
    pools, own = board.pool[regulars], board.pool[who]
    counts = np.bincount(pools, minlength=len(board))[own]

    def geometric_mean(values: Floats) -> Floats:
        logs = np.bincount(pools, np.log(np.maximum(values[regulars], 1e-12)), len(board))
        return np.exp(logs[own] / np.maximum(counts, 1)) * (counts > 0)

    return board.summary.points * geometric_mean(sheet.own_uncertainties), geometric_mean(sheet.games)


def _at_last_match(board: Board, who: Ints, errors: Floats) -> Floats:
    """These errors without the drift and form that have come since."""
    since = board.gauged(who) - board.gauged(who, board.latest_variances(who))
    return np.sqrt(np.maximum(errors**2 - board.summary.points**2 * since * (board.games[who] > 0), 0))
