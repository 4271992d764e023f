"""The page in real headless Chromium."""

import os
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

from replay.http_server import serving
from streamrank._simulation import simulate
from streamrank._web import views
from streamrank._web.publishing import publish
from tests.scenarios.test_pools import JUNIORS, fill

pytest.importorskip("fastapi", reason='needs the extra "web"')
expect = pytest.importorskip("playwright.sync_api", reason='needs the extra "test"').expect

MARKUP = "<img src=x onerror=alert(1)>"
PHONE = {"viewport": {"width": 360, "height": 740}}


def enter(page, a, b, score):
    page.get_by_label("First side", exact=True).fill(a)
    page.get_by_label("Second side", exact=True).fill(b)
    page.get_by_label("Score", exact=True).fill(score)
    page.get_by_label("Score", exact=True).press("Enter")


def names_on(page):
    return page.locator("tbody .who bdi")


def assert_fits_the_screen(page):
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_result_entered_on_one_page_appears_on_another_and_can_be_undone(open_page, league):
    with serving(league.path) as server:
        wall, desk = open_page(server.url), open_page(server.url)
        expect(wall.get_by_role("heading", name="The top spot is open")).to_be_visible()
        desk.get_by_role("link", name="Enter the first result").click()
        enter(desk, MARKUP, "Bo", "three")
        expect(desk.locator(".fault")).to_contain_text("is not a score")
        assert not os.path.exists(league.path)

        enter(desk, MARKUP, "Bo", "3-1")
        expect(desk.locator(".receipt")).to_contain_text(MARKUP)
        expect(names_on(wall)).to_have_text([MARKUP, "Bo"])

        wall.locator("tbody").get_by_role("link", name=MARKUP).click()
        expect(wall.get_by_role("heading", level=2)).to_contain_text(MARKUP)
        expect(wall.locator(".chart polygon")).to_have_count(2)
        expect(wall.locator(".results li")).to_contain_text(["3-1"])
        assert wall.locator("img").count() == desk.locator("img").count() == 0

        # Somebody else's newer result must outlive this page's undo.
        wall.go_back()
        league.add("Cy", "Di", id="newer")
        expect(names_on(wall)).to_have_count(4)
        desk.get_by_role("button", name="Undo").click()
        expect(names_on(wall)).to_have_text(["Cy", "Di"])
        assert [match["id"] for match in league.matches()] == ["newer"]

        desk.get_by_role("button", name="Remove Cy beat Di").click()
        expect(names_on(wall)).to_have_count(0)


@pytest.mark.parametrize("is_served", [True, False])
def test_no_rank_or_medal_spans_two_pools(open_page, league, tmp_path, is_served):
    fill(league)
    league.replay({"a": f"x{n}", "b": f"y{n}", "winner": "a", "time": "2024-04-01"} for n in range(19))
    league.add("x0", "z", time="2024-04-01")
    league.add("z", "zz", time="2024-04-01")
    publish(league, tmp_path / "out.html")
    with serving(league.path) as server:
        page = open_page(server.url if is_served else (tmp_path / "out.html").as_uri())
        juniors = page.get_by_role("table", name="Pool 3", exact=True)
        expect(juniors.locator(".rank")).to_have_text(["1", "2", "3"])
        expect(page.locator("tr:has(.medal-1) bdi")).to_have_text([league.standings()[0].name, "x0"])
        expect(page.locator('tr[data-name="x0"] .badge')).to_have_text("provisional: few games")
        expect(page.get_by_role("table", name="Unplayed").locator(".rank")).to_have_text([""])

        page.get_by_role("combobox", name="Pool").select_option("3")
        expect(names_on(page)).to_have_text(JUNIORS)
        juniors.get_by_role("link", name="Jo").click()
        expect(page.locator(".tile").nth(1)).to_have_text("Rank in pool 31likely 1")
        page.go_back()
        page.get_by_role("combobox", name="Pool").select_option("0")
        page.get_by_role("table", name="Unplayed").get_by_role("link", name="Sam").click()
        expect(page.locator(".tile").nth(1)).to_contain_text("Unplayed")


