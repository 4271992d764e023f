import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from streamrank._records.fields import FIELDS
from streamrank._reports.tables import plain

ADA_BO = {"a": "Ada", "b": "Bo", "score": "3-1"}


def post(client, route, body):
    return client.post(f"/api/{route}", json=body)


def test_one_match_gets_one_record_and_a_list_gets_a_list(client):
    one = post(client, "matches", ADA_BO).json()
    assert one["status"] == "added"
    assert [(row["name"], row["change"] > 0) for row in one["ratings"]] == [("Ada", True), ("Bo", False)]
    several = post(
        client, "matches", [ADA_BO | {"id": "x"}, {"sides": ["Ada", "Bo", "Cy"], "places": [2, 3, 1]}]
    )
    assert [len(record["ratings"]) for record in several.json()] == [2, 3]
    assert post(client, "matches", []).json() == []


def test_a_list_is_taken_all_or_nothing(client, league):
    post(client, "matches", ADA_BO)
    answer = post(client, "matches", [ADA_BO, ADA_BO | {"score": "three-one"}])
    assert answer.status_code == 422
    assert "three-one" in answer.json()["reason"]
    assert "2" in answer.json()["reason"]
    assert league.info().matches == 1


def test_an_id_counts_once_and_is_refused_with_other_content(client, league):
    assert post(client, "matches", ADA_BO | {"id": "m"}).json()["status"] == "added"
    assert post(client, "matches", ADA_BO | {"id": "m"}).json()["status"] == "duplicate"
    clash = post(client, "matches", ADA_BO | {"id": "m", "score": "0-2"})
    assert clash.status_code == 409
    assert "3-1" in clash.json()["reason"] and "0-2" in clash.json()["reason"]
    assert league.info().matches == 1


def test_standings_are_the_list_that_the_command_prints(client, league):
    post(client, "matches", [ADA_BO, {"a": "Bo", "b": "Cy", "winner": "a"}])
    printed = subprocess.check_output(
        [sys.executable, "-m", "streamrank", "--db", league.path, "standings", "--format", "json"]
    )
    served = client.get("/api/standings").json()
    assert served == [pytest.approx(row, abs=0.1) for row in json.loads(printed)]
    part = client.get("/api/standings?top=1&offset=1")
    assert (part.json(), part.headers["x-total-count"]) == (served[1:2], "3")


def test_reads_give_what_the_library_gives(client, league):
    post(client, "matches", [ADA_BO | {"id": "m"}, {"a": "Ada+Cy", "b": "Bo+Di", "winner": "b"}])
    expected = {
        "predict?a=Ada%2BBo&b=Cy%2BDi&home=true": league.predict("Ada+Bo", "Cy+Di", home=True),
        "matches?name=Cy": league.matches("Cy"),
        "show?name=ada": league.show("Ada"),
        "history?name=Bo": league.history("Bo"),
        "compare?a=Ada&b=Bo": league.compare("Ada", "Bo"),
        "explain?id=m": league.explain("m"),
        "teams?name=Ada&name=Bo&name=Cy&name=Di": league.teams(["Ada", "Bo", "Cy", "Di"]),
        "suggest?count=2": league.suggest(2),
    }

    def rounded(text):
        return json.loads(text, parse_float=lambda digits: round(float(digits), 2))

    for route, report in expected.items():
        assert rounded(client.get(f"/api/{route}").text) == rounded(json.dumps(plain(report))), route
    assert client.get("/api/info").json() == plain(league.info()) | {"path": None}


def test_corrections(client, league):
    post(client, "matches", [ADA_BO | {"id": "1"}, {"id": "2", "a": "Adda", "b": "Cy", "winner": "a"}])
    assert post(client, "amend", {"id": "1", "score": "0-2"}).json()["event"] == "amend"
    assert league.matches("Bo")[0]["score"] == "0-2"
    post(client, "merge", {"from": "Adda", "into": "Ada"})
    assert league.show("Ada").standing.games == 2
    post(client, "void", {"id": 2, "reason": "never played"})
    assert league.info().matches == 1
    assert client.post("/api/undo").status_code == 200
    assert league.info().matches == 2
    post(client, "void", {"competitor": "Ada"})
    assert league.info().matches == 0


