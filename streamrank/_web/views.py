"""What each view of the page shows, as JSON values. The server sends these, and `publish` stores them."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from streamrank._league import League
from streamrank._records.names import search_key
from streamrank._records.times import parse_time
from streamrank._reports.ratings import Profile, Standing
from streamrank._reports.tables import Standings, is_divided, plain, played_pools
from streamrank._web import wording
from streamrank._web.match_rows import match_row
from streamrank._web.typed_names import members_of

_LATEST_RESULTS = 12
_OFFERED_NAMES = 8
_SORTED_NAMES = 200  # among these, a word that starts with what is typed comes first
_CHARTED = ("time", "games", "rating", "error", "rating_then", "error_then")
_LISTED_MEETINGS = 8
_LISTED_CHANGES = 15


def default_title(path: Path | None) -> str:
    """`tuesday-ladder.db` is "Tuesday ladder"."""
    words = Path(path or "").stem.replace("_", " ").replace("-", " ").strip()
    return "Leaderboard" if words in ("", "streamrank") else words[0].upper() + words[1:]


def overview(league: League, title: str, writing: str) -> dict[str, Any]:
    info, leaders = league.info(), league.standings(2)
    return {
        "title": title,
        "writing": writing,
        "matches": info.matches,
        "competitors": info.competitors,
        **pools_of(leaders),
        **league._lookups.facets(),
        "seasons": plain(league.seasons()),
        "now": info.now,
        "log_position": info.log_position,
        "leaders": [row.name for row in leaders],
        "latest": [match_row(fields) for fields in league.matches(limit=_LATEST_RESULTS)],
    }


def pools_of(table: Standings) -> dict[str, Any]:
    return {"pools": played_pools(table), "divided": is_divided(table), "largest_pools": table.largest_pools}


def standings(
    league: League, search: str, idle: bool, offset: int, size: int, **which: Any
) -> dict[str, Any]:
    """`which` may name a `pool`, and a `context` or a `dimension`."""
    find: Callable[..., Standings] = partial(league.standings, search=search or None, **which)
    if search and not idle:
        table, rows = _active_then_idle(find, offset + size + 1)
        rows = rows[offset:]
    else:
        rows = table = find(size + 1, all=idle, offset=offset)
    return {
        "rows": plain(rows[:size]),
        "more": len(rows) > size,
        "total": table.total,
        "idle_hidden": table.idle_hidden,
        **pools_of(table),
    }


def _active_then_idle(find: Callable[..., Standings], top: int) -> tuple[Standings, list[Standing]]:
    """A search finds the idle too. They come last, since their ranks are those of another table."""
    active = find(top)
    if len(active) == top or not active.idle_hidden:
        return active, active
    return active, [*active, *(row for row in find(top, all=True) if row.idle)][:top]


def names(league: League, search: str) -> dict[str, Any]:
    """Names to offer for what is typed, and the name that it is already, if any."""
    _, rows = _active_then_idle(partial(league.standings, search=search or None), _SORTED_NAMES)
    start = f" {search_key(search)}"
    found = sorted((row.name for row in rows), key=lambda name: start not in f" {search_key(name)}")
    known = league._lookups.known_as(search) if search.strip() else None
    return {"names": found[:_OFFERED_NAMES], "known": known}


def renamed(league: League, names: list[str]) -> list[tuple[str, str]]:
    """Those of the names that have another spelling today, each with that spelling."""
    spellings = ((name, league._lookups.known_as(name)) for name in names)
    return [(name, today) for name, today in spellings if today is not None and today != name]


def competitor(league: League, name: str) -> dict[str, Any]:
    return plain(league.show(name)) | league._lookups.record(name)._asdict()


def history(league: League, name: str, exact: bool | None = None) -> list[dict[str, Any]]:
    points = league.history(name, exact)
    return [{key: plain(getattr(point, key)) for key in (*_CHARTED, "exact")} for point in points]


def matches(
    league: League, name: str, offset: int, size: int, rival: str = "", until: str = ""
) -> dict[str, Any]:
    """Latest first: the league's, or those with one or both of two names, up to the end of a day."""
    name, rival = name or rival, name and rival
    name = name and (league._lookups.known_as(name) or name)
    shared = league._lookups.shared_matches([name, rival]) if rival else None

    def fetch(offset: int, limit: int) -> list[dict[str, Any]]:
        if shared is None:
            return league.matches(name or None, limit=limit, offset=offset)
        return shared[offset : offset + limit]

    if until:
        end = parse_time(until, end_of_day=True)

        def is_reached(place: int) -> bool:
            return all("time" not in match or parse_time(match["time"]) <= end for match in fetch(place, 1))

        offset += bisect_left(range(league.info().matches), True, key=is_reached)
    found = fetch(offset, size + 1)
    return {"rows": [match_row(fields, name or None) for fields in found[:size]], "more": len(found) > size}


