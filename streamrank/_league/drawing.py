"""What `pair` and `teams` are asked, in the league's own names and times."""

import math
import time
from collections.abc import Sequence
from typing import Any

from streamrank._answers.draws import rounds
from streamrank._answers.draws.meetings import Party
from streamrank._answers.lineups import fair_teams
from streamrank._answers.newcomers import with_newcomers
from streamrank._errors import InputError, NotFoundError
from streamrank._league import seasons
from streamrank._league.looking_ahead import checked
from streamrank._league.moment import ReadMoment
from streamrank._model.settings import DAY
from streamrank._records import limits
from streamrank._records.match import Match, members
from streamrank._records.names import name_key
from streamrank._records.sides import parse_side
from streamrank._records.text import quoted
from streamrank._reports.forecasts import Fixture, Lineup

_SITTING = DAY / 2


def parties(moment: ReadMoment, entries: Sequence[Any], allow_new: bool) -> list[Party]:
    """Each entry is a name, or names as in a team. Text that is somebody's whole name is never split."""
    found, seen = [], set()
    for entry in entries:
        try:
            found.append(_party(moment, entry, allow_new))
        except NotFoundError as error:
            raise NotFoundError(f"{error} For somebody new, pass --allow-new.") from None
        for name in found[-1]:
            if name_key(name) in seen:
                raise InputError(f"{quoted(name)} is in the list twice. Give each name once.")
            seen.add(name_key(name))
    return found


def _party(moment: ReadMoment, entry: Any, allow_new: bool) -> Party:
    is_text = isinstance(entry, str)
    could_be_a_name = is_text and len(entry) <= limits.NAME_LENGTH
    if could_be_a_name and moment.roster.find(spelt := moment.spelt(entry)) is not None:
        return (spelt,)
    names = [name for name, _ in members(parse_side(entry))]
    if is_text and len(names) == 1 and _is_spaced_party(moment, entry):
        raise InputError(f"{quoted(entry)} looks like a party. Write it with no spaces around the plus.")
    return tuple(_as_it_stands(moment, name) if allow_new else moment.competitor(name) for name in names)


def _as_it_stands(moment: ReadMoment, name: str) -> str:
    """A name whose escapes have been read already, so that a backslash in it is a newcomer's own."""
    number = moment.roster.find(current := moment.ledger.aliases.name(name))
    return current if number is None else moment.roster[number]


def _is_spaced_party(moment: ReadMoment, name: str) -> bool:
    parts = [part for part in name.split("+") if part.strip()]
    return len(parts) > 1 and all(moment.roster.find(moment.spelt(x)) is not None for x in parts)


def teams(
    moment: ReadMoment, entries: Sequence[Any], count: int, context: str | None, allow_new: bool
) -> list[Lineup]:
    entrants = parties(moment, entries, allow_new)
    view = with_newcomers(moment.ratings, [[name for party in entrants for name in party]])
    return fair_teams(view, entrants, count, checked(moment, Match(context=context), allow_new).context)


def pair(
    moment: ReadMoment,
    entries: Sequence[Any],
    scheme: str,
    size: int | None,
    since: float | None,
    context: str | None,
    allow_new: bool,
) -> list[Fixture]:
    view, entrants = moment.ratings, parties(moment, entries, allow_new)
    if since is not None and view.table.count and not view.table.dated:
        raise InputError("No match has a time, so none is known to be since one. Leave out --since.")
    context = checked(moment, Match(context=context), allow_new).context
    now, season = time.time(), seasons.current_start(moment.ledger)
    tonight = min(now - _SITTING, now - now % DAY)  # a plain date is stored as its midnight
    size = size or max(map(len, entrants), default=1)
    request = rounds.Request(
        entrants, scheme, size, context, since, tonight, -math.inf if season is None else season
    ).checked()
    # A bracket must not change as its results move the ratings.
    seeding = seasons.at_start(view, since) if scheme == "knockout" and since is not None else view
    names = [name for party in entrants for name in party]
    current = with_newcomers(view, [names])
    return rounds.fixtures(current, request, current if seeding is view else with_newcomers(seeding, [names]))
