"""The routes that only the page uses. They change with it, so the OpenAPI description leaves them out."""

from typing import Annotated

from fastapi import APIRouter, Query, Request

from streamrank._league import League
from streamrank._web import views
from streamrank._web.absent import or_empty
from streamrank._web.access import Access
from streamrank._web.answers import Answer
from streamrank._web.lanes import Lanes
from streamrank._web.parameters import Count

Size = Annotated[int, Query(ge=1, le=200)]


def page_routes(league: League, access: Access, lanes: Lanes, title: str) -> APIRouter:
    router = APIRouter(prefix="/page", include_in_schema=False)

    @router.get("/overview")
    async def overview(request: Request) -> Answer:
        return await lanes.quick.answer(
            request, lambda: views.overview(or_empty(league), title, access.writing(request.headers))
        )

    @router.get("/standings")
    async def standings(
        request: Request, size: Size, search: str = "", idle: bool = False, offset: Count = 0, pool: Count = 0
    ) -> Answer:
        return await lanes.quick.answer(
            request, lambda: views.standings(or_empty(league), search, idle, offset, size, pool or None)
        )

    @router.get("/names")
    async def names(request: Request, search: str = "") -> Answer:
        return await lanes.quick.answer(request, lambda: views.names(or_empty(league), search))

    @router.get("/competitor")
    async def competitor(request: Request, name: str) -> Answer:
        return await lanes.costly.answer(request, lambda: views.competitor(or_empty(league), name))

    @router.get("/matches")
    async def matches(request: Request, name: str, size: Size, offset: Count = 0) -> Answer:
        return await lanes.quick.answer(request, lambda: views.matches(or_empty(league), name, offset, size))

    @router.get("/versus")
    async def versus(request: Request, a: str, b: str, home: bool = False, context: str = "") -> Answer:
        return await lanes.costly.answer(request, lambda: views.versus(or_empty(league), a, b, home, context))

    return router
