"""A secretary's season in real Chromium: the sheet, the members, club nights and the tables."""

import pytest

from streamrank._web.schemas import MAX_UPLOAD_BYTES
from tests.web.pages import (
    MARKUP,
    answer,
    assert_fits_the_screen,
    box,
    expect,
    follow,
    hold,
    lose_the_answer,
    names_on,
    phone,
    press,
    served,
)

MEMBERS = {"Ada": 1900, "Bo": 1700, "Cy": 1500, "Di": 1400, "Ed": 1100}
HEADER = "Date,Player 1,Player 2,Score"


@pytest.fixture
def club(league):
    league.seed_all({"name": name, "rating": rating, "error": 30} for name, rating in MEMBERS.items())
    return league


def upload(page, name, *lines):
    file = {"name": name, "mimeType": "text/csv", "buffer": "\n".join(lines).encode()}
    box(page, "Choose a file").set_input_files(file)


def pair(page, scheme):
    expect(page.locator(".chips label").first).to_be_visible()
    press(page, "Everybody")
    box(page, "Format").select_option(scheme)
    press(page, "Pair the first round")


def open_fixtures(page):
    return page.locator(".fixture > button")


def give_score(page, a, b):
    open_fixtures(page).first.press("Enter")
    for side, points in enumerate((a, b)):
        page.locator(".scores input").nth(side).fill(str(points))
    answer(page, "Save the score")


def test_the_sheet_is_previewed_applied_and_undone(open_page, league):
    rows = [f"0{day}/02/2025,Ann,Bob,{day}-0" for day in range(1, 10)]
    with served(league) as site:
        page = open_page(site, **phone())
        follow(page, "Upload a spreadsheet")
        upload(page, "big.csv", "x" * (MAX_UPLOAD_BYTES + 1))
        expect(page.get_by_role("alert").filter(visible=True)).to_contain_text("over the limit of 4 MB")
        upload(page, "club.csv", HEADER, *rows)
        press(page, "1 Feb 2025: Ann 1-0 Bob")
        expect(page.locator(".changes summary")).to_have_text(["9 matches to add"])
        assert not league.path.exists()
        lose_the_answer(page, "**/page/sheet?*")
        press(page, "Apply")
        expect(page.locator(".fault")).to_contain_text("may or may not")
        press(page, "Apply")
        expect(page.locator(".receipt")).to_contain_text("Nothing was left to change")
        expect(page.locator("#summary")).to_contain_text("9 matches")
        first = league.matches()

        edited = ["01/02/2025,Ann,Bob,0-1", *rows[2:], f"25/02/2025,Ann,{MARKUP},2-2"]
        upload(page, "club (1).csv", HEADER, *edited)
        expect(page.locator(".changes li")).to_contain_text(["Ann 2-0 Bob", "is now Ann 0-1 Bob", MARKUP])
        assert_fits_the_screen(page)
        press(page, "Apply")
        expect(page.locator(".receipt")).to_contain_text("1 match removed, 1 match amended, 1 match added")
        assert league.matches()[-1]["score"] == "0-1"
        press(page, "Undo")
        expect(page.locator(".receipt")).to_contain_text("Undone")
        assert league.matches() == first

        upload(page, "club.csv", HEADER, "2025-02-01,Ann,Bob,1-0")
        press(page, "Apply")
        expect(page.get_by_role("dialog")).to_contain_text("8 matches would be removed")
        assert league.info().matches == 9
        answer(page, "Yes, remove them")
        expect(page.locator(".receipt")).to_contain_text("8 matches removed")


def test_members_a_new_season_and_its_tables(open_page, league):
    with served(league) as site:
        page = open_page(f"{site}#/members", **phone())
        upload(page, "members.csv", "Name,Rating", "Ada,1700", "Bo,1400")
        press(page, "Apply")
        expect(page.locator(".receipt")).to_contain_text("2 members")
        box(page, "Name").fill("Cy")
        box(page, "Name").press("Enter")
        expect(page.locator("#toast")).to_contain_text("Cy starts at 1500")
        assert [row.name for row in league.standings()] == ["Ada", "Cy", "Bo"]

        league.season("Autumn", start="2024-09-01")
        league.replay(
            [{"a": "Ada", "b": "Bo", "score": "3-0", "time": f"2024-10-0{day}"} for day in (1, 2)]
            + [{"a": "Bo", "b": "Ada", "score": f"3-{day}", "time": f"2025-02-0{day}"} for day in (1, 2, 3)]
        )
        follow(page, "Manage")
        follow(page, "Start a season")
        expect(box(page, "Draw")).to_have_value("1")
        box(page, "Win").fill("2")
        box(page, "Win").press("Enter")
        expect(page.locator("#toast")).to_contain_text("Points are now 2, 1 and 0")
        box(page, "Name").fill("Spring")
        box(page, "First day").fill("2025-01-01")
        press(page, "Start the season")
        # Rank, name, played, won, drawn, lost and points: two wins and a draw make 5.
        expect(page.locator(".points tbody tr")).to_contain_text(["1Bo32105", "2Ada30121"])
        expect(page.locator(".improved bdi")).to_have_text(["Bo"])
        assert_fits_the_screen(page)
        box(page, "Season").select_option("Autumn")
        page.reload()
        expect(page.locator(".tally")).to_contain_text("Final table")
        expect(page.locator(".points tbody tr")).to_contain_text(["1Ada2204", "2Bo2020"])


