"""The floor for `http_load`: FastAPI and uvicorn, with one route that only stores the result durably."""

import socket
import sys
from pathlib import Path

import uvicorn
from fastapi import FastAPI, Request

from replay.speed.yardsticks import bare_database, insert


def serve(path: Path) -> None:
    app, connection = FastAPI(), bare_database(path)

    @app.post("/api/matches")
    async def add(request: Request) -> dict[str, str]:
        insert(connection, await request.json())
        return {"status": "added"}

    listener = socket.create_server(("127.0.0.1", 0))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    print(f"http://127.0.0.1:{listener.getsockname()[1]}/", file=sys.stderr, flush=True)
    uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
