"""Servers inside the tests' own process, which start far sooner than another process does."""

import http.client
import json
import socket
import threading
import time
from contextlib import closing, contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import NamedTuple

import pytest

pytest.importorskip("fastapi", reason='needs the extra "web"')

from fastapi.testclient import TestClient

from streamrank._web.access import Access
from streamrank._web.app import App
from streamrank._web.folder import Folder
from streamrank._web.lanes import Lanes
from streamrank._web.many_leagues import ManyLeagues
from streamrank._web.one_league import OneLeague
from streamrank._web.server import Server
from streamrank._web.site import Site


def until(is_so):
    deadline = time.monotonic() + 60
    while not is_so():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def site_of(served, most_open=4, connections=200, root_path="", title=None, **rules):
    """`served` is a league or a folder's path, and `rules` are those of access."""
    lanes = Lanes(connections)
    is_folder = isinstance(served, Path)
    leagues = ManyLeagues(Folder(served), lanes, most_open) if is_folder else OneLeague(served, lanes)
    return Site(leagues, lanes, Access(**rules), title, root_path)


def _close(site):
    site.lanes.close()
    if isinstance(site.leagues, ManyLeagues):
        site.leagues.close()


@contextmanager
def client_of(served, **options):
    site = site_of(served, **options)
    try:
        with TestClient(App(site), base_url="http://127.0.0.1:8000") as client:
            yield client
    finally:
        _close(site)


class Running(NamedTuple):
    server: Server
    port: int

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def connect(self):
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)


@contextmanager
def running(site, connections=200, port=0):
    """A real server, in a thread."""
    with socket.create_server(("127.0.0.1", port)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        server = Server(site, listener, connections)
        thread = threading.Thread(target=server.run)
        thread.start()
        try:
            yield Running(server, listener.getsockname()[1])
        finally:
            server.should_exit = True
            thread.join()
            _close(site)


def answer_of(server, path, body=None):
    """The status and the JSON. The path is sent just as it is given."""
    with closing(server.connect()) as connection:
        connection.request("GET" if body is None else "POST", path, body and json.dumps(body))
        answer = connection.getresponse()
        return answer.status, json.load(answer)


def next_event(stream):
    line = next(line for line in stream if line.startswith(b"data:"))
    return json.loads(line.removeprefix(b"data:"))


@contextmanager
def proxy(upstream, prefix, strips):
    """The address of a reverse proxy that shows a server under a prefix, and has nothing anywhere else."""

    class Relay(BaseHTTPRequestHandler):
        def relay(self):
            if not self.path.startswith(prefix + "/" * strips):
                return self.send_error(404)
            body = self.rfile.read(int(self.headers.get("content-length", 0)))
            headers = {**self.headers, "X-Forwarded-For": self.client_address[0]}
            with closing(upstream.connect()) as connection, suppress(OSError, http.client.HTTPException):
                connection.request(self.command, self.path[len(prefix) * strips :], body, headers)
                answer = connection.getresponse()
                self.send_response_only(answer.status)
                for name, value in answer.getheaders():
                    if name.lower() != "transfer-encoding":
                        self.send_header(name, value)
                self.end_headers()
                while part := answer.read1():
                    self.wfile.write(part)

        do_GET = do_POST = relay

    class Proxy(ThreadingHTTPServer):
        request_queue_size = 64

    with Proxy(("127.0.0.1", 0), Relay) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}{prefix}"
        finally:
            server.shutdown()
