import pytest

from streamrank import InputError

MATCH = '{"a": "Ada", "b": "Bo", "score": "3-1"}'
FORM = "application/x-www-form-urlencoded"


def write(client, **headers):
    named = {name.replace("_", "-"): value for name, value in headers.items()}
    return client.post("/api/matches", content=MATCH, headers=named)


@pytest.mark.parametrize(
    "headers",
    [
        {},
        {"content_type": FORM},  # curl -d
        {"origin": "http://127.0.0.1:8000"},
        {"origin": "http://localhost:8000", "host": "localhost:8000", "sec_fetch_site": "same-origin"},
        {"host": "[::1]:8000"},
    ],
)
def test_scripts_and_the_servers_own_page_can_write(client, headers):
    assert write(client, **headers).json()["status"] == "added"


@pytest.mark.parametrize(
    "headers",
    [
        {"origin": "https://other.example", "content_type": "text/plain"},
        {"origin": "http://127.0.0.1:9000"},
        {"origin": "null"},
        {"origin": "http://["},
        {"referer": "https://other.example/page"},
        {"sec_fetch_site": "cross-site"},
        {"sec_fetch_site": "same-site"},
        {
            "host": "other.example:8000",
            "origin": "http://other.example:8000",
            "sec_fetch_site": "same-origin",
        },
        {"x_forwarded_for": "203.0.113.7"},
    ],
)
def test_other_sites_and_proxied_visitors_cannot_write(client, tmp_path, headers):
    assert write(client, **headers).status_code == 403
    assert list(tmp_path.iterdir()) == []


def test_a_server_that_knows_of_its_proxy_trusts_no_client_that_looks_local(client_for):
    assert write(client_for(is_proxied=True)).status_code == 403


def test_every_write_route_is_guarded(client):
    paths = [path for path, item in client.get("/openapi.json").json()["paths"].items() if "post" in item]
    statuses = [client.post(path, headers={"origin": "https://other.example"}).status_code for path in paths]
    assert statuses == [403] * 12


@pytest.mark.parametrize("host", ["other.example", "localhost.other.example", "127.0.0.1.other.example:8000"])
def test_a_rebound_name_cannot_even_read(client, host):
    answer = client.get("/api/standings", headers={"host": host})
    assert answer.status_code == 403
    assert "STREAMRANK_HOSTS" in answer.json()["reason"]


@pytest.mark.parametrize("rules", [{"loopback": False}, {"proxied_hosts": frozenset({"club.example"})}])
def test_a_server_that_others_can_reach_is_read_only_without_a_token(client_for, rules):
    client = client_for(**rules)
    assert client.get("/page/overview", headers={"host": "club.example"}).json()["writing"] == "closed"
    refused = write(client, host="club.example")
    assert refused.status_code == 403
    assert "STREAMRANK_TOKEN" in refused.json()["reason"]
    with_token = client_for(**rules, token="secret")
    assert write(with_token, host="club.example", authorization="Bearer secret").status_code == 200


@pytest.mark.parametrize(
    ("headers", "words"),
    [
        ({}, "Authorization: Bearer"),
        ({"authorization": "Basic secret"}, "Authorization: Bearer"),
        ({"authorization": "Bearer"}, "wrong"),
        ({"authorization": "Bearer secre"}, "wrong"),
        ({"authorization": "Bearer sécret".encode()}, "wrong"),
    ],
)
def test_with_a_token_writes_need_it_and_reads_do_not(client_for, headers, words):
    client = client_for(token="secret")
    refused = write(client, **headers)
    assert (refused.status_code, refused.headers["www-authenticate"]) == (401, "Bearer")
    assert words in refused.json()["reason"]
    assert client.get("/api/standings").json() == []


def test_the_page_cannot_be_framed_or_load_from_elsewhere(client):
    policy = client.get("/").headers["content-security-policy"]
    assert "default-src 'self'" in policy and "frame-ancestors 'none'" in policy


GAME = "https://game.example"


def test_allowed_sites_can_read_the_api_and_nothing_else(client_for):
    def allowed(client, path, origin=GAME):
        return client.get(path, headers={"origin": origin}).headers.get("access-control-allow-origin")

    client = client_for(origins=frozenset({GAME}))
    assert [allowed(client, path) for path in ("/api/standings", "/api/show?name=x", "/openapi.json")] == [
        GAME
    ] * 3
    assert [allowed(client, path) for path in ("/", "/page/overview", "/metrics", "/healthz")] == [None] * 4
    assert [allowed(client, "/api/info", other) for other in (f"{GAME}.other.example", "null")] == [None] * 2
    assert allowed(client_for(), "/api/info") is None
    assert allowed(client_for(origins=frozenset("*")), "/api/info") == "*"
    headers = client.get("/api/standings", headers={"origin": GAME}).headers
    assert "X-Total-Count" in headers["access-control-expose-headers"]
    assert "access-control-allow-credentials" not in headers


@pytest.mark.parametrize("origin", [GAME, "*"])
def test_an_allowed_site_gets_past_no_guard(client_for, tmp_path, origin):
    client = client_for(origins=frozenset({origin}), token="secret")

    def preflight(method):
        return client.options(
            "/api/matches", headers={"origin": GAME, "access-control-request-method": method}
        )

    assert preflight("GET").headers["access-control-allow-methods"] == "GET, HEAD"
    refusals = [
        preflight("POST"),
        write(client, origin=GAME, authorization="Bearer secret"),
        write(client, origin=GAME, authorization="Bearer secret", access_control_request_method="GET"),
        client.get("/api/standings", headers={"origin": GAME, "host": "game.example"}),
    ]
    assert [(each.status_code, "access-control-allow-origin" in each.headers) for each in refusals] == [
        (403, False)
    ] * 4
    assert list(tmp_path.iterdir()) == []


def test_an_origin_is_spelt_as_a_browser_would_or_refused():
    cors = pytest.importorskip("streamrank._web.cors", reason='needs the extra "web"')
    assert list(map(cors.parse_origin, ["HTTPS://Game.example:443/", "http://[::1]:3000"])) == [
        GAME,
        "http://[::1]:3000",
    ]
    for text in (
        "game.example",
        f"{GAME}/play",
        "https://*.example",
        "null",
        f"{GAME},{GAME}",
        f"{GAME}:x",
        "",
    ):
        with pytest.raises(InputError, match="--allow-origin"):
            cors.parse_origin(text)
