import numpy as np
import pytest

from streamrank import League
from streamrank import _policy as policy
from streamrank._model.presets import LIVE, STATIC
from streamrank._model.rules import Rules
from streamrank._records.match import Match
from streamrank._simulation import simulate
from tests.model.engines import parsed, tuned


def matchmade(players=1_500, rounds=24, spread=200):
    """Wins on a server that pairs neighbours in a running Elo table."""
    rng = np.random.default_rng(0)
    skills, elo, matches = rng.normal(0, spread, players), np.zeros(players), []
    for number in range(rounds):
        a, b = (elo + rng.normal(0, 20, players)).argsort().reshape(-1, 2).T
        won = rng.random(len(a)) < 1 / (1 + 10 ** ((skills[b] - skills[a]) / 400))
        gains = (24 + 360 / (3 + number)) * (won - 1 / (1 + 10 ** ((elo[b] - elo[a]) / 400)))
        elo[a] += gains
        elo[b] -= gains
        rows = zip(a.tolist(), b.tolist(), won.tolist(), strict=True)
        matches += [Match(str(i), str(j), winner="ba"[w], time=number * 86_400.0) for i, j, w in rows]
    return matches


@pytest.fixture
def sampling(monkeypatch):
    monkeypatch.setattr(policy, "TUNE_ALL_ENTRIES", 1_000)
    monkeypatch.setattr(policy, "TUNING_SAMPLE_ENTRIES", 10_000)


@pytest.mark.parametrize("spread", [100, 300])
def test_a_sample_roughly_finds_the_spread_where_like_is_paired_with_like(sampling, spread):
    # With the opponents taken as average, tuning finds a spread of under 20.
    assert tuned(matchmade(spread=spread))["spread"] == pytest.approx(spread, rel=0.4)


@pytest.mark.parametrize("scores", [False, True])
def test_a_sample_finds_the_drift_and_takes_none_of_it_for_form(sampling, scores):
    # With the opponents' own tracks as evidence too, it comes out at 80 or less, and with scores as form.
    values = tuned(parsed(simulate(1_500, 45_000, scores=scores, days=1460, drift=120).records()))
    assert values["drift_per_year"] == pytest.approx(120, rel=0.15) and not values["form"]


def test_a_sample_is_chosen_by_content(sampling):
    matches = matchmade(rounds=10)
    assert tuned(matches) == pytest.approx(tuned(matches[::-1]), rel=1e-3)


@pytest.mark.parametrize("scores", [False, True])
def test_the_spread_is_recovered_from_few_games_each(scores):
    matches = parsed(simulate(1_500, 9_000, scores=scores, drift=0, spread=250).records())
    assert tuned(matches, Rules(STATIC))["spread"] == pytest.approx(250, rel=0.15)


def test_a_pinned_setting_is_left_out_of_the_tuning():
    values = tuned(parsed(simulate(10, 300).records()), Rules(LIVE, {"drift_per_year": 5.0}))
    assert "drift_per_year" not in values and "spread" in values


def test_draws_are_not_taken_for_stillness():
    matches = parsed(simulate(400, 16_000, scores=False, draws=True, days=1460).records())
    values = tuned(matches)
    assert values["win_weight"] > 1.2 and values["drift_per_year"] == pytest.approx(60, rel=1 / 3)


def test_a_kind_without_margins_is_scaled_against_those_with_them():
    rng = np.random.default_rng(0)
    skills, matches = rng.normal(0, 1.15, 100), []
    for number in range(6_000):
        a, b = rng.choice(100, 2, replace=False)
        duel, lead = Match(str(a), str(b)), skills[a] - skills[b]
        blitz = duel._replace(kind="blitz", winner="a" if lead / 2 + rng.logistic() > 0 else "b")
        matches.append(duel._replace(margin=lead + rng.logistic()) if number % 3 else blitz)
    values = tuned(matches)
    assert values["win_scale.blitz"] / values["win_scale"] == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize("half_life", [60, 600])
def test_the_half_life_of_form_is_found(half_life):
    rng, kept = np.random.default_rng(0), 0.5 ** (30 / half_life)
    forms, matches = rng.normal(0, 1, 60), []
    for month in range(72):
        forms = kept * forms + rng.normal(0, (1 - kept * kept) ** 0.5, 60)
        time = str(np.datetime64("2010-01-01") + 30 * month)
        for a, b in (pair for _ in range(4) for pair in rng.permutation(60).reshape(-1, 2)):
            margin = forms[a] - forms[b] + rng.logistic()
            matches.append({"a": f"P{a}", "b": f"P{b}", "margin": margin, "time": time})
    with League() as league:
        league.replay(matches)
        (found,) = (setting.value for setting in league.config() if setting.name == "form_half_life_days")
    assert half_life / 1.6 < found < half_life * 1.6
