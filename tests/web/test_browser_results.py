"""Entering and correcting results in real Chromium, with slow, lost and repeated answers."""

from datetime import date, timedelta

import pytest

from tests.web.pages import (
    answer,
    assert_fits_the_screen,
    box,
    enter,
    expect,
    fill_in,
    follow,
    hold,
    lose_the_answer,
    phone,
    press,
    served,
)

SAVE = "**/api/matches"


@pytest.fixture
def site(league):
    league.replay(
        {"a": a, "b": b, "score": "3-2", "time": "2024-01-01"}
        for a, b in [("Ada Quill", "Bo Marsh"), ("Cy Alder", "Łukasz"), ("Bo Marsh", "Cy Alder")]
    )
    with served(league) as url:
        yield url


def receipt(page):
    return page.locator(".receipts > *").first


def latest(league, *fields):
    return tuple(league.matches(limit=1)[0].get(field) for field in fields)


def test_a_double_tap_on_save_is_one_result_on_any_phone(open_page, league, site):
    page = open_page(f"{site}#/enter", **phone())
    sizes = [(320, 568), (360, 640), (390, 720), (412, 915)]
    for count, (width, height) in enumerate(sizes, 1):
        page.set_viewport_size({"width": width, "height": height})
        fill_in(page, "Ada Quill", "Bo Marsh", f"{count}-0")
        save = page.get_by_role("button", name="Save result")
        save.click(trial=True)  # which scrolls to it, and waits until it takes taps
        place = save.bounding_box()
        spot = place["x"] + place["width"] - 30, place["y"] + place["height"] / 2
        page.touchscreen.tap(*spot)
        page.wait_for_timeout(150)  # the gap between the taps
        page.touchscreen.tap(*spot)
        expect(receipt(page)).to_contain_text(f"Result savedAda Quill beat, {count}-0")
        # However late the second tap comes, Save is still what lies under the finger.
        expect(page.locator(".shield")).to_have_count(0)
        assert page.evaluate("([x, y]) => document.elementFromPoint(x, y).textContent", spot) == "Save result"
        assert_fits_the_screen(page)
    assert [entry.event for entry in league.log(len(sizes))] == ["match"] * len(sizes)
    assert league.info().matches == 3 + len(sizes)


def test_a_result_whose_answer_is_lost_counts_once_and_a_retry_tells_the_truth(open_page, league, site):
    page = open_page(f"{site}#/enter")

    def enter_and_lose(score):
        lose_the_answer(page, SAVE)
        enter(page, "Ada Quill", "Bo Marsh", score)
        expect(receipt(page)).to_contain_text("did not answer")

    enter_and_lose("2-0")
    page.reload()
    expect(receipt(page)).to_contain_text("may not be saved")
    enter(page, "Ada Quill", "Bo Marsh", "2-0")
    expect(receipt(page)).to_contain_text("counted once")
    assert league.info().matches == 4

    # Typed another way, or on another phone, it gets a question.
    enter(page, "bo marsh", "Ada Quill", "0-2")
    answer(page, "It is the same match")
    expect(receipt(page)).to_contain_text("Nothing new was saved")
    box(page, "Score").press("Enter")
    answer(page, "They played again")
    expect(receipt(page)).to_contain_text("Result saved")
    assert league.info().matches == 5

    enter_and_lose("4-0")
    league.amend(*latest(league, "id"), score="4-1")
    press(page, "Try again")
    expect(receipt(page).locator(".score")).to_contain_text("4-1")
    enter_and_lose("5-0")
    league.void(*latest(league, "id"))
    press(page, "Save result")
    expect(receipt(page)).to_contain_text("has been removed since")
    assert league.info().matches == 6


def test_a_slow_save_shows_its_work_and_leaves_the_next_result_alone(open_page, league, site):
    page = open_page(f"{site}#/enter")
    first = hold(page, SAVE)
    enter(page, "Ada Quill", "Bo Marsh", "2-0")
    expect(receipt(page)).to_have_text("SavingAda Quill 2-0 Bo Marsh")
    enter(page, "Cy Alder", "Bo Marsh", "two")
    fill_in(page, "Cy Alder", "Ada Quill", "1-")
    first().continue_()
    cards = page.locator(".receipts > *")
    expect(cards).to_contain_text(['"two" is not a score', "Result saved"])
    page.reload()
    expect(box(page, "Second side")).to_have_value("Ada Quill")
    expect(box(page, "Score")).to_have_value("1-")
    assert league.info().matches == 4


def test_doubtful_results_get_a_question(open_page, league, site):
    page = open_page(f"{site}#/enter")
    enter(page, "Ada Quill + Cy Alder", "Bo Mars", "3-1")
    answer(page, "A team of Ada Quill and Cy Alder")
    answer(page, "I meant Bo Marsh")
    expect(receipt(page)).to_contain_text("Ada Quill + Cy Alder won")
    assert latest(league, "a", "b") == (["Ada Quill", "Cy Alder"], "Bo Marsh")

    fill_in(page, "Ada Quill", "Bo Marsh", "3-1")
    box(page, "Outcome").select_option(label="Bo Marsh won")
    page.locator("summary").click()
    box(page, "Date").fill(str(date.today() + timedelta(days=30)))
    press(page, "Save result")
    answer(page, "The score is right")
    expect(page.get_by_role("dialog")).to_contain_text("has not come yet")
    answer(page, "Go back")
    expect(box(page, "Score")).to_have_value("3-1")
    assert league.info().matches == 4

    box(page, "Date").fill("2024-02-03")
    page.locator("summary").click()
    press(page, "Save result")
    answer(page, "Even so, Bo Marsh won")
    expect(receipt(page)).to_contain_text("3-1 Bo MarshBo Marsh won · 3 Feb 2024")
    expect(page.locator("summary.set")).to_have_text("Dated 3 Feb 2024")
    assert league.info().competitors == 4


