"""Reading the page in real headless Chromium."""

import os
from contextlib import ExitStack
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

from streamrank import League
from streamrank._simulation import simulate
from streamrank._web import publishing
from streamrank._web.publishing import publish
from tests.scenarios.test_pools import JUNIORS, fill
from tests.web.pages import (
    MARKUP,
    answer,
    assert_fits_the_screen,
    box,
    enter,
    expect,
    follow,
    hold,
    names_on,
    phone,
    press,
    served,
)
from tests.web.servers import proxy, running, site_of


@pytest.fixture(params=["served", "published"])
def address_of(request, tmp_path):
    """Gives the address of a league's page, of either kind."""
    with ExitStack() as stack:

        def address(league):
            if request.param == "served":
                return stack.enter_context(served(league))
            publish(league, tmp_path / "out.html")
            return (tmp_path / "out.html").as_uri()

        yield address


def test_a_result_entered_on_one_page_appears_on_another_and_can_be_undone(open_page, league):
    with served(league) as site:
        wall, desk = open_page(site), open_page(site)
        expect(wall.get_by_role("heading", name="The top spot is open")).to_be_visible()
        desk.get_by_role("link", name="Enter the first result").click()
        enter(desk, MARKUP, "Bo", "three")
        expect(desk.get_by_role("alert").filter(visible=True)).to_contain_text("is not a score")
        assert not os.path.exists(league.path)

        enter(desk, MARKUP, "Bo", "3-1")
        expect(desk.locator(".receipt")).to_contain_text(MARKUP)
        expect(names_on(wall)).to_have_text([MARKUP, "Bo"])

        wall.locator("tbody").get_by_role("link", name=MARKUP).click()
        expect(wall.locator(".profile h2")).to_contain_text(MARKUP)
        expect(wall.locator(".chart polygon")).to_have_count(2)
        expect(wall.locator(".results li")).to_contain_text(["3-1"])
        assert wall.locator("img").count() == desk.locator("img").count() == 0

        # Somebody else's newer result must outlive this page's undo.
        wall.go_back()
        league.add("Cy", "Di", id="newer")
        expect(names_on(wall)).to_have_count(4)
        press(desk, "Undo")
        expect(names_on(wall)).to_have_text(["Cy", "Di"])
        assert [match["id"] for match in league.matches()] == ["newer"]


def test_no_rank_or_medal_spans_two_pools(open_page, league, address_of, monkeypatch):
    monkeypatch.setattr(publishing, "SOLVED_HISTORIES", 0)  # the charts are slow, and beside the point
    fill(league)
    league.replay({"a": f"x{n}", "b": f"y{n}", "winner": "a", "time": "2024-04-01"} for n in range(19))
    league.add("x0", "z", time="2024-04-01")
    league.add("z", "zz", time="2024-04-01")
    page = open_page(address_of(league))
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
    with served(league) as site:
        page = open_page(site, color_scheme="dark", **phone())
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
        first = league.history(table[7])[0]
        for hindsight, rating in [(True, first.rating), (False, first.rating_then)]:
            page.get_by_label("With hindsight").set_checked(hindsight)
            assert f"{rating:.0f} ±" in chart.get_attribute("aria-valuetext")
        assert_fits_the_screen(page)

        page.locator("main").get_by_role("link", name="Head to head").press("Enter")
        forecast = league.predict(table[7], table[0])
        expect(page.locator(".chance")).to_contain_text([f"{forecast.p_a:.0%}", f"{forecast.p_b:.0%}"])
        assert_fits_the_screen(page)


def test_days_searches_contexts_and_seasons_read_the_same_served_or_published(open_page, league, address_of):
    league.add("Korea DPR", "Curaçao", time="2001-01-01")
    league.add("Korea Republic", "Curaçao", "2-0", time="2024-03-01T19:30", context="clay")
    league.add("Łukasz", "Curaçao", "0-1", time="2024-03-01T22:30:00.250Z", context="grass")
    league.season("2024", start="2024-01-01")
    page = open_page(address_of(league), timezone_id="Australia/Sydney")
    # The first was stamped by a clock, on Sydney's next morning. The second is on the day that was typed.
    expect(page.locator(".results small")).to_have_text(
        ["2 Mar 2024 · grass", "1 Mar 2024 · clay", "1 Jan 2001"]
    )
    for typed, found in [
        ("curacao", ["Curaçao"]),
        ("LUKASZ", ["Łukasz"]),
        ("korea", ["Korea Republic", "Korea DPR"]),
    ]:
        page.get_by_role("searchbox").fill(typed)
        expect(names_on(page)).to_have_text(found)
    expect(page.get_by_role("table", name="Idle").locator(".rank")).to_have_text([""])

    page.get_by_role("searchbox").fill("")
    box(page, "Table").select_option(label="clay")
    on_clay = [f"{row.rating:.0f}" for row in league.standings(context="clay")]
    expect(page.locator("tbody .rating")).to_have_text(on_clay)
    follow(page, "Season")
    expect(names_on(page)).to_have_text([row.name for row in league.standings(season="2024", sort="points")])