def match(league: League, id: str) -> dict[str, Any]:
    fields = league._match(id)
    return {"row": match_row(fields, in_full=True), "fields": fields}


def explanation(league: League, id: str) -> dict[str, Any]:
    found = league.explain(id)
    return {"text": wording.explanation(found.text), "changes": plain(found.changes)}


def versus(
    league: League, a: str | Sequence[str], b: str | Sequence[str], home: bool, context: str
) -> dict[str, Any]:
    """Each side is what was typed in one box, or in several."""
    first, second = ([league.show(name) for name in members_of(league, side)] for side in (a, b))
    team_a, team_b = ([profile.standing.name for profile in side] for side in (first, second))
    forecast = league.predict(team_a, team_b, home=home, context=context or None)
    is_comparable = len(first) == len(second) == 1
    meetings = _meetings(league, team_a, team_b)
    outcomes = Counter(row["outcome"] for row in meetings)
    return {
        "a": [_contender(league, profile, context) for profile in first],
        "b": [_contender(league, profile, context) for profile in second],
        "forecast": plain(forecast),
        "comparison": plain(league.compare(*team_a, *team_b, context=context or None))
        if is_comparable
        else None,
        "record": [outcomes[outcome] for outcome in ("won", "drew", "lost")],
        "meetings": meetings[:_LISTED_MEETINGS],
    }


def _contender(league: League, profile: Profile, context: str) -> dict[str, Any]:
    row = profile.standing
    if context and context not in profile.contexts:
        # A profile has only the contexts played in. The table has the wider error of the others.
        namesakes = league.standings(all=True, context=context, search=row.name)
        row = next((each for each in namesakes if each.name == row.name), row)
    rating, error = profile.contexts.get(context, (row.rating, row.error))
    return {"name": row.name, "pool": row.pool, "rating": rating, "error": error}


def _meetings(league: League, a: list[str], b: list[str]) -> list[dict[str, Any]]:
    """Every match with all of `a` on one side and all of `b` on another, and how it went for `a`."""
    found = []
    for fields in league._lookups.shared_matches(a + b):
        row = match_row(fields, a[0], in_full=True)
        own, other = (
            next((at for at, side in enumerate(row["sides"]) if set(team) <= set(side)), None)
            for team in (a, b)
        )
        if own is None or other is None or own == other or "terms" in row:
            continue
        if "places" in row:
            lead = float(row["places"][other]) - float(row["places"][own])
            row = match_row(fields) | {"outcome": "won" if lead > 0 else "lost" if lead < 0 else "drew"}
        found.append(row)
    return found


def changes(league: League) -> list[dict[str, Any]]:
    """What people did lately, and which of it an undo would take back."""
    latest = league._lookups.next_to_undo()
    return [
        plain(entry) | {"text": wording.log_entry(entry.text), "can_undo": entry.log_position == latest}
        for entry in league.log(3 * _LISTED_CHANGES)
        if entry.event not in ("undo", "preset", "tuning") or entry.log_position == latest
    ][:_LISTED_CHANGES]
