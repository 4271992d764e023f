"""The API's reads. Each is one call of the library."""

from collections.abc import AsyncIterator
from dataclasses import replace
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request
from starlette.responses import StreamingResponse
from starlette.types import Receive, Scope, Send

from streamrank._league import League
from streamrank._records.times import parse_time
from streamrank._reports.forecasts import Explanation, Forecast, Lineup, Pairing
from streamrank._reports.ledger import Info
from streamrank._reports.ratings import Comparison, HistoryPoint, Profile, Standing
from streamrank._web import lists
from streamrank._web.answers import Answer
from streamrank._web.context import context_of, costly, league_of, peek, quick
from streamrank._web.metrics import Metrics
from streamrank._web.parameters import KNOWN_ONLY, Count, Limit
from streamrank._web.schemas import STORED_MATCHES, TOTAL_COUNT, answers

Few = Annotated[int, Query(ge=1, le=100)]

_QUICK_TEAMS = 12  # names; each one more doubles the ways to split them


class EventStream(StreamingResponse):
    media_type = "text/event-stream"

    def __init__(self, events: AsyncIterator[str], metrics: Metrics) -> None:
        super().__init__(events, headers={"X-Accel-Buffering": "no"})  # or nginx holds events back
        self._listeners = metrics.event_streams

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self._listeners.track_inprogress():
            await super().__call__(scope, receive, send)


router = APIRouter(prefix="/api", tags=["Read"], dependencies=KNOWN_ONLY)


@router.get("/standings", responses=answers(list[Standing], headers=TOTAL_COUNT))
async def standings(
    request: Request,
    top: Limit = None,
    offset: Count = 0,
    search: str | None = None,
    all: bool = False,
    min_games: Count = 0,
    as_of: str | None = None,
    context: str | None = None,
    dimension: str | None = None,
    relative_to: str | None = None,
    pool: Annotated[int | None, Query(ge=1)] = None,
    since: str | None = None,
    season: str | None = None,
    sort: Literal["rating", "shown", "points", "gained"] = "rating",
    name: Annotated[list[str] | None, Query()] = None,
    around: str | None = None,
) -> Answer:
    """Competitors, best first in each pool; with `all`, the idle too.

    The largest pool comes first, and the unplayed last. X-Total-Count is the whole table's length.
    With `since` or `season`, it lists those who played in that span, with their records and points.
    Repeat `name` for those competitors alone. `around` gives the `top` rows near one, by default 11.
    """
    view: dict[str, Any] = {
        "as_of": as_of,
        "context": context,
        "dimension": dimension,
        "relative_to": relative_to,
    }
    view |= {"since": since, "season": season}

    picks: dict[str, Any] = {"search": search, "pool": pool, "names": name, "around": around}

    def fetch(league: League, most: int, offset: int) -> list[Standing]:
        count = None if top is None and around is not None else most  # which leaves the league its default
        return league.standings(
            count, offset=offset, all=all, min_games=min_games, sort=sort, **picks, **view
        )

    is_costly = sort != "rating" or any(value is not None for value in view.values())
    return await lists.standings(request, fetch, top, offset, is_costly)


@router.get("/predict", responses=answers(Forecast))
async def predict(
    request: Request,
    a: str,
    b: str,
    home: bool = False,
    context: str | None = None,
    kind: str | None = None,
    time: str | None = None,
    line: float | None = None,
    allow_new: bool = False,
) -> Answer:
    """The chances of a duel, from the results before `time`. Write the plus of a team as %2B.

    With a `line`, `p_cover` is the chance that the margin exceeds it.
    """
    setting: dict[str, Any] = {"home": home, "context": context, "kind": kind, "time": time}
    is_costly = time is not None and await peek(request, lambda league: _is_past(league, time))
    return await (costly if is_costly else quick)(
        request, lambda league: league.predict(a, b, line=line, allow_new=allow_new, **setting)
    )


@router.get("/matches", responses={200: {"content": {"application/json": {"schema": STORED_MATCHES}}}})
async def matches(request: Request, name: str | None = None, limit: Limit = 100, offset: Count = 0) -> Answer:
    """The results that count, latest first."""

    def fetch(league: League, limit: int, offset: int) -> list[dict[str, Any]]:
        return league.matches(name, limit=limit, offset=offset)

    return await lists.matches(request, fetch, limit, offset)


@router.get("/show", responses=answers(Profile))
async def show(request: Request, name: str) -> Answer:
    """One competitor's standing and record."""
    return await quick(request, lambda league: league.show(name))


@router.get("/history", responses=answers(list[HistoryPoint]))
async def history(request: Request, name: str) -> Answer:
    """One competitor's rating over time."""
    return await costly(request, lambda league: league.history(name))


@router.get("/compare", responses=answers(Comparison))
async def compare(request: Request, a: str, b: str, context: str | None = None) -> Answer:
    """The difference between two competitors, overall or in a `context`, and its error."""
    return await costly(request, lambda league: league.compare(a, b, context=context))


@router.get("/explain", responses=answers(Explanation))
async def explain(request: Request, id: str) -> Answer:
    """What one match did to the ratings, and why."""
    return await costly(request, lambda league: league.explain(id))


@router.get("/teams", responses=answers(list[Lineup]))
async def teams(
    request: Request,
    name: Annotated[list[str], Query()],
    count: Few = 1,
    context: str | None = None,
    allow_new: bool = False,
) -> Answer:
    """The fairest ways to split some competitors in two. Repeat `name` for each."""
    answer = quick if len(name) <= _QUICK_TEAMS else costly
    return await answer(
        request, lambda league: league.teams(name, count=count, context=context, allow_new=allow_new)
    )


@router.get("/suggest", responses=answers(list[Pairing]))
async def suggest(
    request: Request, count: Few = 5, name: Annotated[list[str] | None, Query()] = None
) -> Answer:
    """The matches that would teach most about the order, among everyone or among each `name`."""
    return await costly(request, lambda league: league.suggest(count, names=name))


@router.get("/info", responses=answers(Info))
async def info(request: Request) -> Answer:
    """The league's size. Its path is withheld."""
    return await quick(request, lambda league: replace(league.info(), path=None))


@router.get("/events", response_class=EventStream, status_code=200)
async def events(request: Request) -> EventStream:
    """Server-sent events, each `{"log_position": N}`: one at once, then one after each change."""
    changes, metrics = league_of(request).changes(), context_of(request).site.metrics
    return EventStream(changes.stream(), metrics)


def _is_past(league: League, time: str) -> bool:
    """Whether a forecast for this time must leave results out, and so rate the league afresh."""
    latest = league.info().now
    return latest is not None and parse_time(time) <= parse_time(latest)
