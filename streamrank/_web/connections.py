"""Connections: never more than there are descriptors for, and none kept for a client that has stalled."""

import asyncio
import socket
import sys
import time
from collections.abc import Callable
from contextlib import suppress

import h11
from uvicorn.protocols.http.h11_impl import H11Protocol

from streamrank._errors import InputError

SILENCE_SECONDS = 30.0
_GRACE_SECONDS = 1.0  # before a connection may be closed to make room
_SPARE_DESCRIPTORS = 64  # for the league's files and the page's
_LEAGUE_DESCRIPTORS = 24  # SQLite keeps one for each thread that has read at once, and more for the WAL
_MOST_CONNECTIONS = 10_000
_BACKLOG = 2_048


def connection_limit(leagues: int = 0) -> int:
    """What is left beside a folder's open `leagues`. For those, the process first raises its own limit."""
    if sys.platform == "win32":
        return _MOST_CONNECTIONS
    import resource

    descriptors, ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)
    if descriptors == resource.RLIM_INFINITY:
        return _MOST_CONNECTIONS
    if leagues:
        needed = leagues * _LEAGUE_DESCRIPTORS
        wanted = (
            descriptors + needed if ceiling == resource.RLIM_INFINITY else min(descriptors + needed, ceiling)
        )
        with suppress(OSError, ValueError, OverflowError):  # the system may have a lower ceiling of its own
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, ceiling))
            descriptors = wanted
        if descriptors < needed + 2 * _SPARE_DESCRIPTORS:
            raise InputError(
                f"{leagues:,} open leagues need {needed + 2 * _SPARE_DESCRIPTORS:,} file descriptors, and "
                f"this process may have {descriptors:,}. Lower --max-open, or raise ulimit -n."
            )
        descriptors -= needed
    return min(_MOST_CONNECTIONS, max(descriptors - _SPARE_DESCRIPTORS, descriptors // 2))


class Connection(H11Protocol):
    """Uvicorn's own times out only between requests."""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self.turn_began = self.last_heard = time.monotonic()
        self._unsent = 0

    def data_received(self, data: bytes) -> None:
        self.last_heard = time.monotonic()
        super().data_received(data)

    def on_response_complete(self) -> None:
        self.turn_began = self.last_heard = time.monotonic()
        super().on_response_complete()

    @property
    def is_receiving(self) -> bool:
        """Whether the client has yet to finish a request, and is owed nothing from an earlier one."""
        return (
            self.conn.their_state in (h11.IDLE, h11.SEND_BODY) and not self.transport.get_write_buffer_size()
        )

    @property
    def is_listening(self) -> bool:
        return self.conn.our_state is h11.SEND_BODY and self.scope["path"].endswith("/api/events")

    def silence(self, now: float) -> float:
        """For how long the client has neither sent what it owes nor taken what it is owed."""
        before, self._unsent = self._unsent, self.transport.get_write_buffer_size()
        if self._unsent < before or not (before or self.is_receiving):
            self.last_heard = now
        return now - self.last_heard


class Doorkeeper:
    """Asyncio would accept until no descriptor is left for the league, and log each failure after that."""

    def __init__(self, connections: set[Connection], connect: Callable[[], Connection], limit: int) -> None:
        self._connections = connections
        self._connect = connect
        self._limit = limit

    async def admit(self, listener: socket.socket) -> None:
        loop = asyncio.get_running_loop()
        listener.setblocking(False)
        listener.listen(_BACKLOG)
        while True:
            try:
                client, _ = await loop.sock_accept(listener)
            except OSError:  # the system is short of something, or the client has gone
                await asyncio.sleep(0.1)
                continue
            try:
                while len(self._connections) >= self._limit:
                    await asyncio.sleep(0 if self._make_room() else 0.02)
                await loop.connect_accepted_socket(self._connect, client)
            except OSError:
                client.close()
            except asyncio.CancelledError:
                client.close()
                raise

    async def drop_silent(self) -> None:
        while True:
            await asyncio.sleep(SILENCE_SECONDS / 30)
            now = time.monotonic()
            for connection in list(self._connections):
                if connection.silence(now) > SILENCE_SECONDS:
                    connection.transport.abort()

    def _make_room(self) -> bool:
        """Closes the oldest that has stalled, or else an event stream, whose client will come back."""
        now = time.monotonic()
        old = [one for one in self._connections if now - one.turn_began > _GRACE_SECONDS]
        spare = [one for one in old if one.is_receiving or one.silence(now) > _GRACE_SECONDS]
        spare = spare or [one for one in old if one.is_listening]
        if spare:
            min(spare, key=lambda one: one.turn_began).transport.abort()
        return bool(spare)
