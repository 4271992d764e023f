"""The API's writes: results and corrections. Each is durable before it is answered."""

from fastapi import APIRouter, Request

from streamrank._errors import InputError
from streamrank._reports.ledger import LogEntry
from streamrank._web.answers import Answer
from streamrank._web.bodies import Body, parsed, read_body
from streamrank._web.context import context_of, correct, league_of
from streamrank._web.parameters import KNOWN_ONLY, object_with, refuse_unknown, text_fields
from streamrank._web.schemas import (
    AMENDMENT,
    ID,
    MATCH,
    MATCH_FIELDS,
    MATCHES,
    RECEIPTS,
    TEXT,
    answers,
    fields,
    takes,
)

router = APIRouter(prefix="/api", tags=["Write"], dependencies=KNOWN_ONLY)


@router.post("/matches", responses=answers(RECEIPTS), openapi_extra=takes({"oneOf": [MATCH, MATCHES]}))
async def add(request: Request, body: Body) -> Answer:
    """Add a match, or a list of them all or nothing. The answer is one record, or a list of them."""
    records, metrics = body if isinstance(body, list) else [body], context_of(request).site.metrics
    try:
        async with league_of(request).held(request) as opened:
            receipts = await opened.commits.add(records, request) if records else []
    except InputError:
        metrics.count_results(["rejected"] * len(records))
        raise
    metrics.count_results(receipt["status"] for receipt in receipts)
    return Answer(receipts if isinstance(body, list) else receipts[0])


@router.post(
    "/void",
    responses=answers(LogEntry),
    openapi_extra=takes(fields({"id": ID, "competitor": TEXT, "reason": TEXT})),
)
async def void(request: Request, body: Body) -> Answer:
    """Strike out the match with this `id`, or every match of a `competitor`."""
    given = text_fields(body, (), ("id", "competitor", "reason"))
    return await correct(request, lambda league: league.void(**given))


@router.post("/amend", responses=answers(LogEntry), openapi_extra=takes(AMENDMENT))
async def amend(request: Request, body: Body) -> Answer:
    """Change the given fields of the match with this `id`. A null clears a field."""
    changes = object_with(body, ["id"])
    refuse_unknown(changes, list(MATCH_FIELDS), "field")
    return await correct(request, lambda league: league.amend(**changes))


@router.post(
    "/merge",
    responses=answers(LogEntry),
    openapi_extra=takes(fields({"from": TEXT, "into": TEXT}, "from", "into")),
)
async def merge(request: Request, body: Body) -> Answer:
    """Join two names that are one competitor."""
    names = text_fields(body, ("from", "into"))
    return await correct(request, lambda league: league.merge(names["from"], names["into"]))


@router.post(
    "/rename",
    responses=answers(LogEntry),
    openapi_extra=takes(fields({"from": TEXT, "to": TEXT}, "from", "to")),
)
async def rename(request: Request, body: Body) -> Answer:
    """Give a competitor a new name. Results under the old one still count for them."""
    names = text_fields(body, ("from", "to"))
    return await correct(request, lambda league: league.rename(names["from"], names["to"]))


@router.post("/erase", responses=answers(LogEntry), openapi_extra=takes(fields({"name": TEXT}, "name")))
async def erase(request: Request, body: Body) -> Answer:
    """Replace a competitor's names with an anonymous one throughout the file. It can't be undone."""
    name = text_fields(body, ("name",))["name"]
    return await correct(request, lambda league: league.erase(name))


@router.post(
    "/undo",
    responses=answers(LogEntry),
    openapi_extra=takes(fields({"log_position": {"type": "integer"}}), required=False),
)
async def undo(request: Request) -> Answer:
    """Take back the latest change, whoever made it. With `log_position`, only if it is that entry."""
    body = await read_body(request)
    given = object_with(parsed(body), ()) if body.strip() else {}
    if given.keys() - {"log_position"} or type(given.get("log_position", 0)) is not int:
        raise InputError(
            'An undo takes only "log_position", a whole number. '
            "To take back one result, send its id to /api/void."
        )
    return await correct(request, lambda league: league._undo(given.get("log_position")))
