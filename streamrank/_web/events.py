"""Server-sent events that tell open pages when the league has changed, whoever changed it."""

import asyncio
import json
from collections.abc import AsyncIterator, Callable

from streamrank._errors import NotFoundError, StoreError

_POLL_SECONDS = 0.25
_KEEP_ALIVE_SECONDS = 15  # proxies drop a connection that stays silent


class Changes:
    """One watcher of the log position for all listeners. It runs only while there are any."""

    def __init__(self, log_position: Callable[[], int]) -> None:
        self._read_position = log_position
        self._position: int | None = None
        self._listeners: set[asyncio.Event] = set()
        self._watcher: asyncio.Task[None] | None = None
        self.is_closed = False

    async def stream(self) -> AsyncIterator[str]:
        """The current position, then each new one. A slow listener skips straight to the latest."""
        wake = asyncio.Event()
        self._listeners.add(wake)
        if self._watcher is None or self._watcher.done():
            self._position = None
            self._watcher = asyncio.create_task(self._watch())
        try:
            sent = None
            while not self.is_closed:
                wake.clear()
                if self._position != sent:
                    sent = self._position
                    yield f"retry: 2000\ndata: {json.dumps({'log_position': sent})}\n\n"
                try:
                    await asyncio.wait_for(wake.wait(), _KEEP_ALIVE_SECONDS)
                except TimeoutError:
                    yield ": waiting\n\n"
        finally:
            self._listeners.discard(wake)

    def close(self) -> None:
        """End every stream, so that the server need not wait for them as it stops."""
        self.is_closed = True
        self._wake_all()

    async def _watch(self) -> None:
        while self._listeners and not self.is_closed:
            try:
                position = await asyncio.to_thread(self._read_position)
            except NotFoundError:  # the league has left its folder
                self.close()
            except StoreError:
                pass  # a busy or moved file may be back at the next look
            else:
                if position != self._position:
                    self._position = position
                    self._wake_all()
            await asyncio.sleep(_POLL_SECONDS)

    def _wake_all(self) -> None:
        for wake in self._listeners:
            wake.set()
