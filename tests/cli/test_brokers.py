"""`feed` from a real server, started on loopback. STREAMRANK_TEST_BROKER may name another, such as Valkey."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from streamrank import InputError, League
from tests.cli.running import cli

pytest.importorskip("redis", reason="the redis extra is not installed")

from replay import broker as benchmark
from replay.broker_server import Server
from streamrank._brokers import following, open_broker, redis_stream
from streamrank._brokers.broker import Unavailable
from streamrank._brokers.redis_stream import RedisStream

WIN = {"a": "Ada", "b": "Bo", "winner": "a"}
SECRET = "hunter2-s3cret"


@pytest.fixture(scope="module")
def program():
    name = os.environ.get("STREAMRANK_TEST_BROKER", "redis-server")
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


@pytest.fixture
def server(program):
    # A Unix socket's path must be short.
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(program, Path(folder), "--unixsocket", "s") as server,
    ):
        yield server


def send(server, count=1, id=None, stream="results", **fields):
    ids = ["*"] * count if id is None else [f"{number}-0" for number in range(id, id + count)]
    return [server.client.xadd(stream, WIN | fields, id) for id in ids]


def drain(server, *more, url=None):
    return cli("feed", url or server.url, "--stream", "results", "--drain", *more)


def entries(outcome):
    return [answer["entry"] for answer in outcome.json_lines()]


def matches():
    with League("streamrank.db") as league:
        return league.info().matches


def answers(server):
    return [fields for _, fields in server.client.xrange("receipts")]


def stored(folder):
    return b"".join(path.read_bytes() for path in folder.glob("streamrank.db*"))


def test_each_entry_counts_once_without_ids_over_runs_and_commits(server, monkeypatch):
    monkeypatch.setattr(redis_stream, "GROUP_LINES", 3)
    assert "does not exist yet" in drain(server).err
    for count in (6, 0, 4):
        sent, outcome = send(server, count), drain(server)
        assert (outcome.status, outcome.err) == (0, "")
        assert entries(outcome) == sent
    assert matches() == 10
    assert len(entries(drain(server, "--from-start"))) == 10


def test_bad_entries_are_reported_and_the_rest_count(server):
    bad = {
        "margin must be a number": ["a", "Ada", "b", "Bo", "margin", "lots"],
        'field "a" twice': ["a", "Ada", "a", "Cy", "b", "Bo", "winner", "a"],
        "not a field": ["a", "Ada", "b", "Bo", "winner", "a", b"\xff", "x"],
        "Check its encoding": ["a", b"Zo\xeb", "b", "Bo", "winner", "a"],
        'beside "json"': ["json", json.dumps(WIN), "id", "g1"],
        "JSON": ["json", "{"],
        "not a JSON object": ["json", "[]"],
    }
    for fields in bad.values():
        server.client.execute_command("XADD", "results", "*", *fields)
    server.client.xadd(
        "results", {"json": json.dumps({"a": ["Zoë", "A+B"], "b": ["Bo"], "score": "2-1"}, indent=1)}
    )
    send(
        server,
        2,
        a='["Cy", "Dara"]',
        stats='{"Cy": 3, "Bo": 1}',
        left='["Dara"]',
        home="true",
        time="2025-01-01",
    )
    outcome = drain(server, "--answers", "receipts")
    *rejected, team, _, other = outcome.json_lines()
    for words, answer in zip(bad, rejected, strict=True):
        assert answer["reason"].startswith(f"entry {answer['entry']}: ")
        assert words in answer["reason"]
    assert [row["name"] for row in team["ratings"] + other["ratings"]] == [
        "Zoë",
        "A+B",
        "Bo",
        "Cy",
        "Dara",
        "Bo",
    ]
    assert (outcome.status, outcome.err, matches()) == (1, "7 records were rejected.\n", 3)
    assert [json.loads(fields["json"]) for fields in answers(server)] == outcome.json_lines()
    assert (drain(server, "--answers", "receipts").status, len(answers(server))) == (0, 10)


def test_trimming_is_reported_once_and_only_if_it_lost_something(server):
    send(server, 3)
    server.client.xtrim("results", 2, approximate=False)
    assert "before it was first read, and had lost 1 entry" in drain(server).err
    send(server, 2)
    server.client.xtrim("results", 2, approximate=False)
    assert drain(server).err == ""
    for kept in (1, 0):
        sent = send(server, 5)
        server.client.xtrim("results", kept, approximate=False)
        outcome = drain(server)
        assert f"lost {5 - kept} entries unread" in outcome.err
        assert entries(outcome) == sent[5 - kept :]
        assert drain(server).err == ""


def test_deleting_entries_is_reported_only_if_they_were_unread(server):
    read = send(server, 3, id=1)
    drain(server)
    server.client.xdel("results", read[-1])
    assert drain(server).err == ""
    sent = send(server, 3, id=4)
    server.client.xdel("results", sent[1])
    outcome = drain(server)
    assert (entries(outcome), "1 entry deleted unread" in outcome.err) == (sent[::2], True)


@pytest.mark.parametrize(("before", "after"), [(None, None), (1, 1), (100, 1), (10**13, None)])
@pytest.mark.parametrize("count", [2, 5])
def test_a_stream_that_was_begun_again_is_read_from_its_start(server, before, after, count):
    send(server, 3, id=before)
    drain(server)
    server.client.delete("results")
    assert "has been deleted" in drain(server).err
    sent, outcome = send(server, count, id=after, b="Cy"), drain(server)
    assert (entries(outcome), "deleted and begun again" in outcome.err) == (sent, True)
    assert (drain(server).err, matches()) == ("", 3 + count)


def test_a_server_that_lost_its_latest_entries_repeats_none_of_the_others(server):
    send(server, 3)
    server.client.save()
    send(server, 2)
    drain(server)
    server.kill()
    server.start()
    assert "has lost its end" in drain(server).err
    assert send(server, 2) == entries(drain(server))
    assert (drain(server).err, matches()) == ("", 7)


def test_it_does_not_guess_which_of_a_senders_own_ids_are_new(server):
    send(server, 3, id=1)
    drain(server)
    server.client.delete("results")
    sent, outcome = send(server, 2, id=1), drain(server)
    assert (outcome.status, outcome.out, "--from-start" in outcome.err) == (1, "", True)
    assert entries(drain(server, "--from-start")) == sent


def test_a_stream_is_known_at_another_address_and_a_namesake_is_not_taken_for_it(server):
    by_socket, other_db = f"unix://{server.folder}/s", server.url.removesuffix("0") + "1"
    send(server, 2, b="Cy")
    server.client.move("results", 1)
    send(server, 3)
    assert [len(entries(drain(server, url=url))) for url in (server.url, by_socket, other_db)] == [3, 0, 2]
    send(server)
    assert [len(entries(drain(server, url=url))) for url in (other_db, by_socket, server.url)] == [0, 1, 0]


@pytest.mark.parametrize("is_first", [True, False])
def test_a_feed_that_another_overtakes_stores_nothing_twice(server, monkeypatch, is_first):
    send(server, 2)
    if not is_first:
        drain(server)
    send(server, 2)
    read = RedisStream.read

    def read_and_be_overtaken(broker, position):
        monkeypatch.setattr(RedisStream, "read", read)
        delivery = read(broker, position)
        assert drain(server, url=f"unix://{server.folder}/s").out
        send(server)
        return delivery

    monkeypatch.setattr(RedisStream, "read", read_and_be_overtaken)
    outcome = drain(server)
    assert (len(entries(outcome)), "Another feed" in outcome.err, matches()) == (1, True, 5)


def test_answers_that_could_not_be_sent_wait_in_the_league_and_an_erasure_reaches_them(server, scratch):
    sent = [*send(server, a="Zebulon"), *send(server, a="Zebulon", winner="Zebulon's side")]
    server.client.set("receipts", "no stream")
    outcome = drain(server, "--answers", "receipts")
    assert (outcome.status, entries(outcome), "WRONGTYPE" in outcome.err) == (1, sent, True)
    assert cli("erase", "Zebulon", "--yes").status == 0
    assert b"zebulon" not in stored(scratch).lower()
    server.client.delete("receipts")
    for _ in range(2):
        assert drain(server, "--answers", "receipts").out == ""
        found = [(fields["entry"], fields["status"]) for fields in answers(server)]
        assert found == list(zip(sent, ["added", "rejected"], strict=True))


def test_answers_wait_for_a_server_that_is_out_of_memory(server, monkeypatch):
    sent = send(server, 2)
    server.client.config_set("maxmemory", 1)
    monkeypatch.setattr("streamrank._cli.stopping.pause", lambda _: server.client.config_set("maxmemory", 0))
    outcome = drain(server, "--answers", "receipts")
    assert (outcome.status, "Trying again" in outcome.err, entries(outcome)) == (0, True, sent)
    assert [fields["entry"] for fields in answers(server)] == sent


def test_a_password_is_used_and_never_printed_or_stored(server, scratch, monkeypatch):
    send(server)
    rights = ["+xinfo|stream", "+xrange", "+xread", "+xadd", "+multi", "+exec", "~results", "~receipts"]
    server.client.execute_command("ACL", "SETUSER", "feed", "on", f">{SECRET}/", *rights)
    server.client.config_set("requirepass", SECRET)
    address = f"127.0.0.1:{server.port}"
    refused = [drain(server), drain(server, url=f"redis://:wrong{SECRET}@{address}")]
    assert all("did not accept" in outcome.err for outcome in refused)
    refused.append(drain(server, "--answers", "other", url=f"redis://feed:{SECRET}%2F@{address}"))
    assert "refused the feed" in refused[-1].err
    taken = [drain(server, "--answers", "receipts", url=f"redis://feed:{SECRET}%2F@{address}")]
    taken.append(drain(server, url=f"redis://{address}?password={SECRET}"))
    monkeypatch.setenv("STREAMRANK_BROKER_PASSWORD", SECRET)
    taken.append(drain(server))
    assert [outcome.status for outcome in refused + taken] == [1, 1, 1, 0, 0, 0]
    assert SECRET not in repr(refused + taken)
    assert (SECRET.encode() in stored(scratch), matches()) == (False, 1)


@pytest.mark.parametrize(
    "url",
    [
        "redis://:{0}/x@host:1/0",
        "redis://{0}:12/34@host:1",
        "redis://{0}:12?x=@host:1",
        "redis://{0}:12#@host:1",
        "redis://user:{0}",
        "redis://:{0}@host:1/zero",
        "redis://:{0}@host:1?{0}=1",
        "redis://:{0}@host:1?db={0}",
        "redis://:{0}@[host:1",
        "redis://:{0}@",
        "unix://:{0}@",
        "unix://:x/{0}@/socket",
        "reddis://:{0}@host:1",
        "redis:/:{0}@host:1",
    ],
)
def test_a_bad_url_is_refused_without_being_quoted(url):
    with pytest.raises(InputError) as refusal:
        open_broker(url.format(SECRET), "results", None)  # which never connects
    assert SECRET not in str(refusal.value)


@pytest.fixture
def nobody():
    """The URL of a port that is held, and not listened on."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"redis://:{SECRET}@127.0.0.1:{held.getsockname()[1]}/0"


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("URL", "--stream"),
        ("results URL", "one file or URL"),
        ("--stream URL", "with a URL"),
        ("--drain", "with a URL"),
        ("URL --stream s --answers s", "their own"),
        ("URL --stream s --follow --drain", "one of them"),
    ],
)
def test_wrong_usage(nobody, line, hint):
    outcome = cli("feed", *line.replace("URL", nobody).split())
    assert (outcome.status, hint in outcome.err, SECRET in outcome.err) == (2, True, False)


