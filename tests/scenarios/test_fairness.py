"""Things that people have found unfair in other rating systems."""

import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamrank import League
from streamrank._simulation import simulate
from tests.scenarios.leagues import changes, day, league_of, table

CHAIN = [{"a": "Ada", "b": "Bo", "winner": "a", "time": day(n)} for n in range(5)] + [
    {"a": "Bo", "b": "Cy", "winner": "a", "time": day(n)} for n in range(5, 10)
]
PAIRS = st.lists(st.sampled_from(["Ada", "Bo", "Cy", "Di", "Ed"]), min_size=2, max_size=2, unique=True)


def test_beating_a_much_weaker_player_costs_nothing():
    league = league_of(CHAIN)
    before = table(league)["Ada"].rating
    receipt = league.add("Ada", "Cy", time=day(10))
    assert table(league)["Ada"].rating > before
    assert changes(receipt)["Ada"] == pytest.approx(table(league)["Ada"].rating - before, abs=0.1)


@given(st.lists(st.tuples(PAIRS, st.integers(0, 900)), min_size=1, max_size=25), PAIRS, st.integers(0, 900))
def test_no_win_lowers_the_winner_and_add_reports_what_it_did(history, pair, when):
    # Two bystanders hold the league's clock still, so that both tables are read at one time.
    clock = {"a": "Yan", "b": "Zoe", "winner": "a", "time": day(900)}
    league = league_of([clock, *({"a": a, "b": b, "winner": "a", "time": day(n)} for (a, b), n in history)])
    before = {name: row.rating for name, row in table(league).items()}
    reported = changes(league.add(*pair, time=day(when)))
    moved = {name: table(league)[name].rating - before.get(name, 1500) for name in pair}
    assert moved[pair[0]] >= -0.01 and moved[pair[1]] <= 0.01
    assert reported == pytest.approx(moved, abs=0.1)


def test_no_win_lowers_the_winner_in_a_tuned_league():
    truth = simulate(16, 600, scores=False, activity=1)
    league, rng = league_of(truth.records()), random.Random(0)
    now = league.info().now
    for number in range(40):
        winner, loser = rng.sample(truth.names, 2) if number % 4 else (f"New {number}", truth.names[0])
        reported = changes(league.add(winner, loser, time=now))
        assert reported[winner] >= 0 >= reported[loser]


def test_a_wide_win_counts_for_more_than_a_narrow_one():
    wide, narrow = (
        table(league_of([*CHAIN, {"a": "Ada", "b": "Bo", "score": score, "time": day(10)}]))["Ada"]
        for score in ("10-0", "10-9")
    )
    assert wide.rating > narrow.rating + 1


@pytest.mark.parametrize(("matches", "scores"), [(50, True), (50, False), (230, True), (230, False)])
def test_the_order_of_arrival_and_restarts_do_not_matter(tmp_path, matches, scores):
    records = list(simulate(8, matches, scores=scores, draws=True, home=40, days=400).records())
    expected = table(league_of(records))
    one_late = [*records[:10], *records[11:40], records[10], *records[40:]]
    for number, arrival in enumerate((one_late, random.Random(0).sample(records, matches))):
        for part in (arrival[:45], arrival[45:]):
            with League(tmp_path / f"{number}.db") as league:
                for record in part[:45]:
                    league.add(**record)
                league.add_all(part[45:])
        with League(tmp_path / f"{number}.db") as league:
            league.tune()
            for name, row in table(league).items():
                assert (row.rating, row.error) == pytest.approx(
                    (expected[name].rating, expected[name].error), abs=0.1
                )


def test_a_home_draw_lowers_the_host_where_hosts_usually_win():
    names = ["Ada", "Bo", "Cy", "Di"]
    hosted = [(a, b) for a in names for b in names if a != b]
    league = league_of(
        {"a": a, "b": b, "score": "2-0", "home": True, "time": day(n)} for n in range(4) for a, b in hosted
    )
    receipt = league.add("Ada", "Bo", "1-1", home=True, time=day(4))
    assert changes(receipt)["Ada"] < 0 < changes(receipt)["Bo"]
    text = league.explain(receipt.id).text
    assert "home" in text and "Ada" in text and "expected" in text


