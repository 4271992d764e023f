"""What each view of the page shows, as JSON values. The server sends these, and `publish` stores them."""

from functools import partial
from pathlib import Path
from typing import Any

from streamrank._league import League
from streamrank._records.fields import parse_match
from streamrank._records.match import Match, members, sides_of
from streamrank._records.names import name_key
from streamrank._records.sides import format_side, parse_side
from streamrank._reports.ratings import Profile
from streamrank._reports.tables import History, Standings, is_divided, plain, played_pools
from streamrank._web.match_rows import match_row

_LATEST_RESULTS = 12
_OFFERED_NAMES = 12
_CHARTED = ("time", "games", "rating", "error", "rating_then", "error_then")
_FEW_POINTS = 10
_MEETINGS = 8
_SEARCHED_FOR_MEETINGS = 500


def default_title(league: League) -> str:
    """`tuesday-ladder.db` is "Tuesday ladder"."""
    words = Path(league.path or "").stem.replace("_", " ").replace("-", " ").strip()
    return "Leaderboard" if words in ("", "streamrank") else words[0].upper() + words[1:]


def overview(league: League, title: str, writing: str) -> dict[str, Any]:
    info, leaders = league.info(), league.standings(2)
    return {
        "title": title,
        "writing": writing,
        "matches": info.matches,
        "competitors": info.competitors,
        **pools_of(leaders),
        "now": info.now,
        "log_position": info.log_position,
        "leaders": [format_side(row.name) for row in leaders],
        "latest": [match_row(fields) for fields in league.matches(limit=_LATEST_RESULTS)],
    }


def pools_of(table: Standings) -> dict[str, Any]:
    return {"pools": played_pools(table), "divided": is_divided(table), "largest_pools": table.largest_pools}


def standings(
    league: League, search: str, idle: bool, offset: int, size: int, pool: int | None = None
) -> dict[str, Any]:
    table = _found(league, search, idle, offset, size + 1, pool)
    return {
        "rows": plain(table[:size]),
        "more": len(table) > size,
        "total": table.total,
        "idle_hidden": table.idle_hidden,
        **pools_of(table),
    }


def _found(
    league: League, search: str, idle: bool, offset: int, top: int, pool: int | None = None
) -> Standings:
    """A search that finds nobody active goes on to the idle, whose ranks come from another table."""
    find = partial(league.standings, search=search or None, pool=pool)
    table = find(top, all=idle, offset=offset)
    if not table and table.idle_hidden and search and not (offset and find(1)):
        return find(top, all=True, offset=offset)
    return table


def names(league: League, search: str) -> list[str]:
    """Names to offer in a text box, written so that a plus in one does not make it a team."""
    return [format_side(row.name) for row in _found(league, search, False, 0, _OFFERED_NAMES)]


def competitor(league: League, name: str) -> dict[str, Any]:
    profile = league.show(name)
    history = [{key: getattr(point, key) for key in _CHARTED} for point in _history(league, name)]
    return plain(profile) | {"side": format_side(profile.standing.name), "history": plain(history)}


def _history(league: League, name: str) -> History:
    """The quick history has one point a period. In a young league that is too few, and the exact is cheap."""
    points = league.history(name, exact=False)
    return league.history(name) if points and len(points) < min(_FEW_POINTS, points[-1].games) else points


def matches(league: League, name: str, offset: int, size: int) -> dict[str, Any]:
    found = league.matches(name, limit=size + 1, offset=offset)
    return {"rows": [match_row(fields, name) for fields in found[:size]], "more": len(found) > size}


def versus(league: League, a: str, b: str, home: bool, context: str) -> dict[str, Any]:
    forecast = league.predict(a, b, home=home, context=context or None)
    first, second = ([league.show(name) for name, _ in members(parse_side(side))] for side in (a, b))
    pair = [profile.standing.name for profile in first + second]
    return {
        "a": [_contender(league, profile, context) for profile in first],
        "b": [_contender(league, profile, context) for profile in second],
        "forecast": plain(forecast),
        "comparison": plain(league.compare(*pair)) if len(pair) == 2 and not context else None,
        "contexts": sorted({name for profile in first + second for name in profile.contexts}),
        "meetings": _meetings(league, *pair) if len(pair) == 2 else [],
    }


def _contender(league: League, profile: Profile, context: str) -> dict[str, Any]:
    row = profile.standing
    if context and context not in profile.contexts:
        # A profile has only the contexts played in. The table has the wider error of the others.
        namesakes = league.standings(all=True, context=context, search=row.name)
        row = next((each for each in namesakes if each.name == row.name), row)
    rating, error = profile.contexts.get(context, (row.rating, row.error))
    return {"name": row.name, "pool": row.pool, "rating": rating, "error": error}


def _meetings(league: League, name: str, rival: str) -> list[dict[str, Any]]:
    pair = {name_key(name), name_key(rival)}
    found = []
    for fields in league.matches(name, limit=_SEARCHED_FOR_MEETINGS):
        if "a" in fields and _are_opposed(parse_match(fields), pair):
            found.append(match_row(fields))
        if len(found) == _MEETINGS:
            break
    return found


def _are_opposed(match: Match, keys: set[str]) -> bool:
    return all(any(name_key(name) in keys for name, _ in members(side)) for side in sides_of(match))
