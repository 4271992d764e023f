"""A forecast for a past time knows nothing of what came then or later."""

from dataclasses import astuple

import pytest

from streamrank import League
from streamrank._simulation import simulate
from tests.cli.running import ok
from tests.scenarios.leagues import day, league_of

CUT = day(70)
RECORDS = [
    {**record, "time": record["time"][:10]}
    for record in simulate(8, 400, days=100, draws=True, home=50).records()
]
EARLIER = [record for record in RECORDS if record["time"] < CUT]
ADA, BO, CY = sorted({record["a"] for record in EARLIER})[:3]
UPSETS = [{"a": BO, "b": ADA, "score": "9-0", "time": CUT, "id": f"upset {n}"} for n in range(20)]


def forecasts(league, time):
    field = league.predict_field([ADA, BO, CY], time=time)
    return [*astuple(league.predict(ADA, BO, home=True, time=time)), *(chance.p_win for chance in field)]


@pytest.mark.parametrize("preset", ["live", "static", "paper"])
def test_it_is_what_a_league_of_the_earlier_results_says(preset):
    whole, then = league_of(RECORDS + UPSETS, preset), league_of(EARLIER, preset)
    assert forecasts(whole, CUT) == pytest.approx(forecasts(then, CUT), abs=1e-3)
    assert forecasts(whole, day(71))[0] < forecasts(whole, CUT)[0] - 0.02


def test_the_latest_day_is_left_out_only_when_it_is_named():
    league = League()
    league.add("Ada", "Bo", time=day(0))
    league.add_all([{"a": "Bo", "b": "Ada", "winner": "a", "time": day(1)}] * 5)
    assert league.predict("Ada", "Bo", time=day(1)).p_a > 0.5 > league.predict("Ada", "Bo").p_a
    assert league.predict("Ada", "Bo", time=f"{day(1)}T00:00:01").p_a < 0.5


@pytest.mark.parametrize("preset", ["live", "static", "paper"])
@pytest.mark.parametrize("time", ["0100-01-01", day(0), day(5)])
def test_those_who_had_not_played_are_even_whatever_they_did_later(preset, time):
    setting = {"context": "clay", "kind": "cup", "covariates": {"rest": 1}}
    first = {"a": "Ada", "b": "Bo", "score": "2-1", "time": day(0)}
    league = league_of([first, {"a": "Cy", "b": "Dara", "score": "9-0", "time": day(9), **setting}], preset)
    forecast = league.predict("Cy", "Dara", time=time, **setting)
    assert forecast.p_a == pytest.approx(forecast.p_b)
    field = league.predict_field(["Cy", "Dara"], time=time)
    assert field[0].p_win == pytest.approx(0.5)


def test_it_follows_a_correction_to_the_past():
    league = League()
    id = league.add("Ada", "Bo", time=day(0)).id
    league.add("Ada", "Bo", time=day(9))
    before = league.predict("Ada", "Bo", time=day(5))
    league.amend(id, winner="b")
    assert league.predict("Bo", "Ada", time=day(5)).p_a == pytest.approx(before.p_a) != 0.5


def test_the_command_leaves_out_the_same_results(tmp_path):
    with League(tmp_path / "club.db") as league:
        league.add("Ada", "Bo", time=day(0))
        expected = league.predict("Ada", "Bo", time=day(5)).p_a
        league.add("Bo", "Ada", time=day(9))
    printed = ok("--db", league.path, "predict", "Ada", "Bo", "--time", day(5), "--format", "json")
    assert printed.json()["p_a"] == pytest.approx(expected)
