"""The read-only page as one file. It needs no server, so all that it shows is worked out here."""

import os
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from streamrank._files import whole_file
from streamrank._league import League
from streamrank._reports.ratings import Standing
from streamrank._reports.tables import Standings, is_divided, plain, sections
from streamrank._web import views
from streamrank._web.bundling import single_file

PAGES = 200  # competitors with a page of their own
RIVALS = 60  # competitors with a forecast for every pair
MATCHES = 20  # on each page
_FALLBACK_ROWS = 200


def publish(
    league: League, path: str | os.PathLike[str], title: str | None = None, top: int | None = None
) -> str:
    """Write the file, with everyone or the best `top`, and return a sentence on what it holds."""
    title = title or views.default_title(league)
    active = league.standings(top)
    everyone = league.standings(all=True) if active.idle_hidden and top is None else None
    listed = everyone or active
    names = [row.name for row in active[:PAGES]] + [row.name for row in everyone or () if row.idle]
    pages = [_page(league, name) for name in names[:PAGES]]
    sides = [page["side"] for page in pages[:RIVALS]]
    data = {
        "overview": views.overview(league, title, writing="closed") | _pools(active),
        "active": _packed(plain(active)) | {"about": _pools(active)},
        "everyone": everyone and _packed(plain(everyone)) | {"about": _pools(everyone)},
        "idle_hidden": len(listed) - len(active),
        "omitted": active.total + active.idle_hidden - len(listed),
        "pages": pages,
        "forecasts": [[_forecast(league, a, b) for a in sides[:place]] for place, b in enumerate(sides)],
    }
    with whole_file(os.fspath(path)) as file:
        file.write(single_file(title, data, _fallback(title, active)))
    return (
        f"It lists {len(listed):,} of {active.total + active.idle_hidden:,} competitors, "
        f"with pages for {len(pages):,} and head-to-head forecasts among {len(sides):,}."
    )


def _pools(table: Standings) -> dict[str, Any]:
    """The page offers only those pools that this copy has rows of."""
    held = {row.pool for row in table}
    sizes = {pool: size for pool, size in table.largest_pools.items() if pool in held}
    return views.pools_of(table) | {"largest_pools": sizes}


def _page(league: League, name: str) -> dict[str, Any]:
    page = views.competitor(league, name)
    return page | {
        "history": _packed(page["history"]),
        "matches": views.matches(league, name, 0, MATCHES)["rows"],
    }


def _forecast(league: League, a: str, b: str) -> list[float]:
    forecast = league.predict(a, b)
    return [round(value, 5) for value in (forecast.p_a, forecast.p_draw, forecast.p_b, forecast.margin or 0)]


def _packed(rows: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Rows under one header and with fewer digits, which makes a long table a third of the size."""
    return {
        "columns": list(rows[0]) if rows else [],
        "rows": [[round(v, 2) if isinstance(v, float) else v for v in row.values()] for row in rows],
    }


def _fallback(title: str, table: Standings) -> str:
    tables = "".join(
        f'<h3 class="section">{name}</h3>' * bool(name)
        + f'<table class="standings">{"".join(map(_fallback_row, rows))}</table>'
        for name, rows in sections(table[:_FALLBACK_ROWS], is_divided(table))
    )
    caveat = "Ratings from different pools can't be compared. " * is_divided(table)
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
