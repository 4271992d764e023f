import csv

import numpy as np
import pytest

from streamrank import InputError
from streamrank._simulation import invented_names, simulate


def true_leads(league):
    skills = np.array([league.skills[name] for name in league.names])
    return skills[league.a] - skills[league.b]


def test_a_seed_fixes_the_league():
    assert list(simulate(seed=3).records()) == list(simulate(seed=3).records())
    assert list(simulate(seed=3).records()) != list(simulate(seed=4).records())


def test_wins_follow_the_elo_scale_and_the_home_advantage():
    league = simulate(50, 200_000, drift=0, home=70)
    expected = 1 / (1 + 10 ** (-(true_leads(league) + 70) / 400))
    for group in np.array_split(np.argsort(expected), 5):
        assert (league.margins[group] > 0).mean() == pytest.approx(expected[group].mean(), abs=0.01)


def test_drift_is_in_points_per_square_root_year():
    league = simulate(5000, 5000, spread=0, drift=60, days=4 * 365)
    assert np.std(list(league.skills.values())) == pytest.approx(120, rel=0.05)


@pytest.mark.parametrize("competitors", [2, 3, 400])
@pytest.mark.parametrize("pairing", [None, 0.05])
def test_everyone_plays_and_nobody_meets_themselves(competitors, pairing):
    league = simulate(competitors, 800, pairing=pairing, activity=1.5)
    assert set(league.a) == set(range(competitors))
    assert (league.a != league.b).all()
    assert (np.diff(league.times).astype(int) >= 0).all()


def test_pairing_matches_like_with_like():
    paired, unpaired = (true_leads(simulate(500, 5000, drift=0, pairing=width)) for width in (0.05, None))
    assert paired.std() < unpaired.std() / 3


@pytest.mark.parametrize("options", [{}, {"scores": False, "draws": True, "time_of_day": True}])
def test_the_file_holds_the_records(tmp_path, options):
    league = simulate(8, 100, **options)
    league.write_csv(tmp_path / "league.csv")
    with open(tmp_path / "league.csv", newline="") as file:
        assert list(csv.DictReader(file)) == list(league.records())


@pytest.mark.parametrize("count", [552, 553])
def test_names_are_distinct(count):
    assert len(set(invented_names(count))) == count


def test_a_league_of_one_is_refused():
    with pytest.raises(InputError, match="two competitors"):
        simulate(1)
