"""The API's routes for running a club: members, seasons, its spreadsheet, rounds and their odds."""

from typing import Any

from fastapi import APIRouter, Request

from streamrank._errors import InputError
from streamrank._reports.forecasts import Fixture
from streamrank._reports.ledger import LogEntry, Season, SeedReport
from streamrank._reports.outlook import Prospect
from streamrank._web import schemas
from streamrank._web.answers import Answer
from streamrank._web.bodies import Body
from streamrank._web.context import costly, quick, write
from streamrank._web.parameters import KNOWN_ONLY, described_fields
from streamrank._web.schemas import answers, takes
from streamrank._web.uploads import FileName, Options, read_upload

router = APIRouter(prefix="/api", tags=["Club"], dependencies=KNOWN_ONLY)


@router.post(
    "/seed",
    responses=answers(LogEntry | SeedReport),
    openapi_extra=takes({"oneOf": [schemas.SEED, {"type": "array", "items": schemas.SEED}]}),
)
async def seed(request: Request, body: Body) -> Answer:
    """Set the belief about one competitor before their first match, or about a list as one change."""
    if isinstance(body, list):
        members = [described_fields(member, schemas.SEED) for member in body]
        return await write(request, lambda league: league.seed_all(members))
    member = described_fields(body, schemas.SEED)
    return await write(request, lambda league: league.seed(**member))


@router.post("/season", responses=answers(LogEntry), openapi_extra=takes(schemas.SEASON))
async def season(request: Request, body: Body) -> Answer:
    """Start a season, or correct the one of this name."""
    given = described_fields(body, schemas.SEASON)
    return await write(request, lambda league: league.season(**given))


@router.get("/seasons", responses=answers(list[Season]))
async def seasons(request: Request) -> Answer:
    """The seasons, earliest first."""
    return await quick(request, lambda league: league.seasons())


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
    return await write(request, lambda league: league.replay(upload.file, sync=True, **how))


@router.post("/pair", responses=answers(list[Fixture]), openapi_extra=takes(schemas.PAIRING))
async def pair(request: Request, body: Body) -> Answer:
    """Who plays whom. It changes nothing."""
    given = _pairing(body)
    return await costly(request, lambda league: league.pair(**given))


@router.post("/simulate", responses=answers(list[Prospect]), openapi_extra=takes(schemas.SIMULATION))
async def simulate(request: Request, body: Body) -> Answer:
    """Each side's chances in the rest of a table, or in a knockout. It changes nothing."""
    given = _simulation(body)
    return await costly(request, lambda league: league.simulate(**given))


def _pairing(body: Any) -> dict[str, Any]:
    """Only a queue may be long. A round robin of as many would be two million fixtures."""
    given = described_fields(body, schemas.PAIRING)
    scheme = given.get("scheme", "even")
    is_queue = scheme == "queue" or (scheme == "even" and "size" in given and "since" not in given)
    if not is_queue and len(given["names"]) > schemas.MOST_SIDES:
        raise InputError(
            f'"names" has {len(given["names"]):,} items, over the limit of {schemas.MOST_SIDES}. '
            f'The scheme "queue" takes {schemas.MOST_WAITING:,}.'
        )
    return given


def _simulation(body: Any) -> dict[str, Any]:
    """The library would take text for a path, so `fixtures` must be a list of objects."""
    given = described_fields(body, schemas.SIMULATION)
    if not all(isinstance(fixture, dict) for fixture in given.get("fixtures", ())):
        raise InputError('Each of "fixtures" must be an object with "a" and "b".')
    return given
