"""Uvicorn's server, with our own way of accepting connections and of stopping."""

import asyncio
import os
import signal
import socket
import time
from collections.abc import Callable
from typing import cast

import uvicorn

from streamrank._web.app import App
from streamrank._web.connections import Connection, Doorkeeper
from streamrank._web.site import Site

_FAREWELL_SECONDS = 5.0  # for clients to take their last answers
_FORCED_SECONDS = 1.0


class Server(uvicorn.Server):
    def __init__(self, site: Site, listener: socket.socket, limit: int) -> None:
        super().__init__(
            uvicorn.Config(
                App(site), log_level="warning", lifespan="off", loop="asyncio", ws="none", proxy_headers=False
            )
        )
        self._listener = listener
        self._lanes, self._leagues = site.lanes, site.leagues
        self._connections = cast(set[Connection], self.server_state.connections)
        self._doorkeeper = Doorkeeper(
            self._connections, lambda: Connection(self.config, self.server_state, {}), limit
        )
        self._duties: list[asyncio.Task[None]] = []

    def handle_exit(self, sig: int, frame: object) -> None:
        """Uvicorn's own raises the signal again afterwards, which would leave the league unclosed."""
        self.force_exit |= self.should_exit and sig == signal.SIGINT
        self.should_exit = True

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup([])
        duties = self._doorkeeper.admit(self._listener), self._doorkeeper.drop_silent(), self._leagues.tend()
        self._duties = [asyncio.create_task(duty) for duty in duties]

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Uvicorn's own cancels what is slow, and answers 500 for a write that then goes through."""
        for duty in self._duties:
            duty.cancel()
        await asyncio.wait(self._duties)
        self._listener.close()
        self._lanes.close()
        self._leagues.wind_down()
        for connection in list(self._connections):
            if connection.is_receiving:
                connection.transport.abort()
            elif not connection.transport.is_closing():
                connection.shutdown()
        await _until(lambda: self.force_exit or not self._lanes.are_busy)
        if not await _until(lambda: not self._lanes.are_busy, _FORCED_SECONDS):
            os._exit(1)  # a thread cannot be stopped, and the league is safe from a crash
        await _until(lambda: self.force_exit or not self._connections, _FAREWELL_SECONDS)
        await _until(lambda: not self.server_state.tasks, _FORCED_SECONDS)
        for connection in list(self._connections):
            connection.transport.abort()
        await _until(lambda: not (self._connections or self.server_state.tasks), _FORCED_SECONDS)


async def _until(is_done: Callable[[], bool], seconds: float = float("inf")) -> bool:
    deadline = time.monotonic() + seconds
    while not is_done() and time.monotonic() < deadline:
        await asyncio.sleep(0.01)
    return is_done()
