"""Real requests and answers, held against the OpenAPI description."""

from collections import defaultdict

import pytest

from streamrank import League

Validator = pytest.importorskip("jsonschema", reason='needs the extra "test"').Draft202012Validator

DUEL = {"a": "Ada", "b": "Bo", "score": "3-1"}
EVERY_FIELD = [
    DUEL | {"id": 1, "time": "2025-01-01", "home": True, "context": "clay", "head_start": 1, "kind": None},
    {"id": "2", "a": "Ada+Cy", "b": {"Bo": 1, "Di": 0.5}, "winner": "a", "time": "2025-02-01"}
    | {"stats": {"Ada": 3, "Cy": 1.5, "Bo": -2}, "left": ["Di"]},
    {"sides": ["Ada", ["Bo", "Cy"], "Di"], "places": [1, 2, 2], "weight": 0.5, "time": "2025-02-02"},
    {
        "a": "Cy",
        "b": "Eve",
        "margin": 2,
        "kind": "blitz",
        "covariates": {"wind": 1},
        "variance": 2,
        "cluster": 7,
    },
    {"terms": [["Ada", "attack", 1], ["Bo", "defence", -1]], "margin": 1},
]
NAMES = ["Ada", "Bo", "Cy", "Di"]

# A route, the status that it must give, and its query or its body. Each of these requests is a valid one.
POSTS = [
    ("matches", 200, EVERY_FIELD),
    ("matches", 200, EVERY_FIELD[0]),
    ("matches", 409, DUEL | {"id": 1, "score": "0-9"}),
    ("amend", 200, {"id": 1, "head_start": None, "home": None}),
    ("amend", 200, {"id": "2", "stats": {"Ada": 1, "Bo": 0}, "left": None}),
    ("seed", 200, {"name": "Flo", "rating": 1600, "error": None}),
    ("seed", 200, [{"name": "Gus", "rating": 1400, "error": 80}]),
    ("seed", 200, {"name": "Gus", "rating": None}),
    ("season", 200, {"name": "Spring", "start": "2025-01-15", "keep": None}),
    ("pair", 200, {"names": [*NAMES, "New"], "scheme": None, "allow_new": True}),
    ("pair", 200, {"names": NAMES[:3], "scheme": "round-robin"}),
    ("pair", 200, {"names": ["Ada+Bo", ["Cy", "Di"], "Eve"], "scheme": "queue", "size": 2}),
    ("simulate", 200, {"knockout": ["Ada", [], "Bo", "Cy"], "runs": 20}),
    ("simulate", 200, {"fixtures": [{"a": "Ada", "b": "Bo"}], "season": "Spring", "runs": 20}),
]
GETS = [
    ("standings", 200, {"all": True}),
    ("standings", 200, {"season": "Spring", "sort": "points"}),
    ("standings", 200, {"name": NAMES[:2], "sort": "shown"}),
    ("standings", 200, {"around": "Bo", "top": 3}),
    ("predict", 200, {"a": "Ada", "b": "Bo", "line": 0.5}),
    ("matches", 200, {}),
    ("show", 200, {"name": "Ada"}),
    ("show", 200, {"name": "Flo"}),
    ("show", 404, {"name": "Nobody"}),
    ("history", 200, {"name": "Ada"}),
    ("compare", 200, {"a": "Ada", "b": "Flo"}),
    ("explain", 200, {"id": "2"}),
    ("teams", 200, {"name": [*NAMES[:3], "New"], "allow_new": True}),
    ("suggest", 200, {"count": 1}),
    ("seasons", 200, {}),
    ("info", 200, {}),
]
LAST_POSTS = [
    ("merge", 200, {"from": "Eve", "into": "Di"}),
    ("rename", 200, {"from": "Di", "to": "Dee"}),
    ("void", 200, {"id": 1, "reason": "practice"}),
    ("undo", 409, {"log_position": 1}),
    ("undo", 200, {}),
    ("erase", 200, {"name": "Dee"}),
]


def closed(schema):
    """The same, but a field that it does not describe is an error."""
    return schema | {"additionalProperties": False} if "properties" in schema else schema


