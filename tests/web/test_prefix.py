"""Behind a reverse proxy that shows the server under a path."""

import pytest

from streamrank import InputError, League
from tests.web.servers import proxy, running, site_of

httpx = pytest.importorskip("httpx")


@pytest.mark.parametrize(
    ("prefix", "strips", "is_told"),
    [
        ("/game/ratings", True, False),
        ("/game/ratings", False, True),
        ("/ratings", True, True),
        ("/api", False, True),
    ],
)
def test_every_address_that_the_server_gives_stays_under_the_prefix(tmp_path, prefix, strips, is_told):
    with League(tmp_path / "duel.db") as league:
        league.add("Ada", "B&o")
    site = site_of(tmp_path, root_path=prefix * is_told, token="secret")
    with (
        running(site) as server,
        proxy(server, prefix, strips) as top,
        httpx.Client(follow_redirects=True, trust_env=False) as client,
    ):
        arrivals = {
            "/leagues": "/",
            "/leagues/": "/",
            "/leagues/duel": "/leagues/duel/",
            "/leagues/duel/static/live.js": "/leagues/duel/static/live.js",
            "/leagues/duel/api/show/?name=B%26o": "/leagues/duel/api/show?name=B%26o",
            "/api/leagues/": "/api/leagues",
        } | ({} if strips else {"": "/"})
        for asked, reached in arrivals.items():
            answer = client.get(top + asked)
            assert (answer.status_code, answer.url) == (200, top + reached)
        for place, route in [("", "/leagues/{league}/api/info"), ("/leagues/duel", "/api/info")]:
            described = client.get(f"{top}{place}/openapi.json")
            base = str(described.url.join(described.json()["servers"][0]["url"])).rstrip("/")
            assert route in described.json()["paths"]
            assert base + route.format(league="duel") == f"{top}/leagues/duel/api/info"
        made = client.post(
            f"{top}/api/leagues", json={"name": "new"}, headers={"Authorization": "Bearer secret"}
        )
        assert made.url.join(made.headers["location"]) == f"{top}/leagues/new/"
        with client.stream("GET", f"{top}/leagues/new/api/events") as events:
            assert any("log_position" in line for line in events.iter_lines())


def test_a_prefix_is_tidied_or_refused():
    from streamrank._web.addresses import parse_root_path

    assert [parse_root_path(text) for text in ("a/b/", "/", None)] == ["/a/b", "", ""]
    for text in ("https://game.example/ratings", "/a/../b", "/a?b", "/a b"):
        with pytest.raises(InputError, match="--root-path"):
            parse_root_path(text)
