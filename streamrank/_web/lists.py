"""Lists of any length: short ones are quick reads, long ones are costly, and none is ever cut."""

from collections.abc import Callable
from typing import Any, NoReturn

from starlette.requests import Request

from streamrank._errors import InputError
from streamrank._league import League
from streamrank._reports.tables import Standings
from streamrank._web.answers import Answer
from streamrank._web.context import costly, peek

LONG = 2_000
MOST_MATCHES = 250_000
MOST_STANDINGS = 1_000_000

Fetch = Callable[[League, int, int], list[Any]]  # with a limit and an offset


async def standings(request: Request, fetch: Fetch, top: int | None, offset: int, is_costly: bool) -> Answer:
    def whole(league: League) -> Answer:
        rows = fetch(league, min(top or MOST_STANDINGS + 1, MOST_STANDINGS + 1), offset)
        return _answer(rows) if len(rows) <= MOST_STANDINGS else _refuse(MOST_STANDINGS, "top")

    short = None if is_costly else await _if_short(request, fetch, top, offset)
    return short or await costly(request, whole)


async def matches(request: Request, fetch: Fetch, limit: int | None, offset: int) -> Answer:
    def whole(league: League) -> Answer:
        wanted = min(limit or MOST_MATCHES + 1, MOST_MATCHES + 1)
        # Looking just past the bound spares reading all that comes before it.
        if wanted > MOST_MATCHES and fetch(league, 1, offset + MOST_MATCHES):
            _refuse(MOST_MATCHES, "limit")
        rows = fetch(league, wanted, offset)
        return _answer(rows) if len(rows) <= MOST_MATCHES else _refuse(MOST_MATCHES, "limit")

    return await _if_short(request, fetch, limit, offset) or await costly(request, whole)


async def _if_short(request: Request, fetch: Fetch, limit: int | None, offset: int) -> Answer | None:
    """What counts is how many rows there are, since a client may ask for a billion to get a dozen."""

    def short(league: League) -> Answer | None:
        rows = fetch(league, min(limit or LONG + 1, LONG + 1), offset)
        return _answer(rows) if len(rows) <= LONG else None

    return await peek(request, short)


def _answer(rows: list[Any]) -> Answer:
    return Answer(rows, headers={"X-Total-Count": str(rows.total)} if isinstance(rows, Standings) else None)


def _refuse(most: int, parameter: str) -> NoReturn:
    raise InputError(
        f"The answer would have more than {most:,} rows. "
        f'Fetch it in pages, with "offset" and a "{parameter}" of at most {most}.'
    )
