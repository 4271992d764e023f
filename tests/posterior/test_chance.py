"""Tests of a hierarchy against coin flips."""

import itertools

import numpy as np
import pytest

from replay import coin_flips
from streamrank import League
from streamrank._answers import against_chance


def fit_of(results, preset="paper"):
    with League(preset=preset) as league:
        league.replay(results)
        return league.upsets()


def wins(*pairs):
    return [{"a": a, "b": b, "winner": "a"} for a, b in pairs]


def test_cyclic_is_the_share_of_the_pairs_means_that_is_left():
    assert fit_of(wins("xy", "yz", "zx")).cyclic == 1
    assert fit_of([{"a": a, "b": b, "margin": m} for a, b, m in ("xy1", "yz2", "xz3")]).cyclic == 0
    # Positions of 2/3, 0 and -2/3 miss each win by 1/3.
    assert fit_of(wins("xy", "yz", "xz")).cyclic == pytest.approx(1 / 9)
    # A pair that splits its games leaves energy, but a ladder fits its mean.
    split = fit_of(wins("xy", "xy", "yx", "yz"))
    assert (split.cyclic, split.explained) == pytest.approx((0, 1 / 3))


def test_the_figures_are_those_of_every_way_that_the_coins_could_fall():
    pairs = ["wx", "wx", "wy", "xy", "xz", "yz", "zw", "wz", "wy"]
    springs = np.array([[(name == a) - (name == b) for name in "wxyz"] for a, b in pairs])
    falls = np.array(list(itertools.product([1, -1], repeat=len(pairs))))
    held = np.einsum("fi,ij,fj->f", falls, springs @ np.linalg.pinv(springs), falls)
    fit = fit_of(wins(*pairs))
    assert fit.p_value == pytest.approx(np.mean(held >= held[0] - 1e-9), abs=0.03)
    assert fit.explained_by_chance == pytest.approx(held.mean() / len(pairs), abs=0.08)


def test_a_count_is_so_many_coins_and_a_race_is_one_order():
    assert fit_of([{"a": "x", "b": "y", "winner": "a", "weight": 4}]).p_value == pytest.approx(
        2 / 16, abs=0.03
    )
    race = {"sides": ["x", "y", "z"], "places": [1, 2, 3]}
    assert fit_of([race]).p_value == 1
    assert fit_of([race, race]).p_value == pytest.approx(1 / 6, abs=0.03)
    marathon = {"sides": [f"P{n}" for n in range(50)], "places": list(range(1, 51))}
    assert fit_of([marathon]).p_value == 1
    assert fit_of([marathon, marathon]).p_value < 0.001


def test_coin_flips_pass_for_a_hierarchy_as_seldom_as_the_p_value_says(monkeypatch):
    monkeypatch.setattr(against_chance, "_MOST_REFITS", 1)
    found = np.sort(
        [coin_flips.p_value(coin_flips.duels(8, 60, np.random.default_rng(n))) for n in range(50)]
    )
    assert np.abs(found - np.linspace(0, 1, len(found))).max() < 0.19  # Kolmogorov's test, at 5%


def test_the_chi_square_of_a_large_league_agrees_with_counting_flips(monkeypatch):
    leagues = [coin_flips.duels(8, 150, np.random.default_rng(seed)) for seed in range(4)]
    counted = list(map(coin_flips.p_value, leagues))
    monkeypatch.setattr(against_chance, "_DENSE_NODES", 0)
    monkeypatch.setattr(against_chance, "_WORK", 150 * 1_000)
    found = list(map(coin_flips.p_value, leagues))
    assert found == pytest.approx(counted, abs=0.08) and found != counted


def test_the_test_is_the_same_under_every_preset_and_in_any_order():
    results = (
        coin_flips.duels(20, 40, np.random.default_rng(1)) + coin_flips.races(np.random.default_rng(1))[:2]
    )
    fits = [fit_of(results, preset) for preset in ("paper", "static", "live")] + [fit_of(results[::-1])]
    assert len({fit.p_value for fit in fits}) == 1
    assert fits[0].p_value > 0.05
    for fit in fits:
        assert fit.explained == pytest.approx(fit.explained_by_chance, abs=0.15)
        assert fit.cyclic == pytest.approx(fit.cyclic_by_chance, abs=0.15)


def test_with_nothing_to_flip_there_is_no_verdict():
    terms = fit_of([{"terms": [["x", "attack", 1]], "margin": 2}], "live")
    assert terms.p_value is terms.cyclic is terms.explained_by_chance is League().upsets().p_value is None
    draws = fit_of([{"a": "x", "b": "y", "winner": "draw"}], "live")
    assert (draws.p_value, draws.cyclic) == (1, None)


def test_a_large_league_with_real_differences_is_told_from_chance(large_league):
    fit = large_league.upsets()
    assert fit.p_value == 1 / 2000
    assert fit.explained > 2 * fit.explained_by_chance and fit.cyclic < fit.cyclic_by_chance


def test_the_bison_have_a_hierarchy(datasets):
    assert fit_of(datasets / "raw/dominance/bison-matrix.csv", "static").p_value < 0.01
