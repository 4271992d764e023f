"""A real server, in a process of its own wherever signals or limits are the point."""

import json
import os
import signal
import socket
import sqlite3
import sys
from contextlib import ExitStack, closing

import pytest

from replay import http_folder
from replay.http_load import measure
from replay.http_server import serving
from streamrank import League, StreamrankError
from streamrank._web.serving import Options, serve
from tests.web.servers import next_event, running, site_of


def test_events_follow_another_process_and_do_not_hold_up_ctrl_c(league):
    options = ["--root-path", "ratings/", "--allow-origin", "https://Game.example/"]
    with (
        serving(league.path, *options, STREAMRANK_TOKEN="secret") as server,
        closing(server.connect()) as connection,
    ):
        assert "need the token" in server.process.stderr.readline()
        assert status_of(server, "POST", "/api/matches", MATCH) == 401
        connection.request("GET", "/ratings/api/events", headers={"Origin": "https://game.example"})
        stream = connection.getresponse()
        assert stream.headers["access-control-allow-origin"] == "https://game.example"
        assert stream.headers.get_content_type() == "text/event-stream"
        assert next_event(stream) == {"log_position": 0}
        league.add("Ada", "Bo")
        assert next_event(stream) == {"log_position": league.info().log_position}
        server.process.send_signal(signal.SIGINT)
        stream.read()  # raises if the stream is cut off instead of ended
        assert server.process.wait(60) == 0
        assert server.process.stderr.read() == ""


MATCH = b'{"a": "Ada", "b": "Bo", "score": "3-1"}'


def status_of(server, *request):
    with closing(server.connect()) as connection:
        connection.request(*request)
        return connection.getresponse().status


def test_sigterm_closes_every_league_of_a_folder_with_each_result_in_its_own(tmp_path):
    load = http_folder.measure(tmp_path, leagues=4, most_open=2, clients=4, each=4)
    assert (load.failures, load.miscounted, load.leftovers, load.most_open) == (0, 0, 0, 2)


@pytest.mark.parametrize("request_", [("/api/matches", MATCH), ("/api/undo", b"")], ids=["add", "undo"])
def test_stopping_refuses_a_write_that_waits_for_another_process(league, request_, capfd):
    league.add("Ada", "Bo")
    with (
        running(site_of(league)) as server,
        closing(server.connect()) as connection,
        closing(sqlite3.connect(league.path, isolation_level=None)) as other,
    ):
        other.execute("BEGIN IMMEDIATE")
        connection.request("POST", *request_)
        assert status_of(server, "GET", "/") == 200  # so the post has arrived
        server.server.handle_exit(signal.SIGINT, None)
        answer = connection.getresponse()
        other.execute("ROLLBACK")
        assert (answer.status, "stopping" in json.load(answer)["reason"]) == (503, True)
    assert (league.info().matches, capfd.readouterr().err) == (1, "")


def test_more_half_requests_than_descriptors_stop_no_write_and_sigterm_leaves_one_whole_file(league):
    resource = pytest.importorskip("resource")
    _, most = limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    with ExitStack() as stack:
        stack.callback(resource.setrlimit, resource.RLIMIT_NOFILE, limits)
        resource.setrlimit(resource.RLIMIT_NOFILE, (256, most))
        server = stack.enter_context(serving(league.path))
        resource.setrlimit(resource.RLIMIT_NOFILE, (min(1024, most), most))
        head = b"POST /api/matches HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\n{"
        for number in range(300):
            client = stack.enter_context(socket.create_connection(("127.0.0.1", server.port), timeout=60))
            client.sendall(head if number % 2 else head[:30])
        assert status_of(server, "POST", "/api/matches", MATCH) == 200
        assert status_of(server, "GET", "/static/app.js") == 200
        server.process.terminate()
        assert (server.process.wait(60), server.process.stderr.read()) == (0, "")
    assert os.listdir(league.path.parent) == ["club.db"]
    assert league.info().matches == 1


def test_a_client_that_is_still_sending_gets_to_read_why_it_was_refused(league):
    megabytes = [b" " * 2**20] * 12
    allowed = {"Authorization": "Bearer secret"}
    with running(site_of(league, token="secret")) as server:
        for body, headers, status in [
            (b"".join(megabytes), allowed, 413),
            (iter(megabytes), allowed, 413),  # chunked, with no length given
            (b"".join(megabytes), {}, 401),
        ]:
            with closing(server.connect()) as connection:
                connection.request("POST", "/api/matches", body, headers | {"Connection": "close"})
                answer = connection.getresponse()
                assert (answer.status, json.load(answer)["status"]) == (status, "rejected")


def test_on_any_other_address_the_server_is_read_only(league):
    with serving(league.path, "--host", "0.0.0.0") as server, closing(server.connect()) as connection:
        assert "Read-only" in server.process.stderr.readline()
        connection.request("POST", "/api/matches", '{"a": "Ada", "b": "Bo", "score": "3-1"}')
        refused = connection.getresponse()
        assert (refused.status, "STREAMRANK_TOKEN" in json.load(refused)["reason"]) == (403, True)
        connection.request("GET", "/api/standings")
        assert json.load(connection.getresponse()) == []


def test_every_acknowledged_result_survives_a_kill(tmp_path):
    load = measure(tmp_path / "load.db", clients=8, each=30, readers=2)
    assert (len(load.posts), load.failures, load.missing, load.sound) == (240, 0, 0, True)
    assert load.reads


def test_a_port_in_use_is_a_plain_refusal(league):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(StreamrankError, match="--port"):
        serve(league, Options(port=taken.getsockname()[1]))


def test_a_file_that_is_no_league_is_refused_before_listening(tmp_path):
    (tmp_path / "notes.db").write_text("not a league " * 100)
    with pytest.raises(StreamrankError, match=r"notes\.db"):
        serve(League(tmp_path / "notes.db"), Options(port=0))


def test_a_missing_extra_gives_the_command_that_installs_it(league, monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    with pytest.raises(StreamrankError, match=r"install .*\[web\]"):
        serve(league, Options(port=0))
