"""An archive gets the settings, the standings and the histories of a league with the same matches."""

import numpy as np
import pandas as pd
import pytest

import streamrank
from streamrank import _policy as policy
from tests.archive.archives import assert_same, duels, league_of, standings_in, with_everything, written

SAMPLED = {"TUNE_ALL_ENTRIES": 1000, "TUNING_SAMPLE_ENTRIES": 900}
PAGED = {"PAGED_BYTES": 0, "BUILD_CHUNK": 100}  # as in a large archive
TERMS = {"form": 40, "newcomer_spread": 30, "layoff_effect": -10}


def in_divisions():
    rows = []
    for division in range(3):
        own = duels(8, 130, seed=division, scores=False)
        rows += [row | {"a": f"{row['a']} {division}", "b": f"{row['b']} {division}"} for row in own]
    return [*rows, {"a": rows[0]["a"], "b": rows[-1]["a"], "winner": "a", "time": "2025-01-01"}]


def undated():
    return [{name: row[name] for name in ("a", "b", "winner")} for row in duels(scores=False)]


CASES = {
    "everything, tuned on a sample with outsiders": (with_everything, "live", TERMS, SAMPLED | PAGED),
    "a sample of regulars": (lambda: duels(12, 700), "live", TERMS, SAMPLED),
    "pairing springs": (in_divisions, "live", {}, PAGED),
    "static and undated": (undated, "static", {}, {}),
    "fewer matches than partitions": (lambda: duels(2, 2), "live", TERMS, PAGED),
}


@pytest.mark.parametrize("case", CASES)
def test_a_fit_agrees_with_a_league(case, quick, tmp_path, monkeypatch):
    make, preset, config, thresholds = CASES[case]
    # The league too is to sample its errors, as a large one does, and from the same noise.
    for name, value in (thresholds | {"DENSE_OPERATIONS": 0, "MOST_SAMPLES": 12}).items():
        monkeypatch.setattr(policy, name, value)
    rows, out = make(), tmp_path / "out"
    archive = written(rows, tmp_path / "in", min(len(rows), 3))
    report = streamrank.fit(archive, out=out, cluster=quick, preset=preset, config=config, partitions=4)
    league = league_of(rows, preset, config)

    settings = {each.name: each.value for each in league.config() if each.source in ("tuned", "pinned")}
    assert report.settings == pytest.approx(settings, rel=1e-3)
    assert bool(report.settings.get("pairing_spread")) == (case == "pairing springs")
    ours, theirs = standings_in(out), league.standings(all=True).to_frame().set_index("name")
    assert_same(ours, theirs, ratings=2e-3, errors=0.01)
    for field in ("rank", "games", "pool", "pool_rank", "last_played", "idle", "unplayed"):
        assert ours[field].fillna("").tolist() == theirs[field].fillna("").tolist(), field
    np.testing.assert_allclose(ours.change, theirs.change, atol=0.05)
    assert ours.shown.tolist() == ours.rating.round().tolist()
    assert not set(theirs.dropna(axis=1, how="all")) - set(ours)
    assert (report.matches, report.competitors, report.pools) == (len(rows), len(ours), ours.pool.max())
    assert [row.name for row in report.leaders] == [row.name for row in league.standings(10)]

    histories = pd.read_parquet(out / "history")
    for name in ours.index[[0, -1]]:
        history, points = histories[histories.name == name], league.history(name, exact=False).to_frame()
        points = points if preset == "live" else points[-1:]
        numbers = ["games", "rating", "error", "rating_then", "error_then"]
        np.testing.assert_allclose(history[numbers], points[numbers], atol=1)
        times = pd.to_datetime(points.time, utc=True, format="ISO8601")
        assert history.time.tolist() == times.tolist()
