"""What is promised on real results. These tests skip where the data sets are absent."""

import csv

import numpy as np
import pytest

from replay import bradley_terry, forecasts, tennis
from replay.inputs import read_matches
from replay.peer_tuning import Trial
from replay.peers import OPENSKILL
from streamrank import League
from streamrank._backtest.scoring import Duels
from streamrank._records.times import parse_time

LOG_LOSS_TARGETS = {
    "international-football": 0.8680,
    "premier-league": 0.9645,
    "nfl": 0.6260,
    "atp-no-surfaces": 0.6025,
    "atp": 0.5970,
    "atp-wins-only": 0.6060,
    "atp-doubles": 0.6255,
}


@pytest.mark.parametrize("name", LOG_LOSS_TARGETS)
def test_forecasts_meet_their_target_and_are_calibrated(datasets, name):
    case = forecasts.CASES[name]
    report = forecasts.ours(datasets, case)
    assert report.outcomes == (3 if name in ("international-football", "premier-league") else 2)
    assert report.log_loss <= LOG_LOSS_TARGETS[name] < report.elo.log_loss
    assert report.calibration_gap <= 0.025

    # Each outcome's own chance is calibrated too, with the sides as the file lists them.
    points = Duels.of(read_matches(datasets / case.path)[-len(report.forecasts) :]).points
    for column, outcome in enumerate((1, 0.5, 0), start=1):
        chances = np.array([forecast[column] for forecast in report.forecasts])
        bins = np.array_split(np.argsort(chances, kind="stable"), 10)
        assert (
            np.mean([abs(chances[rows].mean() - (points[rows] == outcome).mean()) for rows in bins]) <= 0.025
        )


def test_formula_1_drivers_are_ordered_as_well_as_by_a_tuned_openskill(datasets):
    pytest.importorskip("openskill", reason="the comparison needs the test extra")
    case = forecasts.CASES["formula1"]
    trial = Trial(read_matches(datasets / case.path), parse_time(case.start))
    theirs = trial.test(OPENSKILL, trial.tune(OPENSKILL, evaluations=40))
    assert forecasts.ours(datasets, case).fields.accuracy >= theirs > 0.65


def test_static_is_bradley_terry_on_the_llmfao_votes(datasets):
    by_default, wide = bradley_terry.compare(datasets / "raw/llmfao/crowd-comparisons.csv")
    assert by_default.correlation >= 0.999
    assert wide.largest_gap <= 1


def test_the_papers_tennis_example(datasets):
    path = datasets / "events/atp-sets-paper.csv"
    with League() as league:
        league.replay(path, preset="paper")
        ladder, rows = tennis.measure(league), league.standings()
    # These figures come from a dense solution of the file.
    assert (ladder.players, ladder.sets, ladder.leader) == (893, 142_562, "Nadal R.")
    found = ladder.leader_height, ladder.mean_height, ladder.deviation, ladder.first_order_correlation
    assert found == pytest.approx((6.859, 3.721, 0.890, 0.964), abs=6e-4)

    number = {row.name.casefold(): place for place, row in enumerate(rows)}
    with path.open(encoding="utf-8", newline="") as file:
        sets = [
            (number[row["a"].casefold()], number[row["b"].casefold()], float(row["margin"]))
            for row in csv.DictReader(file)
        ]
    laplacian, pull = np.zeros((893, 893)), np.zeros(893)
    for a, b, margin in sets:
        for own, other, sign in ((a, b, 1), (b, a, -1)):
            laplacian[own, own] += 1
            laplacian[own, other] -= 1
            pull[own] += sign * margin
    inverse = np.linalg.pinv(laplacian, rcond=1e-10, hermitian=True)
    h = inverse @ pull
    noise = np.mean([(h[a] - h[b] - margin) ** 2 for a, b, margin in sets])
    np.testing.assert_allclose([row.position for row in rows], h, atol=1e-4)
    np.testing.assert_allclose(
        [row.uncertainty for row in rows], np.sqrt(noise * np.diag(inverse)), atol=1e-4
    )
