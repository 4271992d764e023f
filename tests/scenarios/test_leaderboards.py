"""Leaderboards of models."""

import json
import math
import os
import subprocess
import sys

import numpy as np
import pytest

from replay import suggestions
from streamrank._simulation import simulate
from tests.scenarios.leagues import effect, league_of, table

POINTS_PER_LOG_ODDS = 400 / math.log(10)
RATE_VOTES = """
import dataclasses, json, sys, streamrank
league = streamrank.League()
league.replay(sys.argv[1], preset="static")
print(json.dumps([dataclasses.astuple(row) for row in league.standings()]))
"""


def votes(wins):
    return [{"a": a, "b": b, "winner": "a", "weight": count} for (a, b), count in wins.items()]


def test_the_same_votes_give_identical_numbers_in_another_process(tmp_path):
    models, count = 4000, 12_000  # so many that the error bars are sampled
    simulate(models, count, scores=False, draws=True, drift=0).write_csv(tmp_path / "votes.csv")
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", RATE_VOTES, tmp_path / "votes.csv"],
            env={**os.environ, "PYTHONHASHSEED": seed},
        )
        for seed in "12"
    )
    assert first == second and len(json.loads(first)) == models


def test_nearly_tied_models_share_a_range_of_ranks():
    close = [f"close {number}" for number in range(5)]
    wins = {(a, b): 10 + (a < b) for a in close for b in close if a != b}
    wins |= {("best", name): 60 for name in close} | {(name, "best"): 3 for name in close}
    rows = table(league_of(votes(wins)))
    assert (rows["best"].rank_low, rows["best"].rank_high) == (1, 1)
    for name in close:
        assert 2 <= rows[name].rank_low <= rows[name].rank <= rows[name].rank_high <= 6
        assert rows[name].rank_high - rows[name].rank_low >= 2


@pytest.mark.parametrize("preset", ["live", "static"])
def test_the_effect_of_length_is_reported_and_taken_out(preset):
    rng = np.random.default_rng(0)
    skill, length = (
        {"terse": 0.3, "wordy": -0.1, "plain": 0, "weak": -1},
        {"terse": 0, "wordy": 2, "plain": 1, "weak": 1},
    )
    records = []
    for _ in range(3000):
        a, b = rng.permutation(list(skill))[:2].tolist()
        longer = length[a] - length[b] + rng.normal()
        winner = "a" if skill[a] - skill[b] + 0.6 * longer + rng.logistic() > 0 else "b"
        records.append({"a": a, "b": b, "winner": winner, "covariates": {"length": longer}})
    assert (
        league_of(({**record, "covariates": None} for record in records), preset).standings()[0].name
        == "wordy"
    )
    league = league_of(records, preset)
    assert league.standings()[0].name == "terse"
    found = effect(league, "length")
    assert abs(found.effect - 0.6 * POINTS_PER_LOG_ODDS) < 2.5 * found.error < 30


def test_the_pair_whose_order_is_in_doubt_is_suggested():
    wins = {("top", "mid"): 90, ("mid", "top"): 10, ("mid", "low"): 90, ("low", "mid"): 10}
    (pairing,) = league_of(votes(wins | {("new", "mid"): 1, ("mid", "new"): 1})).suggest(1)
    assert {pairing.a, pairing.b} == {"new", "mid"}


def test_suggested_pairs_rank_models_sooner_than_random_ones():
    by_chance, by_choice = (suggestions.mean_curve(50, 900, seeds=4, suggested=way) for way in (False, True))
    assert by_choice[15:].mean() > by_chance[15:].mean()
