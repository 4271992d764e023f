"""Seasons: starting one, and the standings of one or of any other stretch of time."""

import math
import time
from dataclasses import replace
from typing import Any, NamedTuple

from streamrank._answers import spans
from streamrank._answers.sheet import Sheet, sheet_of
from streamrank._engine import jobs
from streamrank._engine.ratings import Ratings
from streamrank._errors import InputError, NotFoundError
from streamrank._league.ledger import Ledger, SeasonStart
from streamrank._league.moment import ReadMoment
from streamrank._league.state import State
from streamrank._model.settings import DAY
from streamrank._records.names import name_key
from streamrank._records.suggestions import unknown_name
from streamrank._records.text import quoted
from streamrank._records.times import format_time
from streamrank._records.values import parse_number
from streamrank._reports.ledger import Season
from streamrank._store.log import Event

_FURTHEST_ZONE = 14 * 3600.0  # how much sooner than in UTC a date may begin


def parse_keep(value: Any) -> float | None:
    return None if value is None else parse_number(value, "the share to keep", 0.0, 1.0)


def start(state: State, name: str, when: float | None, keep: float | None) -> Event:
    """Logs a new season, or a correction to the one of this name."""
    earlier = state.ledger.seasons.get(name_key(name))
    if when is None:
        when = earlier.start if earlier else _today(state)
    if keep is None:
        keep = earlier.keep if earlier else 1.0
    if earlier and earlier[:3] == (name, when, keep):
        raise InputError(
            f"The season {quoted(name)} is there already, from {format_time(when)}. Choose another name, "
            "or correct it with --start or --keep."
        )
    if keep < 1 and not state.ledger.rules.preset.has_time:
        raise InputError(
            f"Skills never change under the {state.ledger.preset_name} preset, so a season keeps them whole. "
            "Leave out --keep, or use the live preset."
        )
    if keep < 1 and when > max(time.time() + _FURTHEST_ZONE, state.engine.table.now):
        raise InputError(
            f"{format_time(when)} is still to come, and --keep would shrink the ratings at once. "
            "Start the season without it, and give it again with --keep on the day."
        )
    return record(state, name, when, keep)


def record(state: State, name: str, when: float, keep: float, average: float | None = None) -> Event:
    for other in state.ledger.seasons.values():
        if other.start == when and name_key(other.name) != name_key(name):
            raise InputError(
                f"The season {quoted(other.name)} starts at {format_time(when)} too. Give another --start."
            )
    if keep < 1 and average is None:
        view = state.engine.view()
        before = view if when > view.present else jobs.as_of(view, _just_before(when))
        average = before.board.average_skill()
    return state.record("season", SeasonStart(name, when, keep, average)._asdict())


def _today(state: State) -> float:
    """Midnight, so that rows with today's plain date are in the season, unless today has had a result."""
    now, table = time.time(), state.engine.table
    midnight = now - now % DAY
    has_begun = table.dated and table.now >= midnight
    has_begun |= any(season.start >= midnight for season in state.ledger.seasons.values())
    if not has_begun:
        return midnight
    # Results are stamped to the millisecond. The start must follow the last stamp, and not the next.
    stamp = round(now, 3)
    return round(stamp + 1e-4, 4) if table.now == stamp else stamp


def _just_before(when: float) -> float:
    return math.nextafter(when, -math.inf)


def current_start(ledger: Ledger) -> float | None:
    """Of the latest season that has begun."""
    now = time.time()
    return max((season.start for season in ledger.seasons.values() if season.start <= now + 1), default=None)


def listed(ledger: Ledger) -> list[Season]:
    seasons, current = ledger.seasons_in_order(), current_start(ledger)
    ends = [*(format_time(season.start) for season in seasons[1:]), None]
    return [
        Season(season.name, format_time(season.start), end, season.keep, season.start == current)
        for season, end in zip(seasons, ends, strict=False)
    ]


class Span(NamedTuple):
    since: float = -math.inf
    until: float | None = None  # included
    is_over: bool = False  # it is a season that another has followed


def span_of(ledger: Ledger, season: str | None, since: float | None, as_of: float | None) -> Span:
    if season is None:
        span = Span(-math.inf if since is None else since, as_of)
    elif since is not None:
        raise InputError("A season has its own start. Give --season or --since, not both.")
    elif not ledger.seasons:
        raise NotFoundError("The league has no seasons. Start one with season NAME, or use --since TIME.")
    elif (found := ledger.seasons.get(name_key(season))) is None:
        raise unknown_name(season, [each.name for each in ledger.seasons.values()], "season")
    else:
        end = min((each.start for each in ledger.seasons.values() if each.start > found.start), default=None)
        span = Span(found.start, as_of)
        if end is not None and (as_of is None or as_of >= end):
            span = Span(found.start, _just_before(end), end <= (current_start(ledger) or -math.inf))
    if span.until is not None and span.until < span.since:
        raise InputError(
            f"The table would start on {format_time(span.since)}, after the time of --as-of. Move that."
        )
    return span


def require_dates(view: Ratings) -> None:
    if view.table.count and not view.table.dated:
        raise InputError("No match has a time, so none is in a season or since a date. Give them dates.")


def sheet(
    moment: ReadMoment, span: Span, context: str | None, dimension: str | None, relative_to: str | None
) -> Sheet:
    """Each end is tuned on the matches up to it, so that no later result alters a final table."""
    view = moment.ratings
    if span.since > -math.inf:
        require_dates(view)
    if span.is_over and span.until is not None:
        end = sheet_of(jobs.as_of(view, span.until, retune=True), None, context, dimension, relative_to)
    else:
        end = sheet_of(view, span.until, context, dimension, relative_to)
    begun = sheet_of(at_start(view, span.since), None, context, dimension, None)
    until = math.inf if span.until is None else span.until
    return spans.with_record(end, begun, view, span.since, until, context)


def at_start(view: Ratings, when: float) -> Ratings:
    """From the matches strictly before a time, and after any carry-over at that time."""
    table, rules = view.table, view.rules.until(when)
    matches = table.counting()
    past = table.subset(matches[table.times(matches) < when])
    return jobs.fitted(past, replace(rules, tuned=jobs.tuned_past(past, rules)))