def test_teams_races_and_measurements_are_entered_with_pickers(open_page, league, site):
    league.add(terms=[["Ada Quill", "attack", 1], ["Bo Marsh", "defence", -1]], margin=2, time="2024-01-02")
    page = open_page(f"{site}#/enter", **phone())
    fill_in(page, "Ada Quill", "Bo Marsh", "11-8")
    press(page, "Add a partner to first side")
    page.keyboard.type("lukasz")
    page.get_by_role("option", name="Łukasz", exact=True).tap()
    press(page, "Save result")
    expect(receipt(page)).to_contain_text("Result saved")
    assert latest(league, "a") == (["Ada Quill", "Łukasz"],)

    box(page, "Measurement").check()
    for label, text in [("Name 1", "Cy Alder"), ("Name 2", "Ada Quill"), ("Measured", "0")]:
        box(page, label).fill(text)
    box(page, "Measured").press("Enter")
    expect(receipt(page)).to_contain_text("A measurement")
    assert latest(league, "terms", "margin") == ([["Cy Alder", "attack", 1], ["Ada Quill", "defence", -1]], 0)

    box(page, "Race").check()
    runners = ["Cy Alder", "Wren", "Ada Quill", "Bo Marsh", "Łukasz"]
    for place, name in enumerate(runners, 1):
        if place > 3:
            page.get_by_role("button", name="+ Entrant").press("Enter")
        box(page, f"Entrant {place}").fill(name)
    expect(page.locator(".picker .badge:visible")).to_have_count(1)
    box(page, "Place of entrant 5").fill("4")
    assert_fits_the_screen(page)
    press(page, "Save result")
    expect(receipt(page)).to_contain_text("Cy Alder won")
    assert latest(league, "sides", "places") == (runners, [1, 2, 3, 4, 4])
    receipt(page).get_by_role("link", name="Open").click()
    expect(page.locator(".match .crowd bdi")).to_have_text(runners)
    page.locator(".match").get_by_role("link", name="Wren").click()
    expect(page.locator(".tile").nth(2)).to_have_text("Average place21 race, 0 won")
    expect(page.locator(".tiles")).not_to_contain_text("lost")


def test_any_match_can_be_opened_amended_and_removed(open_page, league, site):
    league.add(
        {"Ada Quill": 1, "Łukasz": 0.5}, "Bo Marsh", "1-3", time="2024-02-01T19:30", id="old", weight=2
    )
    league.replay({"a": "Cy Alder", "b": "Bo Marsh", "margin": n, "time": "2024-03-01"} for n in range(30))
    page = open_page(f"{site}#/matches", **phone())
    box(page, "On or before").fill("2024-02-01")
    expect(page.locator(".results li")).to_have_count(4)
    follow(page, "Open Ada Quill+Łukasz")
    expect(page.locator(".story")).to_have_text(league.explain("old").text)
    before = league._match("old")

    follow(page, "Amend")
    box(page, "Score").fill("3-1")
    lose_the_answer(page, "**/api/amend")
    press(page, "Save changes")
    expect(page.locator(".fault")).to_contain_text("may or may not")
    press(page, "Save changes")
    expect(page.locator(".fault")).to_contain_text("already reads like that")
    box(page, "Score").fill("3-2")
    press(page, "Save changes")
    expect(page.locator(".match h2")).to_have_text("Ada Quill + Łukasz won")
    assert league._match("old") == before | {"score": "3-2"}

    press(page, "Remove")
    answer(page, "Remove it")
    expect(page.locator(".match")).to_contain_text("has been removed")
    follow(page, "Manage")
    page.locator(".log li", has_text="Removed: Ada Quill").get_by_role("button", name="Undo").click()
    league.add("Cy Alder", "Ada Quill", id="meanwhile")
    answer(page, "Undo it")
    expect(page.locator(".fault")).to_contain_text("no longer the latest change")
    assert latest(league, "id") == ("meanwhile",)


def test_renaming_and_merging_behind_a_password(open_page, league):
    league.add_all([{"a": a, "b": "Bo", "winner": "a"} for a in ("Ada", "Adda")])
    with served(league, token="secret") as site:
        page = open_page(f"{site}#/competitor?name=Adda", **phone())
        follow(page, "Rename or merge")
        box(page, "New name").fill("Ada")
        press(page, "Rename")
        for faults, password in enumerate(["guess", "secret"]):
            expect(page.get_by_role("dialog").get_by_role("alert")).to_have_count(faults)
            box(page, "Password").fill(password)
            answer(page, "Continue")
        expect(page.locator("form .fault").first).to_contain_text("To join the two, merge them.")
        box(page, "Name to keep").fill("ada")
        box(page, "Name to keep").press("Enter")
        answer(page, "Merge them")
        expect(page.locator(".tile").nth(2)).to_contain_text("2 matches")

        follow(page, "Rename or merge")
        box(page, "New name").fill("Ada Lark")
        press(page, "Rename")
        expect(page.locator(".profile h2")).to_contain_text("Ada Lark")
        page.locator("#toast").get_by_role("button", name="Undo").press("Enter")
        expect(page.locator("#toast")).to_have_text("Undone")
    assert [row.name for row in league.standings()] == ["Ada", "Bo"]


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
