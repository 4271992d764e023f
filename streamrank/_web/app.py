"""The web application: it finds each request's league and route, and counts the answer."""

import mimetypes
import time
from functools import cache
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from fastapi import APIRouter, Depends, FastAPI
from fastapi.routing import APIRoute
from fastapi.staticfiles import StaticFiles
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.types import Message, Receive, Scope, Send

from streamrank._errors import StreamrankError
from streamrank._web import (
    club_routes,
    folder_routes,
    page_routes,
    read_routes,
    service_routes,
    upload_routes,
    write_routes,
)
from streamrank._web.addresses import Address, address_of
from streamrank._web.bodies import discard_body
from streamrank._web.context import SCOPE_KEY, Context
from streamrank._web.description import description_routes
from streamrank._web.guard import Guard
from streamrank._web.many_leagues import ManyLeagues, NamedLeague
from streamrank._web.one_league import OneLeague
from streamrank._web.parameters import refuse_repeats
from streamrank._web.refusals import explain_refusals, explained
from streamrank._web.site import Site

_STATIC = Path(__file__).parent / "static"
_ADDRESS_KEY = "streamrank.address"

_API = (read_routes.router, write_routes.router, club_routes.router)
_PAGE = (page_routes.front, page_routes.router, upload_routes.router)


class _Routes(NamedTuple):
    app: FastAPI
    paths: frozenset[str]


class App:
    def __init__(self, site: Site) -> None:
        self._site = site
        self._has_folder = isinstance(site.leagues, ManyLeagues)
        self._top = _folder_routes() if self._has_folder else _lone_routes()
        self._guarded = Guard(self._dispatch, site.access)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._top.app(scope, receive, send)
            return
        site, began = self._site, time.perf_counter()
        address = address_of(scope["path"], site.root_path, self._has_folder)

        async def send_counted(message: Message) -> None:
            if message["type"] == "http.response.start":
                seconds = time.perf_counter() - began
                site.metrics.count_request(scope["method"], self._label(address), message["status"], seconds)
            await send(message)

        base = site.root_path + ("" if address.league is None else f"/leagues/{address.league}")
        inner = {**scope, "path": address.route, SCOPE_KEY: Context(site, base), _ADDRESS_KEY: address}
        await self._guarded(inner, receive, send_counted)

    async def _dispatch(self, scope: Scope, receive: Receive, send: Send) -> None:
        address = scope[_ADDRESS_KEY]
        try:
            scope[SCOPE_KEY].league = self._league_at(address)
        except StreamrankError as error:
            request = Request(scope, receive)
            await discard_body(request)
            await explained(request, error)(scope, receive, send)
            return
        answer = self._redirect(address, scope["query_string"]) or self._routes_at(address).app
        await answer(scope, receive, send)

    def _league_at(self, address: Address) -> OneLeague | NamedLeague | None:
        leagues, name = self._site.leagues, address.league
        if isinstance(leagues, OneLeague):
            return leagues
        return None if name is None else NamedLeague(leagues, name, leagues.folder.file(name))

    def _routes_at(self, address: Address) -> _Routes:
        return self._top if address.league is None else _named_routes()

    def _label(self, address: Address) -> str:
        if address.route in self._routes_at(address).paths:
            return address.route
        return "/static" if address.route.startswith("/static/") else "other"

    def _redirect(self, address: Address, query: bytes) -> Response | None:
        """Always to a relative address, which is right under any host, scheme and prefix."""
        route, bare = address.route, address.route.rstrip("/")
        if not route:  # the page's own links are relative, so it needs the slash
            target = f"./{address.league or self._site.root_path.rpartition('/')[2]}/"
        elif self._has_folder and address.league is None and route in ("/leagues", "/leagues/"):
            target = "../" if route.endswith("/") else "./"
        elif bare != route and bare in self._routes_at(address).paths:
            target = "../" * (len(route) - len(bare)) + bare.rpartition("/")[2]
        else:
            return None
        return RedirectResponse(f"{target}?{quote(query, safe='%&=+')}" if query else target)


@cache
def _lone_routes() -> _Routes:
    described = (*_API, service_routes.health, service_routes.metrics)
    return _routes(*described, *_PAGE, description_routes(described))


@cache
def _named_routes() -> _Routes:
    described = (*_API, service_routes.health)
    return _routes(*described, *_PAGE, description_routes(described))


@cache
def _folder_routes() -> _Routes:
    described = (folder_routes.router, service_routes.metrics)
    return _routes(*described, description_routes(described, in_each_league=(*_API, service_routes.health)))


def _routes(*routers: APIRouter) -> _Routes:
    # FastAPI's own documentation pages load scripts from other hosts, and its redirects lose a prefix.
    app = FastAPI(openapi_url=None, redirect_slashes=False, dependencies=[Depends(refuse_repeats)])
    for router in routers:
        app.include_router(router)
    # Browsers refuse a module of any other type, and the Windows registry often names another.
    mimetypes.add_type("text/javascript", ".js")
    app.mount("/static", StaticFiles(directory=_STATIC))
    explain_refusals(app)
    routes = (route for router in routers for route in router.routes if isinstance(route, APIRoute))
    return _Routes(app, frozenset(route.path for route in routes))
