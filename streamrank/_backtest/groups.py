"""A backtest's duels, broken down by season, year, kind or context."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from streamrank._backtest.differences import Forecaster, difference
from streamrank._backtest.scoring import Duels, score
from streamrank._records.match import Match
from streamrank._records.names import name_key
from streamrank._records.times import format_time
from streamrank._reports.backtest import Group

BREAKDOWNS = ("season", "year", "kind", "context")

_WEEK = 7
_QUIET = 0.25  # a quiet week has matches in no more than this share of the years that the busiest has
_SHORTEST_BREAK = 10  # quiet weeks, each starting a day after the last
_ONE_YEAR = 0.9  # with this share of its matches in one calendar year, a season is named after that year
_NEW_YEAR = (1, 1)
_CALENDAR = [(day.month, day.day) for day in (date(2000, 1, 1) + timedelta(n) for n in range(366))]


def labels_of(
    by: str, duels: Sequence[Match], history: Sequence[Match]
) -> tuple[list[str | None], list[str]]:
    """Each duel's label, and any note on how they were found. `history` is every match."""
    if by in ("kind", "context"):
        spellings: dict[str, str] = {}
        given = (getattr(match, by) for match in duels)
        return [label and spellings.setdefault(name_key(label), label) for label in given], []
    if by == "year":
        return [str(day.year) for day in _days(duels)], []
    days = _days(history)
    start = _season_start(days)
    in_first_year = np.mean([(day.month, day.day) >= start for day in days])

    def season(day: date) -> str:
        year = day.year - ((day.month, day.day) < start)
        if 1 - _ONE_YEAR < in_first_year < _ONE_YEAR:
            return f"{year}-{(year + 1) % 100:02}"
        return str(year + (in_first_year < 0.5))

    note = f"Each season is taken to start on {start[1]} {date(2000, *start):%B}, after the yearly break."
    if start == _NEW_YEAR:
        note = "Each season is taken to be a calendar year."
    return list(map(season, _days(duels))), [note]


def _days(matches: Sequence[Match]) -> list[date]:
    return [date.fromisoformat(format_time(match.time)[:10]) for match in matches if match.time is not None]


def _season_start(days: Sequence[date]) -> tuple[int, int]:
    """The month and day on which the yearly break ends.

    A season that overran has a few matches within the break, so its last quietest week is taken.
    """
    number = {day: n for n, day in enumerate(_CALENDAR)}
    # For each day of the calendar, the number of years with a match in the week before it.
    after = {day.toordinal() + ahead + 1 for day in set(days) for ahead in range(_WEEK)}
    dates = (date.fromordinal(min(ordinal, date.max.toordinal())) for ordinal in after)
    week_before = np.bincount([number[day.month, day.day] for day in dates], minlength=len(_CALENDAR))
    leap_day = number[2, 29]
    week_before[leap_day] = week_before[leap_day + 1]
    # From the busiest day on, so that no break is cut in two.
    year = np.roll(np.arange(len(_CALENDAR)), -int(week_before.argmax())).tolist()
    is_quiet = week_before <= _QUIET * week_before.max()
    breaks = [list(run) for quiet, run in groupby(year, lambda day: is_quiet[day]) if quiet]
    longest = max(breaks, key=len, default=[])
    if len(longest) < _SHORTEST_BREAK:
        return _NEW_YEAR
    return _CALENDAR[min(reversed(longest), key=lambda day: week_before[day])]


def groups(
    labels: Sequence[str | None], forecasters: Sequence[Forecaster], duels: Duels, clusters: NDArray[np.int64]
) -> Iterator[Group]:
    """In order of label. The forecasters are ours, Elo and perhaps the reference."""
    ours, elo, *references = forecasters
    ordered = sorted(set(labels), key=lambda label: (label is None, name_key(label or "")))
    number = {label: n for n, label in enumerate(ordered)}
    numbers = np.array([number[label] for label in labels])
    for label in ordered:
        among = numbers == number[label]
        if (from_elo := difference(ours, elo, duels, clusters, among)) is None:
            continue
        own = score(ours.chances[among], duels[among], ours.outcomes)
        from_reference = difference(ours, references[0], duels, clusters, among) if references else None
        yield Group(
            label,
            own.matches,
            own.log_loss,
            own.brier,
            own.accuracy,
            from_elo.log_loss,
            from_elo.log_loss_error,
            from_reference.log_loss if from_reference else None,
            from_reference.log_loss_error if from_reference else None,
        )
