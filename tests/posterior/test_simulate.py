"""Tables and knockouts, against chances that are worked out another way."""

import itertools
import math

import numpy as np
import pytest
from scipy.special import expit

from streamrank import InputError, League, NotFoundError
from streamrank._simulation import simulate
from tests.twin.cases import FEATURES, random_case
from tests.twin.tracks import POINTS

RATINGS = {"Ada": 1750, "Bo": 1400, "Cy": 1600, "Di": 1550, "Ed": 1450, "Flo": 1500}


def seeded(error=0.001, **settings):
    league = League()
    league.config({"draw_band": 0, **settings})
    for name, rating in RATINGS.items():
        league.seed(name, rating, error)
    return league


def by_name(outlook):
    return {row.name: row for row in outlook}


def winners(slots, beats):
    """Each side's chance of coming through a bracket."""
    if len(slots) == 1:
        return {slots[0]: 1.0} if slots[0] else {}
    upper, lower = winners(slots[: len(slots) // 2], beats), winners(slots[len(slots) // 2 :], beats)
    return {
        name: own * (sum(p * beats(name, rival) for rival, p in others.items()) if others else 1)
        for half, others in ((upper, lower), (lower, upper))
        for name, own in half.items()
    }


@pytest.mark.parametrize(
    ("draw", "slots"),
    [
        (["Ada", "Bo", "Cy", "Di"], None),
        (["Ada", None, None, None, "Bo", "Cy", "Di", "Ed"], None),
        (["Ada+Bo", "Cy+Di"], None),
        (list(RATINGS), ["Ada", None, "Bo", "Cy", "Di", None, "Ed", "Flo"]),
    ],
)
def test_with_negligible_errors_a_knockout_has_the_exact_chances(draw, slots):
    league = seeded(draw_band=70)

    def beats(a, b):
        forecast = league.predict(a, b)
        return forecast.p_a / (forecast.p_a + forecast.p_b)

    outlook = league.simulate(knockout=draw, runs=20)
    assert {row.name: row.p_first for row in outlook} == pytest.approx(
        winners(slots or draw, beats), abs=1e-5
    )
    places = np.array([row.p_places for row in outlook])
    assert [*places.sum(axis=0), *places.sum(axis=1)] == pytest.approx([1] * 2 * len(outlook))
    assert bool(outlook.notes) == bool(slots)


def test_a_knockout_keeps_one_draw_of_the_skills_through_its_rounds():
    league = seeded()
    league.seed("Ada", 1500, 400)
    skills = 1500 + 400 * np.random.default_rng(0).standard_normal(200_000)
    exact = winners(
        ["Ada", "Bo", "Cy", "Di"],
        lambda a, b: expit(({**RATINGS, "Ada": skills}[a] - {**RATINGS, "Ada": skills}[b]) / POINTS),
    )
    assert by_name(league.simulate(knockout=["Ada", "Bo", "Cy", "Di"]))["Ada"].p_first == pytest.approx(
        exact["Ada"].mean(), abs=0.012
    )


def test_with_negligible_errors_a_table_has_the_exact_chances():
    league, names = (
        seeded(draw_band=90, home_advantage=80, home_spread=0, drift_per_year=0, wins_only=True),
        ["Ada", "Bo", "Cy"],
    )
    league.config(points_for_win=(win := 2))
    league.add("Bo", "Ada", time="2025-01-01")
    fixtures = [{"a": a, "b": b, "home": True} for a, b in itertools.permutations(names, 2)][:4]
    forecasts, places, means = league.predict_fixtures(fixtures), np.zeros((3, 3)), np.zeros(3)
    for results in itertools.product(range(3), repeat=len(fixtures)):
        chance, points = 1.0, np.array([0, win, 0])
        for result, each in zip(results, forecasts, strict=True):
            chance *= (each.p_a, each.p_draw, each.p_b)[result]
            points[[names.index(each.a), names.index(each.b)]] += ((win, 0), (1, 1), (0, win))[result]
        means += chance * points
        for row, own in enumerate(points):
            places[row, sum(points > own) : sum(points >= own)] += chance / sum(points == own)
    rows = by_name(league.simulate(fixtures, since="2025", runs=40_000))
    assert np.array([rows[name].p_places for name in names]) == pytest.approx(places, abs=0.01)
    assert [rows[name].expected_points for name in names] == pytest.approx(means, abs=0.04)
    assert [rows[name].points for name in names] == [0, win, 0]


def test_doubt_and_drift_are_shared_by_a_runs_games():
    def width(league, time):
        league.add("Ed", "Di", time="2025-01-01")
        league.add("Flo", "Bo", time="2025-01-01")
        row = by_name(league.simulate([{"a": "Flo", "b": "Di", "time": time}] * 100, runs=2_000))["Flo"]
        return (row.points_high - row.points_low) / 3

    # Coin flips alone give 2 × 1.28 × 5. A difference of ± 100 points gives chances from 27% to 61%.
    assert width(seeded(), "2025-01-01") == pytest.approx(12.8, abs=1.5)
    assert width(seeded(100 / math.sqrt(2)), "2025-01-01") == pytest.approx(36, abs=4)
    assert width(seeded(drift_per_year=50), "2027-01-01") == pytest.approx(36, abs=4)


@pytest.mark.parametrize("seed", range(4))
def test_one_fixture_has_the_twins_posterior_chance(seed):
    case = random_case(seed, [each for each in FEATURES if each not in ("undated", "clusters", "seeds")])
    case.settings |= {"draw_band": 0}
    twin, like = case.twin(), next(match for match in case.matches if "context" in match)
    a, b, c, *_ = sorted(max(twin.pools.values(), key=len))
    fixture = {"a": {a: 1.0, c: 0.5}, "b": b, "home": True, "context": like["context"], "time": "2026-01-01"}
    length = twin.springs.duel_length(fixture, case.twin(now="2026-01-01").now)
    mean, deviation = twin.in_points(length, twin.posterior(length))
    gain = twin.springs.of_kind("win_scale", fixture) / POINTS
    expected = expit(gain * np.random.default_rng(0).normal(mean, deviation, 100_000)).mean()
    assert by_name(case.league().simulate([fixture], runs=40_000))[b].p_first == pytest.approx(
        1 - expected, abs=0.01
    )


@pytest.mark.parametrize("preset", ["static", "paper"])
def test_every_preset_agrees_with_its_forecast_even_with_an_anchor(preset):
    with League(preset=preset) as league:
        league.replay(list(simulate(6, 80).records()))
        a, *_, b = (row.name for row in league.standings())
        new = league.predict(b, "New", allow_new=True).p_a
        league.anchor(a, 900)
        assert league.predict(b, "New", allow_new=True).p_a == pytest.approx(new, abs=0.02)
        for rival in (a, "New"):
            expected = league.predict(b, rival, allow_new=True).p_a
            for contest in ({"fixtures": [(b, rival)]}, {"knockout": [b, rival]}):
                found = by_name(league.simulate(**contest, allow_new=True))[b]
                assert found.p_first == pytest.approx(expected, abs=0.04)


def test_a_large_league_agrees_with_its_forecast(large_league):
    a, b = (row.name for row in large_league.standings(2))
    for runs in (1, 4_000):  # one draws the whole network, and the other its matrix
        found = by_name(large_league.simulate(knockout=[a, b], runs=runs))[a].p_first
        assert found == pytest.approx(large_league.predict(a, b).p_a, abs=0.4 if runs == 1 else 0.015)


def season():
    return [{**record, "id": None} for record in simulate(6, 60, days=120, draws=True, home=60).records()]


def as_fixtures(records):
    return [{**record, "score": None} for record in records]


def league_of(records):
    league = League()
    league.replay(records)
    return league


def test_a_simulation_of_the_past_uses_no_later_result():
    records = season()
    day = records[40]["time"]
    played, rest = [r for r in records if r["time"] < day], [r for r in records if r["time"] >= day]
    expected = league_of(played).simulate(as_fixtures(rest), since="2024", runs=500)
    whole = league_of(records)
    for outlook in (
        whole.simulate(as_fixtures(rest), since="2024", runs=500),
        whole.simulate(as_fixtures(records), since="2024", time=day, runs=500),
        league_of(played).simulate(as_fixtures(records), since="2024", runs=500),
        league_of(played).simulate(played + as_fixtures(rest), since="2024", runs=500),
    ):
        assert outlook.notes
        assert outlook.to_frame().expected_points.tolist() == pytest.approx(
            [r.expected_points for r in expected], abs=0.01
        )
    assert not expected.notes
    assert whole.simulate(as_fixtures(rest), since="2024", runs=500, seed=1) != expected


def test_a_table_has_those_with_no_fixture_left_and_no_other_division():
    results = [("Ada", "Bo", "9-0"), ("Cy", "Di", "1-0"), ("Di", "Bo", "0-0"), ("Far", "Away", "1-0")]
    league = league_of([{"a": a, "b": b, "score": score, "time": "2025-01-05"} for a, b, score in results])
    postponed = [{"a": "Bo", "b": "Di", "time": "2025-01-01"}, {"a": "Di", "b": "Bo", "time": "2025-02-01"}]
    outlook = league.simulate(postponed, since="2025")
    rows = by_name(outlook)
    assert set(rows) == {"Ada", "Bo", "Cy", "Di"}
    assert (rows["Ada"].points_low, rows["Ada"].points_high) == (3, 3)
    assert rows["Cy"].p_first == 0 < rows["Ada"].p_first  # by score difference
    assert "straight away: 1" in outlook.notes[0]
    assert "different pools" in league.simulate(knockout=["Ada", "Far"]).notes[0]


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"fixtures": [("Ada", "Bo"), ("Adda", "Cy")]}, NotFoundError, 'record 2: .*"Ada".*--allow-new'),
        ({"knockout": ["Ada", "Bo", "ada", "Cy"]}, InputError, '"Ada" is in the draw twice'),
        ({"knockout": ["Ada+Bo", "Bo+Cy"]}, InputError, '"Bo" is in the draw twice'),
        ({"knockout": ["Ada", "Nobody"]}, NotFoundError, "Nobody"),
        ({"knockout": ["Ada", "Bo"], "runs": 10**7}, InputError, "over the limit of 1,000,000"),
        ({"fixtures": [("Ada", "Bo")] * 2_000, "runs": 10**6}, InputError, "limit of 500,000 for a contest"),
        ({"knockout": ["Ada", "Bo"], "runs": 0}, InputError, "at least 1"),
        ({"knockout": ["Ada", "bye"]}, InputError, "at least two sides"),
        ({"knockout": ["Ada", "bye", "Bo"]}, InputError, "3 slots"),
        ({"knockout": ["Ada", "Bo"], "since": "2025"}, InputError, "no use for"),
        ({"knockout": ["Ada", "Bo"], "context": "clay"}, NotFoundError, "clay"),
        ({"fixtures": []}, InputError, "no row is a match still to be played"),
        ({}, InputError, "either fixtures, or a knockout"),
    ],
)
def test_refusals(arguments, error, message):
    with pytest.raises(error, match=message):
        seeded().simulate(**arguments)


@pytest.mark.parametrize("time", ["2025-01-10", "2025-03-01", "2025-07-01", None])
def test_a_carry_over_holds_only_from_its_season_on(time):
    league = seeded(drift_per_year=1)
    league.add("Ada", "Bo", time="2025-01-09")
    league.season("Next", start="2025-06-01", keep=0.2)
    p_a = league.predict("Ada", "Bo", time=time).p_a
    assert (p_a > 0.8) == (time in ("2025-01-10", "2025-03-01"))
    table = league.simulate([{"a": "Ada", "b": "Bo", "time": time}])
    knockout = league.simulate(knockout=["Ada", "Bo"], time=time)
    assert [by_name(each)["Ada"].p_first for each in (table, knockout)] == pytest.approx([p_a] * 2, abs=0.03)
