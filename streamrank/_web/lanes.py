"""Three kinds of work, each with threads and a queue of its own, so that none holds up another."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from starlette.exceptions import HTTPException
from starlette.requests import Request

T = TypeVar("T")
Work = Callable[[list[Any]], list[Any]]  # for each item, its result or its exception

MOST_WAITING = 1_024
MOST_WAITING_COSTLY = 64
RETRY_SECONDS = 5
KINDS = ("reads", "costly reads", "writes")


@dataclass(eq=False)
class _Job:
    work: Work
    item: Any
    outcome: asyncio.Future[Any]


class Lane:
    """First come, first served. A job that has started is always seen to its end, so its answer is true."""

    def __init__(self, kind: str, threads: int, most_waiting: Callable[[], int]) -> None:
        self.kind = kind
        self._threads = threads
        self._most_waiting = most_waiting
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix=kind)
        self._is_closed = False
        self.waiting: list[_Job] = []
        self.running = 0

    async def run(self, request: Request, call: Callable[[], T]) -> T:
        return await self.share(request, lambda _: [call()], None)

    async def share(self, request: Request | None, work: Work, item: Any) -> Any:
        """The result for `item`. All that are waiting for the same `work` are done in one call of it."""
        spare = self._threads - self.running - len(self.waiting)
        if self._is_closed:
            raise stopping()
        if spare <= 0 and -spare >= (most := self._most_waiting()):
            raise not_now(f"The server is busy: {most:,} {self.kind} are waiting already")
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
            self.waiting.pop().outcome.set_result(stopping())
        self._pool.shutdown(wait=False)

    async def _watch(self, request: Request, job: _Job) -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass
        if job in self.waiting:
            self.waiting.remove(job)
            job.outcome.set_result(not_now("The connection closed"))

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
    """All leagues share the lanes for reads. Each has its own for writes, which may wait for minutes."""

    def __init__(self, connections: int = 2 * MOST_WAITING) -> None:
        self.quick = Lane("reads", 8, lambda: MOST_WAITING)
        self.costly = Lane("costly reads", 2, lambda: MOST_WAITING_COSTLY)
        self._connections = connections
        self._all = {self.quick, self.costly}

    def for_writes(self) -> Lane:
        def most_waiting() -> int:
            """Each holds a connection, so a league gets half of those that other leagues' writes leave."""
            others = self.waiting("writes") - len(lane.waiting)
            return min(MOST_WAITING, (self._connections - others) // 2)

        lane = Lane("writes", 1, most_waiting)  # a league takes one write at a time
        self._all.add(lane)
        return lane

    def retire(self, lane: Lane) -> None:
        """Ends the thread of a lane that has no work left."""
        self._all.remove(lane)
        lane.close()

    def waiting(self, kind: str) -> int:
        return sum(len(lane.waiting) for lane in self._all if lane.kind == kind)

    @property
    def are_busy(self) -> bool:
        return any(lane.running for lane in self._all)

    def close(self) -> None:
        for lane in self._all:
            lane.close()


def stopping() -> HTTPException:
    return not_now("The server is stopping")


def not_now(cause: str) -> HTTPException:
    return HTTPException(
        503, f"{cause}, so nothing was done. Try again shortly.", {"Retry-After": str(RETRY_SECONDS)}
    )