def test_paging_searching_and_forecasts_from_the_keyboard_on_a_phone(open_page, league):
    league.replay(simulate(60, 190, days=200).records())
    table = [row.name for row in league.standings()]
    with serving(league.path, STREAMRANK_TOKEN="secret") as server:
        page = open_page(server.url, color_scheme="dark", **PHONE)
        expect(names_on(page)).to_have_text(table[:50])
        expect(page.locator("html")).to_have_attribute("data-theme", "dark")
        assert_fits_the_screen(page)
        page.get_by_role("button", name="Next").press("Enter")
        expect(names_on(page)).to_have_text(table[50:])
        expect(page.get_by_role("button", name="Next")).to_be_focused()

        page.keyboard.press("/")
        page.keyboard.type(table[7].upper())
        expect(names_on(page)).to_have_text([table[7]])
        page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        chart = page.get_by_role("slider")
        expect(chart.locator("polyline")).to_be_attached()
        chart.press("Home")
        first = views.competitor(league, table[7])["history"][0]
        for hindsight, rating in [(True, first["rating"]), (False, first["rating_then"])]:
            page.get_by_label("With hindsight").set_checked(hindsight)
            assert f"{rating:.0f} ±" in chart.get_attribute("aria-valuetext")
        assert_fits_the_screen(page)

        page.locator("main").get_by_role("link", name="Head to head").press("Enter")
        forecast = league.predict(table[7], table[0])
        expect(page.locator(".chance")).to_contain_text([f"{forecast.p_a:.0%}", f"{forecast.p_b:.0%}"])
        assert_fits_the_screen(page)

        page.get_by_role("link", name="Enter a result").press("Enter")
        page.get_by_label("Token").fill("guess")
        enter(page, "Ada", "Bo", "")
        expect(page.locator(".fault")).to_contain_text("token is wrong")
        page.get_by_label("Token").fill("secret")
        page.get_by_label("Outcome").select_option(label="Bo won")
        page.get_by_role("button", name="Save result").press("Enter")
        expect(page.locator(".receipt")).to_contain_text("Result saved")
        assert league.matches("Bo")[0]["winner"] == "b"
        assert_fits_the_screen(page)


def test_a_result_sent_again_after_a_lost_answer_counts_once(open_page, league):
    def lose_the_answer(route):
        route.fetch()
        route.abort()

    with serving(league.path) as server:
        page = open_page(f"{server.url}/#/enter")
        page.route("**/api/matches", lose_the_answer, times=1)
        enter(page, "Ada", "Bo", "2-0")
        expect(page.locator(".fault")).to_contain_text("did not answer")
        page.get_by_role("button", name="Save result").click()
        expect(page.locator(".receipt")).to_contain_text("Result saved")
        assert league.info().matches == 1
        enter(page, "Ada", "ada", "2-0")
        expect(page.locator(".fault")).to_contain_text("both sides")
        expect(page.locator(".receipt")).to_have_count(0)


def test_an_open_page_outlasts_a_restart_of_its_server(open_page, league):
    league.add("Ada", "Bo")
    with serving(league.path) as server:
        page = open_page(server.url)
        expect(page.locator("#connection")).to_have_text("Live")
        expect(names_on(page)).to_have_count(2)
    expect(page.locator("#connection")).to_have_text("Reconnecting")
    expect(names_on(page)).to_have_count(2)
    league.add("Cy", "Bo")
    with serving(league.path, "--port", str(server.port)):
        expect(names_on(page)).to_have_count(3)
        expect(page.locator("#connection")).to_have_text("Live")


def test_a_page_on_another_site_cannot_write(browser, league, tmp_path):
    post = """url => fetch(url, {method: "POST", mode: "no-cors", body: '{"a":"A","b":"B","margin":1}'})"""
    other_site = ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    with other_site, serving(league.path) as server, browser.new_page() as page:
        Thread(target=other_site.serve_forever, daemon=True).start()
        statuses = []
        for site in (f"http://127.0.0.1:{other_site.server_port}", server.url):
            page.goto(site)
            with page.expect_response("**/api/matches") as answer:
                page.evaluate(post, f"{server.url}/api/matches")
            statuses.append(answer.value.status)
        other_site.shutdown()
    assert statuses == [403, 200]
    assert league.info().matches == 1


def test_the_published_file_works_offline_and_keeps_names_as_text(open_page, league, tmp_path):
    league.add("Retired", "Bo", time="2001-01-01")
    league.add(MARKUP, "Bo", score="5-0", time="2024-01-01")
    league.add("Bo", "</script>", score="2-1", time="2024-03-01")
    publish(league, tmp_path / "out.html", title="<b>Club</b>")
    url, table = (tmp_path / "out.html").as_uri(), [row.name for row in league.standings()]

    page = open_page(url, offline=True, **PHONE)
    expect(page.get_by_role("heading", level=1)).to_have_text("<b>Club</b>")
    expect(names_on(page)).to_have_text(table)
    expect(page.get_by_role("link", name="Enter a result")).to_be_hidden()
    assert_fits_the_screen(page)
    page.get_by_label("Show 1 idle").check()
    expect(names_on(page)).to_have_count(4)
    page.locator("tbody").get_by_role("link", name="Bo", exact=True).click()
    expect(page.locator(".results li")).to_contain_text(["</script>", MARKUP, "Retired"])
    page.locator("main").get_by_role("link", name="Head to head").click()
    for rival in (MARKUP, "</script>"):
        page.get_by_label("Second side").fill(rival)
        page.get_by_label("Second side").press("Enter")
        forecast = league.predict("Bo", rival)
        expect(page.locator(".chance")).to_contain_text([f"{forecast.p_a:.0%}", f"{forecast.p_b:.0%}"])
    assert page.locator("img").count() == 0

    expect(names_on(open_page(url, java_script_enabled=False))).to_have_text(table)
