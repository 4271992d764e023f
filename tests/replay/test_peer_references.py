"""The peers, as they are walked forward here, agree with their authors' own figures and programs."""

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from replay import peer_kickscore, peer_through_time
from replay.peer_glicko import Rating, Result, rate_period
from replay.peer_kickscore import ROUGH_KICKSCORE, SMOOTH_KICKSCORE
from replay.peer_through_time import THROUGH_TIME
from replay.peers import HOME_DEVIATION, HOME_DRIFT_PER_YEAR, LOG_ODDS_PER_DEVIATION, draw_share, years
from streamrank._backtest.elo import Schedule
from streamrank._model.settings import POINTS
from streamrank._records.fields import parse_match
from streamrank._simulation import simulate

REASON = "the comparison needs the bench extra"


def test_glicko_2_follows_glickmans_worked_example():
    """The one in "Example of the Glicko-2 system", whose last digits come from rounded steps."""
    opponents = [(1400, 30, 1), (1550, 100, 0), (1700, 300, 0)]
    results = [
        Result((1500 - rating) / POINTS, (deviation / POINTS) ** 2, points)
        for rating, deviation, points in opponents
    ]
    after = rate_period(Rating(0.0, (200 / POINTS) ** 2, 0.06), results, tau=0.5)
    assert 1500 + POINTS * after.mean == pytest.approx(1464.06, abs=0.01)
    assert POINTS * after.variance**0.5 == pytest.approx(151.52, abs=0.01)
    assert 0.05999 <= after.volatility < 0.06


def test_glicko_2_raises_the_volatility_after_a_run_of_upsets():
    assert rate_period(Rating(0.0, 0.1, 0.06), [Result(-2.0, 0.1, 1.0)] * 10, tau=0.5).volatility > 0.0601


@pytest.fixture(scope="module")
def league():
    """All the matches, the first half of them, and the games before and in the last round."""
    records = simulate(8, 120, home=60, draws=True, scores=False).records()
    matches = [parse_match(record) for record in records]
    whole = Schedule(matches)
    earlier = [game for games in whole.rounds[:-1] for game in games]
    return whole, Schedule(matches[:60]), earlier, whole.rounds[-1]


def sides(game, home):
    return [game.match.a] + [home] * game.match.home, [game.match.b]


@pytest.mark.parametrize("peer", [SMOOTH_KICKSCORE, ROUGH_KICKSCORE], ids=["smooth", "rough"])
def test_kickscores_walk_ends_where_a_fresh_fit_does(league, peer, monkeypatch):
    kickscore = pytest.importorskip("kickscore", reason=REASON)
    monkeypatch.setattr(peer_kickscore, "SWEEP_GROWTH", 1)
    whole, past, earlier, last = league
    kernels, model = kickscore.kernel, kickscore.TernaryModel(ndtri(0.5 + draw_share(past) / 2))
    for game in earlier:
        now = years(game)
        for name in {game.match.a, game.match.b} - model.item.keys():
            smooth = kernels.Constant(0.5**2) + kernels.Matern32(0.3**2, 0.7)
            rough = kernels.Wiener(0.2**2, now, 0.5**2) + kernels.Exponential(0.3**2, 0.7)
            model.add_item(name, smooth if peer is SMOOTH_KICKSCORE else rough)
        if "home" not in model.item:
            model.add_item("home", kernels.Wiener(HOME_DRIFT_PER_YEAR**2, now, HOME_DEVIATION**2))
        winners, losers = sides(game, "home")[:: -1 if game.points == 0 else 1]
        model.observe(winners, losers, now, tie=game.points == 0.5)
    assert model.fit()
    expected = [model.probabilities(*sides(game, "home"), years(game)) for game in last]
    walked = peer.play(whole, past, [0.5, 0.3, 0.7, 0.2][: len(peer.usual)])
    np.testing.assert_allclose(walked.chances[-len(last) :], expected, atol=0.001)


def test_kickscore_loses_nothing_by_fitting_only_the_ends_of_tracks(league, monkeypatch):
    pytest.importorskip("kickscore", reason=REASON)
    whole, past, _, _ = league
    quick = SMOOTH_KICKSCORE.play(whole, past, [0.5, 0.3, 0.7])
    fit_from = peer_kickscore._fit_from
    monkeypatch.setattr(peer_kickscore, "_fit_from", lambda fitter, first: fit_from(fitter, 0))
    np.testing.assert_allclose(quick.chances, SMOOTH_KICKSCORE.play(whole, past, [0.5, 0.3, 0.7]).chances)


def test_through_times_walk_ends_where_a_fresh_fit_does(league, monkeypatch):
    package = pytest.importorskip("trueskillthroughtime", reason=REASON)
    monkeypatch.setattr(peer_through_time, "SMOOTHING_GROWTH", 1)
    whole, past, earlier, last = league
    host = package.Player(package.Gaussian(0, HOME_DEVIATION * 2**0.5), 0, HOME_DRIFT_PER_YEAR * 2**0.5)
    history = package.History(
        [sides(game, "home") for game in earlier],
        [[game.points, 1 - game.points] for game in earlier],
        [years(game) for game in earlier],
        {"home": host},
        sigma=0.8,
        gamma=0.4,
        p_draw=draw_share(past),
    )
    history.convergence(epsilon=1e-3, iterations=30, verbose=False)
    curves, expected = history.learning_curves(), []
    for game in last:
        lead = package.Gaussian(0, 2**0.5)
        for sign, names in zip((1.0, -1.0), sides(game, "home"), strict=True):
            for name in names:
                time, skill = curves[name][-1]
                lead += skill.forget(history.agents[name].player.gamma, years(game) - time) * sign
        expected.append(ndtr(lead.mu / lead.sigma))
    leads = THROUGH_TIME.play(whole, past, [0.8, 0.4]).leads[-len(last) :]
    np.testing.assert_allclose(ndtr(leads / LOG_ODDS_PER_DEVIATION), expected, atol=0.001)
