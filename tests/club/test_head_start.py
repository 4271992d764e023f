"""A match is rated without its head start, and recorded with it."""

import pytest

from streamrank import InputError, League
from tests.cli.running import ok
from tests.league.samples import assert_same, league_of, season

MATCH = {"a": "P1", "b": "P2", "time": "2024-01-01"}


@pytest.mark.parametrize(
    ("finished", "played_for"),
    [
        ({"score": "11-9", "head_start": 4}, {"score": "7-9"}),
        ({"score": "11-9", "head_start": -4}, {"score": "11-5"}),
        ({"score": "11-9 8-11 11-2", "head_start": 3}, {"score": "8-9 5-11 8-2"}),
        ({"score": "6-2 4-6 [10-8]", "head_start": 2}, {"score": "4-2 2-6 [10-8]"}),
        ({"margin": 2, "head_start": 2}, {"margin": 0}),
        ({"score": "5-5", "winner": "a", "head_start": 2}, {"score": "3-5"}),
        ({"score": "6-5 ret", "head_start": 2}, {"winner": "b"}),
    ],
)
def test_it_is_rated_as_the_points_that_were_played_for(finished, played_for):
    history = season(20, 4)
    assert_same(league_of([*history, MATCH | finished]), league_of([*history, MATCH | played_for]), 1e-6)


def test_the_record_and_the_explanation_follow_the_score_as_it_finished():
    league = League()
    receipt = league.add("Ann", "Bob", "11-9", head_start=4)
    assert receipt.ratings[0].change < 0
    assert (league.show("Ann").wins, league.show("Bob").losses) == (1, 1)
    assert "Ann beat Bob 11-9. Ann had a head start of 4" in league.explain(receipt.id).text


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"a": "A", "b": "B", "winner": "a"}, "needs two sides and a score"),
        ({"sides": ["A", "B", "C"], "places": [1, 2, 3]}, "needs two sides and a score"),
        ({"terms": [["A", "attack", 1]], "margin": 1}, "needs two sides and a score"),
        ({"a": "A", "b": "B", "score": "2-11"}, "as it finished"),
    ],
)
def test_one_that_cannot_be_taken_out_is_refused(fields, reason):
    for enter in (League().add_all, League().replay):
        with pytest.raises(InputError, match=reason):
            enter([fields | {"head_start": 3}])


def test_it_is_amended_stored_and_exported(tmp_path):
    with League(tmp_path / "club.db") as league:
        league.add("Ann", "Bob", "11-9", id="one", head_start=4)
        league.add("Ann", "Bob", "11-8", id="two", head_start=0)
        assert "head_start 4 is now -2" in league.amend("one", head_start=-2).text
    with League(tmp_path / "club.db") as league:
        assert [match.get("head_start") for match in league.matches()] == [None, -2]
        assert league_of(list(league.export())).matches() == league.matches()


def test_a_sheet_gives_it_and_it_follows_its_side_when_the_host_is_put_first(tmp_path):
    sheet, league = tmp_path / "club.csv", League()
    sheet.write_text("Player 1,Player 2,Score,Head start,Home\nAnn,Bob,11-9,+4,Bob\nAnn,Cy,11-3,,Ann\n")
    league.replay(sheet)
    assert [(m["a"], m["score"], m.get("head_start")) for m in league.matches()] == [
        ("Ann", "11-3", None),
        ("Bob", "9-11", -4),
    ]


def test_a_forecast_suggests_the_head_start_that_levels_the_game():
    league = league_of([{"a": "Ann", "b": "Bob", "score": f"11-{5 + n % 3}"} for n in range(30)])
    assert (league.predict("Ann", "Bob").head_start, league.predict("Bob", "Ann").head_start) == (-5, 5)
    assert league_of([{"a": "Ann", "b": "Bob", "winner": "a"}]).predict("Ann", "Bob").head_start is None


def test_a_record_counts_a_match_as_it_finished_and_second_place_as_no_defeat(tmp_path):
    with League(tmp_path / "club.db") as league:
        league.add("Ada", "Bo", "11-9", head_start=5)
        league.add_all([{"sides": ["Bo", "Ada", "Cy"], "places": [1, 2, 3]}])
        assert league._lookups.record("Ada")[:3] == (1, 0, 0)
        assert (league.show("Ada").wins, league.show("Ada").losses) == (1, 1)
    shown = ok("--db", tmp_path / "club.db", "show", "ada").out
    assert "(1 won, 0 drawn, 0 lost; 1 free-for-all, 0 won, average place 2.0)" in shown
