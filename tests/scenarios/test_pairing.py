"""Who meets whom is evidence, except where it only follows the results."""

import numpy as np
import pytest

from replay import divisions
from replay.paired_leagues import Players, hidden_grades, matchmade, paired_by_skill
from streamrank import League
from streamrank._simulation import simulate
from tests.scenarios.leagues import changes, league_of, table


def pairing_spread(league):
    return next(setting.value for setting in league.config() if setting.name == "pairing_spread")


@pytest.mark.parametrize("measure", [hidden_grades, paired_by_skill])
def test_skill_is_found_where_like_is_paired_with_like(measure):
    found = measure(0, count=300, rounds=40)
    assert found.correlation > 0.9
    assert found.coverage > 0.85


def test_errors_are_honest_in_a_young_league_that_pairs_by_its_own_ratings():
    assert np.mean([found.coverage for seed in range(3) for found in matchmade(seed, (8,), 300)]) > 0.85


@pytest.mark.parametrize("rounds", [4, 7, 20])
def test_a_swiss_tournament_gets_no_pairing_springs(rounds):
    rng = np.random.default_rng(0)
    players, points, matches = Players(rng, rng.normal(0, 200, 120)), np.zeros(120), []
    for _ in range(rounds):
        matches += (played := players.play_neighbours((points + rng.random(120) / 2).argsort()))
        points[[int(match[match["winner"]][0][1:]) for match in played]] += 1
    assert pairing_spread(league_of(matches)) == 0


@pytest.mark.parametrize("competitors, matches", [(12, 300), (300, 600), (300, 3_000)])
def test_an_open_league_gets_none(competitors, matches):
    assert pairing_spread(league_of(simulate(competitors, matches, activity=1).records())) == 0


@pytest.fixture(scope="module")
def ladder():
    return simulate(200, 4_000, pairing=0.05, scores=False)


def test_they_can_be_switched_off(ladder):
    with League() as league:
        league.config(pairing_spread=0)
        league.replay(ladder.records())
        assert pairing_spread(league) == 0 < pairing_spread(league_of(ladder.records()))


@pytest.mark.parametrize("matches", [1_900, 4_000])
def test_a_debutant_who_loses_to_the_best_starts_high_and_is_shown_a_loss(ladder, matches):
    records = list(ladder.records())[:matches]
    league = league_of(records)
    best = league.standings(1)[0]
    receipt = league.add(best.name, "Debutant", winner="a", time=records[-1]["time"])
    explained = {row.name: row.change for row in league.explain(receipt.id).changes}
    assert changes(receipt)["Debutant"] < 0 < changes(receipt)[best.name]
    assert explained["Debutant"] < 0
    assert explained[best.name] == pytest.approx(0, abs=1)  # nothing else is known of the debutant
    assert 1500 < table(league)["Debutant"].rating < best.rating
    assert league.check().ok


def test_two_seasons_of_english_divisions_forecast_the_games_across_them(datasets):
    games, ties = (divisions.read(datasets / f"events/english-{name}.csv") for name in ("divisions", "cups"))
    found = [divisions.measure(games, ties, season) for season in divisions.SEASONS]
    assert np.mean([loss for each in found for loss in each.cups]) <= 0.960
    assert np.mean([loss for each in found for loss in each.league]) <= 1.065


@pytest.mark.parametrize("gap, spread", [(150, 100), (0, 200)])
def test_matchmaking_within_sections_is_rated_truly_whether_they_differ_or_not(gap, spread):
    rng, sections = np.random.default_rng(0), np.arange(200) // 50
    players, points, matches = Players(rng, gap * sections + rng.normal(0, spread, 200)), np.zeros(200), []
    for _ in range(30):
        entered = np.minimum(sections + (rng.random(200) < 0.03), 3)
        matches += (played := players.play_neighbours(np.lexsort((points + rng.random(200), entered))))
        points[[int(match[match["winner"]][0][1:]) for match in played]] += 1
    found = players.judge(league_of(matches))
    assert found.correlation > 0.85
    assert found.coverage > 0.8
