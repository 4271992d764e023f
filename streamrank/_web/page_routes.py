"""The routes that only the page uses. They change with it, so the OpenAPI description leaves them out."""

import math
import time
from collections.abc import Callable
from importlib.resources import files
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request
from starlette.responses import HTMLResponse

from streamrank._league import League
from streamrank._records.times import format_time
from streamrank._web import season_views, views
from streamrank._web.answers import Answer
from streamrank._web.bodies import Body
from streamrank._web.context import context_of, costly, league_of, quick, write
from streamrank._web.one_league import OneLeague
from streamrank._web.parameters import Count, object_with
from streamrank._web.review import review
from streamrank._web.schemas import MAX_UPLOAD_BYTES

Size = Annotated[int, Query(ge=1, le=200)]
Names = Annotated[list[str], Query()]


front = APIRouter(include_in_schema=False)
router = APIRouter(prefix="/page", include_in_schema=False)


@front.api_route("/", methods=["GET", "HEAD"])
def page() -> HTMLResponse:
    return HTMLResponse((files("streamrank._web") / "static" / "index.html").read_bytes())


@router.get("/overview")
async def overview(request: Request) -> Answer:
    site = context_of(request).site
    given = site.title if isinstance(site.leagues, OneLeague) else None  # a folder's heads its list
    title = given or views.default_title(league_of(request).path)
    return await _quick(request, _overview, title, site.access.writing(request.headers))


@router.get("/standings")
async def standings(
    request: Request,
    size: Size,
    search: str = "",
    idle: bool = False,
    offset: Count = 0,
    pool: Count = 0,
    context: str | None = None,
    dimension: str | None = None,
) -> Answer:
    which = {"pool": pool or None, "context": context, "dimension": dimension}
    answer = _quick if context is None and dimension is None else _costly
    return await answer(request, views.standings, search, idle, offset, size, **which)


@router.get("/season")
async def season(
    request: Request,
    size: Size,
    offset: Count = 0,
    pool: Count = 0,
    season: str | None = None,
    since: str | None = None,
) -> Answer:
    return await _costly(
        request, season_views.season, offset, size, season=season, since=since, pool=pool or None
    )


@router.get("/night")
async def night(request: Request, since: str) -> Answer:
    return await _quick(request, season_views.night, since)


@router.get("/renamed")
async def renamed(request: Request, names: str) -> Answer:
    return await _quick(request, views.renamed, _lines(names))


@router.get("/night-table")
async def night_table(request: Request, since: str, byes: str = "") -> Answer:
    return await _costly(request, season_views.night_table, since, _lines(byes))


@router.get("/points")
async def points(request: Request) -> Answer:
    return await _quick(request, season_views.points)


@router.post("/points")
async def set_points(request: Request, body: Body) -> Answer:
    given = object_with(body, season_views.POINTS)
    settings = {name: given[outcome] for outcome, name in season_views.POINTS.items()}
    return await write(request, lambda league: league.config(settings))


@router.get("/names")
async def names(request: Request, search: str = "") -> Answer:
    return await _quick(request, views.names, search)


@router.get("/competitor")
async def competitor(request: Request, name: str) -> Answer:
    return await _costly(request, views.competitor, name)


@router.get("/history")
async def history(request: Request, name: str) -> Answer:
    return await _costly(request, views.history, name)


@router.get("/matches")
async def matches(
    request: Request, size: Size, name: str = "", rival: str = "", until: str = "", offset: Count = 0
) -> Answer:
    answer = _costly if rival or until else _quick
    return await answer(request, views.matches, name, offset, size, rival, until)


@router.get("/match")
async def match(request: Request, id: str) -> Answer:
    return await _quick(request, views.match, id)


@router.get("/explanation")
async def explanation(request: Request, id: str) -> Answer:
    return await _costly(request, views.explanation, id)


@router.get("/versus")
async def versus(request: Request, a: Names, b: Names, home: bool = False, context: str = "") -> Answer:
    return await _costly(request, views.versus, a, b, home, context)


@router.get("/changes")
async def changes(request: Request) -> Answer:
    return await _quick(request, views.changes)


@router.post("/review")
async def review_result(request: Request, body: Body) -> Answer:
    return await _quick(request, review, body)


async def _quick(request: Request, view: Callable[..., Any], *arguments: Any, **more: Any) -> Answer:
    return await quick(request, lambda league: view(league, *arguments, **more))


async def _costly(request: Request, view: Callable[..., Any], *arguments: Any, **more: Any) -> Answer:
    return await costly(request, lambda league: view(league, *arguments, **more))


def _overview(league: League, title: str, writing: str) -> dict[str, Any]:
    """With what only a served page needs."""
    return views.overview(league, title, writing) | {
        "clock": format_time(math.floor(1000 * time.time()) / 1000),
        "sheets": [] if writing == "closed" else list(league._sources().items()),
        "upload_limit": MAX_UPLOAD_BYTES,
    }


def _lines(names: str) -> list[str]:
    """The page sends a list of names one to a line, since no name has a line break."""
    return [name for name in names.split("\n") if name.strip()]
