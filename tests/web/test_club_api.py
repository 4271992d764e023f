"""The routes for members, seasons, the sheet, rounds and simulations."""

import json

import pytest

from streamrank._reports.tables import plain

SHEET = "Date,Player 1,Player 2,Score\n" + "".join(
    f"2025-01-{day},Ann,Bob,{day}-3\n" for day in range(10, 20)
)


@pytest.fixture
def club(league):
    league.replay(
        {"a": a, "b": b, "score": "3-1", "time": f"2025-0{month}-01", "context": "clay"}
        for month, (a, b) in enumerate(["AB", "BC", "CD", "DA"], 1)
    )
    return league


def test_members_are_seeded_one_or_many_at_a_time(client, league):
    assert (
        client.post("/api/seed", json={"name": "Ada", "rating": 1700, "error": 50}).json()["event"] == "seed"
    )
    members = [{"name": "Bo", "rating": 1400}, {"name": "Cy", "rating": 1600}]
    assert client.post("/api/seed", json=members).json()["seeded"] == 2
    assert [row.name for row in league.standings()] == ["Ada", "Cy", "Bo"]
    league.undo()
    assert client.post("/api/seed", json={"name": "Ada", "rating": None}).status_code == 200
    assert league.standings() == []


def test_a_season_is_started_listed_and_tabled(client, club):
    assert (
        client.post("/api/season", json={"name": "Spring", "start": "2025-03-01"}).json()["event"] == "season"
    )
    assert [season["name"] for season in client.get("/api/seasons").json()] == ["Spring"]
    for span in ("season=Spring", "since=2025-03-01"):
        rows = client.get(f"/api/standings?{span}&sort=points").json()
        assert [(row["name"], row["points"]) for row in rows] == [("C", 3), ("D", 3), ("A", 0)]
    assert client.get("/api/standings?season=Winter").status_code == 404
    assert client.get("/api/standings?sort=name").status_code == 422


def test_rounds_odds_and_forecasts_are_the_librarys(client, club):
    fixtures = client.post("/api/pair", json={"names": list("ABC"), "scheme": "round-robin"}).json()
    assert fixtures == plain(club.pair(["A", "B", "C"], scheme="round-robin"))
    for request in ({"knockout": ["A", [], "B", "C"]}, {"fixtures": [{"a": "A", "b": "B"}], "since": "2025"}):
        request |= {"runs": 200, "seed": 1}
        assert client.post("/api/simulate", json=request).json() == plain(club.simulate(**request))
    assert client.get("/api/predict?a=A&b=B&line=0.5").json() == plain(club.predict("A", "B", line=0.5))
    assert client.get("/api/compare?a=A&b=B&context=clay").json() == plain(
        club.compare("A", "B", context="clay")
    )


def test_a_sheet_is_previewed_synced_and_confirmed_when_it_shrinks(client, league):
    preview = client.post("/api/sync?name=club.csv&dry_run=true", content=SHEET).json()
    assert (len(preview["changes"]), league.path.exists()) == (10, False)
    client.post("/api/sync?name=club.csv", content=SHEET)
    shrunken, url = SHEET[: SHEET.index("2025-01-11")], "/api/sync?name=copy.csv&source=club.csv"
    assert client.post(url, content=shrunken).status_code == 422
    report = client.post(f"{url}&yes=true", content=shrunken).json()
    assert (report["voided"], league.info().matches) == (9, 1)
    undo = {"log_position": report["log_position"]}
    assert [client.post("/api/undo", json=undo).status_code for _ in range(2)] == [200, 409]
    assert league.info().matches == 10


def test_an_upload_has_a_limit_and_needs_the_right_to_write(client_for, league):
    client = client_for(token="secret")
    for route in ["/api/sync?", "/page/sheet?source=s&", "/page/members?"]:
        url = f"{route}name=club.csv&options={{}}"
        assert client.post(url, content=SHEET).status_code == 401
        large = client.post(url, content=b"x" * (4 * 2**20 + 1), headers={"Authorization": "Bearer secret"})
        assert (large.status_code, "4,194,304 bytes" in large.json()["reason"]) == (413, True)
    assert not league.path.exists()


def test_no_route_reads_a_path_that_a_client_names(client, club, tmp_path):
    path = tmp_path / "private.csv"
    path.write_text("a,b,score,name,rating\nA,Secret,1-0,Secret,1500\n")
    answers = [
        client.post("/api/sync", params={"name": str(path), "source": str(path)}, content=str(path)),
        client.post("/page/members", params={"name": str(path), "options": "{}"}, content=str(path)),
        *(client.post("/api/seed", json=body) for body in (str(path), [str(path)])),
        *(client.post("/api/simulate", json={"fixtures": given}) for given in (str(path), [str(path)])),
    ]
    assert [(answer.status_code, "Secret" in answer.text) for answer in answers] == [(422, False)] * 6


BAD_REQUESTS = [
    ("pair", {"names": "AB"}, "must be a list"),
    ("pair", {"names": None}, "must be a list"),
    ("pair", {"names": ["A", "B"], "scheme": "ladder"}, "swiss"),
    ("pair", {"names": ["A", "B"], "rounds": 2}, '"rounds"'),
    ("pair", {"names": ["A", {"B": None}]}, "share"),
    ("pair", {"names": ["A"] * 257, "scheme": "round-robin"}, "limit of 256"),
    ("pair", {"names": ["A"] * 2001}, "limit of 2,000"),
    ("season", {"start": "2025-01-01"}, '"name"'),
    ("season", {"name": "S", "keep": 2}, "keep"),
    ("seed", {"name": "E", "rating": "high"}, "must be a number"),
    ("simulate", {}, "fixtures"),
    ("simulate", {"knockout": ["A", "B"], "runs": 20_001}, "limit of 20,000"),
    ("simulate", {"knockout": ["A", "B"], "seed": -1}, "seed"),
    ("rename", {"from": "A", "to": "B"}, "already"),
    ("undo", {"log_position": "last"}, "whole number"),
    (f"sync?name=a.csv&options={json.dumps({'preset': 'paper'})}", {}, '"preset"'),
    (f"sync?name=a.csv&options={json.dumps({'columns': {'a': []}})}", {}, "headers"),
]


def test_a_bad_request_is_refused_with_its_reason(client, club):
    before = club.info().log_position
    for route, body, words in BAD_REQUESTS:
        answer = client.post(f"/api/{route}", json=body)
        assert (answer.status_code, words in answer.json()["reason"]) == (422, True), (body, answer.text)
    assert club.info().log_position == before


@pytest.mark.parametrize(
    ("content", "words"),
    [(SHEET + "2025-01-20,Ann,Bob,three", "Correct it."), ("fruit\napple", "headings, such as")],
)
def test_an_unreadable_sheet_is_refused_in_a_members_words(client, content, words):
    reason = client.post("/page/sheet?name=c.csv&source=c.csv&options={}", content=content).json()["reason"]
    assert words in reason
    assert "--" not in reason


@pytest.mark.parametrize(("count", "how"), [(2000, {"scheme": "queue"}), (300, {})])
def test_a_queue_may_be_longer_than_a_round(client, count, how):
    names = [f"id{n}" for n in range(count)]
    answer = client.post("/api/pair", json={"names": names, "size": 5, "allow_new": True, **how})
    assert [len(row["a"] + row["b"]) for row in answer.json()] == [10] * (count // 10)
