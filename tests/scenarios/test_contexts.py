"""A rating in a context or a dimension has one value and one error, wherever it is shown."""

import numpy as np
import pytest

from streamrank import _policy as policy
from streamrank._simulation import simulate
from streamrank._web import views
from tests.scenarios.leagues import league_of, table


def on_surfaces(competitors, matches):
    """Every third match is on clay, and every fifth is of doubles."""
    truth, rng = simulate(competitors, matches, days=100), np.random.default_rng(0)
    for n, record in enumerate(truth.records()):
        if n % 5 == 0:
            names = rng.permutation(truth.names)[:4].tolist()
            record |= {"a": names[:2], "b": names[2:]}
        yield record | {"context": "grass" if n % 3 else "clay"}


def treat_as_large(monkeypatch):
    monkeypatch.setattr(policy, "DENSE_OPERATIONS", 0)
    monkeypatch.setattr(policy, "DENSE_OPERATIONS_WITHOUT_PRIORS", 0)


@pytest.fixture(scope="module")
def club():
    league = league_of(on_surfaces(20, 400))
    league.config(context_spread=80)
    league.anchor(league.standings()[0].name, 2000)
    league.seed("Sam", 1700)
    return league


@pytest.mark.parametrize("is_large", [False, True])
def test_a_profile_agrees_with_the_table_of_a_context(club, monkeypatch, is_large):
    if is_large:
        treat_as_large(monkeypatch)
    rows = [row for row in club.standings(context="clay") if row.games]
    assert len(rows) == 20
    for row in rows:
        assert club.show(row.name).contexts["clay"] == pytest.approx((row.rating, row.error), abs=1e-3)


def test_the_errors_of_a_large_league_are_near_the_exact_ones(club, monkeypatch):
    exact = table(club, context="clay")
    treat_as_large(monkeypatch)
    for name, row in table(club, context="clay").items():
        assert row.rating == pytest.approx(exact[name].rating)
        assert row.error == pytest.approx(exact[name].error, rel=0.05)


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("preset", ["live", "paper"])
def test_a_profile_agrees_with_the_table_of_a_dimension(monkeypatch, preset, is_large):
    if is_large:
        treat_as_large(monkeypatch)
    records = [
        {"terms": [[record["a"], "attack", 1], [record["b"], "defence", -1]], "margin": n % 4}
        for n, record in enumerate(simulate(6, 90).records())
    ]
    league = league_of(records, preset)
    rows = league.standings(dimension="attack")
    assert len(rows) == 6
    for row in rows:
        assert league.show(row.name).dimensions["attack"] == pytest.approx((row.rating, row.error), abs=1e-3)


def test_head_to_head_agrees_with_the_table_for_somebody_new_to_the_context(club):
    on_clay, leader = table(club, context="clay"), club.standings()[0].name
    page = views.versus(club, "Sam", leader, home=False, context="clay")
    for contender in page["a"] + page["b"]:
        assert contender["error"] == pytest.approx(on_clay[contender["name"]].error)
    assert on_clay["Sam"].error > table(club)["Sam"].error + 1
