"""The API's routes for running a club: members, seasons, its spreadsheet, rounds and their odds."""

from typing import Any

from fastapi import APIRouter, Request

from streamrank._errors import InputError
from streamrank._league import League
from streamrank._reports.forecasts import Fixture
from streamrank._reports.ledger import LogEntry, Season, SeedReport
from streamrank._reports.outlook import Prospect
from streamrank._web import schemas
from streamrank._web.absent import or_empty
from streamrank._web.answers import Answer
from streamrank._web.bodies import Body
from streamrank._web.lanes import Lanes
from streamrank._web.parameters import described_fields
from streamrank._web.schemas import answers, takes
from streamrank._web.uploads import FileName, Options, read_upload


def club_routes(league: League, lanes: Lanes) -> APIRouter:
    router = APIRouter(tags=["Club"])

    @router.post(
        "/seed",
        responses=answers(LogEntry | SeedReport),
        openapi_extra=takes({"oneOf": [schemas.SEED, {"type": "array", "items": schemas.SEED}]}),
    )
    async def seed(request: Request, body: Body) -> Answer:
        """Set the belief about one competitor before their first match, or about a list as one change."""
        if isinstance(body, list):
            members = [described_fields(member, schemas.SEED) for member in body]
            return await lanes.writes.answer(request, lambda: league.seed_all(members))
        member = described_fields(body, schemas.SEED)
        return await lanes.writes.answer(request, lambda: league.seed(**member))

    @router.post("/season", responses=answers(LogEntry), openapi_extra=takes(schemas.SEASON))
    async def season(request: Request, body: Body) -> Answer:
        """Start a season, or correct the one of this name."""
        given = described_fields(body, schemas.SEASON)
        return await lanes.writes.answer(request, lambda: league.season(**given))

    @router.get("/seasons", responses=answers(list[Season]))
    async def seasons(request: Request) -> Answer:
        """The seasons, earliest first."""
        return await lanes.quick.answer(request, lambda: or_empty(league).seasons())

    @router.post("/sync", responses=answers(schemas.SyncReport), openapi_extra=schemas.TAKES_A_FILE)
    async def sync(
        request: Request,
        name: FileName,
        source: str | None = None,
        dry_run: bool = False,
        yes: bool = False,
        options: Options = "{}",
    ) -> Answer:
        """Make the matches from `source`, by default the file's name, exactly those of the file in the body.

        `dry_run` lists the changes. A file that has lost most of its rows needs `yes`.
        """
        upload = await read_upload(request, name, options)
        how = {"source": source, "dry_run": dry_run, "yes": yes, **upload.options}
        return await lanes.writes.answer(request, lambda: league.replay(upload.file, sync=True, **how))

    @router.post("/pair", responses=answers(list[Fixture]), openapi_extra=takes(schemas.PAIRING))
    async def pair(request: Request, body: Body) -> Answer:
        """Who plays whom. It changes nothing."""
        given = described_fields(body, schemas.PAIRING)
        return await lanes.costly.answer(request, lambda: or_empty(league).pair(**given))

    @router.post("/simulate", responses=answers(list[Prospect]), openapi_extra=takes(schemas.SIMULATION))
    async def simulate(request: Request, body: Body) -> Answer:
        """Each side's chances in the rest of a table, or in a knockout. It changes nothing."""
        given = _simulation(body)
        return await lanes.costly.answer(request, lambda: or_empty(league).simulate(**given))

    return router


def _simulation(body: Any) -> dict[str, Any]:
    """The library would take text for a path, so `fixtures` must be a list of objects."""
    given = described_fields(body, schemas.SIMULATION)
    if not all(isinstance(fixture, dict) for fixture in given.get("fixtures", ())):
        raise InputError('Each of "fixtures" must be an object with "a" and "b".')
    return given
