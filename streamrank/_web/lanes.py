"""Three kinds of work, each with threads and a queue of its own, so that none holds up another."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from starlette.exceptions import HTTPException
from starlette.requests import Request

from streamrank._web.answers import Answer

T = TypeVar("T")
Work = Callable[[list[Any]], list[Any]]  # for each item, its result or its exception

MOST_WAITING = 1_024
MOST_WAITING_COSTLY = 64
RETRY_SECONDS = 5


@dataclass(eq=False)
class _Job:
    work: Work
    item: Any
    outcome: asyncio.Future[Any]


class Lane:
    """First come, first served. A job that has started is always seen to its end, so its answer is true."""

    def __init__(self, kind: str, threads: int, most_waiting: int) -> None:
        self._kind = kind
        self._threads = threads
        self._most_waiting = most_waiting
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix=kind)
        self._is_closed = False
        self.waiting: list[_Job] = []
        self.running = 0

    async def answer(self, request: Request, report: Callable[[], Any]) -> Answer:
        return await self.run(request, lambda: Answer(report()))

    async def run(self, request: Request, call: Callable[[], T]) -> T:
        return await self.share(request, lambda _: [call()], None)

    async def share(self, request: Request | None, work: Work, item: Any) -> Any:
        """The result for `item`. All that are waiting for the same `work` are done in one call of it."""
        spare = self._threads - self.running - len(self.waiting)
        if self._is_closed:
            raise _stopping()
        if spare <= -self._most_waiting:
            raise _not_now(f"The server is busy: {self._most_waiting:,} {self._kind} are waiting already")
        loop = asyncio.get_running_loop()
        job = _Job(work, item, loop.create_future())
        self.waiting.append(job)
        loop.call_soon(self._start)
        watcher = None if request is None or spare > 0 else loop.create_task(self._watch(request, job))
        try:
            outcome = await asyncio.shield(job.outcome)
        finally:
            if watcher is not None:
                watcher.cancel()
        if isinstance(outcome, BaseException):
            raise outcome
        return outcome

    def close(self) -> None:
        """Refuses whatever has not started."""
        self._is_closed = True
        while self.waiting:
            self.waiting.pop().outcome.set_result(_stopping())
        self._pool.shutdown(wait=False)

    async def _watch(self, request: Request, job: _Job) -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass
        if job in self.waiting:
            self.waiting.remove(job)
            job.outcome.set_result(_not_now("The connection closed"))

    def _start(self) -> None:
        while self.waiting and self.running < self._threads:
            work = self.waiting[0].work
            jobs = [job for job in self.waiting if job.work == work]
            self.waiting = [job for job in self.waiting if job.work != work]
            self.running += 1
            done = asyncio.wrap_future(self._pool.submit(work, [job.item for job in jobs]))
            done.add_done_callback(partial(self._finish, jobs))

    def _finish(self, jobs: list[_Job], done: asyncio.Future[list[Any]]) -> None:
        self.running -= 1
        error = done.exception()
        for job, outcome in zip(jobs, [error] * len(jobs) if error else done.result(), strict=True):
            job.outcome.set_result(outcome)
        self._start()


class Lanes:
    def __init__(self, connections: int = 2 * MOST_WAITING) -> None:
        self.quick = Lane("reads", 8, MOST_WAITING)
        self.costly = Lane("costly reads", 2, MOST_WAITING_COSTLY)
        # A league takes one write at a time. Those that wait may do so for minutes, each on a connection.
        self.writes = Lane("writes", 1, min(MOST_WAITING, connections // 2))
        self._all = (self.quick, self.costly, self.writes)

    @property
    def are_busy(self) -> bool:
        return any(lane.running for lane in self._all)

    def close(self) -> None:
        for lane in self._all:
            lane.close()


def _stopping() -> HTTPException:
    return _not_now("The server is stopping")


def _not_now(cause: str) -> HTTPException:
    return HTTPException(
        503, f"{cause}, so nothing was done. Try again shortly.", {"Retry-After": str(RETRY_SECONDS)}
    )
