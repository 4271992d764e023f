"""The OpenAPI description: what FastAPI reads from the routes, and what it can't know."""

from collections.abc import Sequence
from copy import deepcopy
from functools import cache
from importlib.metadata import version
from typing import Any

from fastapi import APIRouter, FastAPI, Request

from streamrank._web.answers import Answer
from streamrank._web.bodies import MAX_BODY_BYTES
from streamrank._web.context import context_of
from streamrank._web.folder import NAME_PATTERN
from streamrank._web.schemas import MAX_UPLOAD_BYTES, TEXT, Refusal

_LEAGUE = {
    "name": "league",
    "in": "path",
    "required": True,
    "schema": TEXT | {"pattern": f"^{NAME_PATTERN}$"},
}
_REFUSALS = {
    400: "The body is not JSON in UTF-8, is nested too deep, or gives a key two values.",
    401: "The token is missing or wrong.",
    403: "The server is read-only, the write came from another site, or the host name is unknown.",
    404: "There is no such league, name or id.",
    409: "The id or the league's name is taken, or an undo names a change that is not the latest.",
    413: "The body is over the limit.",
    422: "A field or parameter is invalid, unknown or repeated, or the answer would be over its limit.",
    503: "The league's file is locked, full or unreadable, a queue is full, or the server is stopping.",
}
_ONLY_OF_POSTS = ("400", "401", "409", "413")
_RETRY_AFTER = {
    "description": "Seconds. It is sent where the server is busy or stopping, and nothing was done.",
    "schema": {"type": "integer"},
}


def description_routes(routers: Sequence[APIRouter], in_each_league: Sequence[APIRouter] = ()) -> APIRouter:
    router = APIRouter(include_in_schema=False)
    described = cache(lambda: _describe(routers, in_each_league))

    @router.api_route("/openapi.json", methods=["GET", "HEAD"])
    def openapi(request: Request) -> Answer:
        context, description = context_of(request), deepcopy(described())
        # Without --root-path a proxy may still have stripped a prefix. "." is wherever this was fetched from.
        description["servers"] = [{"url": context.base if context.site.root_path else "."}]
        if context.site.access.token:
            _describe_token(description)
        return Answer(description)

    return router


def _describe(routers: Sequence[APIRouter], in_each_league: Sequence[APIRouter]) -> dict[str, Any]:
    app = FastAPI(
        title="streamrank",
        version=version("streamrank"),
        description=f"Results in, ratings out. A body holds at most {MAX_BODY_BYTES:,} bytes of JSON, "
        f"or a file of {MAX_UPLOAD_BYTES:,}.",
        generate_unique_id_function=lambda route: route.name,
        responses={status: {"model": Refusal, "description": text} for status, text in _REFUSALS.items()},
    )
    for router in routers:
        app.include_router(router)
    for router in in_each_league:
        app.include_router(router, prefix="/leagues/{league}")
    description = app.openapi()
    refusal = {"application/json": {"schema": {"$ref": "#/components/schemas/Refusal"}}}
    for path, item in description["paths"].items():
        for method, operation in item.items():
            responses = operation["responses"]
            responses["503"]["headers"] = {"Retry-After": _RETRY_AFTER}
            for status in _ONLY_OF_POSTS if method == "get" else ():
                del responses[status]
            # FastAPI gives a refusal the type of the route's good answer, such as an event stream.
            for response in responses.values():
                if response["description"] in _REFUSALS.values():
                    response["content"] = refusal
            if "{league}" in path:
                operation["parameters"] = [_LEAGUE, *operation.get("parameters", ())]
    return description


def _describe_token(description: dict[str, Any]) -> None:
    description["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    for path in description["paths"].values():
        if "post" in path:
            path["post"]["security"] = [{"token": []}]
