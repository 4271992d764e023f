"""The routes for those who run the server: a probe of its health, and its metrics."""

from fastapi import APIRouter, Request
from starlette.responses import PlainTextResponse, Response

from streamrank._web import schemas
from streamrank._web.answers import Answer
from streamrank._web.context import context_of, league_of
from streamrank._web.metrics import MEDIA_TYPE
from streamrank._web.parameters import KNOWN_ONLY
from streamrank._web.refusals import without_path

health = APIRouter(tags=["Service"], dependencies=KNOWN_ONLY)
metrics = APIRouter(tags=["Service"], dependencies=KNOWN_ONLY)


@health.head("/healthz", include_in_schema=False)
@health.get("/healthz", responses=schemas.HEALTH)
async def league_health(request: Request) -> Answer:
    """Whether the league's file can be read, and has not lately failed a request."""
    league = league_of(request)
    fault = await context_of(request).site.health.fault(league.path, league.check)
    if fault:
        return Answer({"status": "failing", "reason": without_path(fault, league.path)}, 503)
    return Answer({"status": "ok"})


@metrics.get("/metrics", response_class=PlainTextResponse)
async def server_metrics(request: Request) -> Response:
    """The server's metrics, in Prometheus's text format."""
    return Response(context_of(request).site.metrics.text(), media_type=MEDIA_TYPE)
