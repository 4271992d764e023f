"""How a refusal reads over HTTP: a status, and a body like the one that `feed` prints for a bad record."""

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from streamrank._errors import ConflictError, InputError, NotFoundError, StreamrankError
from streamrank._web import wording
from streamrank._web.answers import Answer


def refusal(request: Request, error: HTTPException) -> Answer:
    reason = wording.refusal(error.status_code, error.detail) if _is_from_page(request) else error.detail
    return Answer({"status": "rejected", "reason": reason}, error.status_code, error.headers)


def _is_from_page(request: Request) -> bool:
    """The page uses the API too, and marks its requests, as its reader is no programmer."""
    return request.headers.get("x-requested-with") == "streamrank-page"


def explain_refusals(app: FastAPI) -> None:
    """Give every error that a client can cause the same shape."""

    @app.exception_handler(StreamrankError)
    async def from_league(request: Request, error: StreamrankError) -> Answer:
        reason = str(error)
        if isinstance(error, NotFoundError):
            if "+" in request.url.query and not _is_from_page(request):
                reason += " In a URL, + stands for a space: write a plus as %2B."
            return refusal(request, HTTPException(404, reason))
        if isinstance(error, ConflictError):
            return refusal(request, HTTPException(409, reason))
        return refusal(request, HTTPException(422 if isinstance(error, InputError) else 503, reason))

    @app.exception_handler(RequestValidationError)
    async def from_parameters(request: Request, error: RequestValidationError) -> Answer:
        faults = [f'Parameter "{fault["loc"][-1]}": {fault["msg"].lower()}.' for fault in error.errors()]
        return refusal(request, HTTPException(422, " ".join(faults)))

    @app.exception_handler(HTTPException)
    async def from_routing(request: Request, error: HTTPException) -> Answer:
        if error.status_code in (404, 405):
            error.detail = f"There is no {request.method} {request.url.path}. /openapi.json lists the routes."
        return refusal(request, error)
