"""A server in a thread, so that a test can hold up the league and watch the queues."""

import http.client
import json
import socket
import threading
from contextlib import ExitStack, closing, suppress
from types import SimpleNamespace

import pytest

pytest.importorskip("fastapi", reason='needs the extra "web"')

from streamrank._web.lanes import MOST_WAITING_COSTLY
from tests.league.samples import season
from tests.web import servers
from tests.web.servers import site_of, until

MATCH = {"a": "P1", "b": "P2", "score": "1-0"}


class Running:
    def __init__(self, league, stack, limit):
        self._stack = stack
        site = site_of(league, connections=limit)
        self.lanes = SimpleNamespace(
            quick=site.lanes.quick, costly=site.lanes.costly, writes=site.leagues.opened.writes
        )
        self.go_on, self.calls = threading.Event(), []
        started = stack.enter_context(servers.running(site, limit))
        self.server, self.address = started.server, ("127.0.0.1", started.port)
        stack.callback(self.go_on.set)

    def stop(self):
        self.server.should_exit = True

    def send(self, route, body=None):
        connection = self._stack.enter_context(closing(http.client.HTTPConnection(*self.address, timeout=60)))
        connection.request("GET" if body is None else "POST", route, body and json.dumps(body).encode())
        return connection

    def ask(self, route, body=None):
        return self.send(route, body).getresponse()

    def send_bytes(self, data):
        client = self._stack.enter_context(socket.create_connection(self.address, timeout=60))
        client.sendall(data)
        return client


@pytest.fixture
def start(league, monkeypatch):
    """Starts a server on which the named methods of the league wait for `go_on`."""

    def held_up(running, method):
        def call(*arguments, **keywords):
            running[0].calls.append(arguments)
            assert running[0].go_on.wait(60)
            return method(*arguments, **keywords)

        return call

    def start_(*slow, limit=1000):
        running = []
        for name in slow:
            monkeypatch.setattr(league, name, held_up(running, getattr(league, name)))
        running.append(Running(league, stack, limit))
        return running[0]

    league.replay(season(60, competitors=14, ids=True))
    with ExitStack() as stack:
        yield start_


def statuses(connections):
    return [connection.getresponse().status for connection in connections]


def test_waiting_writes_hold_up_no_read(start):
    running = start("void", "add_all")
    writes = [running.send("/api/void", {"id": f"s0-{number}"}) for number in range(45)]
    until(lambda: len(running.lanes.writes.waiting) == 44)
    writes += [running.send("/api/matches", MATCH) for _ in range(5)]
    until(lambda: len(running.lanes.writes.waiting) == 49)
    for route in ("/", "/static/app.js", "/api/standings", "/api/history?name=P1", "/page/overview"):
        assert running.ask(route).status == 200
    assert b"log_position" in running.ask("/api/events").read(40)
    running.go_on.set()
    assert statuses(writes) == [200] * 50
    assert len(running.calls) == 46  # the five posts shared a commit


def test_costly_reads_are_bounded_and_hold_up_nothing_else(start):
    running = start("history")
    reads = [running.send("/api/history?name=P1") for _ in range(2 + MOST_WAITING_COSTLY)]
    until(lambda: (len(running.calls), len(running.lanes.costly.waiting)) == (2, MOST_WAITING_COSTLY))
    for route in (
        *(
            f"/api/standings?{view}"
            for view in ("as_of=2023-06", "context=x", "dimension=x", "relative_to=P1")
        ),
        *("/api/explain?id=s0-1", "/api/compare?a=P1&b=P2", "/api/suggest"),
        *("/page/competitor?name=P1", "/page/versus?a=P1&b=P2", "/page/history?name=P1"),
        *("/api/standings?sort=points", "/api/standings?since=2023", "/page/season?size=5"),
        "/api/teams?" + "&".join(f"name=P{number}" for number in range(14)),
    ):
        refused = running.ask(route)
        assert (refused.status, refused.headers["Retry-After"]) == (503, "5"), route
        assert "costly reads are waiting" in json.load(refused)["reason"]
    assert running.ask("/api/pair", {"names": ["P1", "P2"]}).status == 503
    assert running.ask("/api/simulate", {"knockout": ["P1", "P2"]}).status == 503
    for route in ("/api/standings", "/api/matches?limit=1000000000", "/api/predict?a=P1&b=P2", "/api/info"):
        assert running.ask(route).status == 200
    assert running.ask("/api/matches", MATCH).status == running.ask("/api/void", {"id": "s0-1"}).status == 200
    for read in reads[3:]:
        read.close()
    running.go_on.set()
    assert statuses(reads[:3]) == [200] * 3


def test_waiting_writes_leave_connections_for_reads(start):
    running = start("add_all", limit=8)
    posts = [running.send("/api/matches", MATCH)]
    until(lambda: running.calls)
    posts += [running.send("/api/matches", MATCH) for _ in range(4)]
    until(lambda: len(running.lanes.writes.waiting) == 4)
    assert (running.ask("/api/matches", MATCH).status, running.ask("/api/info").status) == (503, 200)
    running.go_on.set()
    assert statuses(posts) == [200] * 5


