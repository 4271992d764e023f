"""The `static` and `live` presets, through League, against their dense twin."""

import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamrank import League
from streamrank._simulation import simulate
from tests.twin.agreement import TOLERANCE, assert_agree
from tests.twin.cases import FEATURES, NAMES, PRESETS, SEEDS, Case, cases, random_case
from tests.twin.league import Twin
from tests.twin.tracks import POINTS

pytestmark = pytest.mark.usefixtures("both_ways")


def test_the_twin_solves_one_margin_worked_by_hand():
    # Two priors of variance 1 and a spring of variance 2 and length 4: the gap is 4 * 2 / (2 + 2) = 2, and
    # its variance 1 / (1/2 + 1/2) = 1. Each of the two is half the gap from their mean.
    pins = {"spread": POINTS, "margin_noise": POINTS * math.sqrt(2), "margin_points": POINTS}
    twin = Twin([{"a": "Ada", "b": "Bo", "margin": 4}], "static", pins)
    assert twin.standings()["Ada"] == pytest.approx((1500 + POINTS, POINTS / 2))
    assert twin.compare("Ada", "Bo") == pytest.approx((2 * POINTS, POINTS))


@pytest.mark.parametrize("feature", FEATURES)
@settings(max_examples=6)
@given(SEEDS, PRESETS)
def test_each_feature_alone(feature, seed, preset):
    case = random_case(seed, [feature], preset)
    assert_agree(case.league(), case.twin())


@settings(max_examples=50)
@given(cases())
def test_features_together(case):
    assert_agree(case.league(), case.twin())


@given(cases(always=["contexts", "terms"]))
def test_standings_by_context_and_by_dimension(case):
    league, twin = case.league(), case.twin()
    for context in {match["context"] for match in case.matches if "context" in match}:
        assert_agree(league, twin, context=context)
    for dimension in {term[1] for match in case.matches for term in match.get("terms", [])}:
        assert_agree(league, twin, dimension=dimension)


@settings(max_examples=15)
@given(cases(), st.data())
def test_compare_and_relative_standings_use_the_covariance(case, data):
    league, twin = case.league(), case.twin()
    a = data.draw(st.sampled_from(twin.names))
    relative = {row.name: row.error for row in league.standings(all=True, relative_to=a)}
    for b in sorted(twin.pools[a] - {a}):
        found, (difference, error) = league.compare(a, b), twin.compare(a, b)
        assert (found.difference, found.error) == pytest.approx((difference, error), abs=TOLERANCE)
        assert found.p_better == pytest.approx(math.erfc(-difference / error / math.sqrt(2)) / 2, abs=1e-3)
        assert relative[b] == pytest.approx(error, abs=TOLERANCE)


@given(cases(always=["home", "teams", "covariates", "newcomers", "lay-offs"]))
def test_league_wide_effects(case):
    twin, effects = case.twin(), case.league().effects()
    covariates = {name for match in case.matches for name in match.get("covariates", {})}
    assert {effect.name for effect in effects if effect.type == "covariate"} == covariates
    for effect in effects:
        expected = twin.effect(effect.type, effect.name if effect.type in ("covariate", "level") else "")
        assert (effect.effect, effect.error) == pytest.approx(expected, abs=TOLERANCE)


@given(cases(), st.randoms(use_true_random=False))
def test_forecasts(case, rng):
    case.settings |= {"draw_band": 60, "forecast_slope": 0.9}
    league, twin = case.league(), case.twin()
    pool = sorted(max(twin.pools.values(), key=len))
    a, b, *rest = rng.sample(pool, len(pool))
    fixture = {"a": {a: 1.0, **dict.fromkeys(rest[:1], 0.5)}, "b": b, "home": rng.random() < 0.5}
    like = rng.choice(case.matches)
    fixture |= {name: like[name] for name in ("context", "kind", "covariates") if name in like}
    found = league.predict(**fixture)
    # A pairing spring may hold two nodes of one track, which that track's own variance takes as separate.
    tolerance = 5e-3 if "pairing_spread" in case.settings else 1e-3
    assert (found.p_a, found.p_draw, found.p_b) == pytest.approx(twin.predict(fixture), abs=tolerance)


@given(cases(never=["undated", "an anchor", "anchors"]))
def test_standings_as_of_a_time_are_those_of_the_matches_until_then(case):
    time = sorted(match["time"] for match in case.matches)[len(case.matches) // 2]
    shown = {row.name: (row.rating, row.error) for row in case.league().standings(all=True, as_of=time)}
    expected = case.twin([match for match in case.matches if match["time"] <= time]).standings()
    assert shown == {name: pytest.approx(pair, abs=TOLERANCE) for name, pair in expected.items()}


@pytest.mark.parametrize("sides", [40, 41])
def test_fields_on_either_side_of_the_limit_for_pairs(sides):
    rng = random.Random(0)
    case = random_case(1, ["margins"])
    runners = [{"Ada": 1.0, "Bo": 0.5}, *NAMES[2:], *(f"Runner {number}" for number in range(sides - 7))]
    for time, more in (("2022-04-01", {}), ("2023-01-01", {"weight": 3, "variance": 2})):
        places = [rng.randint(1, sides) for _ in runners]
        case.matches.append({"sides": runners, "places": places, "time": time, **more})
    assert_agree(case.league(), case.twin())


@pytest.mark.parametrize("scores", [True, False])
def test_the_settings_that_a_tuned_league_shows_are_those_that_it_uses(scores):
    matches = list(simulate(6, 240, scores=scores, draws=True, home=60, drift=150).records())
    with League() as league:
        league.replay(matches)
        shown = league.config()
        assert {"spread", "drift_per_year"} <= {
            setting.name for setting in shown if setting.source == "tuned"
        }
        in_force = {setting.name: setting.value for setting in shown if setting.source != "learned"}
        assert_agree(league, Case(matches, settings=in_force).twin())
