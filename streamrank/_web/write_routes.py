"""The API's writes: results and corrections. Each is durable before it is answered."""

from fastapi import APIRouter, Request

from streamrank._errors import InputError
from streamrank._league import League
from streamrank._reports.ledger import LogEntry
from streamrank._web.absent import or_empty
from streamrank._web.answers import Answer
from streamrank._web.bodies import Body, parsed, read_body
from streamrank._web.commits import SharedCommits
from streamrank._web.lanes import Lane
from streamrank._web.parameters import object_with, refuse_unknown, text_fields
from streamrank._web.schemas import MATCH, MATCH_FIELDS, MATCHES, RECEIPTS, TEXT, answers, fields, takes


def write_routes(league: League, lane: Lane) -> APIRouter:
    router = APIRouter(tags=["Write"])
    commits = SharedCommits(league.add_all, lane)

    @router.post("/matches", responses=answers(RECEIPTS), openapi_extra=takes({"oneOf": [MATCH, MATCHES]}))
    async def add(request: Request, body: Body) -> Answer:
        """Add a match, or a list of them all or nothing. The answer is one record, or a list of them."""
        if isinstance(body, list):
            return Answer(await commits.add(body, request) if body else [])
        [receipt] = await commits.add([body], request)
        return Answer(receipt)

    @router.post(
        "/void",
        responses=answers(LogEntry),
        openapi_extra=takes(fields({"id": TEXT, "competitor": TEXT, "reason": TEXT})),
    )
    async def void(request: Request, body: Body) -> Answer:
        """Strike out the match with this `id`, or every match of a `competitor`."""
        given = text_fields(body, (), ("id", "competitor", "reason"))
        return await lane.answer(request, lambda: or_empty(league).void(**given))

    @router.post("/amend", responses=answers(LogEntry), openapi_extra=takes(fields(MATCH_FIELDS, "id")))
    async def amend(request: Request, body: Body) -> Answer:
        """Change the given fields of the match with this `id`. A null clears a field."""
        changes = object_with(body, ["id"])
        refuse_unknown(changes, list(MATCH_FIELDS), "field")
        return await lane.answer(request, lambda: or_empty(league).amend(**changes))

    @router.post(
        "/merge",
        responses=answers(LogEntry),
        openapi_extra=takes(fields({"from": TEXT, "into": TEXT}, "from", "into")),
    )
    async def merge(request: Request, body: Body) -> Answer:
        """Join two names that are one competitor."""
        names = text_fields(body, ("from", "into"))
        return await lane.answer(request, lambda: or_empty(league).merge(names["from"], names["into"]))

    @router.post(
        "/rename",
        responses=answers(LogEntry),
        openapi_extra=takes(fields({"from": TEXT, "to": TEXT}, "from", "to")),
    )
    async def rename(request: Request, body: Body) -> Answer:
        """Give a competitor a new name. Results under the old one still count for them."""
        names = text_fields(body, ("from", "to"))
        return await lane.answer(request, lambda: or_empty(league).rename(names["from"], names["to"]))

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
        return await lane.answer(request, lambda: or_empty(league)._undo(given.get("log_position")))

    return router
