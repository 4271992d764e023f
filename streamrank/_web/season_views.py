"""The page's tables by points: a season's, and a club night's."""

from typing import Any

from streamrank._league import League
from streamrank._records.times import parse_time
from streamrank._reports.tables import plain
from streamrank._web.match_rows import match_row
from streamrank._web.views import pools_of

POINTS = {outcome: f"points_for_{outcome}" for outcome in ("win", "draw", "loss")}

_MOST_IMPROVED = 5
_ENOUGH_TO_IMPROVE = 3  # matches; a newcomer's one lucky win would otherwise head the list
_LONGEST = 2_000  # rows looked through for the most improved, and results or rows of one night


def season(league: League, offset: int, size: int, **which: Any) -> dict[str, Any]:
    """`which` may name a `season` or a time `since`, and a `pool`."""
    table = league.standings(max(_LONGEST, offset + size), sort="points", **which)
    # Each table rates the league afresh as of its start, so a second is asked for only if the first is cut.
    rows = table if len(table) == table.total else league.standings(_LONGEST, sort="gained", **which)
    regulars = [row for row in rows if row.pool == rows[0].pool and (row.played or 0) >= _ENOUGH_TO_IMPROVE]
    improved = sorted(
        (row for row in regulars if round(row.gained or 0) > 0), key=lambda row: -(row.gained or 0)
    )
    spans = {each.name: (each.start, each.end) for each in league.seasons()}
    span = spans.get(which.get("season") or "", (which.get("since"), None))
    return {
        "rows": plain(table[offset : offset + size]),
        "more": table.total > offset + size,
        "total": table.total,
        "improved": plain(improved[:_MOST_IMPROVED]),
        "enough": _ENOUGH_TO_IMPROVE,
        "points": points(league),
        "has_races": league._lookups.has_races(*span),
        **pools_of(table),
    }


def points(league: League) -> list[Any]:
    values = {setting.name: setting.value for setting in league.config()}
    return [values[name] for name in POINTS.values()]


def night(league: League, since: str) -> list[dict[str, Any]]:
    """The results since a club night began, latest first."""
    start, latest = parse_time(since), league.matches(limit=_LONGEST)
    return [
        match_row(fields) for fields in latest if "time" in fields and parse_time(fields["time"]) >= start
    ]


def night_table(league: League, since: str) -> dict[str, Any]:
    rows = plain(league.standings(_LONGEST, since=since, sort="points"))
    if len({row["pool"] for row in rows}) > 1:
        # On a club's first night every pair is a pool. They make one list, but no rank spans two pools.
        rows = sorted((row | {"pool_rank": None} for row in rows), key=lambda row: -row["points"])
    return {"rows": rows, "largest_pools": {}}
