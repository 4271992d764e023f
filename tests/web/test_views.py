import pytest

from streamrank._web import views
from streamrank._web.match_rows import match_row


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


def test_a_search_reaches_the_idle_only_when_nobody_active_matches(league):
    league.add("Ada Old", "Bo", time="2001-01-01")
    league.add("Ada New", "Bo", time="2024-01-01")
    assert views.names(league, "ada") == ["Ada New"]
    assert views.names(league, "old") == ["Ada Old"]
    assert views.standings(league, "ada", False, 1, 1)["rows"] == []


def test_an_offered_name_with_a_plus_is_read_back_as_one_competitor(league):
    league.add(["R+D"], "Bo")
    [offered] = views.names(league, "r+")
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
    assert (page["comparison"], page["contexts"]) == (None, ["clay", "grass"])


def test_a_first_evening_is_charted_match_by_match(league):
    for hour in (18, 19, 20):
        league.add("Ada", "Bo", time=f"2024-01-01T{hour}:00")
    first, second, third = (point["rating_then"] for point in views.competitor(league, "Ada")["history"])
    assert 1500 < first < second < third
