"""The page's uploads. They do what the API does, and answer in a club member's words."""

from collections.abc import Callable
from functools import partial
from typing import Any

from fastapi import APIRouter, Request

from streamrank._errors import InputError
from streamrank._league import League
from streamrank._reports.tables import plain
from streamrank._web import wording
from streamrank._web.answers import Answer
from streamrank._web.context import write
from streamrank._web.uploads import read_upload

_SHEET_ADVICE = "A sheet reads best with a first row of headings, such as Date, Player 1, Player 2 and Score."
_LIST_ADVICE = "A list reads best with a first row of headings, such as Name and Rating."


router = APIRouter(prefix="/page", include_in_schema=False)


@router.post("/sheet")
async def sheet(
    request: Request, name: str, source: str, options: str, dry_run: bool = False, yes: bool = False
) -> Answer:
    upload = await read_upload(request, name, options)

    def sync(league: League) -> dict[str, Any]:
        how = {"source": source, "dry_run": dry_run, "yes": yes, **upload.options}
        report = league.replay(upload.file, sync=True, **how)
        [file] = report.files
        skipped = [line.strip().capitalize() for line in file.summary() if line.startswith("  skipped")]
        return _with_notes(report, [*report.warnings, *file.warnings, *file.notes, *skipped])

    return await write(request, lambda league: _answer(partial(sync, league), name, _SHEET_ADVICE))


@router.post("/members")
async def members(request: Request, name: str, options: str, dry_run: bool = False) -> Answer:
    upload = await read_upload(request, name, options)

    def seed(league: League) -> dict[str, Any]:
        report = league.seed_all(upload.file, dry_run=dry_run, **upload.options)
        return _with_notes(report, report.warnings)

    return await write(request, lambda league: _answer(partial(seed, league), name, _LIST_ADVICE))


def _with_notes(report: Any, notes: list[str]) -> dict[str, Any]:
    return plain(report) | {"notes": list(dict.fromkeys(filter(None, map(wording.advice, notes))))}


def _answer(load: Callable[[], dict[str, Any]], file_name: str, general_advice: str) -> Answer:
    """A refusal comes with the readings that would get past it, where a terminal would name their options."""
    try:
        return Answer(load())
    except InputError as error:
        offers, said = getattr(error, "offers", []), getattr(error, "reason", str(error))
        reason = wording.advice(said.removeprefix(file_name).lstrip(",: "))
        if offers:
            reason += " Which of these is its first match?"
        elif "--" in said and not reason.endswith("Correct it."):
            reason += f" {general_advice}"
        readings = [{"label": offer.example, "options": offer.remedy} for offer in offers]
        return Answer({"status": "rejected", "reason": reason.strip(), "readings": readings}, 422)
