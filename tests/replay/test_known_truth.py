"""Simulated leagues, in which the right answer is known."""

import math

import numpy as np
import pytest

from replay import attack_defence, coverage
from tests.scenarios.leagues import day, effect, league_of, table

POINTS_PER_LOG_ODDS = 400 / math.log(10)


@pytest.mark.parametrize("scores", [True, False])
def test_error_bars_are_honest_in_a_small_league(scores):
    assert 0.92 <= coverage.measure(20, scores, seeds=25).coverage <= 0.98


@pytest.mark.parametrize("scores", [True, False])
def test_error_bars_are_honest_and_drift_is_recovered_in_a_large_league(scores):
    found = coverage.measure(2000, scores, seeds=1)
    assert 0.92 <= found.coverage <= 0.98
    assert found.drift == pytest.approx(coverage.DRIFT, rel=1 / 3)


def standardised_misses(rows, truth):
    """How many of its errors each rating lies from the truth. Only differences can be known."""
    misses = np.array([rows[f"P{number}"].rating - value for number, value in enumerate(truth)])
    return (misses - misses.mean()) / [rows[f"P{number}"].error for number in range(len(truth))]


def assert_honest(misses):
    assert np.mean(np.abs(misses) <= 1.96) >= 0.88
    assert 0.7 <= np.std(misses) <= 1.3


@pytest.mark.parametrize("size", [12, 60])
def test_error_bars_are_honest_in_races(size):
    rng = np.random.default_rng(2)
    skills = rng.normal(0, 150, 120)
    records = []
    for _ in range(1800 // size):
        entrants = rng.choice(len(skills), size, replace=False)
        # Gumbel noise gives each pair the logistic chances of the Elo scale.
        order = entrants[np.argsort(-skills[entrants] / POINTS_PER_LOG_ODDS - rng.gumbel(size=size))]
        records.append({"sides": [f"P{number}" for number in order], "places": list(range(1, size + 1))})
    assert_honest(standardised_misses(table(league_of(records)), skills))


def test_planted_contexts_home_advantage_and_a_covariate_are_recovered():
    rng = np.random.default_rng(0)
    contexts = ["clay", "grass", "hard"]
    skills = rng.normal(0, 150, (60, 1)) + rng.normal(0, 100, (60, 3))
    records = []
    for number in range(9000):
        (a, b), context, rest, home = rng.choice(60, 2, replace=False), number % 3, rng.normal(), number % 2
        lead = skills[a, context] - skills[b, context] + 40 * rest + 60 * home
        winner = "a" if lead / POINTS_PER_LOG_ODDS + rng.logistic() > 0 else "b"
        records.append(
            {"a": f"P{a}", "b": f"P{b}", "winner": winner, "time": day(number // 20), "home": bool(home)}
            | {"context": contexts[context], "covariates": {"rest": rest}}
        )
    league = league_of(records)
    for name, planted in (("rest", 40), ("home", 60)):
        found = effect(league, name)
        assert abs(found.effect - planted) < 2.5 * found.error < planted / 2
    by_context = [table(league, context=context) for context in contexts]
    assert_honest(
        np.concatenate(
            [standardised_misses(rows, truth) for rows, truth in zip(by_context, skills.T, strict=True)]
        )
    )
    clay_less_grass = [by_context[0][f"P{n}"].rating - by_context[1][f"P{n}"].rating for n in range(60)]
    assert np.corrcoef(clay_less_grass, skills[:, 0] - skills[:, 1])[0, 1] > 0.8


def test_planted_attack_and_defence_are_recovered():
    rng = np.random.default_rng(1)
    planted = dict(zip(attack_defence.DIMENSIONS, rng.normal(0, 3, (2, 60)), strict=True))
    matches = []
    for number in range(2000):
        a, b = rng.choice(60, 2, replace=False)
        for_a = rng.normal(42 + planted["attack"][a] - planted["defence"][b], 6)
        for_b = rng.normal(40 + planted["attack"][b] - planted["defence"][a], 6)
        matches.append(
            {
                "a": f"P{a}",
                "b": f"P{b}",
                "score": f"{for_a:.0f}-{for_b:.0f}",
                "home": True,
                "time": day(number // 5),
            }
        )
    league = league_of(attack_defence.as_terms(matches))
    home = effect(league, "at home")
    assert abs(home.margin - 2) < 2.5 * home.margin_error < 1
    points_per_goal = home.effect / home.margin
    assert_honest(
        np.concatenate(
            [
                standardised_misses(table(league, dimension=name), goals * points_per_goal)
                for name, goals in planted.items()
            ]
        )
    )
