"""Fixture lists, margins, lines and newcomers."""

import dataclasses
import math

import numpy as np
import pytest

from streamrank import InputError, League, NotFoundError, backtest
from streamrank._simulation import simulate

RECORDS = list(simulate(6, 80, days=200, draws=True, home=60).records())
NAMES = dict(
    zip(sorted({record["a"] for record in RECORDS}), ["Ada", "Bo", "Cy", "Di", "Ed", "Flo"], strict=True)
)


@pytest.fixture(scope="module")
def league():
    with League() as league:
        league.replay([{**record, "a": NAMES[record["a"]], "b": NAMES[record["b"]]} for record in RECORDS])
        league.add("Far", "Away", "1-0", time="2024-03-01", context="clay")
        yield league


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "a,b\nada,Bo\nCy+Di,Ed+Flo\n",
            [("Ada", "Bo", None, False), (["Cy", "Di"], ["Ed", "Flo"], None, False)],
        ),
        (
            "Date,HomeTeam,AwayTeam,FTHG,FTAG\n20/03/2025,Ada,Bo,1,0\n27/03/2025,Bo,Cy,,\n",
            [("Bo", "Cy", "2025-03-27", True)],
        ),
        (
            "Date,HomeTeam,AwayTeam,FTHG,FTAG,B365H,B365A\n27/03/2025,Bo,Cy,,,2,3\n",
            [("Bo", "Cy", "2025-03-27", True)],
        ),
        (
            "home_team,away_team,home_score,away_score,neutral\nAda,Bo,NA,NA,TRUE\nBo,Cy,2,2,FALSE\n",
            [("Ada", "Bo", None, False)],
        ),
        (
            "home;away;result\nAda;Bo;2-1\nBo;Cy;postponed\nCy;Di;cancelled\nDi;Ed;w/o\n",
            [("Bo", "Cy", None, True)],
        ),
        ("round,a,b,p_a,score\n1,Ada,Bo,0.61,\n1,Cy,,,\n", [("Ada", "Bo", None, False)]),
        (
            "round,a,b,p_a\n1,Ada,Bo,0.61\n2,Bo,Cy,0.5\n",
            [("Ada", "Bo", None, False), ("Bo", "Cy", None, False)],
        ),
        ('[{"a": ["Ada"], "b": ["Bo"]}, {"a": ["Cy"], "b": []}]', [("Ada", "Bo", None, False)]),
        (
            "team,opponent,venue\nAda,Bo,away\nAda,Cy,home\n",
            [("Bo", "Ada", None, True), ("Ada", "Cy", None, True)],
        ),
        ("White,Black,Result\nAda,Bo,1-0\nBo,Cy,*\n", [("Bo", "Cy", None, True)]),
    ],
)
def test_the_fixtures_are_the_rows_without_a_result(league, tmp_path, text, expected):
    (tmp_path / "list.txt").write_text(text)
    assert [(f.a, f.b, f.time, f.home) for f in league.predict_fixtures(tmp_path / "list.txt")] == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\nAda,Bo\nAdda,Cy\n", r'list\.csv, line 3: .*Did you mean "Ada".*--allow-new'),
        ("a,b,context\nAda,Bo,sand\n", "line 2: .*sand"),
        ("time,a,b\n2025-01-01,Ada,Bo\n2025-02-31,Ada,Bo\n", 'line 3, column "time"'),
        ("a,b,score\nAda,Bo,1-0\n", r"no row is a match still to be played \(1 with a result\)"),
        ("one,other,third\n1,2,3\n", "--column a=HEADER"),
        ("", "empty"),
        (None, "no such file"),
    ],
)
def test_refusals(league, tmp_path, text, message):
    if text is not None:
        (tmp_path / "list.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        league.predict_fixtures(tmp_path / "list.csv")


def test_sides_may_be_called_a_and_b():
    assert League().predict_fixtures([("a", "b")], allow_new=True)[0].b == "b"


def test_each_row_gets_what_predict_gives_at_its_own_time(league):
    rows = [
        {"a": "Ada", "b": "Bo", "time": "2026-01-01", "home": True},
        {"a": "Cy", "b": "Far", "time": "2026-01-01"},
        {"a": "Cy", "b": "New", "time": "2026-01-01"},
        {"a": "Ada", "b": "Bo", "time": "2024-02-01"},
        {"a": "Far", "b": "Away", "context": "clay"},
        {"a": "Ada", "b": "Bo", "context": "sand"},
    ]
    found = league.predict_fixtures(rows, line=1, allow_new=True)
    for row, forecast in zip(rows, found, strict=True):
        expected = dataclasses.asdict(league.predict(**row, line=1, allow_new=True))
        assert {name: getattr(forecast, name) for name in expected} == pytest.approx(expected)
    assert [forecast.same_pool for forecast in found] == [True, False, True, True, True, True]
    assert "newcomers: New." in found.notes[0] and "pools" in found.notes[1]
    with League() as then:
        then.replay([match for match in league.matches() if match["time"] < "2024-02-01"])
        assert found[3].p_cover == pytest.approx(
            then.predict("Ada", "Bo", time="2024-02-01", line=1).p_cover, abs=1e-4
        )
    with pytest.raises(NotFoundError):
        league.show("New")


@pytest.mark.parametrize("pins", [{}, {"pairing_spread": 80, "spread": 2000}])
def test_a_newcomer_is_forecast_as_in_a_backtest(pins):
    with League() as league:
        league.config(pins)
        league.replay(RECORDS)
        debut = {"a": league.standings()[0].name, "b": "New", "time": "2025-01-01"}
        found = league.predict(**debut, allow_new=True)
        assert league.predict_field([debut["a"], "New", "Newer"], allow_new=True)[1].p_win > 0.1
    (walked,) = backtest([*RECORDS, {**debut, "margin": 1}], start="2025", config=pins).forecasts
    assert found.p_a == pytest.approx(walked.p_a, abs=0.02)


def test_a_line_agrees_with_the_chances_of_winning(league):
    plain = league.predict("Ada", "Bo")
    covers = {
        x: league.predict("Ada", "Bo", line=x).p_cover
        for x in (-1e9, -2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 1e9)
    }
    assert plain.p_cover is None
    assert [covers[x] for x in (-1e9, -1, -0.5, 0, 0.5, 1e9)] == pytest.approx(
        [1, 1 - plain.p_b, 1 - plain.p_b, plain.p_a, plain.p_a, 0]
    )
    assert covers[-2] == covers[-1.5] > covers[-1] > covers[0] > covers[1] == covers[1.5]
    assert league.predict("Bo", "Ada", line=-1.5).p_cover == pytest.approx(1 - covers[1.5])


@pytest.mark.parametrize("preset", ["static", "paper"])
def test_the_margins_error_is_that_of_the_results(preset):
    margins = np.random.default_rng(0).normal(3, 10, 400).round(2)
    with League(preset=preset) as league:
        league.replay([{"a": "Ada", "b": "Bo", "margin": margin} for margin in margins])
        found = league.predict("Ada", "Bo", line=12)
    assert found.margin_error == pytest.approx(margins.std(), rel=0.1)
    assert found.p_cover == pytest.approx(np.mean(margins > 12), abs=0.04)


def test_a_softened_margins_error_is_that_of_its_draws():
    league = League()
    league.config(margin_points=100, margin_softening=4, margin_noise=200)
    for name, rating in (("Ada", 1800), ("Bo", 1500)):
        league.seed(name, rating, 0.001)
    league.add("Ada", "Bo", "1-0")
    draws, found = (
        4 * np.sinh(np.random.default_rng(0).normal(3, 2, 200_000) / 4),
        league.predict("Ada", "Bo"),
    )
    assert (found.margin, found.margin_error) == pytest.approx((draws.mean(), draws.std()), rel=0.01)


def test_a_line_needs_margins_and_a_tree_still_has_doubt():
    league = League(preset="paper")
    league.add("Ada", "Bo")
    assert league.predict("Ada", "Bo").margin_error is None
    with pytest.raises(InputError, match="no margins"):
        league.predict("Ada", "Bo", line=1)
    with pytest.raises(InputError, match="line"):
        league.predict("Ada", "Bo", line=math.nan)
    league.add("Bo", "Cy", "3-1")
    assert league.predict("Ada", "Cy").margin_error > 1


def test_every_list_is_also_a_data_frame(league):
    pytest.importorskip("pandas")
    tested = backtest(RECORDS, start="2024-07", features=True, by="year")
    lists = {
        "name": [
            league.standings(),
            league.standings(search="nobody"),
            league.effects(),
            league.config(),
            league.simulate([("Ada", "Bo")], runs=1),
        ],
        "p_a": [
            league.teams(["Ada", "Bo", "Cy"]),
            league.suggest(),
            league.predict_fixtures([("Ada", "Bo")]),
            tested.forecasts,
            tested.features,
        ],
        "time": [league.history("Far"), league.log(), league.matches()],
        "id": [league.upsets().upsets, League().add_all(RECORDS[:2]), League().feed([])],
        "p_win": [league.predict_field(["Ada", "Bo", "Cy"])],
        "log_loss": [tested.differences, tested.groups],
        "observed": [tested.calibration],
    }
    for column, reports in lists.items():
        for report in reports:
            assert isinstance(report, list) and len(report.to_frame()[column]) == len(report)
