import pytest

from streamrank._web import season_views, views
from streamrank._web.match_rows import match_row
from streamrank._web.review import review


@pytest.mark.parametrize(
    ("fields", "outcome"),
    [
        ({"a": "Ada", "b": "Bo", "score": "1-3"}, "won"),
        ({"a": "Ada", "b": "Bo", "score": "7-6 0-6 7-6"}, "lost"),
        ({"a": "Ada", "b": "Bo", "score": "1-1", "winner": "b"}, "won"),
        ({"a": "Ada", "b": "Bo", "margin": 0}, "drew"),
        ({"a": ["Cy", "BO"], "b": "Ada", "margin": -2}, "lost"),
        ({"sides": ["Ada", "Cy", "Di", "Ed", "Bo"], "places": [4, 3, 2, 1, 5]}, "5"),
        ({"terms": [["Bo", "attack", 1]], "margin": 2}, None),
    ],
)
def test_a_row_says_how_the_match_went_for_one_competitor(fields, outcome):
    assert match_row(fields, "Bo").get("outcome") == outcome


def test_a_large_field_lists_only_its_leaders():
    row = match_row({"sides": [f"R{n}" for n in range(100)], "places": list(range(100, 0, -1))})
    assert (row["sides"][0], row["places"], row["unlisted"]) == (["R99"], ["1", "2", "3", "4"], 96)


def test_a_search_gives_the_active_and_then_the_idle(league):
    league.add("Ada Old", "Bo", "9-0", time="2001-01-01")
    league.add("Ada New", "Bo", "0-1", time="2024-01-01")
    assert views.names(league, "ada") == {"names": ["Ada New", "Ada Old"], "known": None}
    assert views.names(league, "ada old") == {"names": ["Ada Old"], "known": "Ada Old"}
    pages = [views.standings(league, "ada", False, offset, 1) for offset in range(3)]
    assert [[row["name"] for row in page["rows"]] for page in pages] == [["Ada New"], ["Ada Old"], []]
    assert [page["more"] for page in pages] == [True, False, False]


def test_an_offered_name_with_a_plus_is_read_back_as_one_competitor(league):
    league.add(["R+D"], "Bo")
    [offered] = views.names(league, "r+")["names"]
    assert [row["name"] for row in views.versus(league, offered, "Bo", False, "")["a"]] == ["R+D"]


def test_meetings_are_the_matches_in_which_the_two_were_opposed(league):
    for id, a, b in [
        ("1", "Ada", "Bo"),
        ("2", "Ada+Bo", "Cy+Di"),
        ("3", "Bo+Cy", "Ada+Di"),
        ("4", "Ada", "Cy"),
    ]:
        league.add(a, b, id=id)
    assert [row["id"] for row in views.versus(league, "Ada", "Bo", False, "")["meetings"]] == ["3", "1"]


def test_a_forecast_in_a_context_shows_the_ratings_in_that_context(league):
    league.add("Ada", "Bo", context="clay")
    league.add("Bo", "Ada", context="grass")
    page = views.versus(league, "Ada", "Bo", False, "clay")
    assert (page["a"][0]["rating"], page["a"][0]["error"]) == league.show("Ada").contexts["clay"]
    assert page["a"][0]["rating"] > page["b"][0]["rating"]
    assert page["comparison"]["difference"] == pytest.approx(page["a"][0]["rating"] - page["b"][0]["rating"])


def test_a_first_evening_is_charted_match_by_match(league):
    for hour in (18, 19, 20):
        league.add("Ada", "Bo", time=f"2024-01-01T{hour}:00")
    first, second, third = (point["rating_then"] for point in views.history(league, "Ada"))
    assert 1500 < first < second < third


def test_races_count_in_a_head_to_head_by_who_finished_higher(league):
    for places in ([2, 3, 1], [3, 2, 1], [2, 2, 1], [1, 3, 2]):
        league.add(sides=["Ada", "Bo", "Cy"], places=places)
    league.add("Bo", "Ada")
    assert views.versus(league, "Ada", "Bo", False, "")["record"] == [2, 1, 2]
    record = views.competitor(league, "Ada")
    assert [record[key] for key in ("wins", "losses", "races", "races_won", "mean_place")] == [0, 1, 4, 1, 2]


def test_matches_are_found_by_names_and_by_date(league):
    for day, b in enumerate(["Bo", "Cy", "Bo", "Cy"], 1):
        league.add("Ada", b, time=f"2024-01-0{day}T20:00", id=str(day))
    league.void("3")
    league.rename("Bo", "Bob")

    def ids(name="", **filters):
        return "".join(row["id"] for row in views.matches(league, name, 0, 10, **filters)["rows"])

    assert [ids(), ids("bo"), ids(rival="Cy"), ids("Ada", rival="Bob")] == ["421", "1", "42", "1"]
    assert [ids(until=day) for day in ("2023-12-31", "2024-01-02", "2025-01-01")] == ["", "21", "421"]
    assert ids("Ada", rival="Cy", until="2024-01-03") == "2"


@pytest.mark.parametrize(
    ("typed", "doubts"),
    [
        ("Ada Quill + Cy Alder", ["team"]),
        ("Ada Quill+Wren", ["team"]),
        ("Wren & cy alder", ["team"]),
        ("Ada Quill and Cy Alder", ["team"]),
        ("Ada Quil", ["spelling"]),
        ("R+D", []),
        ("Brighton and Hove", []),
        ("C++", []),
    ],
)
def test_a_new_name_is_doubted_if_it_reads_as_a_team_or_a_slip(league, typed, doubts):
    league.add(["Ada Quill", "Cy Alder"], ["R+D", "Bo"])
    found = review(league, {"a": [typed], "b": "Bo", "score": "1-0"})["doubts"]
    assert [doubt["about"] for doubt in found] == doubts


def test_only_a_season_with_a_race_is_marked_as_having_one(league):
    for name, year in (("Old", 2023), ("New", 2024)):
        league.season(name, start=f"{year}-01-01")
        league.add("Ada", "Bo", time=f"{year}-02-01")
    league.add(sides=["Ada", "Bo", "Cy"], places=[1, 2, 3], time="2024-03-01")
    assert [season_views.season(league, 0, 9, season=name)["has_races"] for name in ("Old", "New")] == [
        False,
        True,
    ]
