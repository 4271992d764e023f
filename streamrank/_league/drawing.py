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
        is_known = isinstance(entry, str) and moment.roster.find(moment.spelt(entry)) is not None
        names = [entry] if is_known else [name for name, _ in members(parse_side(entry))]
        if not is_known and len(names) == 1 and _is_spaced_party(moment, names[0]):
            raise InputError(f"{quoted(entry)} looks like a party. Write it with no spaces around the plus.")
        try:
            found.append(tuple(map(moment.spelt if allow_new else moment.competitor, names)))
        except NotFoundError as error:
            raise NotFoundError(f"{error} For somebody new, pass --allow-new.") from None
        for name in found[-1]:
            if name_key(name) in seen:
                raise InputError(f"{quoted(name)} is in the list twice. Give each name once.")
            seen.add(name_key(name))
    return found


def _is_spaced_party(moment: ReadMoment, name: str) -> bool:
    parts = [part for part in name.split("+") if part.strip()]
    is_new = moment.roster.find(moment.spelt(name)) is None
    return is_new and len(parts) > 1 and all(moment.roster.find(moment.spelt(x)) is not None for x in parts)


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
    return rounds.fixtures(with_newcomers(view, [names]), request, with_newcomers(seeding, [names]))
