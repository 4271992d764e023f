"""The API's reads. Each is one call of the library."""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Query
from starlette.responses import StreamingResponse

from streamrank._league import League
from streamrank._reports.forecasts import Explanation, Forecast, Lineup, Pairing
from streamrank._reports.ledger import Info
from streamrank._reports.ratings import Comparison, HistoryPoint, Profile, Standing
from streamrank._web.absent import or_empty
from streamrank._web.answers import Answer
from streamrank._web.events import Changes
from streamrank._web.parameters import Count, Limit
from streamrank._web.schemas import MATCHES, answers

Few = Annotated[int, Query(ge=1, le=100)]


class EventStream(StreamingResponse):
    media_type = "text/event-stream"


def read_routes(league: League, changes: Changes) -> APIRouter:
    router = APIRouter(tags=["Read"])

    @router.get("/standings", responses=answers(list[Standing]))
    def standings(
        top: Limit = None,
        offset: Count = 0,
        search: str | None = None,
        all: bool = False,
        min_games: Count = 0,
        as_of: str | None = None,
        context: str | None = None,
        dimension: str | None = None,
        relative_to: str | None = None,
    ) -> Answer:
        """Competitors, best first; with `all`, the idle too. X-Total-Count is the whole table's length."""
        table = or_empty(league).standings(
            top,
            offset=offset,
            search=search,
            all=all,
            min_games=min_games,
            as_of=as_of,
            context=context,
            dimension=dimension,
            relative_to=relative_to,
        )
        return Answer(table, headers={"X-Total-Count": str(table.total)})

    @router.get("/predict", responses=answers(Forecast))
    def predict(
        a: str,
        b: str,
        home: bool = False,
        context: str | None = None,
        kind: str | None = None,
        time: str | None = None,
    ) -> Answer:
        """The chances of a duel. Write the plus of a team as %2B."""
        return Answer(or_empty(league).predict(a, b, home=home, context=context, kind=kind, time=time))

    @router.get("/matches", responses={200: {"content": {"application/json": {"schema": MATCHES}}}})
    def matches(name: str | None = None, limit: Limit = 100, offset: Count = 0) -> Answer:
        """The results that count, latest first."""
        return Answer(or_empty(league).matches(name, limit=limit, offset=offset))

    @router.get("/show", responses=answers(Profile))
    def show(name: str) -> Answer:
        """One competitor's standing and record."""
        return Answer(or_empty(league).show(name))

    @router.get("/history", responses=answers(list[HistoryPoint]))
    def history(name: str) -> Answer:
        """One competitor's rating over time."""
        return Answer(or_empty(league).history(name))

    @router.get("/compare", responses=answers(Comparison))
    def compare(a: str, b: str) -> Answer:
        """The difference between two competitors, and its error."""
        return Answer(or_empty(league).compare(a, b))

    @router.get("/explain", responses=answers(Explanation))
    def explain(id: str) -> Answer:
        """What one match did to the ratings, and why."""
        return Answer(or_empty(league).explain(id))

    @router.get("/teams", responses=answers(list[Lineup]))
    def teams(name: Annotated[list[str], Query()], count: Few = 1, context: str | None = None) -> Answer:
        """The fairest ways to split some competitors in two. Repeat `name` for each."""
        return Answer(or_empty(league).teams(name, count=count, context=context))

    @router.get("/suggest", responses=answers(list[Pairing]))
    def suggest(count: Few = 5, name: Annotated[list[str] | None, Query()] = None) -> Answer:
        """The matches that would teach most about the order, among everyone or among each `name`."""
        return Answer(or_empty(league).suggest(count, names=name))

    @router.get("/info", responses=answers(Info))
    def info() -> Answer:
        """The league's size. Its path is withheld."""
        return Answer(replace(or_empty(league).info(), path=None))

    @router.get("/events", response_class=EventStream, status_code=200)
    async def events() -> EventStream:
        """Server-sent events, each `{"log_position": N}`: one at once, then one after each change."""
        return EventStream(changes.stream(), headers={"X-Accel-Buffering": "no"})

    return router
