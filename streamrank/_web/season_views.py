"""The page's tables by points: a season's, and a club night's."""

from collections.abc import Sequence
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
_NO_MATCH = dict.fromkeys(("played", "won", "drawn", "lost", "points", "score_difference", "gained"), 0)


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


def night_table(league: League, since: str, byes: Sequence[str] = ()) -> dict[str, Any]:
    """A name earns a win's points for each time that it is in `byes`, which the league does not store."""
    rows = plain(league.standings(_LONGEST, since=since, sort="points"))
    # On a club's first night every pair is a pool. They make one list, but no rank spans two pools.
    is_ranked = len({row["pool"] for row in rows}) == 1
    pool = rows[0]["pool"] if rows else 1
    by_name, win = {row["name"]: row for row in rows}, points(league)[0]
    for name in byes:
        name = league._lookups.known_as(name) or name
        by_name.setdefault(name, {"name": name, "pool": pool, **_NO_MATCH})["points"] += win
    rows = sorted(by_name.values(), key=lambda row: (-row["points"], -(row["score_difference"] or 0)))
    ranked = [row | {"pool_rank": rank if is_ranked else None} for rank, row in enumerate(rows, 1)]
    return {"rows": ranked, "largest_pools": {}}
