"""Reports that have a quick form for large leagues, against the thorough form."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamrank import InputError, League
from streamrank._answers.ranks import rank_ranges
from streamrank._simulation import simulate


def league_of(records, preset="live"):
    league = League(preset=preset)
    league.add_all(records)
    return league


def pairwise_ranges(ratings, errors):
    count = len(ratings)
    reach = 1.96 * np.sqrt(np.add.outer(errors**2, errors**2) * count / (count - 1))
    above = np.subtract.outer(ratings, ratings) > reach
    return 1 + above.sum(axis=0), count - above.sum(axis=1)


@given(st.integers(2, 400), st.integers(0, 100))
def test_rank_ranges_hold_those_from_all_pairs(count, seed):
    rng = np.random.default_rng(seed)
    ratings, errors = np.sort(rng.normal(0, 200, count))[::-1], rng.uniform(10, 90, count)
    (low, high), (true_low, true_high) = (
        rank_ranges(np.zeros(count, int), ratings, errors, np.arange(count)),
        pairwise_ranges(ratings, errors),
    )
    slack = 0 if count <= 64 else 1 + count // 50
    assert ((true_low - slack <= low) & (low <= true_low)).all()
    assert ((true_high <= high) & (high <= true_high + slack)).all()


@given(st.lists(st.integers(1, 150), min_size=2, max_size=6), st.integers(0, 100))
def test_rank_ranges_among_many_pools_are_those_of_each_alone(sizes, seed):
    rng = np.random.default_rng(seed)
    pools = rng.permutation(np.arange(len(sizes)).repeat(sizes))
    ratings, errors = rng.normal(0, 200, len(pools)), rng.uniform(10, 90, len(pools))
    expected = np.zeros((2, len(pools)), int)
    for pool, size in enumerate(sizes):
        own = pools == pool
        expected[:, own] = rank_ranges(np.zeros(size, int), ratings[own], errors[own], np.arange(size))
    rows = rng.permutation(len(pools))[: rng.integers(1, len(pools))]
    np.testing.assert_array_equal(rank_ranges(pools, ratings, errors, rows), expected[:, rows])


@pytest.mark.parametrize("preset", ["live", "static"])
def test_what_was_believed_then_is_the_table_of_that_time(preset):
    truth = simulate(8, 150)
    league, name = league_of(truth.records(), preset), truth.names[0]
    exact, quick = league.history(name, exact=True), league.history(name, exact=False)
    for point in exact[::7]:
        (then,) = league.standings(as_of=point.time, all=True, search=name)
        assert (point.rating_then, point.error_then, point.games) == pytest.approx(
            (then.rating, then.error, then.games)
        )
    gaps = [abs(a.rating_then - b.rating_then) / a.error_then for a, b in zip(exact, quick, strict=True)]
    assert np.median(gaps) < 0.5 and not quick[0].exact
    assert quick[0].error_then > 1.5 * quick[0].error
    assert quick[-1].rating_then == pytest.approx(quick[-1].rating)


def test_a_first_evening_has_a_point_for_each_match():
    league = league_of(
        {"a": "Ada", "b": "Bo", "winner": "a", "time": f"2025-01-10T{hour}:00"} for hour in (18, 19, 20)
    )
    first, second, third = (point.rating_then for point in league.history("Ada"))
    assert 1500 < first < second < third


def test_the_three_reports_of_a_change_agree():
    truth = simulate(6, 60)
    league = league_of(truth.records())
    receipt = league.add(*truth.names[:2], "3-1", time="2026-01-05")
    for added, explained in zip(receipt.ratings, league.explain(receipt.id).changes, strict=True):
        assert explained.change == pytest.approx(added.change, abs=0.01)
        assert league.show(added.name).standing.change == pytest.approx(added.change, abs=0.01)


def test_errors_relative_to_a_competitor_are_those_of_compare():
    truth = simulate(6, 80)
    league, fixed = league_of(truth.records()), truth.names[0]
    for row in league.standings(relative_to=fixed):
        assert row.error == pytest.approx(league.compare(row.name, fixed).error, abs=1e-3)


def test_a_forecast_allows_for_the_time_until_the_match():
    league = league_of(
        {"a": "Ada", "b": "Bo", "winner": "a", "time": f"2025-01-0{day}"} for day in range(1, 8)
    )
    now, later, never = (
        league.predict("Ada", "Bo", time=time).p_a for time in (None, "2035-01-01", "9000-01-01")
    )
    assert now > later > never > 0.5


def test_a_field_of_two_is_a_duel():
    truth = simulate(6, 80, scores=False)
    league = league_of(truth.records())
    assert league.predict_field(truth.names[:2])[0].p_win == pytest.approx(
        league.predict(*truth.names[:2]).p_a
    )


def test_an_odd_number_is_split_as_fairly_as_can_be():
    truth = simulate(7, 120)
    league = league_of(truth.records())
    ratings = {row.name: row.rating for row in league.standings()}

    def gap(team):
        return abs(
            np.mean([ratings[n] for n in team]) - np.mean([ratings[n] for n in ratings if n not in team])
        )

    assert gap(league.teams(truth.names)[0].a) == pytest.approx(min(map(gap, combinations(ratings, 3))))


def test_a_crowd_is_split_into_even_teams():
    truth = simulate(44, 190)
    league = league_of(truth.records())
    lineups = league.teams(truth.names, count=3)
    assert len({tuple(lineup.a) for lineup in lineups}) == 3
    for lineup in lineups:
        assert sorted(lineup.a + lineup.b) == sorted(truth.names) and len(lineup.a) == 22
        assert lineup.forecast.p_a == pytest.approx(lineup.forecast.p_b, abs=0.005)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda league: league.teams(["Ada", "ada", "Bo"]), "twice"),
        (lambda league: league.teams(["Ada"]), "from 2"),
        (lambda league: league.suggest(names=["Ada"]), "two"),
        (lambda league: league.predict("Ada", "Bo", context="cley"), "clay"),
        (lambda league: league.standings(context="clay", dimension="attack"), "one of the two"),
    ],
)
def test_questions_without_an_answer_are_refused(ask, message):
    with pytest.raises(InputError, match=message):
        ask(league_of([{"a": "Ada", "b": "Bo", "winner": "a", "context": "clay"}]))


def test_under_paper_two_who_always_play_together_cannot_be_told_apart():
    league = League(preset="paper")
    for a, b, margin in [("Ada+Bo", "Cy", 2), ("Cy", "Di", 1), ("Ada+Bo", "Di", 1)]:
        league.add(a, b, margin=margin)
    partners, others = league.compare("Ada", "Bo"), league.compare("Cy", "Di")
    assert partners.difference == pytest.approx(0, abs=0.1) and partners.error > 100 * others.error > 0
    assert league.check().ok


def test_undated_results_are_nobodys_latest_change():
    league = League()
    league.replay([{"a": a, "b": b, "winner": "a"} for a, b in [("Ada", "Bo")] * 3 + [("Cy", "Bo")]])
    moved = {change.name: change.change for change in league.add("Bo", "Ada").ratings}
    rows = {row.name: row for row in league.standings()}
    # The table's change is to first order, which is rough for an upset among so few results.
    assert {name: row.change for name, row in rows.items()} == pytest.approx(moved | {"Cy": 0}, rel=1 / 3)
    assert rows["Cy"].last_played is None and rows["Bo"].last_played is not None


def test_under_paper_changes_agree_though_the_scale_of_points_moves():
    league = league_of(
        [{"a": "Ada", "b": "Bo", "score": "3-1"}, {"a": "Bo", "b": "Cy", "score": "1-0"}], "paper"
    )
    receipt = league.add("Ada", "Cy", "10-0", time="2100-01-01")
    explanation = league.explain(receipt.id)
    assert "Ada did better than expected" in explanation.text
    for change in (explanation.changes[0].change, league.show("Ada").standing.change):
        assert change == pytest.approx(receipt.ratings[0].change, rel=1e-3)


def test_a_young_league_with_scores_allows_for_a_first_draw():
    records = list(simulate(4, 20).records())
    assert league_of(records[:3]).predict(records[0]["a"], records[0]["b"]).p_draw > 0.01
    assert league_of(records).predict(records[0]["a"], records[0]["b"]).p_draw == 0


def test_an_undated_league_has_no_standings_as_of_a_time():
    league = League()
    league.replay([{"a": "Ada", "b": "Bo", "winner": "a"}])
    with pytest.raises(InputError, match="No match has a time"):
        league.standings(as_of="2020-01-01")