class Checked:
    """A client that fails the test wherever the description and the server disagree."""

    def __init__(self, client):
        self._client, self.answered = client, defaultdict(set)
        described = client.get("/openapi.json").json()
        self.paths = described["paths"]
        self._components = {"schemas": {k: closed(v) for k, v in described["components"]["schemas"].items()}}

    def errors(self, value, schema):
        validator = Validator(schema | {"components": self._components})
        return [error.message for error in validator.iter_errors(value)]

    def faults_of(self, operation, params=None, json=None, **_):
        known = {each["name"]: each for each in operation.get("parameters", ()) if each["in"] == "query"}
        query = {
            "properties": {name: each["schema"] for name, each in known.items()},
            "required": [name for name, each in known.items() if each["required"]],
        }
        faults = self.errors(params or {}, closed(query))
        if json is not None:
            faults += self.errors(json, operation["requestBody"]["content"]["application/json"]["schema"])
        return faults

    def send(self, method, path, status, is_valid=True, league="duel", **request):
        operation = self.paths[path][method]
        assert (self.faults_of(operation, **request) == []) == is_valid, (path, request)
        answer = self._client.request(method, path.format(league=league), **request)
        assert answer.status_code == status, (path, answer.text)
        response = operation["responses"][str(status)]
        media_type = answer.headers["content-type"].partition(";")[0]
        body = answer.json() if media_type == "application/json" else answer.text
        assert self.errors(body, response["content"][media_type]["schema"]) == [], (path, body)
        for header in {"X-Total-Count", "Retry-After"}:
            assert header not in answer.headers or header in response["headers"]
        self.answered[method, path].add(status)


@pytest.mark.parametrize("base", ["", "/leagues/{league}"], ids=["one league", "a folder"])
def test_every_route_takes_and_gives_what_is_described(client_for, league, tmp_path, base):
    api = Checked(client_for(tmp_path if base else league))
    if base:
        api.send("post", "/api/leagues", 201, json={"name": "duel", "preset": None})
        api.send("post", "/api/leagues", 200, json={"name": "duel", "preset": "live"})
        api.send("post", "/api/leagues", 422, is_valid=False, json={"name": "a b"})
        api.send("get", "/api/leagues", 200)
    for method, part, requests in [
        ("post", "json", POSTS),
        ("get", "params", GETS),
        ("post", "json", LAST_POSTS),
    ]:
        for route, status, given in requests:
            api.send(method, f"{base}/api/{route}", status, **{part: given})
    api.send("post", f"{base}/api/sync", 200, params={"name": "s.csv"}, content="a,b,score\nAda,Bo,2-0\n")
    for path in ("/metrics", "/healthz", f"{base}/healthz"):
        api.send("get", path, 200)
    described = {(method, path) for path, item in api.paths.items() for method in item}
    succeeded = {operation for operation, statuses in api.answered.items() if 200 in statuses}
    assert described - succeeded == {("get", f"{base}/api/events")}  # which never ends
    assert list(api.paths[f"{base}/api/events"]["get"]["responses"]["200"]["content"]) == [
        "text/event-stream"
    ]


def test_every_refusal_is_described(client_for, tmp_path):
    with League(tmp_path / "duel.db") as league:
        league.add(**DUEL)
    (tmp_path / "bad.db").write_text("not a league " * 100)
    api, key = Checked(client_for(tmp_path, token="secret")), {"Authorization": "Bearer secret"}
    add, info = "/leagues/{league}/api/matches", "/leagues/{league}/api/info"
    api.send("post", add, 400, content="{", headers=key)
    api.send("post", add, 401, json=DUEL)
    api.send("post", add, 413, content=" " * 2**21, headers=key)
    api.send("post", add, 422, is_valid=False, json=DUEL | {"stats": [1, 2]}, headers=key)
    api.send("post", add, 503, league="bad", json=DUEL, headers=key)
    api.send("post", "/leagues/{league}/api/amend", 422, is_valid=False, json={"score": None}, headers=key)
    api.send("get", info, 403, headers={"host": "other.example"})
    api.send("get", info, 422, is_valid=False, params={"top": 1})
    api.send("get", info, 503, league="bad")
    api.send("get", "/leagues/{league}/api/events", 404, league="none")
    api.send("get", "/leagues/{league}/healthz", 503, league="bad")
