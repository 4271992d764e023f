"""How a route reaches its request's league. The routes keep nothing, so one set serves every league."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from starlette.requests import Request

from streamrank._league import League
from streamrank._web.absent import or_empty
from streamrank._web.answers import Answer
from streamrank._web.lanes import Lane
from streamrank._web.many_leagues import NamedLeague
from streamrank._web.one_league import OneLeague
from streamrank._web.site import Site

SCOPE_KEY = "streamrank"

T = TypeVar("T")
Report = Callable[[League], Any]  # gives what is to be answered, or the `Answer` itself


@dataclass
class Context:
    site: Site
    base: str  # what the client puts before each route, as far as the server knows
    league: OneLeague | NamedLeague | None = None  # None at the top of a folder


def context_of(request: Request) -> Context:
    return request.scope[SCOPE_KEY]


def league_of(request: Request) -> OneLeague | NamedLeague:
    league = context_of(request).league
    assert league is not None
    return league


async def quick(request: Request, report: Report) -> Answer:
    return await peek(request, lambda league: _answer(report(league)))


async def costly(request: Request, report: Report) -> Answer:
    return await _read(request, context_of(request).site.lanes.costly, lambda league: _answer(report(league)))


async def peek(request: Request, look: Callable[[League], T]) -> T:
    """A quick read whose result is not yet the answer."""
    return await _read(request, context_of(request).site.lanes.quick, look)


async def write(request: Request, change: Report) -> Answer:
    """A change that may be a league's first, and so create its file."""
    async with league_of(request).held(request) as opened:
        return await opened.writes.run(request, lambda: _answer(change(opened.league)))


async def correct(request: Request, change: Report) -> Answer:
    """A change to what a league has already."""
    return await write(request, lambda league: change(or_empty(league)))


async def _read(request: Request, lane: Lane, look: Callable[[League], T]) -> T:
    async with league_of(request).held(request) as opened:
        return await lane.run(request, lambda: look(or_empty(opened.league)))


def _answer(report: Any) -> Answer:
    return report if isinstance(report, Answer) else Answer(report)