@pytest.mark.parametrize(
    ("method", "lane", "threads", "request_"),
    [
        ("history", "costly", 2, ["/api/history?name=P1"]),
        ("info", "quick", 8, ["/api/info"]),
        ("add_all", "writes", 1, ["/api/matches", MATCH]),
        ("_undo", "writes", 1, ["/api/undo", ""]),
    ],
)
def test_a_request_whose_client_has_gone_is_not_started(start, method, lane, threads, request_):
    running = start(method)
    lane = getattr(running.lanes, lane)
    first = [running.send(*request_) for _ in range(threads)]
    until(lambda: len(running.calls) == threads)
    abandoned = running.send(*request_)
    until(lambda: lane.waiting)
    abandoned.close()
    until(lambda: not lane.waiting)
    running.go_on.set()
    assert statuses(first) == [200] * threads
    assert len(running.calls) == threads


def test_on_stopping_a_write_under_way_is_answered_and_one_that_waits_is_refused(start, league, monkeypatch):
    monkeypatch.setattr("streamrank._web.server._FAREWELL_SECONDS", 0)
    running = start("add_all")
    under_way = running.send("/api/matches", MATCH | {"id": "first"})
    until(lambda: running.calls)
    waiting = running.send("/api/matches", MATCH | {"id": "second"})
    until(lambda: running.lanes.writes.waiting)
    running.stop()
    assert statuses([waiting]) == [503]
    running.go_on.set()
    assert statuses([under_way]) == [200]
    assert {"first", "second"} & {match["id"] for match in league.matches()} == {"first"}


def rest_of(client):
    received = b""
    with suppress(ConnectionResetError):
        while part := client.recv(2**16):
            received += part
    return received


def test_silent_clients_are_dropped_but_not_those_that_wait_for_us(start, monkeypatch, capfd):
    monkeypatch.setattr("streamrank._web.connections.SILENCE_SECONDS", 0.5)
    running = start("add_all")
    post, events = running.send("/api/matches", MATCH), running.ask("/api/events")
    head = b"POST /api/matches HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\n"
    info = b"GET /api/info HTTP/1.1\r\nHost: localhost\r\n\r\n"
    clients = [running.send_bytes(data) for data in (b"", head[:30], head + b'{"a"', info + head[:30])]
    assert [rest_of(client)[:12] for client in clients] == [b"", b"", b"", b"HTTP/1.1 200"]
    running.go_on.set()
    assert statuses([post]) == [200]
    assert len([events.readline() for _ in range(5)][-1]) > len("data:")  # the second event
    assert capfd.readouterr().err == ""


def test_a_client_that_never_takes_its_answer_is_dropped(start, league, monkeypatch):
    monkeypatch.setattr("streamrank._web.connections.SILENCE_SECONDS", 0.3)
    monkeypatch.setattr(league, "history", lambda name: ["x" * 2**20] * 20)
    running = start()
    client = running.send_bytes(b"GET /api/history?name=P1 HTTP/1.1\r\nHost: localhost\r\n\r\n")
    assert client.recv(12) == b"HTTP/1.1 200"
    until(lambda: not running.server.server_state.connections)
    assert len(rest_of(client)) < 20 * 2**20


def test_event_streams_give_way_when_no_connection_is_left(start, monkeypatch):
    monkeypatch.setattr("streamrank._web.connections._GRACE_SECONDS", 0.2)
    running = start(limit=4)
    assert [running.ask("/api/events").status for _ in range(4)] == [200] * 4
    assert running.ask("/api/matches", MATCH).status == 200


@pytest.mark.parametrize(
    ("route", "size", "bound", "total"),
    [("/api/matches?", "limit", "MOST_MATCHES", 60), ("/api/standings?all=1&", "top", "MOST_STANDINGS", 14)],
)
def test_a_long_list_is_whole_or_refused(start, client, monkeypatch, route, size, bound, total):
    everything = f"{route}{size}=1000000000"
    whole = client.get(everything).json()
    assert len(whole) == total
    monkeypatch.setattr("streamrank._web.answers._ROWS_AT_ONCE", 3)
    monkeypatch.setattr("streamrank._web.lists.LONG", 5)
    monkeypatch.setattr(f"streamrank._web.lists.{bound}", total)
    assert client.get(everything).json() == whole
    monkeypatch.setattr(f"streamrank._web.lists.{bound}", total - 1)
    refused = client.get(everything)
    assert (refused.status_code, f'"{size}" of at most {total - 1}' in refused.json()["reason"]) == (
        422,
        True,
    )
    assert client.get(f"{everything}&offset=1").json() == whole[1:]
    assert client.get(f"{route}{size}={total - 1}").json() == whole[:-1]