def test_back_and_reload_keep_the_scroll_the_page_and_the_choices(open_page, league):
    league.replay({"a": "Ada", "b": f"P{n % 3}", "margin": n % 5, "time": "2024-01-01"} for n in range(60))
    with served(league) as site:
        page = open_page(f"{site}#/matches", **phone())
        box(page, "Name").fill("Ada")
        box(page, "Name").press("Enter")
        expect(page.locator(".outcome")).to_have_count(20)
        press(page, "Next")
        expect(page.locator(".pager")).to_contain_text("21–40")
        opener = page.locator(".opener").nth(17)
        opener.focus()
        scroll = page.evaluate("scrollY")
        assert scroll > 300
        opener.press("Enter")
        expect(page.locator(".story")).to_be_visible()
        for come_back in (page.go_back, page.reload):
            come_back()
            expect(page.locator(".pager")).to_contain_text("21–40")
            expect(box(page, "Name")).to_have_value("Ada")
            expect(opener).to_be_in_viewport()
            assert page.evaluate("scrollY") == pytest.approx(scroll, abs=1)


def test_head_to_head_gives_the_record_of_teams_and_never_a_stale_forecast(open_page, league):
    league.replay(
        {"a": "Ada+Bo", "b": "Cy+Di", "margin": margin, "time": "2024-01-01"}
        for margin in [1] * 9 + [0, -1, -2]
    )
    with served(league) as site:
        page = open_page(f"{site}#/versus?a=Bo&a=Ada&b=Cy%2BDi")
        expect(page.locator(".tally")).to_have_text("12 matches: Bo + Ada won 9, 1 draw, Cy + Di won 2.")
        slow = hold(page, "**/page/versus?*")
        box(page, "Second side").fill("Cy")
        box(page, "Second side").blur()
        expect(page.locator(".chance").first).to_be_hidden()
        slow().abort()
        expect(page.locator(".answer")).to_contain_text("did not answer")
        press(page, "Try again")
        expect(page.locator(".corner.second bdi")).to_have_text(["Cy"])
        box(page, "Second side").fill("No body")
        box(page, "Second side").press("Enter")
        expect(page.locator(".notice p")).to_have_text(
            'There is no competitor named "No body". Check the spelling.'
        )


def test_an_open_page_outlasts_a_restart_of_its_server(open_page, league):
    league.add("Ada", "Bo")
    with running(site_of(league)) as server:
        page = open_page(server.url)
        expect(page.locator("#connection")).to_have_text("Live")
        expect(names_on(page)).to_have_count(2)
    expect(page.locator("#connection")).to_have_text("Reconnecting")
    expect(names_on(page)).to_have_count(2)
    league.add("Cy", "Bo")
    with running(site_of(league), port=server.port):
        expect(names_on(page)).to_have_count(3)
        expect(page.locator("#connection")).to_have_text("Live")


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


def test_a_page_on_another_site_reads_if_allowed_and_cannot_write(browser, league, tmp_path):
    post = """url => fetch(url, {method: "POST", mode: "no-cors", body: '{"a":"A","b":"B","margin":1}'})"""
    other_site = ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    read = "url => fetch(url).then(answer => answer.headers.get('X-Total-Count'), () => 'blocked')"
    origin = f"http://127.0.0.1:{other_site.server_port}"
    with other_site, served(league, origins=frozenset({origin})) as own_site, browser.new_page() as page:
        Thread(target=other_site.serve_forever, args=[0.02], daemon=True).start()
        page.goto(origin)
        assert [page.evaluate(read, own_site + route) for route in ("api/standings", "metrics")] == [
            "0",
            "blocked",
        ]
        statuses = []
        for site in (origin, f"{own_site}healthz"):
            page.goto(site)
            with page.expect_response("**/api/matches") as posted:
                page.evaluate(post, f"{own_site}api/matches")
            statuses.append(posted.value.status)
        other_site.shutdown()
    assert statuses == [403, 200]
    assert league.info().matches == 1


def test_the_published_file_works_offline_and_keeps_names_as_text(open_page, league, tmp_path):
    league.add("Retired", "Bo", time="2001-01-01")
    league.add(MARKUP, "Bo", score="5-0", time="2024-01-01")
    league.add("Bo", "</script>", score="2-1", time="2024-03-01")
    publish(league, tmp_path / "out.html", title="<b>Club</b>")
    url, table = (tmp_path / "out.html").as_uri(), [row.name for row in league.standings()]

    page = open_page(url, offline=True, **phone())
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
        box(page, "Second side").fill(rival)
        box(page, "Second side").press("Enter")
        forecast = league.predict("Bo", rival)
        expect(page.locator(".chance")).to_contain_text([f"{forecast.p_a:.0%}", f"{forecast.p_b:.0%}"])
    assert page.locator("img").count() == 0

    expect(names_on(open_page(url, java_script_enabled=False))).to_have_text(table)


def test_the_published_file_says_what_it_leaves_out(open_page, league, tmp_path, monkeypatch):
    monkeypatch.setattr(publishing, "MATCHES", 4)
    monkeypatch.setattr(publishing, "SOLVED_HISTORIES", 0)
    league.replay({"a": "Ada", "b": b, "winner": "a", "time": "2024-01-01"} for b in ["Bo"] * 6 + ["Cy"])
    publish(league, tmp_path / "out.html", top=1)
    page = open_page((tmp_path / "out.html").as_uri() + "#/?search=bo")
    expect(page.locator(".notice")).to_contain_text("but it leaves out 2 competitors")
    follow(page, "Ada")
    expect(page.locator(".results li")).to_have_count(4)
    expect(page.locator(".legend")).to_contain_text(["as they stood at the time", "the earliest 3 matches"])
    follow(page, "Open Ada beat Cy")
    expect(page.locator(".story")).to_contain_text("leaves out why")
    expect(page.get_by_role("link", name="Amend")).to_have_count(0)
