"""How a refusal reads over HTTP: a status, and a body like the one that `feed` prints for a bad record."""

from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from streamrank._errors import ConflictError, InputError, NotFoundError, StoreError, StreamrankError
from streamrank._records.text import printable
from streamrank._web import wording
from streamrank._web.answers import Answer
from streamrank._web.context import context_of


def refusal(request: Request, error: HTTPException) -> Answer:
    reason = wording.refusal(error.status_code, error.detail) if _is_from_page(request) else error.detail
    return Answer({"status": "rejected", "reason": reason}, error.status_code, error.headers)


def _is_from_page(request: Request) -> bool:
    """The page uses the API too, and marks its requests, as its reader is no programmer."""
    return request.headers.get("x-requested-with") == "streamrank-page"


def explained(request: Request, error: StreamrankError) -> Answer:
    reason, context = str(error), context_of(request)
    if isinstance(error, NotFoundError):
        if b"+" in request.scope["query_string"] and not _is_from_page(request):
            reason += " In a URL, + stands for a space: write a plus as %2B."
        return refusal(request, HTTPException(404, reason))
    if isinstance(error, InputError):
        return refusal(request, HTTPException(409 if isinstance(error, ConflictError) else 422, reason))
    path = None if context.league is None else context.league.path
    if isinstance(error, StoreError):
        context.site.health.note(path, error)
        context.site.metrics.store_errors.inc()
    return refusal(request, HTTPException(503, without_path(reason, path)))


def without_path(reason: str, path: Path | None) -> str:
    """Where the server keeps its files is no business of a client's."""
    return reason if path is None else reason.replace(printable(str(path)), printable(path.name))


def explain_refusals(app: FastAPI) -> None:
    """Give every error that a client can cause the same shape."""

    @app.exception_handler(StreamrankError)
    async def from_league(request: Request, error: StreamrankError) -> Answer:
        return explained(request, error)

    @app.exception_handler(RequestValidationError)
    async def from_parameters(request: Request, error: RequestValidationError) -> Answer:
        faults = [f'Parameter "{fault["loc"][1]}": {fault["msg"].lower()}.' for fault in error.errors()]
        return refusal(request, HTTPException(422, " ".join(faults)))

    @app.exception_handler(HTTPException)
    async def from_routing(request: Request, error: HTTPException) -> Answer:
        if error.status_code in (404, 405):
            base = context_of(request).base
            path = base + request.scope["path"]
            error.detail = f"There is no {request.method} {path}. {base}/openapi.json lists the routes."
        return refusal(request, error)
