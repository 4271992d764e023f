"""Group commit: posts that arrive during one write to disk share the next."""

from collections.abc import Callable
from itertools import islice
from typing import Any

from starlette.requests import Request

from streamrank._errors import InputError
from streamrank._web.lanes import Lane

Records = list[Any]


class SharedCommits:
    """Takes each post all or nothing, and answers it only once it is durable.

    `add_all` makes one commit and gives a receipt for each record, or raises and stores nothing.
    """

    def __init__(self, add_all: Callable[[Records], list[Any]], lane: Lane) -> None:
        self._add_all = add_all
        self._lane = lane

    async def add(self, records: Records, request: Request | None = None) -> list[Any]:
        return await self._lane.share(request, self._commit, records)

    def _commit(self, posts: list[Records]) -> list[list[Any] | Exception]:
        try:
            receipts = iter(self._add_all([record for post in posts for record in post]))
        except Exception as error:
            if isinstance(error, InputError) and len(posts) > 1:
                # Nothing was stored. Taken one by one, only the post at fault is refused.
                return [outcome for post in posts for outcome in self._commit([post])]
            return [error for _ in posts]
        return [list(islice(receipts, len(post))) for post in posts]
