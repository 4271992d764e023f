"""Many leagues behind one server: their names, their coming and going, and the bound on those held open."""

import json
import os
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import pytest

from streamrank import InputError, League, NotFoundError
from streamrank._web.glances import Glances
from tests.web.servers import answer_of, next_event, running, site_of, until

MATCH = {"a": "Ada", "b": "Bo", "score": "3-1"}


def make(path, winner="Ada"):
    with League(path) as league:
        league.add(winner, "Bo")


@pytest.fixture
def folder(tmp_path):
    (path := tmp_path / "leagues").mkdir()
    for name in "abc":
        make(path / f"{name}.db", name.upper())
    return path


def open_in(folder):
    """The leagues of which this process has any descriptor."""
    if not os.path.isdir("/proc/self/fd"):
        pytest.skip("needs /proc")
    paths = []
    for descriptor in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            paths.append(descriptor.readlink())
    return {path.name.partition(".db")[0] for path in paths if path.parent == folder}


def test_each_league_has_its_own_results_and_title_and_the_list_follows_the_folder(client_for, folder):
    client = client_for(folder, title="<b>Arena</b>")
    assert client.post("/leagues/a/api/matches", json=MATCH).json()["status"] == "added"
    overviews = [client.get(f"/leagues/{name}/page/overview").json() for name in "ab"]
    assert [(each["title"], each["matches"]) for each in overviews] == [("A", 2), ("B", 1)]
    make(folder / "EU.ranked-1.db")
    (folder / "b.db").unlink()
    assert client.get("/api/leagues").json() == [{"name": name} for name in ("EU.ranked-1", "a", "c")]
    assert client.get("/leagues/EU.ranked-1/api/info").json()["matches"] == 1
    index = client.get("/").text
    assert 'href="leagues/EU.ranked-1/"' in index and "&lt;b&gt;Arena" in index
    assert client.post("/leagues/b/api/matches", json=MATCH).status_code == 404
    assert client.get("/api/standings").status_code == 404

    (folder / "a.db").unlink()  # while it is open, with a result in its WAL
    assert client.post("/api/leagues", json={"name": "a"}).status_code == 201
    assert client.get("/leagues/a/api/standings").json() == []


def test_a_league_is_created_only_on_purpose_and_asking_again_is_safe(client_for, tmp_path):
    client, key = client_for(tmp_path, token="secret"), {"Authorization": "Bearer secret"}

    def create(**body):
        return client.post("/api/leagues", json=body, headers=key)

    typo = client.post("/leagues/duel/api/matches", json=MATCH, headers=key)
    assert (typo.status_code, "POST /api/leagues" in typo.json()["reason"]) == (404, True)
    assert client.post("/api/leagues", json={"name": "duel"}).status_code == 401
    assert create(name="duel", preset="fast").status_code == 422
    assert list(tmp_path.iterdir()) == []
    made = create(name="duel", preset="static")
    assert (made.status_code, made.url.join(made.headers["location"]).path) == (201, "/leagues/duel/")
    client.post("/leagues/duel/api/matches", json=MATCH, headers=key)
    again = [create(name="duel"), create(name="duel", preset="live"), create(name="DUEL")]
    assert [answer.status_code for answer in again] == [200, 422, 409]
    info = client.get("/leagues/duel/api/info").json()
    assert (info["preset"], info["matches"]) == ("static", 1)


def test_no_name_leaves_the_folder(folder, tmp_path):
    make(outside := tmp_path / "outside.db", "Secret")
    (folder / "inner").mkdir()
    make(folder / "inner" / "deep.db", "Secret")
    (folder / "folder.db").mkdir()
    (folder / "link.db").symlink_to(outside)
    (folder / "dangling.db").symlink_to(tmp_path / "new.db")
    for ending in ("wal", "shm", "journal"):
        (folder / f"{ending}.db").write_bytes((folder / "a.db").read_bytes())
        (folder / f"{ending}.db-{ending}").symlink_to(outside)
    taken = ["folder", "link", "dangling", "wal", "shm", "journal", "A"]
    invalid = ["..", "../outside", "..\\outside", "inner/deep", str(tmp_path / "outside"), ".a", "a\n", "a\0"]
    invalid += ["", "ａ", "nul", "x" * 65]
    encoded = [
        "%2e%2e%2foutside",
        "..%252foutside",
        "%c0%ae%c0%ae/outside",
        "a%00",
        "a%0a",
        "a/../../outside",
    ]
    before = outside.read_bytes(), sorted(tmp_path.rglob("*"))
    with running(site_of(folder)) as server:  # a real one, as a test client would tidy these paths
        for name in [*taken, *invalid[:6], *encoded, "a.db", "a.db-wal"]:
            assert answer_of(server, f"/leagues/{name}/api/standings")[0] == 404, name
            assert answer_of(server, f"/leagues/{name}/api/matches", MATCH)[0] == 404, name
        for name in taken + invalid:
            assert answer_of(server, "/api/leagues", {"name": name})[0] == (409 if name in taken else 422), (
                name
            )
        assert answer_of(server, "/api/leagues") == (200, [{"name": name} for name in "abc"])
        assert (outside.read_bytes(), sorted(tmp_path.rglob("*"))) == before

        assert answer_of(server, "/leagues/a/api/info")[0] == 200
        (folder / "link.db").replace(folder / "a.db")  # while it is open
        assert answer_of(server, "/leagues/a/api/info")[0] == 404