def test_somebody_who_stops_playing_grows_uncertain_and_idle():
    names = ["Ada", "Bo", "Cy", "Di"]
    league = league_of(
        {"a": names[n % 4], "b": names[(n + 1 + n % 3) % 4], "winner": "ab"[n % 5 % 2], "time": day(n)}
        for n in range(80)
    )
    before = table(league)["Ada"].error
    league.add_all(
        {"a": names[1 + n % 3], "b": names[1 + (n + 1) % 3], "winner": "a", "time": day(80 + 14 * n)}
        for n in range(54)
    )
    assert table(league)["Ada"].error > before and table(league)["Ada"].idle
    shown = league.standings()
    assert {row.name for row in shown} == {"Bo", "Cy", "Di"} and shown.idle_hidden == 1


def test_a_narrow_win_may_cost_a_favourite_unless_wins_alone_count():
    league = league_of({"a": "Ada", "b": "Bo", "score": "10-1", "time": day(n)} for n in range(8))
    receipt = league.add("Ada", "Bo", "10-9", time=day(8))
    assert changes(receipt)["Ada"] < 0
    assert "expected" in league.explain(receipt.id).text
    league.config(wins_only=True)
    assert changes(league.add("Ada", "Bo", "10-9", time=day(8)))["Ada"] > 0


def test_a_league_of_one_result_is_provisional():
    winner, loser = league_of([{"a": "Ada", "b": "Bo", "winner": "a"}]).standings()
    assert 1500 < winner.rating < 1800 and 1200 < loser.rating < 1500
    assert winner.provisional and loser.provisional
    assert winner.rating - loser.rating < 1.96 * (winner.error + loser.error)


def test_groups_that_never_meet_are_pools_until_they_do():
    league = league_of([*CHAIN, {"a": "Yan", "b": "Zoe", "winner": "a", "time": day(9)}])
    assert {name: row.pool for name, row in table(league).items()} == {
        "Ada": 1,
        "Bo": 1,
        "Cy": 1,
        "Yan": 2,
        "Zoe": 2,
    }
    assert league.standings().pools == 2 and not league.compare("Ada", "Yan").same_pool
    league.add("Zoe", "Cy", time=day(10))
    assert {row.pool for row in league.standings()} == {1} and league.info().pools == 1


EXTREMES = {
    "a single match": [{"a": "Ada", "b": "Bo", "score": "1-0"}],
    "a single goalless draw": [{"a": "Ada", "b": "Bo", "score": "0-0"}],
    "1000-0": [*CHAIN, {"a": "Cy", "b": "Ada", "score": "1000-0", "time": day(10)}],
    "1000-0 in a tuned league": [
        *simulate(8, 250).records(),
        {"a": "Ada", "b": "Bo", "score": "1000-0", "time": day(730)},
    ],
    "never lost": [{"a": "Ada", "b": ["Bo", "Cy"][n % 2], "winner": "a", "time": day(n)} for n in range(400)],
    "always the same score": [{"a": "Ada", "b": "Bo", "score": "3-0", "time": day(n)} for n in range(250)],
    "only draws": [{"a": "Ada", "b": "Bo", "score": "0-0", "time": day(n)} for n in range(250)],
    "a century's gap": [*CHAIN, {"a": "Bo", "b": "Ada", "winner": "a", "time": day(36_525)}],
    "a century's gap in a tuned league": [
        *simulate(8, 250).records(),
        {"a": "Ada", "b": "Bo", "winner": "a", "time": "1900-01-01"},
        {"a": "Ada", "b": "Bo", "winner": "b", "time": day(730)},
    ],
    "weights far apart": [
        {"a": "Ada", "b": "Bo", "winner": "a", "weight": 1e6},
        {"a": "Cy", "b": "Ada", "winner": "a", "weight": 1e-6},
    ],
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("preset", ["live", "static", "paper"])
@pytest.mark.parametrize("case", EXTREMES)
def test_extreme_input_gives_finite_answers(case, preset):
    league = league_of(EXTREMES[case][:-1], preset) if len(EXTREMES[case]) > 1 else League(preset=preset)
    league.add(**EXTREMES[case][-1])
    for row in table(league).values():
        assert math.isfinite(row.rating) and math.isfinite(row.error)
        assert preset == "paper" or (abs(row.rating - 1500) < 5000 and row.error > 0)
    forecast = league.predict("Ada", "Bo")
    assert forecast.p_a + forecast.p_draw + forecast.p_b == pytest.approx(1)
    assert league.check().ok
