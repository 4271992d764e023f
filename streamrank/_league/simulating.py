"""Setting up a simulation: the time that it starts from, who is in it, and what the reader should know."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from streamrank._answers import knockout_runs, remaining, table_runs
from streamrank._answers.forecasts import in_one_pool
from streamrank._answers.newcomers import with_newcomers
from streamrank._engine.ratings import Ratings
from streamrank._errors import InputError
from streamrank._league import arguments, seasons
from streamrank._league.looking_ahead import all_checked, checked, newcomers_note, some_of
from streamrank._league.moment import ReadMoment
from streamrank._model.settings import DAY
from streamrank._records.match import Match, Side, members, names_in
from streamrank._records.names import name_key
from streamrank._records.sides import parse_side
from streamrank._records.text import quoted
from streamrank._records.times import format_time
from streamrank._reports.outlook import Outlook

if TYPE_CHECKING:
    from streamrank._readers.fixtures import FixtureList


@dataclass(frozen=True)
class Simulation:
    """The checked arguments that a table and a knockout share."""

    like: Match  # the time to start from, and the context and kind of any match without its own
    runs: int
    seed: int
    allow_new: bool

    @classmethod
    def of(cls, time: Any, context: Any, kind: Any, runs: Any, seed: Any, allow_new: bool) -> "Simulation":
        like = Match(
            time=arguments.optional_time(time),
            context=arguments.optional_text(context, "context"),
            kind=arguments.optional_text(kind, "kind"),
        )
        return cls(like, arguments.count(runs, "runs", 1), arguments.count(seed, "seed"), allow_new)

    def table(self, moment: ReadMoment, listed: "FixtureList", since: Any, season: Any) -> Outlook:
        like, notes = checked(moment, self.like, self.allow_new), list(listed.notes)
        fixtures = [
            fixture._replace(context=fixture.context or like.context, kind=fixture.kind or like.kind)
            for fixture in all_checked(moment, listed, self.allow_new)
        ]
        time, span = like.time, _span(moment, since, season)
        if time is None and (time := _start_in_the_past(moment.view, fixtures)) is not None:
            notes.append(
                f"Every fixture is in the past, so only the results before {format_time(time)} are used. "
                "To play them now, pass a later --time."
            )
        view = moment.published.ratings_before(time)
        coming = _still_to_come(view, fixtures, notes)
        if time is not None:
            coming = [f if f.time is not None and f.time > time else f._replace(time=time) for f in coming]

        view = with_newcomers(view, map(names_in, coming))
        names = dict.fromkeys(name for fixture in coming for name in names_in(fixture))
        start = remaining.start_of(view, np.array(list(map(view.roster.require, names))), span)
        if not start.has_begun:
            why = "None has played in that span." if span else "To count the points so far, pass --since."
            notes.append(f"Everybody starts at 0 points. {why}")
        notes += _caveats(view, [view.roster[number] for number in start.who.tolist()])
        return Outlook(table_runs.play_table(view, coming, start, self.runs, self.seed), self.runs, notes)

    def knockout(self, moment: ReadMoment, draw: Sequence[Any]) -> Outlook:
        like = checked(moment, self.like, self.allow_new)
        slots = knockout_runs.bracket([_side_in(moment, slot) for slot in draw])
        slots = [side and checked(moment, Match(side, ()), self.allow_new).a for side in slots]
        names = [name for side in slots if side is not None for name, _ in members(side)]
        uses = Counter(map(name_key, names))
        if twice := next((name for name in names if uses[name_key(name)] > 1), None):
            raise InputError(f"{quoted(twice)} is in the draw twice. Give each name once.")

        view = with_newcomers(moment.published.ratings_before(like.time), [names])
        notes = list(_caveats(view, names))
        if len(draw) < len(slots):
            alone = [side for side, rival in zip(slots[::2], slots[1::2], strict=True) if side and not rival]
            notes.append(
                f'These have a bye: {some_of(alone)}. To choose others, put "bye" in each empty slot.'
            )
        return Outlook(knockout_runs.play_knockout(view, slots, like, self.runs, self.seed), self.runs, notes)


def _span(moment: ReadMoment, since: Any, season: Any) -> tuple[float, float] | None:
    start, name = arguments.optional_time(since), arguments.optional_text(season, "season")
    if start is None and name is None:
        return None
    seasons.require_dates(moment.view)
    span = seasons.span_of(moment.ledger, name, start, None)
    return span.since, math.inf if span.until is None else span.until


def _still_to_come(view: Ratings, fixtures: Sequence[Match], notes: list[str]) -> list[Match]:
    coming = list(compress(fixtures, np.logical_not(remaining.already_played(view, fixtures))))
    if not coming:
        raise InputError(
            "The league has a result for every fixture. To play them again, give an earlier --time."
        )
    if played := len(fixtures) - len(coming):
        notes.append(f"Fixtures that the league has a result for are left out: {played:,}.")
    if overdue := sum(_is_overdue(view, fixture) for fixture in coming):
        notes.append(f"Fixtures whose day has passed without a result are played straight away: {overdue:,}.")
    return coming


def _start_in_the_past(view: Ratings, fixtures: Sequence[Match]) -> float | None:
    """The first fixture's time, if all of them are behind the league."""
    times = [fixture.time for fixture in fixtures if fixture.time is not None]
    if len(times) < len(fixtures) or not view.table.dated or max(times) // DAY > view.table.now // DAY:
        return None
    played = remaining.already_played(view, fixtures)
    is_past = all(done or _is_overdue(view, fixture) for done, fixture in zip(played, fixtures, strict=True))
    return min(times) if is_past else None


def _is_overdue(view: Ratings, fixture: Match) -> bool:
    """By whole days, since the rest of a day's fixtures may have no time of day."""
    return fixture.time is not None and view.table.dated and fixture.time // DAY < view.table.now // DAY


def _side_in(moment: ReadMoment, slot: Any) -> Side | None:
    """None for a bye. Text that is somebody's whole name is them, even if it is Bye or has a plus in it."""
    if isinstance(slot, str) and moment.roster.find(moment.spelt(slot)) is not None:
        return moment.spelt(slot)
    is_bye = name_key(slot) == "bye" if isinstance(slot, str) else slot is None or slot in ([], ())
    return None if is_bye else parse_side(slot)


def _caveats(view: Ratings, names: Sequence[str]) -> Iterator[str]:
    yield from newcomers_note(view, names)
    if not in_one_pool(view, names):
        yield "They are in different pools: no result connects them, so chances between pools are guesses."
