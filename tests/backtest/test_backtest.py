import math
from pathlib import Path

import numpy as np
import pytest

from streamrank import ConflictError, InputError, League, backtest
from streamrank._simulation import simulate

DATA = Path(__file__).parents[2] / "data"
START = "2025-01-01"


def numbered(**options):
    records = simulate(12, 500, **options).records()
    return [{**record, "id": str(number)} for number, record in enumerate(records)]


def write(path, text):
    path.write_text(text)
    return path


def test_the_scores_are_those_of_the_forecasts():
    records = numbered(scores=False, draws=True, home=50)
    report = backtest(records, start=START)
    later = [record for record in records if record["time"] >= START]
    assert [forecast.id for forecast in report.forecasts] == [record["id"] for record in later]
    given = [
        getattr(forecast, f"p_{record['winner']}")
        for forecast, record in zip(report.forecasts, later, strict=True)
    ]
    assert (report.matches, report.outcomes) == (len(later), 3)
    assert report.log_loss == pytest.approx(-np.log(given).mean())
    assert [sum(forecast[1:]) for forecast in report.forecasts] == pytest.approx([1] * len(later))
    assert sum(each.count for each in report.calibration) == len(later)


@pytest.mark.parametrize(
    ("cut", "scores"), [("2024-03-01", True), ("2025-01-01", False), ("2025-08-01", True)]
)
def test_no_forecast_knows_its_own_time_or_any_later(cut, scores):
    records = numbered(scores=scores, draws=True, home=50)
    cut = min(record["time"] for record in records if record["time"] >= cut)
    before = [record for record in records if record["time"] < cut]
    upset = {"score": "0-90"} if scores else {"winner": "b"}
    changed = [{**record, **upset} for record in records[len(before) :]]
    at_cut = [record for record in changed if record["time"] == cut]
    strangers = [{"a": "New", "b": records[0]["a"], "time": "2031-01-01", "margin": 7, "kind": "odd"}] * 300

    def forecasts(matches):
        report = backtest(matches, start="2024-02-01")
        return np.array([each[1:] for each in report.forecasts])

    whole, up_to_cut = forecasts(records), forecasts(before + at_cut)
    assert np.allclose(whole[: len(up_to_cut)], up_to_cut, rtol=0, atol=1e-9)
    altered = forecasts(before + changed + strangers)
    assert np.allclose(altered[: len(up_to_cut)], up_to_cut, rtol=0, atol=1e-9)
    assert not np.allclose(altered[len(up_to_cut) : len(whole)], whole[len(up_to_cut) :], atol=0.01)


@pytest.mark.parametrize("matches", [120, 500])
def test_a_forecast_is_what_a_live_league_would_have_said(matches):
    *earlier, last = numbered(draws=True, home=50)[:matches]
    last["time"] = str(np.datetime64(last["time"]) + 1)
    with League() as league:
        league.replay(earlier)
        live = league.predict(last["a"], last["b"], home=True, time=last["time"])
    (walked,) = backtest([*earlier, last], start=last["time"]).forecasts
    assert walked[1:] == pytest.approx((live.p_a, live.p_draw, live.p_b), abs=0.01)


def test_rare_draws_are_left_out_and_the_report_says_so():
    records = numbered()
    records[-1]["score"] = "2-2"
    report = backtest(records, start=START)
    assert (report.outcomes, report.matches) == (2, len(report.forecasts) - 1)
    assert report.elo.matches == report.matches
    assert any("Draws are rare" in note for note in report.notes)


def test_a_reference_is_scored_but_never_learned_from():
    records = numbered(scores=False)
    knowing = [{**record, "reference_a": 0.9 if record["winner"] == "a" else 0.1} for record in records]
    knowing[-1]["reference_a"] = None
    report = backtest(knowing, start=START)
    assert report.reference.log_loss == pytest.approx(-math.log(0.9))
    assert report.reference.matches == report.beside_reference.matches == report.matches - 1
    assert report.forecasts == backtest(records, start=START).forecasts


