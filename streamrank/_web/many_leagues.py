"""The leagues of a server with `--folder`: opened on demand, and closed least recently used first."""

import asyncio
import logging
from collections import Counter, OrderedDict
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractAsyncContextManager, ExitStack, asynccontextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from weakref import WeakValueDictionary

from starlette.requests import Request

from streamrank._league import League
from streamrank._web.events import Changes
from streamrank._web.folder import Folder
from streamrank._web.glances import Glances, log_position
from streamrank._web.lanes import Lanes, not_now, stopping
from streamrank._web.open_league import OpenLeague

WAIT_SECONDS = 10.0  # for room among the open leagues
SWEEP_SECONDS = 5.0


class ManyLeagues:
    """Only the event loop changes its state. A league counts as open until its closing has ended."""

    def __init__(self, folder: Folder, lanes: Lanes, most_open: int) -> None:
        self.folder, self.most_open = folder, most_open
        self._lanes = lanes
        self._open: OrderedDict[str, OpenLeague] = OrderedDict()  # the least recently used first
        self._closing: dict[str, OpenLeague] = {}
        self._requests: Counter[str] = Counter()  # in hand, or waiting for room
        self._closers = ThreadPoolExecutor(4, "closing leagues")
        self._room_changed = asyncio.Event()
        self._watched: WeakValueDictionary[str, Changes] = WeakValueDictionary()
        self._is_stopping = False

    @property
    def open_count(self) -> int:
        return len(self._open) + len(self._closing)

    @asynccontextmanager
    async def held(
        self, request: Request, name: str, find: Callable[[str], Path]
    ) -> AsyncIterator[OpenLeague]:
        """The league, which stays open until the block ends. `find` gives its file, or refuses."""
        self._requests[name] += 1
        try:
            if name not in self._open:
                await self._open_when_possible(name, find)
                if await request.is_disconnected():
                    raise not_now("The connection closed")
            yield self._open[name]
        finally:
            self._requests[name] -= 1
            if not self._requests[name]:
                del self._requests[name]
                if name in self._open:
                    self._open.move_to_end(name)
                self._wake_waiters()

    def changes(self, name: str) -> Changes:
        """Listeners hold no league open, or a few idle tabs would shut everybody else out."""
        changes = self._watched.get(name)
        if changes is None or changes.is_closed:
            changes = self._watched[name] = Changes(Glances(partial(self.folder.file, name)).log_position)
        if self._is_stopping:
            changes.close()
        return changes

    def check(self) -> None:
        self.folder.check()

    async def tend(self) -> None:
        """Lets go of leagues whose files have gone, as their space is not freed while they are open."""
        while True:
            await asyncio.sleep(SWEEP_SECONDS)
            for name in self._idle():
                if not self.folder.has(name):
                    self._start_closing(name)

    def wind_down(self) -> None:
        self._is_stopping = True
        self._wake_waiters()
        for changes in self._watched.values():
            changes.close()
        for opened in self._everything():
            opened.stop_waiting()

    def close(self) -> None:
        """Call it once the event loop has ended. One league's failure leaves no other unclosed."""
        for opened in self._everything():
            opened.league._abandon_jobs()
        self._closers.shutdown()
        with ExitStack() as stack:
            while self._open:
                stack.callback(self._open.popitem()[1].league.close)

    async def _open_when_possible(self, name: str, find: Callable[[str], Path]) -> None:
        try:
            async with asyncio.timeout(WAIT_SECONDS):
                while name not in self._open:
                    if self._is_stopping:
                        raise stopping()
                    if name not in self._closing and self.open_count < self.most_open:
                        self._open[name] = OpenLeague(League(find(name)), self._lanes)
                    else:
                        self._make_room()
                        await self._room_changed.wait()
        except TimeoutError:
            raise not_now(
                f"The server is busy: every league that it may hold open ({self.most_open}) is in use"
            ) from None

    def _make_room(self) -> None:
        """Closes as many as are needed for all that are wanted, and no more."""
        excess = len(self._open.keys() | self._requests.keys()) - self.most_open
        for name in self._idle()[: max(excess, 0)]:
            self._start_closing(name)

    def _idle(self) -> list[str]:
        return [name for name in self._open if name not in self._requests]

    def _everything(self) -> list[OpenLeague]:
        return [*self._open.values(), *self._closing.values()]

    def _start_closing(self, name: str) -> None:
        opened = self._closing[name] = self._open.pop(name)
        self._lanes.retire(opened.writes)
        # In a thread, since a large league first does the jobs that are due, which makes it quick to reopen.
        closed = asyncio.wrap_future(self._closers.submit(opened.league.close))
        closed.add_done_callback(partial(self._end_closing, name))

    def _end_closing(self, name: str, closed: asyncio.Future[None]) -> None:
        del self._closing[name]
        self._wake_waiters()
        if error := closed.exception():
            logging.getLogger("uvicorn.error").warning("The league %s did not close cleanly: %s", name, error)

    def _wake_waiters(self) -> None:
        self._room_changed.set()
        self._room_changed.clear()


@dataclass(frozen=True)
class NamedLeague:
    """One of them, whether or not it is open."""

    leagues: ManyLeagues
    name: str
    path: Path

    def held(self, request: Request) -> AbstractAsyncContextManager[OpenLeague]:
        return self.leagues.held(request, self.name, self.leagues.folder.file)

    def changes(self) -> Changes:
        return self.leagues.changes(self.name)

    def check(self) -> None:
        log_position(self.path)
