"""Teams and fields."""

from itertools import combinations

import numpy as np
import pytest

from streamrank import InputError, League
from streamrank._simulation import simulate
from tests.scenarios.leagues import changes, day, effect, league_of, table

NAMES = [f"P{number}" for number in range(10)]


def two_against_three(chance_of_three, games):
    rng = np.random.default_rng(0)
    for number in range(games):
        five = rng.permutation(NAMES)[:5].tolist()
        winner = "b" if rng.random() < chance_of_three else "a"
        yield {"a": five[:2], "b": five[2:], "winner": winner, "time": day(number // 4)}


@pytest.mark.parametrize(("chance_of_three", "games"), [(0.5, 150), (0.5, 600), (0.8, 150), (0.8, 600)])
def test_the_worth_of_numbers_is_learned(chance_of_three, games):
    league = league_of(two_against_three(chance_of_three, games))
    line_ups = [np.roll(NAMES, turn).tolist() for turn in range(10)]
    mean_forecast = np.mean([league.predict(names[:2], names[2:5]).p_b for names in line_ups])
    assert mean_forecast == pytest.approx(chance_of_three, abs=0.08)
    numbers = effect(league, "numbers")
    assert (numbers.effect > 2 * numbers.error) == (chance_of_three > 0.5)


def test_a_substitute_moves_less():
    moved = changes(League().add({"Ada": 1, "Bo": 0.2}, ["Cy", "Di"]))
    assert 0 < moved["Bo"] < moved["Ada"] / 2


def test_chances_in_a_field_sum_to_one_and_follow_the_form():
    four = NAMES[:4]
    league = league_of({"sides": four, "places": [1, 2, 3, 4], "time": day(n)} for n in range(3))
    chances = [chance.p_win for chance in league.predict_field(four)]
    assert sum(chances) == pytest.approx(1)
    assert chances[0] > chances[1] > chances[2] > chances[3] > 0


@pytest.mark.parametrize("runners", [1000, 2000])
def test_a_mass_race_is_rated_in_finishing_order(tmp_path, runners):
    order = [f"Runner {number}" for number in np.random.default_rng(0).permutation(runners)]
    with League(tmp_path / "race.db") as league:
        league.add(sides=order, places=list(range(1, runners + 1)))
    with League(tmp_path / "race.db") as league:
        assert [row.name for row in league.standings()] == order


def test_tied_places_get_equal_ratings():
    rows = table(league_of([{"sides": ["Ada+Bo", "Cy+Di", "Ed+Flo"], "places": [1, 2, 2]}]))
    assert rows["Cy"].rating == pytest.approx(rows["Flo"].rating, abs=0.1)
    assert rows["Ada"].rating > rows["Cy"].rating


def test_the_fairest_five_a_side_is_proposed():
    truth = simulate(10, 150)
    league = league_of(truth.records())
    (best,) = league.teams(truth.names)
    assert len(best.a) == len(best.b) == 5 and sorted(best.a + best.b) == sorted(truth.names)
    forecasts = [
        league.predict(list(team), [name for name in truth.names if name not in team])
        for team in combinations(truth.names[1:], 5)
    ]
    assert (
        abs(best.forecast.p_a - best.forecast.p_b)
        <= min(abs(each.p_a - each.p_b) for each in forecasts) + 1e-4
    )
    assert best.forecast.p_a == pytest.approx(league.predict(best.a, best.b).p_a)


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ({"a": "Ada+Bo", "b": "Cy+ada"}, "(?i)ada"),
        ({"sides": ["Ada", "Bo", "Ada"], "places": [1, 2, 3]}, "Ada"),
        ({"a": [], "b": "Bo"}, "empty|nobody|no name"),
        ({"sides": ["Ada", "Bo", "Cy"], "places": [1, 2]}, "places"),
        ({"sides": [f"R{n}" for n in range(200_000)], "places": list(range(200_000))}, "limit"),
    ],
)
def test_impossible_line_ups_are_refused(record, message):
    league = league_of([{"a": "Yan", "b": "Zoe", "winner": "a"}])
    with pytest.raises(InputError, match=message):
        league.add(**record)
    assert (league.info().matches, league.info().competitors) == (1, 2)
