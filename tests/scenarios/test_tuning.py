"""Settings depend on the results, and not on their order, their batches or how they are written."""

import csv
from collections import Counter

import numpy as np
import pytest

from streamrank import League
from streamrank._simulation import simulate
from tests.scenarios.leagues import league_of, table


def fed(records, size):
    league = League()
    for start in range(0, len(records), size):
        league.feed(records[start : start + size])
    return league


@pytest.mark.parametrize("scores", [True, False])
def test_results_fed_in_order_fed_in_reverse_and_replayed_agree(scores):
    records = list(simulate(30, 1_400, scores=scores).records())
    replayed = table(league_of(records))
    for league in fed(records, 25), fed(records[::-1], 25):
        for name, row in table(league).items():
            assert row.rating == pytest.approx(replayed[name].rating, abs=row.error / 4)


@pytest.mark.parametrize("preset", ["static", "live"])
@pytest.mark.parametrize("scores", [False, True])
def test_counts_give_what_their_rows_give(preset, scores):
    simulated = simulate(6, 3_000, drift=0, scores=scores)
    votes = [{name: value for name, value in r.items() if name != "time"} for r in simulated.records()]
    counted = [dict(vote, weight=n) for vote, n in Counter(tuple(vote.items()) for vote in votes).items()]
    rows, counts = league_of(votes, preset), league_of(counted, preset)
    assert scores or len(counted) <= 60
    for name, row in table(counts).items():
        assert (row.rating, row.error) == pytest.approx(
            (table(rows)[name].rating, table(rows)[name].error), abs=0.1
        )
    pair = simulated.names[:2]
    assert counts.predict(*pair).p_a == pytest.approx(rows.predict(*pair).p_a, abs=1e-3)


def test_a_chain_of_versions_is_as_long_as_its_links():
    wins = [
        (f"v{n + 1}", f"v{n}", winner, count) for n in range(30) for winner, count in (("a", 229), ("b", 171))
    ]
    league = league_of(dict(zip(("a", "b", "winner", "weight"), row, strict=True)) for row in wins)
    found = league.compare("v30", "v0")
    assert found.difference == pytest.approx(1522, abs=2 * found.error)
    assert found.error < 150


@pytest.mark.parametrize("scores", [True, False])
def test_a_tuning_is_announced_and_moves_bystanders_little(scores):
    records, jumps = list(simulate(40, 600, days=90, scores=scores).records()), []
    league = league_of(records[:199])
    for record in records[199:]:
        before, events = table(league), league.info().log_position
        receipt = league.add(**record)
        assert receipt.tuned == receipt.get("tuned", False) == (league.info().log_position > events + 1)
        if receipt.tuned:
            after = table(league)
            others = before.keys() - {record["a"], record["b"]}
            jumps.append(np.mean([abs(after[n].rating - before[n].rating) / before[n].error for n in others]))
    assert len(jumps) > 5
    assert np.mean(jumps) < 0.3


def test_errors_with_clusters_are_those_of_a_cluster_bootstrap(datasets):
    with (datasets / "raw/llmfao/crowd-comparisons.csv").open(encoding="utf-8", newline="") as file:
        winners = {"left": "a", "right": "b", "tie": "draw"}
        votes = [
            {"a": row["left"], "b": row["right"], "winner": winners[row["winner"]], "cluster": row["prompt"]}
            for row in csv.DictReader(file)
        ]
    names, deviations = cluster_bootstrap(votes)
    for records, low, high in ((votes, 0.8, 1.25), ([vote | {"cluster": None} for vote in votes], 0.4, 0.8)):
        rows = table(league_of(records, "static"))
        assert low < np.median([rows[name].error for name in names] / deviations) < high


def cluster_bootstrap(votes, draws=200):
    """The deviation of each Bradley-Terry rating, by Zermelo's iteration, over resampled clusters."""
    names = sorted({vote[side] for vote in votes for side in "ab"})
    clusters = sorted({vote["cluster"] for vote in votes})
    wins = np.zeros((len(clusters), len(names), len(names)))
    for vote in votes:
        at, a, b = clusters.index(vote["cluster"]), names.index(vote["a"]), names.index(vote["b"])
        share = {"a": 1, "draw": 0.5, "b": 0}[vote["winner"]]
        wins[at, a, b] += share
        wins[at, b, a] += 1 - share
    rng, ratings = np.random.default_rng(0), []
    for _ in range(draws):
        won = wins[rng.integers(0, len(clusters), len(clusters))].sum(axis=0) + 0.01
        strengths = np.ones(len(names))
        for _ in range(60):
            strengths = won.sum(axis=1) / ((won + won.T) / (strengths[:, None] + strengths)).sum(axis=1)
        ratings.append(400 * (np.log10(strengths) - np.log10(strengths).mean()))
    return names, np.std(ratings, axis=0)


@pytest.mark.parametrize("scores", [True, False])
def test_weights_that_stress_results_are_not_taken_for_form(scores):
    records = list(simulate(12, 400, scores=scores).records())
    plain = table(league_of(records))
    stressed = table(league_of(record | {"weight": 1 + number % 3} for number, record in enumerate(records)))
    for name, row in stressed.items():
        assert row.rating == pytest.approx(plain[name].rating, abs=1.5 * plain[name].error)
        assert row.error < 1.2 * plain[name].error


def test_daily_counts_give_what_their_rows_give():
    votes = list(simulate(4, 3_000, days=20, scores=False).records())
    counted = [dict(vote, weight=n) for vote, n in Counter(tuple(vote.items()) for vote in votes).items()]
    rows = table(league_of(votes))
    for name, row in table(league_of(counted)).items():
        assert (row.rating, row.error) == pytest.approx((rows[name].rating, rows[name].error), abs=0.1)
