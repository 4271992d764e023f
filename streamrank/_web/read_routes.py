"""The API's reads. Each is one call of the library."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request
from starlette.responses import StreamingResponse

from streamrank._league import League
from streamrank._records.times import parse_time
from streamrank._reports.forecasts import Explanation, Forecast, Lineup, Pairing
from streamrank._reports.ledger import Info
from streamrank._reports.ratings import Comparison, HistoryPoint, Profile, Standing
from streamrank._web import lists
from streamrank._web.absent import or_empty
from streamrank._web.answers import Answer
from streamrank._web.events import Changes
from streamrank._web.lanes import Lanes
from streamrank._web.parameters import Count, Limit
from streamrank._web.schemas import MATCHES, answers

Few = Annotated[int, Query(ge=1, le=100)]

_QUICK_TEAMS = 12  # names; each one more doubles the ways to split them


class EventStream(StreamingResponse):
    media_type = "text/event-stream"


def read_routes(league: League, changes: Changes, lanes: Lanes) -> APIRouter:
    router = APIRouter(tags=["Read"])

    @router.get("/standings", responses=answers(list[Standing]))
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
        sort: Literal["rating", "points", "gained"] = "rating",
    ) -> Answer:
        """Competitors, best first in each pool; with `all`, the idle too.

        The largest pool comes first, and the unplayed last. X-Total-Count is the whole table's length.
        With `since` or `season`, it lists those who played in that span, with their records and points.
        """
        view = {"as_of": as_of, "context": context, "dimension": dimension, "relative_to": relative_to}
        view |= {"since": since, "season": season}

        def fetch(top: int, offset: int) -> list[Standing]:
            return or_empty(league).standings(
                top, offset=offset, search=search, all=all, min_games=min_games, pool=pool, sort=sort, **view
            )

        is_costly = sort != "rating" or any(value is not None for value in view.values())
        return await lists.standings(lanes, request, fetch, top, offset, is_costly)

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
        is_costly = time is not None and await lanes.quick.run(request, lambda: _is_past(league, time))
        return await (lanes.costly if is_costly else lanes.quick).answer(
            request, lambda: or_empty(league).predict(a, b, line=line, allow_new=allow_new, **setting)
        )

    @router.get("/matches", responses={200: {"content": {"application/json": {"schema": MATCHES}}}})
    async def matches(
        request: Request, name: str | None = None, limit: Limit = 100, offset: Count = 0
    ) -> Answer:
        """The results that count, latest first."""

        def fetch(limit: int, offset: int) -> list[dict[str, Any]]:
            return or_empty(league).matches(name, limit=limit, offset=offset)

        return await lists.matches(lanes, request, fetch, limit, offset)

    @router.get("/show", responses=answers(Profile))
    async def show(request: Request, name: str) -> Answer:
        """One competitor's standing and record."""
        return await lanes.quick.answer(request, lambda: or_empty(league).show(name))

    @router.get("/history", responses=answers(list[HistoryPoint]))
    async def history(request: Request, name: str) -> Answer:
        """One competitor's rating over time."""
        return await lanes.costly.answer(request, lambda: or_empty(league).history(name))

    @router.get("/compare", responses=answers(Comparison))
    async def compare(request: Request, a: str, b: str, context: str | None = None) -> Answer:
        """The difference between two competitors, overall or in a `context`, and its error."""
        return await lanes.costly.answer(request, lambda: or_empty(league).compare(a, b, context=context))

    @router.get("/explain", responses=answers(Explanation))
    async def explain(request: Request, id: str) -> Answer:
        """What one match did to the ratings, and why."""
        return await lanes.costly.answer(request, lambda: or_empty(league).explain(id))

    @router.get("/teams", responses=answers(list[Lineup]))
    async def teams(
        request: Request, name: Annotated[list[str], Query()], count: Few = 1, context: str | None = None
    ) -> Answer:
        """The fairest ways to split some competitors in two. Repeat `name` for each."""
        lane = lanes.quick if len(name) <= _QUICK_TEAMS else lanes.costly
        return await lane.answer(request, lambda: or_empty(league).teams(name, count=count, context=context))

    @router.get("/suggest", responses=answers(list[Pairing]))
    async def suggest(
        request: Request, count: Few = 5, name: Annotated[list[str] | None, Query()] = None
    ) -> Answer:
        """The matches that would teach most about the order, among everyone or among each `name`."""
        return await lanes.costly.answer(request, lambda: or_empty(league).suggest(count, names=name))

    @router.get("/info", responses=answers(Info))
    async def info(request: Request) -> Answer:
        """The league's size. Its path is withheld."""
        return await lanes.quick.answer(request, lambda: replace(or_empty(league).info(), path=None))

    @router.get("/events", response_class=EventStream, status_code=200)
    async def events() -> EventStream:
        """Server-sent events, each `{"log_position": N}`: one at once, then one after each change."""
        return EventStream(changes.stream(), headers={"X-Accel-Buffering": "no"})

    return router


def _is_past(league: League, time: str) -> bool:
    """Whether a forecast for this time must leave results out, and so rate the league afresh."""
    latest = or_empty(league).info().now
    return latest is not None and parse_time(time) <= parse_time(latest)
