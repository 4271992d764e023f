"""The web application: the API, the page and the guard around them."""

import mimetypes
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fastapi import Depends, FastAPI
from fastapi.staticfiles import StaticFiles
from starlette.responses import HTMLResponse

from streamrank._league import League
from streamrank._web.access import Access
from streamrank._web.bodies import MAX_BODY_BYTES
from streamrank._web.club_routes import club_routes
from streamrank._web.events import Changes
from streamrank._web.guard import Guard
from streamrank._web.lanes import Lanes
from streamrank._web.page_routes import page_routes
from streamrank._web.parameters import check_query
from streamrank._web.read_routes import read_routes
from streamrank._web.refusals import explain_refusals
from streamrank._web.schemas import MAX_UPLOAD_BYTES, Refusal
from streamrank._web.upload_routes import upload_routes
from streamrank._web.views import default_title
from streamrank._web.write_routes import write_routes

_STATIC = Path(__file__).parent / "static"


def create_app(
    league: League, access: Access, changes: Changes, lanes: Lanes, title: str | None = None
) -> FastAPI:
    # FastAPI's own documentation pages load scripts from other hosts, so only the description is served.
    app = FastAPI(
        title="streamrank",
        version=version("streamrank"),
        description=f"Results in, ratings out. A body holds at most {MAX_BODY_BYTES:,} bytes of JSON, "
        f"or a file of {MAX_UPLOAD_BYTES:,}.",
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    routers = (
        read_routes(league, changes, lanes),
        write_routes(league, lanes.writes),
        club_routes(league, lanes),
    )
    for router in routers:
        app.include_router(
            router, prefix="/api", dependencies=[Depends(check_query)], responses={"4XX": {"model": Refusal}}
        )
    app.include_router(page_routes(league, access, lanes, title or default_title(league)))
    app.include_router(upload_routes(league, lanes.writes))

    @app.api_route("/", methods=["GET", "HEAD"], include_in_schema=False)
    def page() -> HTMLResponse:
        return HTMLResponse((_STATIC / "index.html").read_bytes())

    # Browsers refuse a module of any other type, and the Windows registry often names another.
    mimetypes.add_type("text/javascript", ".js")
    app.mount("/static", StaticFiles(directory=_STATIC))
    explain_refusals(app)
    app.add_middleware(Guard, access=access)
    if access.token:
        _describe_token(app.openapi())
    return app


def _describe_token(description: dict[str, Any]) -> None:
    description["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    for path in description["paths"].values():
        if "post" in path:
            path["post"]["security"] = [{"token": []}]
