"""The joint posterior of the ratings, against the dense twin."""

import numpy as np
import pytest
from hypothesis import given, settings

from streamrank import InputError, League, NotFoundError
from streamrank import _policy as policy
from streamrank._answers import covariances
from streamrank._simulation import simulate
from tests.twin.cases import FEATURES, cases, random_case
from tests.twin.gaussian import combine
from tests.twin.tracks import POINTS


def twins_covariance(twin):
    posterior, rows = twin.posterior(), []
    for name in twin.names:
        pool = twin.pools[name]
        active = [other for other in pool if not twin.is_idle(other)]
        peers = active if len(active) >= 2 else pool if len(pool) >= 2 else []
        others = ((-1 / len(peers), twin.strength(other)) for other in peers)
        rows.append(posterior.row(combine((1, twin.strength(name)), *others)))
    doubts = sum(np.outer(move, move) for move in posterior.doubts)
    return POINTS**2 * np.array(rows) @ (posterior.covariance + doubts) @ np.array(rows).T


def assert_near(found, expected, share):
    """To within a share of the product of the two errors."""
    errors = np.sqrt(expected.diagonal())
    assert (np.abs(found - expected) <= share * np.outer(errors, errors) + 1e-6).all()


def without_dense_factors(monkeypatch):
    monkeypatch.setattr(policy, "DENSE_OPERATIONS", 0)
    monkeypatch.setattr(policy, "DENSE_OPERATIONS_WITHOUT_PRIORS", 0)


def papers_league():
    """Two pools, whose noise levels differ."""
    first = list(simulate(6, 40).records())
    second = [{"a": a, "b": b, "margin": m} for a, b, m in ("xy9", "yz1", "zx4", "xy2")]
    league = League(preset="paper")
    league.replay(first, second)
    return league


@settings(max_examples=15)
@given(cases())
def test_the_matrix_is_the_twins(case):
    twin = case.twin()
    assert_near(case.league().covariance(twin.names), twins_covariance(twin), 2e-3)


def test_under_paper_it_is_the_noise_times_the_laplacians_pseudo_inverse():
    league = papers_league()
    rows = {row.name: row for row in league.standings()}
    springs = np.array([[1, -1, 0], [0, 1, -1], [-1, 0, 1], [1, -1, 0]])
    energy = np.linalg.lstsq(springs, [9, 1, 4, 2])[0] @ springs.T - [9, 1, 4, 2]
    points = rows["x"].error / rows["x"].uncertainty
    expected = points**2 * np.mean(energy**2) * np.linalg.pinv(springs.T @ springs)
    assert_near(league.covariance(["x", "y", "z"]), expected, 1e-4)
    assert league.covariance(["x", next(iter(rows))])[0, 1] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("is_dense", [True, False])
@pytest.mark.parametrize("preset", ["live", "paper"])
def test_draws_have_the_ratings_as_their_mean_and_the_matrix_as_their_covariance(
    preset, is_dense, monkeypatch
):
    league = papers_league() if preset == "paper" else random_case(3, FEATURES).league()
    rows, expected = league.standings(all=True), league.covariance()
    assert expected.diagonal() == pytest.approx([row.error**2 for row in rows])
    if not is_dense:
        without_dense_factors(monkeypatch)
        assert_near(league.covariance(), expected, 1e-3)
    from_matrix = league.sample(20_000, seed=1)
    monkeypatch.setattr("streamrank._engine.joint.MOST_IN_MATRIX", 0)
    for draws in (from_matrix, league.sample(20_000 if is_dense else 300, seed=1)):
        luck = 4 / len(draws) ** 0.5
        assert_near(np.cov(draws.T), expected, 1.4 * luck)
        assert all(
            abs(mean - row.rating) <= luck * row.error for mean, row in zip(draws.mean(0), rows, strict=True)
        )


def test_in_a_large_league_the_diagonal_is_still_the_squared_errors(large_league):
    rows = large_league.standings(4)
    matrix = large_league.covariance([row.name for row in rows])
    assert matrix.diagonal() == pytest.approx([row.error**2 for row in rows])
    difference = np.sqrt(matrix[0, 0] + matrix[1, 1] - 2 * matrix[0, 1])
    assert difference == pytest.approx(large_league.compare(rows[0].name, rows[1].name).error, rel=0.05)
    everybody = large_league.standings(all=True)
    misses = (large_league.sample(10, seed=0) - [r.rating for r in everybody]) / [r.error for r in everybody]
    assert misses.std() == pytest.approx(1, abs=0.06)


def test_a_seed_repeats_the_draws_and_the_unplayed_are_independent():
    league = League()
    league.seed("Ada", 1700, 30)
    league.seed("Bo", 1400, 50)
    assert league.covariance(["bo", "Ada"]) == pytest.approx(np.diag([2500, 900]))
    assert (league.sample(1, seed=4) == league.sample(1, seed=4)).all()
    assert (league.sample(5, ["Bo"], 4) != league.sample(5, ["Bo"], 5)).all()
    assert (league.covariance([]).shape, league.sample(0).shape) == ((0, 0), (0, 2))


def test_refusals(monkeypatch):
    league = papers_league()
    monkeypatch.setattr(covariances, "MOST_IN_MATRIX", 5)
    with pytest.raises(InputError, match=r"can have 5 competitors.*use sample"):
        league.covariance()
    with pytest.raises(InputError, match="over the limit"):
        league.sample(10**9)
    with pytest.raises(InputError, match="must be a list"):
        league.covariance("x")
    with pytest.raises(InputError, match="seed must be a whole number"):
        league.sample(1, seed=-1)
    with pytest.raises(NotFoundError):
        league.sample(1, ["nobody"])


@settings(max_examples=6)
@given(cases(always=["contexts"]))
def test_a_comparison_in_a_context_is_the_twins(case):
    league, twin = case.league(), case.twin()
    a, b, *_ = sorted(max(twin.pools.values(), key=len)) * 2
    for context in {match["context"] for match in case.matches if "context" in match}:
        gap = combine((1, twin.strength(a, context)), (-1, twin.strength(b, context)))
        found = league.compare(a, b, context=context)
        assert (found.difference, found.error) == pytest.approx(
            twin.in_points(gap, twin.posterior(gap)), abs=0.1
        )
