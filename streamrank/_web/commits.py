"""Group commit: posts that arrive during one write to disk share the next."""

import asyncio
from collections.abc import Callable
from itertools import islice
from typing import Any

from streamrank._errors import InputError

Records = list[Any]


class SharedCommits:
    """Takes each post all or nothing, and answers it only once it is durable.

    `add_all` makes one commit and gives a receipt for each record, or raises and stores nothing.
    """

    def __init__(self, add_all: Callable[[Records], list[Any]]) -> None:
        self._add_all = add_all
        self._waiting: list[tuple[Records, asyncio.Future[list[Any] | Exception]]] = []
        self._writer: asyncio.Task[None] | None = None

    async def add(self, records: Records) -> list[Any]:
        answer: asyncio.Future[list[Any] | Exception] = asyncio.get_running_loop().create_future()
        self._waiting.append((records, answer))
        if self._writer is None or self._writer.done():
            self._writer = asyncio.create_task(self._write_waiting())
        outcome = await asyncio.shield(answer)
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    async def _write_waiting(self) -> None:
        while self._waiting:
            group, self._waiting = self._waiting, []
            outcomes = await asyncio.to_thread(self._commit, [records for records, _ in group])
            for (_, answer), outcome in zip(group, outcomes, strict=True):
                answer.set_result(outcome)

    def _commit(self, posts: list[Records]) -> list[list[Any] | Exception]:
        try:
            receipts = iter(self._add_all([record for post in posts for record in post]))
        except Exception as error:
            if isinstance(error, InputError) and len(posts) > 1:
                # Nothing was stored. Taken one by one, only the post at fault is refused.
                return [outcome for post in posts for outcome in self._commit([post])]
            return [error for _ in posts]
        return [list(islice(receipts, len(post))) for post in posts]
