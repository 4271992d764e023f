"""A game's leagues in real Chromium: behind a proxy, on a bad connection, and with stats and quitters."""

from streamrank import League
from tests.web.pages import answer, box, enter, expect, follow, hold, names_on, press, served
from tests.web.servers import proxy, running, site_of


def test_leagues_under_a_prefix_share_the_password_and_nothing_else(open_page, tmp_path):
    for name in ("duel", "squads"):
        with League(tmp_path / f"{name}.db") as league:
            league.init()
    with running(site_of(tmp_path, token="secret")) as server, proxy(server, "/ratings", strips=True) as top:
        page = open_page(f"{top}/")
        follow(page, "duel")
        follow(page, "Enter the first result")
        page.route("**/duel/api/matches", lambda route: route.abort())
        enter(page, "Ada", "Bo", "3-1")
        box(page, "Password").fill("secret")
        answer(page, "Continue")
        expect(page.get_by_role("button", name="Try again")).to_be_visible()

        # The other league must not offer to send that result, which would store it there.
        page.goto(f"{top}/leagues/squads/#/enter")
        enter(page, "Cy", "Di", "2-0")
        expect(page.locator(".receipts")).to_contain_text("Result saved")
        expect(page.locator(".receipts")).not_to_contain_text("Ada")
        expect(page.locator("#connection")).to_have_text("Live")


def test_a_read_that_never_ends_does_not_stop_the_refresh(open_page, league):
    league.add("Ada", "Bo")
    with served(league) as site:
        page = open_page(site)
        expect(names_on(page)).to_have_count(2)
        page.evaluate(
            "() => { const real = AbortSignal.timeout; AbortSignal.timeout = (ms) => real(ms / 50) }"
        )
        never_answered = hold(page, "**/page/overview")
        league.add("Cy", "Bo")
        never_answered()
        expect(names_on(page)).to_have_count(3)
        expect(page.locator("#problem")).to_be_empty()


def test_stats_and_quitters_survive_an_edit_and_follow_a_corrected_name(open_page, league):
    stats = {"Ada": 7, "Cy": 0, "Bo": -2, "Di": 1}
    league.add("Ada+Cy", "Bo+Di", "3-1", id="m", stats=stats, left=["Di"], time="2024-01-01")
    league.add("Eve", "Bo", time="2024-01-01")
    with served(league) as site:
        page = open_page(f"{site}#/amend?id=m")
        box(page, "Score").fill("3-2")
        press(page, "Save changes")
        expect(page.locator(".match")).to_contain_text("Stats: Ada 7, Cy 0, Bo -2, Di 1Left early: Di")

        follow(page, "Amend")
        box(page, "First side, member 2").fill("")
        box(page, "Second side, member 2").fill("Eve")
        box(page, "Score").press("Enter")
        expect(page.locator(".match")).to_contain_text("Left early: Eve")
    stored = league._match("m")
    assert (stored["score"], stored["stats"], stored["left"]) == (
        "3-2",
        {"Ada": 7, "Bo": -2, "Eve": 1},
        ["Eve"],
    )