def test_a_disk_that_ignores_case_gives_a_league_no_second_name(client_for, folder, monkeypatch):
    def lstat(path, real=os.lstat):
        return real(folder / Path(path).name.lower() if Path(path).parent == folder else path)

    client = client_for(folder)
    monkeypatch.setattr(os, "lstat", lstat)
    assert [client.get(f"/leagues/{name}/api/info").status_code for name in "aA"] == [200, 404]


def test_the_least_recently_used_is_closed_with_its_thread_and_descriptors(folder, monkeypatch):
    def writers():
        return {thread for thread in threading.enumerate() if thread.name.startswith("writes")} - earlier

    monkeypatch.setattr("streamrank._web.many_leagues.SWEEP_SECONDS", 0.02)
    earlier = set(threading.enumerate())
    with running(site_of(folder, most_open=2)) as server:
        for name in "abac":
            assert answer_of(server, f"/leagues/{name}/api/matches", MATCH)[0] == 200
        assert open_in(folder) == {"a", "c"}
        until(lambda: len(writers()) == 2)
        assert answer_of(server, "/leagues/b/api/info")[1]["matches"] == 2
        (folder / "c.db").unlink()
        until(lambda: open_in(folder) == {"b"} and not writers())
    assert open_in(folder) == set()


def test_a_league_in_use_stays_open_and_its_wait_holds_up_no_other(folder, monkeypatch):
    site = site_of(folder, most_open=2)
    with ExitStack() as stack, running(site) as server, ThreadPoolExecutor() as clients:

        def locked_with_a_write(name):
            other = stack.enter_context(closing(sqlite3.connect(folder / f"{name}.db", isolation_level=None)))
            other.execute("BEGIN IMMEDIATE")
            post = clients.submit(answer_of, server, f"/leagues/{name}/api/matches", MATCH)
            until(lambda: name in site.leagues._requests)
            return other, post

        lock_a, post_a = locked_with_a_write("a")
        assert [answer_of(server, f"/leagues/{name}/api/matches", MATCH)[0] for name in "bcb"] == [200] * 3
        lock_b, post_b = locked_with_a_write("b")
        with monkeypatch.context() as patch:
            patch.setattr("streamrank._web.many_leagues.WAIT_SECONDS", 0.05)
            status, refusal = answer_of(server, "/leagues/c/api/info")
        assert (status, "hold open (2)" in refusal["reason"]) == (503, True)
        assert answer_of(server, "/healthz") == (200, {"status": "ok"})

        with closing(server.connect()) as abandoned:
            abandoned.request("POST", "/leagues/c/api/matches", json.dumps(MATCH))
            until(lambda: "c" in site.leagues._requests)
        until(lambda: len(server.server.server_state.connections) == 2)
        waiting = clients.submit(answer_of, server, "/leagues/c/api/info")
        lock_a.rollback()
        assert (post_a.result()[0], waiting.result()[0]) == (200, 200)
        server.server.should_exit = True
        assert (post_b.result()[0], "stopping" in post_b.result()[1]["reason"]) == (503, True)
        lock_b.rollback()
    with League(folder / "c.db") as league:
        assert league.info().matches == 2


def test_a_league_that_goes_just_as_it_is_read_is_not_taken_for_an_empty_one(folder):
    def find_and_lose():
        if not (path := folder / "c.db").exists():
            raise NotFoundError("It has gone.")
        path.unlink()
        return path

    with pytest.raises(NotFoundError):
        Glances(find_and_lose).log_position()


def test_listeners_hold_no_league_open_and_hear_only_of_their_own(folder, monkeypatch):
    monkeypatch.setattr("streamrank._web.events._POLL_SECONDS", 0.01)
    monkeypatch.setattr("streamrank._web.glances._SETTLING_SECONDS", 0.2)
    site = site_of(folder, most_open=1)
    with ExitStack() as stack, running(site) as server:
        streams = {}
        for name in "abc":
            connection = stack.enter_context(closing(server.connect()))
            connection.request("GET", f"/leagues/{name}/api/events")
            streams[name] = connection.getresponse()
        [start] = {next_event(stream)["log_position"] for stream in streams.values()}
        assert site.leagues.open_count == 0
        answer_of(server, "/leagues/a/api/matches", [MATCH, MATCH])
        make(folder / "b.db")
        assert [next_event(streams[name])["log_position"] - start for name in "ab"] == [2, 1]
        (folder / "c.db").unlink()
        assert b"data" not in streams["c"].read()  # and so it has ended


def test_a_folder_that_is_missing_or_needs_too_many_descriptors_is_refused(tmp_path, monkeypatch):
    from streamrank._web.serving import Options, serve

    resource = pytest.importorskip("resource")
    monkeypatch.setattr(resource, "getrlimit", lambda _: (256, 1024))
    monkeypatch.setattr(resource, "setrlimit", lambda *_: None)
    with pytest.raises(InputError, match="no folder"):
        serve(tmp_path / "typo", Options(port=0))
    with pytest.raises(InputError, match="Lower --max-open"):
        serve(tmp_path, Options(port=0, most_open=64))
