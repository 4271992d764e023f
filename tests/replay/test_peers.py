"""The other rating systems get a fair trial."""

import numpy as np
import pytest

from replay import forecasts, peer_tuning
from replay.peer_tuning import Trial, log_losses
from streamrank._backtest.scoring import Duels, score
from streamrank._records.fields import parse_match
from streamrank._records.times import parse_time
from streamrank._simulation import simulate
from tests.replay.tables import table_rows

PACKAGES = {
    "trueskill": "trueskill",
    "openskill": "openskill",
    "through-time": "trueskillthroughtime",
    "kickscore-smooth": "kickscore",
    "kickscore-rough": "kickscore",
}
START = parse_time("2025-01-01")


@pytest.fixture(params=forecasts.PEERS)
def peer(request):
    if request.param in PACKAGES:
        pytest.importorskip(PACKAGES[request.param], reason="the comparison needs the bench extra")
    return forecasts.PEERS[request.param]


def league(**options):
    return [parse_match(record) for record in simulate(10, 400, home=60, **options).records()]


def test_each_peer_learns_and_is_tuned_on_the_past_alone(peer):
    matches = league()
    trial = Trial(matches, START)
    settings = trial.tune(peer, evaluations=12)
    assert settings != pytest.approx(list(trial.usual(peer).values()))
    assert trial.test(peer, settings) < 0.65
    reversed_later = [
        match._replace(a=match.b, b=match.a) if match.time >= START else match for match in matches
    ]
    assert Trial(reversed_later, START).tune(peer, evaluations=12) == settings


@pytest.mark.parametrize("scores", [True, False])
def test_a_forecast_knows_nothing_of_its_own_day_or_of_later_ones(peer, scores):
    matches = league(scores=scores or peer.needs_margins, draws=True)
    day = matches[300].time
    # Turning a result round keeps the draws, by which the number of outcomes is chosen.
    turned = [_turned(match) if match.time >= day else match for match in matches]
    chances = []
    for each in (matches, turned):
        trial = Trial(each, START)
        chances.append(trial.chances(peer, list(trial.usual(peer).values())))
    until = sum(START <= match.time <= day for match in matches)
    np.testing.assert_array_equal(chances[0][:until], chances[1][:until])
    assert np.abs(chances[0][until:] - chances[1][until:]).max() > 0.05


def _turned(match):
    if match.score:
        return match._replace(score="-".join(reversed(match.score.split("-"))), winner=None)
    return match._replace(winner={"a": "b", "b": "a", "draw": "draw"}[match.winner])


def test_only_the_peers_that_revise_the_past_sit_out_a_long_league(peer, monkeypatch):
    trial = Trial(league(), START)
    assert trial.suits(peer)
    monkeypatch.setattr(peer_tuning, "MOST_TO_REVISE", 399)
    assert trial.suits(peer) != peer.name.startswith(("kickscore", "TrueSkill Through Time"))


@pytest.mark.parametrize("outcomes", [2, 3])
def test_the_losses_that_are_paired_are_those_of_a_backtest(outcomes):
    duels = Duels.of(league(draws=True))
    chances = np.random.default_rng(0).dirichlet([3, 1, 2], len(duels.points))
    expected = score(chances, duels, outcomes)
    losses = log_losses(chances, duels, outcomes)
    assert (len(losses), losses.mean()) == pytest.approx((expected.matches, expected.log_loss))


def test_a_standard_error_is_that_of_the_differences():
    own = np.array([0.1, 0.9, 0.4, 2.0])
    # The differences have a standard deviation of 0.02, however much the losses themselves scatter.
    assert forecasts.beside(own + np.array([0.04, 0, 0, 0]), own) == "0.8600 ± 0.0100"


def test_a_row_gives_every_system_the_same_years_and_the_winners_alone(tmp_path, monkeypatch):
    records = list(simulate(10, 600, days=1090).records())
    lines = [f"{record['time']},{record['a']},{record['b']},{record['score']}" for record in records]
    (tmp_path / "league.csv").write_text("\n".join(["time,a,b,score", *lines]))
    case = forecasts.Case("league.csv", 2025, scores=False, window=(2024, 2025))
    monkeypatch.setitem(forecasts.CASES, "nfl", case)
    options = ["--only", "nfl", "--peer", "margin-elo", "--peer", "glicko-2", "--evaluations", 5]
    row = dict(zip(*table_rows(forecasts.main, tmp_path, *options), strict=True))
    assert int(row["Matches"]) == sum(record["time"].startswith("2025") for record in records)
    assert row["Margin Elo"] == ""
    loss, error = map(float, row["Glicko-2"].split(" ± "))
    assert abs(loss - float(row["streamrank"])) < 3 * error < 0.1