def test_an_even_night_with_a_bye_head_starts_and_bad_answers(open_page, club):
    club.replay({"a": "Ada", "b": name, "score": "11-5", "time": "2024-01-01"} for name in list(MEMBERS)[1:])
    with served(club) as site:
        page = open_page(f"{site}#/night", **phone())
        for name in ("Ada", "Ed"):
            box(page, name).check()
        box(page, "Level the games with head starts").check()
        press(page, "Pair the first round")
        [expected] = club.pair(["Ada", "Ed"])
        expect(open_fixtures(page)).to_contain_text([f"Ed starts {abs(expected.head_start)} up"])

        slow = hold(page, "**/api/matches")
        give_score(page, 21, 19)
        expect(open_fixtures(page)).to_be_disabled()
        slow().abort()
        expect(page.locator(".fixture .fault")).to_contain_text("may not be saved")
        lose_the_answer(page, "**/api/matches")
        give_score(page, 21, 19)
        expect(page.locator(".round .score")).to_contain_text(["21-19"])
        page.reload()
        expect(names_on(page)).to_have_text([*expected.a, *expected.b])
        [stored] = club.matches()[:-4]
        assert (stored["score"], stored["head_start"]) == ("21-19", expected.head_start)

        # The fixture opens again, and takes another result although its first id is spent.
        club.void(stored["id"])
        give_score(page, 21, 18)
        expect(page.locator(".round .score")).to_contain_text(["21-18"])

        press(page, "Who is here")
        expect(page.locator(".chips label")).to_have_count(5)
        for name in ("Bo", "Cy"):
            box(page, name).check()
        box(page, "Somebody else").fill("Wren")
        box(page, "Sides").select_option(label="Doubles")
        press(page, "Pair the next round")
        expect(open_fixtures(page).locator("bdi")).to_have_count(4)
        expect(open_fixtures(page)).to_contain_text("Wren")
        expect(page.locator(".bye")).to_have_count(1)
        assert_fits_the_screen(page)


def test_a_knockout_runs_to_its_champion_with_title_odds(open_page, club):
    club.add("Ada", "Bo", time="2024-01-01")
    with served(club) as site:
        page = open_page(f"{site}#/night", **phone())
        pair(page, "knockout")
        expect(page.locator(".bye")).to_have_text("Byes: Ada, Bo, Cy")
        expect(page.locator(".title-odds li").first).to_contain_text("Ada")
        for number, winners in enumerate([["Ed"], ["Ada", "Cy"], ["Cy"]], 1):
            if number > 1:
                page.get_by_role("button", name="Next round").press("Enter")
            for winner in winners:
                open_fixtures(page).filter(has_text=winner).press("Enter")
                answer(page, f"{winner} won")
                expect(open_fixtures(page).filter(has_text=winner)).to_have_count(0)
            if number == 2:
                expect(page.locator(".title-odds bdi")).to_have_text(["Ada", "Cy"])
        expect(page.locator(".champion")).to_have_text("Cy won")
        assert club.info().matches == 5


def test_swiss_pairs_the_winners_and_a_round_robin_lists_every_round(open_page, club):
    club.void(competitor="Ed")
    with served(club) as site:
        page = open_page(f"{site}#/night")
        pair(page, "swiss")
        expect(open_fixtures(page)).to_have_count(2)
        # Results from another phone fill their fixtures too.
        club.add("Cy", "Ada", "2-0")
        club.add("Di", "Bo", "2-0")
        expect(open_fixtures(page)).to_have_count(0)
        expect(page.locator(".points .rank")).to_have_text([""] * 4)
        press(page, "Next round")
        expect(open_fixtures(page).filter(has_text="Cy").filter(has_text="Di")).to_have_count(1)

        press(page, "Next round")
        answer(page, "Pair anyway")
        expect(page.locator(".working")).to_have_count(0)
        expect(page.locator(".section")).to_have_text(["Round 2", "Round 1"])

        press(page, "Finish")
        answer(page, "Finish it")
        pair(page, "round-robin")
        expect(page.locator(".section")).to_have_text(["Round 1", "Round 2", "Round 3"])
        expect(open_fixtures(page)).to_have_count(6)
        expect(page.locator(".title-odds li")).to_have_count(4)


def test_a_swiss_bye_earns_points_and_a_renamed_player_keeps_their_fixture(open_page, club):
    with served(club) as site:
        page = open_page(f"{site}#/night", **phone())
        pair(page, "swiss")
        expect(page.locator(".bye")).to_have_text("Bye: Ed")
        club.add("Ada", "Cy", "2-0")
        # Rank, name, played, won, lost and points.
        expect(page.locator(".points tbody tr")).to_contain_text(["1Ada1103", "2Ed0003", "3Cy1010"])
        club.rename("Di", "Diana")
        club.add("Diana", "Bo", "2-1")
        expect(open_fixtures(page)).to_have_count(0)
