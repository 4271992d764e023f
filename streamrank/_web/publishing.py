"""The read-only page as one file. It needs no server, so all that it shows is worked out here."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import Any

from streamrank._files import whole_file
from streamrank._league import League
from streamrank._records.names import PLAIN_LETTERS
from streamrank._reports.ratings import Standing
from streamrank._reports.tables import Standings, is_divided, plain, sections
from streamrank._web import season_views, views
from streamrank._web.bundling import single_file
from streamrank._web.match_rows import match_row

PAGES = 200  # competitors with a page of their own
RIVALS = 60  # competitors with a forecast for every pair
MATCHES = 10_000  # on all those pages together
LATEST = 1_000  # matches in the league's own list
TABLES = 12  # contexts, dimensions and seasons: of each, this many
TABLE_ROWS = 200  # in each of those
SOLVED_HISTORIES = 30  # each can take a second
_FALLBACK_ROWS = 200


def publish(
    league: League, path: str | os.PathLike[str], title: str | None = None, top: int | None = None
) -> str:
    """Write the file, with everyone or the best `top`, and return a sentence on what it holds."""
    title = title or views.default_title(league.path)
    active = league.standings(top)
    everyone = league.standings(all=True) if active.idle_hidden and top is None else None
    listed = everyone or active
    names = [row.name for row in active[:PAGES]] + [row.name for row in everyone or () if row.idle]
    names, matches = names[:PAGES], _Matches(league)
    overview = views.overview(league, title, writing="closed") | _pools(active)
    omitted = active.total + active.idle_hidden - len(listed)
    rivals, rows = names[:RIVALS], min(top or TABLE_ROWS, TABLE_ROWS)
    data = {
        "overview": overview,
        "plain_letters": PLAIN_LETTERS,
        "active": _table(active, omitted),
        "everyone": everyone and _table(everyone, omitted),
        "facets": list(_facets(league, overview, rows)),
        "seasons": list(_seasons(league, overview, rows)),
        "pages": list(_pages(league, names, matches)),
        "latest": matches.of(None, LATEST),
        "matches": list(matches.rows.values()),
        "forecasts": [[_forecast(league, a, b) for a in rivals[:place]] for place, b in enumerate(rivals)],
    }
    with whole_file(os.fspath(path)) as file:
        file.write(single_file(title, data, _fallback(title, active)))
    return (
        f"It lists {len(listed):,} of {active.total + active.idle_hidden:,} competitors, "
        f"with pages for {len(names):,} and head-to-head forecasts among {len(rivals):,}. "
        f"It holds {len(matches.rows):,} of {overview['matches']:,} matches."
    )


class _Matches:
    """Each match is stored once, however many lists have it."""

    def __init__(self, league: League) -> None:
        self._league = league
        self.rows: dict[str, dict[str, Any]] = {}

    def of(self, name: str | None, limit: int) -> list[tuple[str, str | None]]:
        """The latest ids, each with how that match went for `name`."""
        found = [match_row(fields, name) for fields in self._league.matches(name, limit=limit)]
        self.rows |= {row["id"]: row | {"outcome": None} for row in found}
        return [(row["id"], row.get("outcome")) for row in found]


def _table(table: Standings, omitted: int) -> dict[str, Any]:
    return _packed(plain(table)) | {"about": _pools(table) | {"omitted": omitted}}


def _pools(table: Standings) -> dict[str, Any]:
    """The page offers only those pools that this copy has rows of."""
    held = {row.pool for row in table}
    sizes = {pool: size for pool, size in table.largest_pools.items() if pool in held}
    return views.pools_of(table) | {"largest_pools": sizes}


def _facets(league: League, overview: Mapping[str, Any], rows: int) -> Iterator[tuple[str, str, Any]]:
    for type_ in ("context", "dimension"):
        for name in overview[f"{type_}s"][:TABLES]:
            table = league.standings(rows, **{type_: name})
            yield type_, name, _table(table, table.total + table.idle_hidden - len(table))


def _seasons(league: League, overview: Mapping[str, Any], rows: int) -> Iterator[tuple[str, Any]]:
    """The nameless one is the table of all time."""
    for name in ["", *(season["name"] for season in overview["seasons"][-TABLES:])]:
        about = season_views.season(league, 0, rows, season=name or None)
        listed = about.pop("rows")
        yield name, _packed(listed) | {"about": about | {"omitted": about["total"] - len(listed)}}


def _pages(league: League, names: list[str], matches: _Matches) -> Iterator[dict[str, Any]]:
    solved = 0
    for name in names:
        has_both = solved < SOLVED_HISTORIES
        history = views.history(league, name, None if has_both else False)
        solved += any(point["exact"] for point in history)
        # A quick estimate of the ratings at the time would differ from the served page's, so it is left out.
        kept = [{k: v for k, v in point.items() if has_both or not k.endswith("_then")} for point in history]
        listed = matches.of(name, MATCHES // len(names))
        omitted = league._lookups.match_count(name) - len(listed)
        yield views.competitor(league, name) | {
            "history": _packed(kept),
            "matches": listed,
            "omitted": omitted,
        }


def _forecast(league: League, a: str, b: str) -> list[float]:
    forecast = league.predict([a], [b])
    return [_cut(value, 5) for value in (forecast.p_a, forecast.p_draw, forecast.p_b, forecast.margin or 0)]


def _packed(rows: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Rows under one header and with fewer digits, which makes a long table a third of the size."""
    return {
        "columns": list(rows[0]) if rows else [],
        "rows": [[_cut(v, 2) if isinstance(v, float) else v for v in row.values()] for row in rows],
    }


def _cut(value: float, digits: int) -> float:
    """The page rounds, and 1499.496 must not become 1499.5 here and then 1500 there."""
    return math.trunc(value * 10**digits) / 10**digits


def _fallback(title: str, table: Standings) -> str:
    tables = "".join(
        f'<h3 class="section">{name}</h3>' * bool(name)
        + f'<table class="standings">{"".join(map(_fallback_row, rows))}</table>'
        for name, rows in sections(table[:_FALLBACK_ROWS], is_divided(table))
    )
    caveat = "Ratings from different pools can't be compared. " * is_divided(table)
    shown, everybody = len(table[:_FALLBACK_ROWS]), table.total + table.idle_hidden
    caveat += f"These are {shown:,} of {everybody:,} competitors. " * (shown < everybody)
    return (
        f'<div class="card"><h2 class="heading">{escape(title)}</h2>{tables}'
        f'<p class="legend">{caveat}Open this file in a browser for the whole page.</p></div>'
    )


def _fallback_row(row: Standing) -> str:
    is_marked = row.provisional and not row.unplayed
    badge = f' <span class="badge">provisional: {row.provisional_reason}</span>' * is_marked
    return (
        f'<tr><td class="place"><span class="rank">{row.pool_rank or ""}</span></td>'
        f'<th class="who"><bdi>{escape(row.name)}</bdi>{badge}</th>'
        f"<td>{row.rating:.0f} ±{row.error:.0f}</td></tr>"
    )
