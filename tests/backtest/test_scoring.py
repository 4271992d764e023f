from math import log

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from streamrank._backtest.elo import LOG_ODDS_PER_POINT, Schedule, elo_forecasts, play_elo
from streamrank._backtest.link import fit_link, link_loss
from streamrank._backtest.scoring import Duels, calibration, pair_accuracy, score
from streamrank._records.fields import parse_match
from streamrank._records.match import Match
from streamrank._simulation import simulate

CHANCES = np.array([[0.5, 0.25, 0.25], [0.2, 0.2, 0.6], [0.6, 0.2, 0.2]])


def duels(points, weights=None, home=False):
    return Duels(
        np.array(points, float), np.array(weights or [1.0] * len(points)), np.full(len(points), home)
    )


def test_three_outcomes_worked_by_hand():
    scores = score(CHANCES, duels([1, 0.5, 0]), 3)
    assert scores.log_loss == pytest.approx(-log(0.5 * 0.2 * 0.2) / 3)
    assert scores.brier == pytest.approx((0.375 + 1.04 + 1.04) / 3)
    assert scores.accuracy == pytest.approx(1 / 3)


def test_two_outcomes_leave_draws_out_and_rescale():
    scores = score(CHANCES, duels([1, 0.5, 0]), 2)
    assert scores.matches == 2
    assert scores.log_loss == pytest.approx(-log(2 / 3 * 1 / 4) / 2)
    assert scores.brier == pytest.approx(((1 / 3) ** 2 + (3 / 4) ** 2) / 2)


def test_a_weight_counts_as_repeats():
    weighted, repeated = (
        score(CHANCES[:2], duels([1, 0], [2, 1]), 3),
        score(CHANCES[[0, 0, 1]], duels([1, 1, 0]), 3),
    )
    assert (weighted.log_loss, weighted.brier) == pytest.approx((repeated.log_loss, repeated.brier))


def test_listing_the_winner_first_earns_nothing():
    assert score(np.tile([0.5, 0, 0.5], (40, 1)), duels([1] * 40), 2).accuracy == 0.5
    rng = np.random.default_rng(0)
    p = rng.random(20_000)
    of_winner = np.where(rng.random(len(p)) < p, p, 1 - p)
    chances = np.column_stack([of_winner, 0 * p, 1 - of_winner])
    assert [each.count for each in calibration(chances, duels([1] * len(p)), 2)] == [2000] * 10
    assert score(chances, duels([1] * len(p)), 2).calibration_gap < 0.015


def test_overconfidence_shows_as_a_gap():
    chances = np.tile([0.9, 0, 0.1], (100, 1))
    assert score(chances, duels([1, 0] * 50, home=True), 2).calibration_gap == pytest.approx(0.4)


def test_pairs_with_tied_places_are_left_out_and_tied_strengths_count_half():
    race = Match(sides=("Ada", "Bo", "Cy", "Di"), places=(1, 2, 2, 4))
    # Ada-Bo wrong, Ada-Cy half, Ada-Di, Bo-Di and Cy-Di right.
    assert pair_accuracy([np.array([1.0, 2.0, 1.0, 0.0])], [race]) == (3.5 / 5, 5)


@pytest.mark.parametrize("parameters", [[0.7, 0.3, -0.4], [1.2, -0.1]])
def test_the_links_gradient_by_finite_differences(parameters):
    rng = np.random.default_rng(1)
    points = rng.choice([0, 0.5, 1] if len(parameters) == 3 else [0.0, 1.0], 50)
    data = rng.normal(size=50), Duels(points, rng.random(50) + 0.5, rng.random(50) < 0.5)
    numeric = approx_fprime(np.array(parameters), lambda x: link_loss(x, *data)[0])
    np.testing.assert_allclose(link_loss(np.array(parameters), *data)[1], numeric, atol=1e-6)


def test_the_link_recovers_its_parameters():
    rng = np.random.default_rng(2)
    leads, home = rng.normal(size=40_000), rng.random(40_000) < 0.5
    play = 0.8 * leads + 0.4 * home + rng.logistic(size=len(leads))
    points = np.where(np.abs(play) < 0.6, 0.5, play > 0)
    link = fit_link(leads, Duels(points, np.ones(len(leads)), home), 3)
    assert (link.slope, link.home, link.band) == pytest.approx((0.8, 0.4, 0.6), abs=0.04)


def test_elo_learns_from_a_time_only_once_it_has_passed():
    wins = [Match("Ada", "Bo", winner="a", time=1.0), Match("ada", "Cy", winner="a", time=1.0)]
    leads, _ = play_elo(Schedule([*wins, Match("Bo", "ADA", winner="a", time=2.0)]), k_factor=32, home=0)
    second_gain = 32 * (1 - 1 / (1 + 10 ** (-16 / 400)))
    np.testing.assert_allclose(leads / LOG_ODDS_PER_POINT, [0, 0, -(32 + second_gain)])


def test_tuned_elo_comes_close_to_the_true_chances():
    truth = simulate(30, 6000, drift=0, home=60)
    matches = [parse_match(record) for record in truth.records()]
    skills = np.array(list(truth.skills.values()))
    p = 1 / (1 + 10 ** ((skills[truth.b] - skills[truth.a] - 60) / 400))[4000:]
    later = Duels.of(matches[4000:])
    best = score(np.column_stack([p, 0 * p, 1 - p]), later, 2).log_loss
    assert (
        best
        < score(elo_forecasts(matches[:4000], matches[4000:], 2).chances, later, 2).log_loss
        < best + 0.012
    )
