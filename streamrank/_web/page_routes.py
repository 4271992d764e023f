"""The routes that only the page uses. They change with it, so the OpenAPI description leaves them out."""

from typing import Annotated

from fastapi import APIRouter, Query, Request

from streamrank._league import League
from streamrank._web import views
from streamrank._web.absent import or_empty
from streamrank._web.access import Access
from streamrank._web.answers import Answer
from streamrank._web.parameters import Count

Size = Annotated[int, Query(ge=1, le=200)]


def page_routes(league: League, access: Access, title: str) -> APIRouter:
    router = APIRouter(prefix="/page", include_in_schema=False)

    @router.get("/overview")
    def overview(request: Request) -> Answer:
        return Answer(views.overview(or_empty(league), title, access.writing(request.headers)))

    @router.get("/standings")
    def standings(size: Size, search: str = "", idle: bool = False, offset: Count = 0) -> Answer:
        return Answer(views.standings(or_empty(league), search, idle, offset, size))

    @router.get("/names")
    def names(search: str = "") -> Answer:
        return Answer(views.names(or_empty(league), search))

    @router.get("/competitor")
    def competitor(name: str) -> Answer:
        return Answer(views.competitor(or_empty(league), name))

    @router.get("/matches")
    def matches(name: str, size: Size, offset: Count = 0) -> Answer:
        return Answer(views.matches(or_empty(league), name, offset, size))

    @router.get("/versus")
    def versus(a: str, b: str, home: bool = False, context: str = "") -> Answer:
        return Answer(views.versus(or_empty(league), a, b, home, context))

    return router
