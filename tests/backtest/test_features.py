"""Ratings from before each match, paired errors, breakdowns and cross-validation."""

import math
from pathlib import Path

import numpy as np
import pytest

from streamrank import InputError, League, backtest
from streamrank import _policy as policy
from streamrank._simulation import simulate

DATA = Path(__file__).parents[2] / "data"
PINS = {"newcomer_effect": 40, "layoff_effect": -30, "form": 50}


def mixed(count=90):
    """With teams, contexts, a race and a second pool."""
    records = list(simulate(8, count, days=200, draws=True, home=50).records())
    for number, record in enumerate(records):
        if number % 7 == 3:
            record["a"] = {record["a"]: 1, "Guest": 0.5}
        if number % 5 == 1:
            record["context"] = "clay"
        if number % 30 == 10:
            records[number] = {"a": "Far", "b": "Away", "margin": number % 7, "time": record["time"]}
    records[20] = {
        "sides": [records[0]["a"], records[0]["b"], "Guest"],
        "places": [2, 1, 3],
        "time": records[20]["time"],
    }
    return records


def assert_same_rows(found, expected):
    assert len(found) == len(expected) > 0
    for row, other in zip(found, expected, strict=True):
        assert tuple(row) == pytest.approx(tuple(other), abs=1e-6)


@pytest.mark.parametrize(
    ("preset", "config", "count"),
    [("live", PINS, 90), ("live", {"pairing_spread": 90}, 90), ("static", {}, 260), ("paper", {}, 90)],
)
def test_removing_every_result_from_some_time_on_changes_no_earlier_row(preset, config, count):
    records = mixed(count)
    options = {"start": "2000-01-01", "preset": preset, "config": config, "features": True}
    whole = backtest(records, **options).features
    for cut in (records[2]["time"], records[15]["time"], records[-20]["time"]):
        if earlier := [record for record in records if record["time"] < cut]:
            assert_same_rows(backtest(earlier, **options).features, whole[: len(earlier)])


@pytest.mark.parametrize(("preset", "config"), [("live", PINS), ("static", {}), ("paper", {})])
def test_the_ratings_are_those_of_a_league_just_before_the_match(preset, config):
    *earlier, last = mixed()
    day = str(np.datetime64(last["time"]) + 1)
    a, b, c = sorted({record["b"] for record in earlier[:9]})[:3]
    coming = [{"a": f"{a}+{c}", "b": b, "score": "9-0", "time": day, "context": "clay"}]
    (row,) = backtest(earlier + coming, start=day, preset=preset, config=config, features=True).features
    with League(preset=preset) as league:
        league.config(config)
        league.replay(earlier)
        margin = league.predict(f"{a}+{c}", b, time=day, context="clay").margin
        league.add("Far", "Away", margin=1, time=day, weight=1e-6)  # which brings the ratings up to that day
        shown = {each.name: each for each in league.standings()}
    assert (row.time, row.a, row.b) == (day, f"{a}+{c}", b)
    assert row.rating_a == pytest.approx((shown[a].rating + shown[c].rating) / 2, abs=5)
    assert row.rating_b == pytest.approx(shown[b].rating, abs=5)
    assert row.error_b == pytest.approx(shown[b].error, rel=0.25)  # it leaves out doubt about the rest
    assert row.margin == pytest.approx(margin, abs=0.05)


@pytest.mark.parametrize("preset", ["static", "paper"])
def test_no_row_depends_on_who_comes_back_later(preset, monkeypatch):
    monkeypatch.setattr(policy, "WALK_STRIDE", 20)
    records = list(simulate(40, 180, days=30, scores=False).records())
    options = {"start": records[100]["time"], "preset": preset, "features": True}
    part = backtest(
        [record for record in records if record["time"] < records[130]["time"]], **options
    ).features
    assert_same_rows(part, backtest(records, **options).features[: len(part)])


def test_features_change_no_forecast_and_a_race_has_none():
    plain, full = (backtest(mixed(), start="2024-01-20", features=wanted) for wanted in (False, True))
    assert plain.features is None
    assert [row[:4] for row in full.features] == plain.forecasts == full.forecasts
    (race,) = (row for row in full.features if row.p_a is None)
    assert race.time and set(race[5:]) == {None}


def with_references(**more):
    rng, records = np.random.default_rng(0), simulate(6, 120, scores=False).records()
    return [
        {**record, "reference_a": round(rng.uniform(0.2, 0.8), 2), **{k: f(n) for k, f in more.items()}}
        for n, record in enumerate(records)
    ]


