"""A Redis or Valkey server of our own, on loopback and a free port."""

import socket
import subprocess
import time
from pathlib import Path
from typing import Self

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

_START_SECONDS = 60.0


class Server:
    def __init__(self, program: str, folder: Path, *options: str) -> None:
        """It keeps its data, its log and a Unix socket in `folder`. `options` are the program's."""
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis("127.0.0.1", self.port, decode_responses=True, retry=Retry(NoBackoff(), 0))
        self._command = [program, "--bind", "127.0.0.1", "--port", str(self.port), "--save", "", *options]
        self.folder = folder

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.kill()

    def start(self) -> None:
        """Its own log shows when it is ready, so nothing is sent to whoever else may have taken the port."""
        log, deadline = self.folder / "server.log", time.monotonic() + _START_SECONDS
        with log.open("w") as output:
            self._process = subprocess.Popen(self._command, cwd=self.folder, stdout=output, stderr=output)
        while "Ready to accept connections" not in (text := log.read_text(errors="replace")):
            if self._process.poll() is not None or time.monotonic() > deadline:
                self.kill()
                raise RuntimeError(f"{self._command[0]} did not start:\n{text}")
            time.sleep(0.005)

    def kill(self) -> None:
        self.client.connection_pool.disconnect()
        self._process.kill()
        self._process.wait()
