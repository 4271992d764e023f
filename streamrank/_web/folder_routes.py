"""The routes at the top of a folder: its leagues, a new one, and the health of the whole."""

from html import escape
from importlib.resources import files
from string import Template

from fastapi import APIRouter, Request
from starlette.responses import HTMLResponse

from streamrank._web import schemas
from streamrank._web.answers import Answer
from streamrank._web.bodies import Body
from streamrank._web.context import context_of
from streamrank._web.many_leagues import ManyLeagues, NamedLeague
from streamrank._web.parameters import KNOWN_ONLY, described_fields
from streamrank._web.schemas import ListedLeague, answers, takes

router = APIRouter()


@router.api_route("/", methods=["GET", "HEAD"], include_in_schema=False)
async def index(request: Request) -> HTMLResponse:
    site = context_of(request).site
    return await site.lanes.quick.run(request, lambda: _index(site.title, _leagues(request).folder.names()))


@router.get("/api/leagues", tags=["Leagues"], dependencies=KNOWN_ONLY, responses=answers(list[ListedLeague]))
async def leagues(request: Request) -> Answer:
    """The leagues in the folder now, by name. None is opened for this."""
    folder = _leagues(request).folder
    return await context_of(request).site.lanes.quick.run(
        request, lambda: Answer([ListedLeague(name) for name in folder.names()])
    )


@router.post(
    "/api/leagues",
    tags=["Leagues"],
    dependencies=KNOWN_ONLY,
    responses={
        200: {"model": ListedLeague, "description": "It was there already."},
        201: {"model": ListedLeague, "description": "It was created."},
    },
    openapi_extra=takes(schemas.NEW_LEAGUE),
)
async def create_league(request: Request, body: Body) -> Answer:
    """Create a league, unless it exists. It is safe to repeat, as each time a game's back end starts."""
    given, many = described_fields(body, schemas.NEW_LEAGUE), _leagues(request)
    name, context = given["name"], context_of(request)
    # A bad name is refused before any league is closed to make room for it.
    path = await context.site.lanes.quick.run(request, lambda: many.folder.place(name))
    context.league = NamedLeague(many, name, path)  # so that a fault of the store is put down to it
    async with many.held(request, name, many.folder.place) as opened:

        def create() -> Answer:
            status = 200 if many.folder.has(name) else 201
            opened.league.init(given.get("preset"))
            return Answer(ListedLeague(name), status, {"Location": f"../leagues/{name}/"})

        return await opened.writes.run(request, create)


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz", tags=["Service"], dependencies=KNOWN_ONLY, responses=schemas.HEALTH)
async def folder_health(request: Request) -> Answer:
    """Whether the folder can be read. Faults in single leagues make it "degraded", as the rest still work."""
    health, many = context_of(request).site.health, _leagues(request)
    if fault := await health.fault(many.folder.path, many.check) or health.disk_fault():
        return Answer({"status": "failing", "reason": fault}, 503)
    if names := sorted(path.stem for path in health.recent_faults() if path):
        return Answer({"status": "degraded", "reason": f"These leagues are damaged: {', '.join(names)}."})
    return Answer({"status": "ok"})


def _leagues(request: Request) -> ManyLeagues:
    found = context_of(request).site.leagues
    assert isinstance(found, ManyLeagues)
    return found


def _index(title: str | None, names: list[str]) -> HTMLResponse:
    template = Template((files("streamrank._web") / "static" / "leagues.html").read_text(encoding="utf-8"))
    links = "\n".join(f'<li><a href="leagues/{name}/">{name}</a></li>' for name in map(escape, names))
    count = f"{len(names):,} league{'s' * (len(names) != 1)}" if names else "No leagues yet"
    return HTMLResponse(template.substitute(title=escape(title or "Leagues"), count=count, links=links))
