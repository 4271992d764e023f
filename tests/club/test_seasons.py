"""Seasons, and tables of points."""

import pytest

from streamrank import InputError, League, NotFoundError
from tests.league.samples import assert_same, league_of, season

RESULTS = [
    {"a": "Ann", "b": "Bob", "score": "3-0", "time": "2024-12-01"},
    {"a": "Dee", "b": "Ann", "score": "0-1", "time": "2024-12-31T23:59"},
    {"a": "Ann", "b": "Bob", "score": "2-2", "time": "2025-01-01"},
    {"a": "Cy", "b": "Ann", "score": "5-4", "time": "2025-01-08", "head_start": 3, "context": "clay"},
    {"a": "Bob", "b": "Cy", "score": "6-1 4-6 6-4", "time": "2025-01-09"},
]


@pytest.fixture
def league():
    league = league_of(RESULTS)
    league.season("2025", start="2025-01-01")
    league.season("2024", start="2024-01-01")
    return league


def records(rows):
    return [(row.name, row.won, row.drawn, row.lost, row.score_difference, row.points) for row in rows]


def ratings(rows):
    return {row.name: row.rating for row in rows}


def test_a_season_has_those_who_played_in_it_with_their_records_as_the_matches_finished(league):
    table = league.standings(season="2025", sort="points")
    assert records(table) == [("Bob", 1, 1, 0, 5, 4), ("Cy", 1, 0, 1, -4, 3), ("Ann", 0, 1, 1, -1, 1)]
    assert [row.pool_rank for row in table] == [1, 2, 3]
    assert table == league.standings(since="2025-01-01", sort="points")
    assert records(league.standings(season="2024", sort="points")) == [
        ("Ann", 2, 0, 0, 4, 6),
        ("Dee", 0, 0, 1, -1, 0),
        ("Bob", 0, 0, 1, -3, 0),
    ]
    assert [row.name for row in league.standings(season="2024", min_games=2)] == ["Ann"]
    assert records(league.standings(1, season="2025", context="clay", sort="points")) == [
        ("Cy", 1, 0, 0, 1, 3)
    ]
    assert league.standings(1, sort="points")[0].points == 7
    assert league.standings()[0].points is None


def test_points_are_settings(league):
    league.config(points_for_win=1, points_for_draw=0.5, points_for_loss=-1)
    assert [row.points for row in league.standings(season="2025", sort="points")] == [1.5, 0, -0.5]


def test_teams_fields_and_weights_count_for_each_member():
    league = League()
    league.add("Ann+Bob", "Cy+Dee", weight=2)
    league.add(sides=["Cy", "Ann", "Bob"], places=[1, 2, 3])
    table = league.standings(sort="points")
    assert {row.name: (row.played, row.points) for row in table} == {
        **dict.fromkeys(["Ann", "Bob"], (3, 6)),
        "Cy": (3, 3),
        "Dee": (2, 0),
    }


def test_gained_is_the_rating_at_the_end_less_that_at_the_start_wherever_the_scale_is_anchored(league):
    league.seed("Cy", 1700)
    before, table = ratings(league.standings(as_of="2024")), league.standings(season="2025", sort="gained")
    assert [row.gained for row in table] == pytest.approx([row.rating - before[row.name] for row in table])
    assert [row.gained for row in table] == sorted((row.gained for row in table), reverse=True)
    league.anchor("Dee", 2500)
    assert all(abs(row.gained) < 300 for row in league.standings(season="2025"))


def test_a_past_season_keeps_its_final_table():
    league = league_of(season(220))
    league.season("2023", start="2023-01-01")
    league.season("2024", start="2024-01-01", keep=0.5)
    final = league.standings(season="2023", sort="points")
    league.replay([row | {"time": "2024-06-01"} for row in season(150, 14, seed=1)])
    league.tune()
    later = league.standings(season="2023", sort="points")
    assert records(later) == records(final)
    assert ratings(later) == pytest.approx(ratings(final), abs=0.01)