def test_without_the_extra_it_says_how_to_install_it(nobody, monkeypatch):
    monkeypatch.setitem(sys.modules, "redis", None)
    monkeypatch.delitem(sys.modules, redis_stream.__name__)
    assert "[redis]" in cli("feed", nobody, "--stream", "results").err


def test_retries_come_ever_more_slowly_and_only_a_drain_gives_up(nobody, monkeypatch, scratch):
    pauses = []

    def pause(seconds):
        pauses.append(seconds)
        if len(pauses) == 12:
            raise KeyboardInterrupt

    monkeypatch.setattr("streamrank._cli.stopping.pause", pause)
    monkeypatch.setattr(following, "DRAIN_CONNECT_SECONDS", -1)
    outcome = cli("feed", nobody, "--stream", "results")
    assert (outcome.status, outcome.err.count("Trying again"), SECRET in outcome.err) == (0, 1, False)
    assert pauses[0] <= 0.1 < 5 <= pauses[-1] <= 10
    outcome = cli("feed", nobody, "--stream", "results", "--drain")
    assert (outcome.status, "Check the address" in outcome.err, SECRET in outcome.err) == (1, True, False)
    assert not list(scratch.iterdir())


def test_a_stop_is_not_lost_when_the_answers_fail(server, monkeypatch):
    def fail(*_):
        signal.raise_signal(signal.SIGTERM)
        raise Unavailable("gone")

    monkeypatch.setattr(RedisStream, "answer", fail)
    sent, outcome = send(server), cli("feed", server.url, "--stream", "results", "--answers", "receipts")
    assert (outcome.status, outcome.err, entries(outcome)) == (0, "", sent)