def log_loss_gaps(report, records):
    pairs = zip(report.forecasts, records[-report.matches :], strict=True)
    chances = [
        (f.p_a, r["reference_a"]) if r["winner"] == "a" else (f.p_b, 1 - r["reference_a"]) for f, r in pairs
    ]
    return np.array([math.log(theirs / ours) for ours, theirs in chances])


def test_a_difference_has_the_standard_error_of_its_matches_differences():
    records = with_references(kind=lambda n: ["Cup", "cup", None][n % 3])
    report = backtest(records, start="2025-01-01", by="kind")
    gaps = log_loss_gaps(report, records)
    from_elo, found, _ = report.differences
    assert (found.first, found.second, found.matches) == ("streamrank", "reference", len(gaps))
    assert (found.log_loss, found.log_loss_error) == pytest.approx(
        (gaps.mean(), gaps.std(ddof=1) / len(gaps) ** 0.5)
    )
    assert from_elo.brier == pytest.approx(report.brier - report.elo.brier)
    cup, rest = report.groups
    assert (cup.label.lower(), rest.label, cup.matches + rest.matches) == ("cup", None, report.matches)
    assert rest.reference_difference == pytest.approx(gaps[::-1][::3].mean())


def test_a_cluster_is_one_observation_and_a_weight_is_many():
    records = with_references(cluster=lambda n: n // 10)
    report = backtest(records, start="2025-01-01")
    gaps = log_loss_gaps(report, records)
    totals = np.bincount(np.arange(len(gaps))[::-1] // 10, gaps - gaps.mean())
    expected = math.sqrt(totals @ totals * len(totals) / (len(totals) - 1)) / len(gaps)
    assert report.differences[1].log_loss_error == pytest.approx(expected)
    records = with_references(weight=lambda n: 1 + (n > 100))
    report = backtest(records, start=records[101]["time"] + "T01:00")
    gaps = log_loss_gaps(report, records).repeat(2)
    assert report.differences[1].log_loss_error == pytest.approx(gaps.std(ddof=1) / len(gaps) ** 0.5)


@pytest.mark.parametrize(
    ("months", "labels"),
    [
        ([9, 10, 11, 12, 13, 14, 15, 16], ["2020-21", "2021-22"]),
        ([3, 4, 5, 6, 7, 8, 9], ["2020", "2021"]),
        (range(1, 13), ["2020", "2021"]),
    ],
)
def test_seasons_are_cut_at_the_yearly_break(months, labels):
    days = [np.datetime64(f"{year}-01") + month - 1 for year in (2020, 2021) for month in months]
    records = [
        {"a": "Ada", "b": "Bo", "margin": n - 9, "time": f"{day}-{n:02}"} for day in days for n in (5, 20)
    ]
    report = backtest(records, start="2020", by="season", preset="paper")
    assert [(group.label, group.matches) for group in report.groups] == [
        (x, len(records) / 2) for x in labels
    ]


def test_cross_validation_never_sees_what_it_forecasts():
    # Everybody plays once, so only a leak could tell the winners.
    once = [{"a": f"W{n}", "b": f"L{n}", "winner": "a"} for n in range(30)]
    assert backtest(once, start=None).log_loss == pytest.approx(math.log(2))
    repeated = [{**vote, "cluster": vote["a"]} for vote in once] * 3
    assert backtest(repeated, start=None).log_loss == pytest.approx(math.log(2))
    assert backtest(once * 3, start=None).log_loss < 0.6


def test_a_count_of_wins_is_dealt_out_game_by_game():
    report = backtest(np.array([[0, 75], [25, 0]]), start=None, features=True)
    assert report.log_loss == pytest.approx(-0.75 * math.log(0.75) - 0.25 * math.log(0.25), abs=0.03)
    assert [(row.id, round(row.p_a * 4)) for row in report.features] == [("0 v 1", 3), ("1 v 0", 1)]


def test_undated_votes_are_scored():
    report = backtest(DATA / "votes.csv", start=None, folds=2, preset="static")
    assert (report.start, report.folds, report.matches, len(report.forecasts)) == (None, 2, 800, 800)
    assert report.log_loss < report.elo.log_loss < math.log(3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": None}, "--from TIME.*--folds"),
        ({"start": "2025", "folds": 3}, "either a start or folds"),
        ({"start": None, "folds": 1}, "from 2 to 100"),
        ({"start": None, "folds": 2, "by": "season"}, "needs dated results"),
        ({"start": "2025", "by": "month"}, "season, year, kind, context"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        backtest(DATA / "club.csv", **options)