def test_keep_shrinks_leads_and_widens_errors_and_is_no_gain_or_loss():
    league = league_of(season(100, 4))
    before = league.standings()
    league.season("2024", start="2024-01-01", keep=0.5)
    after = league.standings()
    assert after[0].rating - after[-1].rating == pytest.approx((before[0].rating - before[-1].rating) / 2)
    assert all(new.error > old.error for old, new in zip(before, after, strict=True))
    league.add(before[0].name, before[-1].name, "1-0", time="2024-01-01", weight=1e-6)
    assert [row.gained for row in league.standings(season="2024")] == pytest.approx([0, 0], abs=1)


def test_seasons_are_listed_corrected_undone_and_exported(league):
    assert (
        league.season("2025", keep=0.8).text
        == "Started the season 2025 on 2025-01-01, keeping 80% of each lead"
    )
    assert [(each.name, each.end, each.keep, each.current) for each in league.seasons()] == [
        ("2024", "2025-01-01", 1, False),
        ("2025", None, 0.8, True),
    ]
    copy = league_of(list(league.export()))
    assert copy.seasons() == league.seasons()
    assert_same(copy, league)
    league.undo()
    league.undo()
    assert [(each.name, each.keep) for each in league.seasons()] == [("2025", 1)]


def test_a_season_without_a_start_has_the_results_from_then_on():
    league = League()
    league.season("first")
    league.add("Ann", "Bob")
    league.season("second")
    league.add("Cy", "Ann")
    assert [league.standings(season=name, sort="points")[0].name for name in ("first", "second")] == [
        "Ann",
        "Cy",
    ]


@pytest.mark.parametrize(
    ("ask", "reason"),
    [
        (lambda league: league.season("2025"), "there already"),
        (lambda league: league.season("other", start="2025-01-01"), "starts at 2025-01-01 too"),
        (lambda league: league.season("other", keep=80), "0 to 1"),
        (lambda league: league.season("other", start="2999-01-01", keep=0.5), "still to come"),
        (lambda league: League(preset="static").season("other", keep=0.5), "never change"),
        (lambda league: league.standings(season="2025", since="2025"), "not both"),
        (lambda league: league.standings(season="2025", as_of="2024"), "after the time"),
        (lambda league: league.standings(sort="wins"), "rating, points, gained"),
        (
            lambda league: league_of([{"a": "A", "b": "B", "margin": 1}]).standings(since="2025"),
            "No match has a time",
        ),
    ],
)
def test_refusals(league, ask, reason):
    with pytest.raises(InputError, match=reason):
        ask(league)


def test_an_unknown_season_is_not_found(league):
    with pytest.raises(NotFoundError, match="season"):
        league.standings(season="1999")


def test_the_premier_league_of_2015_16_has_its_real_final_table(datasets):
    league = league_of(datasets / "events" / "premier-league.csv", "static")
    table = league.standings(since="2015-08-01", as_of="2016-06-01", sort="points")
    assert [(row.name, row.won, row.drawn, row.lost, row.points) for row in table] == [
        ("Leicester", 23, 12, 3, 81),
        ("Arsenal", 20, 11, 7, 71),
        ("Tottenham", 19, 13, 6, 70),
        ("Man City", 19, 9, 10, 66),
        ("Man United", 19, 9, 10, 66),
        ("Southampton", 18, 9, 11, 63),
        ("West Ham", 16, 14, 8, 62),
        ("Liverpool", 16, 12, 10, 60),
        ("Stoke", 14, 9, 15, 51),
        ("Chelsea", 12, 14, 12, 50),
        ("Everton", 11, 14, 13, 47),
        ("Swansea", 12, 11, 15, 47),
        ("Watford", 12, 9, 17, 45),
        ("West Brom", 10, 13, 15, 43),
        ("Crystal Palace", 11, 9, 18, 42),
        ("Bournemouth", 11, 9, 18, 42),
        ("Sunderland", 9, 12, 17, 39),
        ("Newcastle", 9, 10, 19, 37),
        ("Norwich", 9, 7, 22, 34),
        ("Aston Villa", 3, 8, 27, 17),
    ]