@pytest.mark.parametrize(
    ("route", "body", "status", "words"),
    [
        ("matches", b"", 400, "empty"),
        ("matches", b'{"a": "Ada",', 400, "not valid JSON"),
        ("matches", b"a=Ada&b=Bo", 400, "not valid JSON"),
        ("matches", b'{"a": "Zo\xeb"}', 400, "UTF-8"),
        ("matches", b"[" * 100_000, 400, "nested"),
        ("matches", b'{"a": "Ada", "a": "Cy", "b": "Bo", "margin": 1}', 400, "twice"),
        ("matches", b'{"a": "Ada", "b": "Bo", "margin": ' + b"9" * 5000 + b"}", 400, "digits"),
        ("matches", b'{"a": "Ada", "b": "Bo", "margin": NaN}', 422, "must be a number"),
        ("matches", b'{"a": "Ada", "b": "Bo", "margin": 1e999}', 422, "limits"),
        ("matches", b'{"a": "\\ud800", "b": "Bo", "margin": 1}', 422, "encoding"),
        ("matches", b'{"a": "Ada", "b": "Bo", "scor": "1-0"}', 422, '"score"'),
        ("matches", b'{"a": "Ada", "b": "Bo"}', 422, "no result"),
        ("matches", b'"Ada"', 422, "object"),
        ("matches", b"[null]", 422, "object"),
        ("matches", b" " * 1_048_577, 413, "1,048,576 bytes"),
        ("void", b"[]", 422, "object"),
        ("void", b"{}", 422, "id"),
        ("void", b'{"id": ["m"]}', 422, "must be text"),
        ("void", b'{"id": "nothing"}', 404, "nothing"),
        ("amend", b'{"score": "1-0"}', 422, '"id"'),
        ("amend", b'{"id": "m", "self": 1}', 422, '"self"'),
        ("amend", b'{"id": {}, "score": "1-0"}', 422, "id"),
        ("merge", b'{"from": "Adda", "into": "Bo"}', 404, '"Ada"'),
        ("undo", b'{"id": "m"}', 422, "/api/void"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_body_is_refused_with_its_reason(client, league, route, body, status, words):
    league.add(**ADA_BO, id="m")
    before = league.info().log_position
    answer = client.post(f"/api/{route}", content=body)
    assert (answer.status_code, answer.json()["status"]) == (status, "rejected")
    assert words in answer.json()["reason"]
    assert league.info().log_position == before


@pytest.mark.parametrize(
    ("url", "status", "words"),
    [
        ("/api/predict?a=Adda&b=Bo", 404, 'Did you mean "Ada"'),
        ("/api/predict?a=Ada+Bo&b=Cy", 404, "%2B"),
        ("/api/predict?a=Ada", 422, '"b"'),
        ("/api/standings?top=-1", 422, '"top"'),
        ("/api/standings?min-games=5", 422, "min_games"),
        ("/api/standings?as_of=soon", 422, "soon"),
        ("/api/standing", 404, "/openapi.json"),
        ("/api/void", 405, "GET /api/void"),
        ("/static/%2e%2e/app.py", 404, "There is no"),
    ],
)
def test_a_bad_query_is_refused_with_its_reason(client, league, url, status, words):
    league.add(**ADA_BO)
    answer = client.get(url)
    assert answer.status_code == status
    assert words in answer.json()["reason"]


def test_nothing_but_a_good_result_creates_the_file(client, tmp_path):
    assert client.get("/").status_code == 200
    assert client.get("/api/standings").json() == []
    assert client.get("/page/overview").json()["competitors"] == 0
    assert client.get("/api/predict?a=Ada&b=Bo").status_code == 404
    assert client.post("/api/undo").is_client_error
    assert post(client, "matches", {"a": "Ada"}).is_client_error
    assert list(tmp_path.iterdir()) == []
    post(client, "matches", ADA_BO)
    assert len(client.get("/api/standings").json()) == 2


def test_the_description_and_the_manual_cover_the_same_routes(client_for):
    client = client_for(token="secret")
    description = client.get("/openapi.json").json()
    routes = {f"{method.upper()} {path}" for path, item in description["paths"].items() for method in item}
    manual = (Path(__file__).parents[2] / "docs" / "http.md").read_text()
    assert routes | {"GET /api/leagues", "POST /api/leagues"} == set(
        re.findall(r"^\| `((?:GET|POST) /[\w/]+)", manual, re.MULTILINE)
    )
    add = description["paths"]["/api/matches"]["post"]
    assert set(add["requestBody"]["content"]["application/json"]["schema"]["oneOf"][0]["properties"]) == set(
        FIELDS
    )
    assert add["security"] == [{"token": []}]
    assert client.get("/docs").status_code == client.get("/redoc").status_code == 404


def test_a_cluster_is_taken_amended_and_described(client):
    client.post("/api/matches", json={"a": "Ada", "b": "Bo", "winner": "a", "id": "v", "cluster": 12})
    assert client.get("/api/matches").json()[0]["cluster"] == "12"
    client.post("/api/amend", json={"id": "v", "cluster": None})
    assert "cluster" not in client.get("/api/matches").json()[0]
    assert '"cluster"' in client.get("/openapi.json").text


def test_the_standings_come_pool_by_pool_or_for_one_pool(client, league):
    league.add_all([{"a": a, "b": b, "winner": "a"} for a, b in ("AB", "BC", "YZ")])
    rows = client.get("/api/standings").json()
    assert [(row["name"], row["pool_rank"]) for row in rows] == list(
        zip("ABCYZ", (1, 2, 3, 1, 2), strict=True)
    )
    second = client.get("/api/standings?pool=2&top=1")
    assert (second.json()[0]["name"], second.headers["X-Total-Count"]) == ("Y", "2")
    assert [client.get(f"/api/standings?pool={pool}").status_code for pool in (0, 3)] == [422, 404]


def test_a_forecast_for_a_past_time_leaves_out_later_results(client, league):
    league.add("Ada", "Bo", time="2024-01-01")
    address = "/api/predict?a=Ada&b=Bo&time="
    then = client.get(address + "2024-02-01").json()
    league.add("Bo", "Ada", time="2024-02-01")
    assert client.get(address + "2024-02-01").json() == pytest.approx(then)
    assert client.get(address + "2024-02-02").json()["p_a"] < then["p_a"]
    assert client.get(address + "soon").status_code == client.get("/api/standings?as_of=soon").status_code


def test_no_route_drops_a_repeated_parameter(client, league):
    from streamrank._web import club_routes, page_routes, read_routes, upload_routes

    league.add(**ADA_BO)
    taken = set()
    for module in (read_routes, club_routes, page_routes, upload_routes):
        for route in module.router.routes:
            [method] = route.methods
            for name in (field.name for field in route.dependant.query_params):
                answer = client.request(method, f"{route.path}?{name}=1&{name}=2")
                if (answer.status_code, f'"{name}" takes one value' in str(answer.json())) != (422, True):
                    taken.add(f"{route.path} {name}")
    lists = {
        "/api/standings name",
        "/api/teams name",
        "/api/suggest name",
        "/page/versus a",
        "/page/versus b",
    }
    assert taken == lists
    assert len(client.get("/api/standings?top=1&top=1").json()) == 1


def test_many_names_or_the_rows_around_one_keep_their_ranks(client, league):
    league.replay({"a": f"P{n}", "b": f"P{n + 1}", "margin": 3} for n in range(14))
    table = client.get("/api/standings").json()
    second, middle, last = (table[at]["name"] for at in (1, 7, 14))
    assert client.get("/api/standings", params={"name": [last, second]}).json() == [table[1], table[14]]
    assert client.get("/api/standings", params={"around": middle}).json() == table[2:13]
    assert client.get("/api/standings", params={"around": middle, "top": 3}).json() == table[6:9]
    by_shown = [row["shown"] for row in client.get("/api/standings?sort=shown").json()]
    assert by_shown == sorted((row["shown"] for row in table), reverse=True)
    assert client.get("/api/standings?name=P1&name=Nobody").status_code == 404


def test_stats_and_quitters_are_taken_and_amended_and_a_receipt_has_the_shown_rating(client):
    fields = {"stats": {"Ada": 7, "Bo": -2}, "left": ["Bo"]}
    receipt = post(client, "matches", ADA_BO | fields | {"id": "m"}).json()
    assert [row["shown"] for row in receipt["ratings"]] == [
        r["shown"] for r in client.get("/api/standings").json()
    ]
    assert fields.items() <= client.get("/api/matches").json()[0].items()
    post(client, "amend", {"id": "m", "stats": {"Ada": 1, "Bo": 2}, "left": None})
    [stored] = client.get("/api/matches").json()
    assert (stored["stats"], "left" in stored) == ({"Ada": 1, "Bo": 2}, False)


def test_an_erased_name_is_in_no_answer_and_no_file(client, tmp_path):
    def everything():
        routes = [
            "api/standings",
            "api/matches",
            "api/explain?id=m",
            "page/overview",
            "page/changes",
            "metrics",
        ]
        answers = [client.get(f"/{route}").content for route in [*routes, "page/names?search=zeb"]]
        return b"".join(answers + [path.read_bytes() for path in tmp_path.iterdir()]).lower()

    post(client, "matches", ADA_BO | {"id": "m", "a": "Zebedee", "stats": {"Zebedee": 1, "Bo": 0}})
    assert client.get("/api/show?name=Zebedee").headers["cache-control"] == "no-store"
    assert b"zebedee" in everything()
    assert post(client, "erase", {"name": "Zebedee"}).json()["event"] == "erase"
    assert b"zebedee" not in everything()
    assert post(client, "erase", {"name": "Zebedee"}).status_code == 404
