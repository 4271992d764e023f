"""The health probe and the metrics."""

import sqlite3
import threading

from streamrank import League
from streamrank._store.database import Database
from tests.web.servers import until

MATCH = {"a": "Ada", "b": "Bo", "score": "3-1"}


def health(client, base=""):
    answer = client.get(f"{base}/healthz")
    return answer.status_code, answer.json()["status"], answer.json().get("reason")


def fill_the_disk(patch):
    def commit(database):
        error = sqlite3.OperationalError("database or disk is full")
        error.sqlite_errorcode = sqlite3.SQLITE_FULL
        raise error

    patch.setattr(Database, "commit", commit)


def test_a_probe_needs_no_token_or_known_name_and_creates_nothing(client_for, tmp_path):
    client = client_for(token="secret", root_path="/ratings")
    for method in ("GET", "HEAD"):
        assert client.request(method, "/healthz", headers={"host": "192.0.2.7:8000"}).status_code == 200
    assert list(tmp_path.iterdir()) == []


def test_a_file_that_is_overwritten_or_removed_fails_the_probe(client_for, tmp_path, monkeypatch):
    monkeypatch.setattr("streamrank._web.health.MEMORY_SECONDS", 0)
    with League(path := tmp_path / "club.db") as league:
        league.add(**MATCH)
    sound = path.read_bytes()
    with League(path) as league:
        client = client_for(league)
        assert health(client) == (200, "ok", None)
        path.write_bytes(b"x" * len(sound))
        status, _, reason = health(client)
        assert (status, reason.startswith("club.db is not a streamrank league")) == (503, True)
        path.write_bytes(sound)
        assert health(client) == (200, "ok", None)
        path.unlink()
        assert health(client) == (503, "failing", "The league's file has been removed or emptied.")


def test_a_full_disk_fails_the_probe_for_a_while(client, league, monkeypatch):
    league.add(**MATCH)
    with monkeypatch.context() as patch:
        fill_the_disk(patch)
        assert client.post("/api/matches", json=MATCH).status_code == 503
    assert health(client) == (503, "failing", "The disk is full.")
    assert "streamrank_store_errors_total 1.0" in client.get("/metrics").text
    monkeypatch.setattr("streamrank._web.health.MEMORY_SECONDS", 0)
    assert health(client) == (200, "ok", None)


def test_a_store_that_hangs_fails_the_probe_and_takes_one_thread(client, monkeypatch):
    looks, go_on = [], threading.Event()
    monkeypatch.setattr("streamrank._web.health.ANSWER_SECONDS", 0.02)
    monkeypatch.setattr("streamrank._web.one_league.log_position", lambda path: looks.append(go_on.wait(60)))
    answers = [health(client)[:2] for _ in range(3)]
    go_on.set()
    until(lambda: looks)
    assert (answers, looks) == ([(503, "failing")] * 3, [True])


def test_one_bad_league_degrades_a_folder_and_a_bad_disk_fails_it(client_for, tmp_path, monkeypatch):
    (folder := tmp_path / "leagues").mkdir()
    (folder / "bad.db").write_text("not a league " * 100)
    client = client_for(folder)
    client.post("/api/leagues", json={"name": "good"})
    refused = client.get("/leagues/bad/api/standings")
    assert (refused.status_code, str(folder) in refused.text) == (503, False)
    assert [health(client, f"/leagues/{name}")[0] for name in ("good", "bad", "none")] == [200, 503, 404]
    assert health(client) == (200, "degraded", "These leagues are damaged: bad.")
    with monkeypatch.context() as patch:
        fill_the_disk(patch)
        client.post("/api/leagues", json={"name": "new"})
    assert health(client) == (503, "failing", "The disk is full.")
    folder.rename(tmp_path / "moved")
    assert "folder of leagues can't be read" in health(client)[2]
    assert client.get("/leagues/good/api/info").status_code == 503


def test_the_metrics_count_what_happened_under_labels_that_no_client_chooses(client_for, tmp_path):
    from prometheus_client.parser import text_string_to_metric_families

    client = client_for(tmp_path, most_open=3)
    for name in ("zebra1", "zebra2"):
        client.post("/api/leagues", json={"name": name})
        for body in ([MATCH | {"id": "m"}, MATCH], MATCH | {"id": "m"}, [MATCH, {}, MATCH]):
            client.post(f"/leagues/{name}/api/matches", json=body)
    for path in (
        "/zebra",
        "/leagues/zebra3/api/info",
        "/static/zebra.js",
        "/leagues/zebra1/api/show?name=zebra",
    ):
        client.get(path)
    client.request("ZEBRA", "/api/leagues")
    text = client.get("/metrics").text
    assert "zebra" not in text.lower()
    found = {
        (sample.name.removeprefix("streamrank_"), *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
    expected = {
        ("results_total", "added"): 4,
        ("results_total", "duplicate"): 2,
        ("results_total", "rejected"): 6,
        ("http_requests_total", "POST", "/api/matches", "200"): 4,
        ("http_requests_total", "POST", "/api/matches", "422"): 2,
        ("http_requests_total", "GET", "other", "404"): 1,
        ("http_requests_total", "other", "/api/leagues", "405"): 1,
        ("http_request_duration_seconds_count", "POST", "/api/matches"): 6,
        ("leagues_open",): 2,
        ("leagues_open_limit",): 3,
        ("requests_queued", "writes"): 0,
    }
    assert {key: found.get(key) for key in expected} == expected