def test_tls(program, scratch):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed")
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert"
    subject = "-subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(f"{make} {subject}".split(), check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
        options = f"--tls-port {port} --tls-cert-file cert --tls-key-file key --tls-auth-clients no"
        server = Server(program, scratch, *options.split())
    with server:
        sent, url = send(server), f"rediss://127.0.0.1:{port}/0"
        assert "certificate verify failed" in drain(server, url=url).err
        assert entries(drain(server, url=f"{url}?ssl_ca_certs=cert")) == sent


def test_a_running_feed_answers_each_entry_as_it_comes_and_stops_cleanly(server, running):
    feed = running("feed", server.url, "--stream", "results", "--answers", "receipts")
    for _ in range(2):
        assert send(server) == [json.loads(feed.stdout.readline())["entry"]]
    feed.terminate()
    assert feed.wait(60) == 0
    assert (drain(server, "--answers", "receipts").out, len(answers(server))) == ("", 2)


def test_every_entry_counts_once_through_kills_of_the_feed_and_the_server(program, scratch):
    with Server(program, scratch, *benchmark.DURABLE) as server:
        outcome = benchmark.ordeal(server, scratch, benchmark.results(360), kills=3)
    assert outcome._replace(answered_again=0) == (3, 0, 0, 0, 0, True, True)