def test_a_reference_without_draws_is_compared_on_decided_duels():
    report = backtest([{**record, "reference_a": 0.5} for record in numbered(draws=True)], start=START)
    assert (report.outcomes, report.reference.outcomes, report.beside_reference.outcomes) == (3, 2, 2)
    assert report.reference.log_loss == pytest.approx(math.log(2))


def test_races_are_scored_by_pairs():
    report = backtest(DATA / "races.csv", start="2025-06-01")
    assert report.log_loss is report.elo is None
    assert report.fields.matches == len(report.forecasts) == 13
    assert report.fields.accuracy > 0.7 and report.fields.elo_accuracy > 0.7


def test_teams_are_forecast_better_than_by_elo():
    report = backtest(DATA / "doubles.csv", start="2025-04-01")
    assert report.log_loss < min(report.elo.log_loss, math.log(2))


@pytest.mark.parametrize("preset", ["live", "static", "paper"])
def test_every_preset_beats_a_coin(preset):
    assert backtest(DATA / "club.csv", start=START, preset=preset).log_loss < math.log(2)


def test_a_pinned_setting_is_used():
    plain, pinned = (backtest(numbered(), start=START, config=pins) for pins in ({}, {"drift_per_year": 900}))
    assert pinned.log_loss > plain.log_loss


def test_rows_without_ids_get_readable_ones_and_a_file_counts_once(tmp_path):
    rows = "time,a,b,score\n2024-05-01,Ada,Bo,2-1\n2025-01-02,Ada,Bo,1-0\n2025-01-02,Ada,Bo,1-0\n"
    path = write(tmp_path / "club.csv", rows)
    report = backtest(path, path, start=START)
    assert [forecast.id for forecast in report.forecasts] == ["2025-01-02 Ada v Bo", "2025-01-02 Ada v Bo #2"]
    assert "Rows that repeat an earlier one count once: 3 in all." in report.notes


def test_ids_that_clash_name_the_way_out(tmp_path):
    first = write(tmp_path / "first.csv", "id,time,a,b,score\n1,2024-05-01,Ada,Bo,2-1\n")
    second = write(tmp_path / "second.csv", "id,time,a,b,score\n1,2025-05-01,Ada,Cy,2-1\n")
    with pytest.raises(ConflictError, match=r"second\.csv, line 2.*--ignore-ids"):
        backtest(first, second, start=START)
    assert backtest(first, second, start=START, ignore_ids=True).matches == 1


def test_a_start_before_everything_gives_an_even_first_forecast():
    report = backtest(numbered()[:30], start="1990-01-01")
    assert report.forecasts[0].p_a == pytest.approx(report.forecasts[0].p_b)
    assert any("No match precedes" in note for note in report.notes)


@pytest.mark.parametrize(
    ("sources", "options", "message"),
    [
        ([], {}, "at least one file"),
        ([DATA / "votes.csv"], {}, "No result has a time"),
        ([DATA / "club.csv"], {"start": "2040-01-01"}, "Start the backtest earlier"),
        ([DATA / "club.csv"], {"start": "soon"}, "soon"),
        ([DATA / "club.csv"], {"preset": "elo"}, "not a preset"),
        ([DATA / "club.csv"], {"config": {"k_factor": 32}}, "k_factor"),
        ([DATA / "club.csv"], {"skipbad": True}, "skip_bad"),
    ],
)
def test_refusals(sources, options, message):
    with pytest.raises(InputError, match=message):
        backtest(*sources, **{"start": START, **options})


@pytest.mark.parametrize("undated", [1, 5])
def test_undated_rows_are_known_to_the_very_first_forecast(undated):
    win = {"a": "Ada", "b": "Bo", "winner": "a"}
    report = backtest(
        [win] * undated + [win | {"time": f"2025-01-0{day}"} for day in (1, 2)], start="2025-01-01"
    )
    assert 0.5 < report.forecasts[0].p_a < report.forecasts[1].p_a


def test_a_row_in_two_files_counts_once_however_it_is_spelt():
    rows = [
        [{"a": a, "b": b, "winner": "a", "time": "2025-01-01"}] for a, b in (("Ada", "Bo"), ("ADA", "BO"))
    ]
    assert backtest(*rows, start="2025-01-01").matches == 1
