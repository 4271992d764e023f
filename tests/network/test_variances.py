import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.sparse import csr_array

from streamrank._network.chains import Beliefs, Chain, Dynamics
from streamrank._network.keys import pack
from streamrank._network.marginal_likelihood import likelihood_derivatives
from streamrank._network.memory import Memory
from streamrank._network.noise import Noise, mix
from streamrank._network.projection import project
from streamrank._network.solver import newton_solve
from streamrank._network.tracks import filtered_values, smoothed_variances
from streamrank._network.uncertainty import (
    Gauge,
    RatingRows,
    covariances_with,
    exact_variances,
    sampled_variances,
)
from tests.network.networks import PRIOR, dense_prior, dense_rows, dynamics, random_duels, system_of


def noise_for(system):
    return Noise(
        mix(np.arange(len(system.stiffness)), 1), mix(np.arange(len(system.prior.right_hand_side)), 2)
    )


def latest(system, rules, owners):
    projection = project(system.keys, rules, pack(np.arange(owners) + 1, 0, 20))
    own = projection.own_variances(system.blocks)
    ratings = RatingRows(
        projection.matrix, csr_array(projection.matrix.shape), own, projection.unseen, np.empty((len(own), 0))
    )
    return ratings, Gauge(np.zeros(owners, int), np.full(owners, 1 / owners))


@given(st.integers(0, 10_000), st.sampled_from([1, 2]))
def test_exact_variances_and_covariances_match_the_dense_inverse(seed, lanes):
    springs = random_duels(seed, owners=4)
    system, _ = system_of(springs, dynamics(lanes))
    ratings, gauge = latest(system, dynamics(lanes), 4)
    rows, own = dense_rows(springs, system.keys, lanes), ratings.own.toarray()
    plain = own @ np.linalg.inv(dense_prior(system.keys, lanes) + rows.T @ rows) @ own.T + np.diag(
        ratings.unseen
    )
    expected = (np.eye(4) - 1 / 4) @ plain @ (np.eye(4) - 1 / 4)
    assert_allclose(exact_variances(system, ratings, gauge, None), np.diag(expected), rtol=1e-8)
    assert_allclose(covariances_with(system, ratings, gauge, 2), expected[2], atol=1e-7)


@pytest.mark.parametrize("lanes", [1, 2])
def test_sampled_errors_are_near_the_exact_ones(lanes):
    system, chain = system_of(random_duels(0, owners=150, count=1_500, periods=4), dynamics(lanes))
    ratings, gauge = latest(system, dynamics(lanes), 150)
    ratios = sampled_variances(system, chain, noise_for(system), ratings, gauge) / exact_variances(
        system, ratings, gauge, None
    )
    misses = np.abs(np.sqrt(ratios) - 1)
    assert 0 < np.median(misses) <= 0.02 and np.quantile(misses, 0.99) <= 0.1


@pytest.mark.parametrize("lanes", [1, 2])
def test_a_track_is_filtered_and_smoothed_as_by_dense_algebra(lanes):
    springs = random_duels(3, owners=2, count=25)
    system, _ = system_of(springs, dynamics(lanes))
    positions = newton_solve(system, np.zeros(len(system.prior.right_hand_side)), 1e-10).checked()
    count = len(system.keys) // 2
    nodes, own = np.arange(count), slice(count * lanes)
    rows = dense_rows(springs, system.keys, lanes)
    lengths = (
        springs.observations.target - rows[:, own.stop :] @ positions[own.stop :]
    )  # the opponent is held still
    rows, prior = rows[:, own], dense_prior(system.keys[:count], lanes)
    values, variances = filtered_values(system, dynamics(lanes), positions, nodes)
    for node in nodes:
        projection = np.arange(own.stop) // lanes == node
        seen = ~rows[:, (node + 1) * lanes :].any(axis=1)
        covariance = np.linalg.inv(prior + rows[seen].T @ rows[seen])
        assert values[node] == pytest.approx(projection @ covariance @ rows[seen].T @ lengths[seen], abs=1e-7)
        assert variances[node] == pytest.approx(projection @ covariance @ projection)
        hindsight = projection @ np.linalg.inv(prior + rows.T @ rows) @ projection
        assert smoothed_variances(system, nodes)[node] == pytest.approx(hindsight)


def test_the_evidence_is_the_slope_of_the_marginal_likelihood():
    springs = random_duels(1, owners=10, count=120)
    springs.observations.target[:] *= 2
    system, chain = system_of(springs, dynamics())
    positions = newton_solve(system, np.zeros(len(system.keys)), 1e-9).checked()
    rows = dense_rows(springs, system.keys, 1)
    signal = rows @ np.linalg.inv(dense_prior(system.keys, 1)) @ rows.T
    same_owner = np.equal.outer(*[system.keys // pack(1, 0, 0)] * 2)
    from_prior = PRIOR * rows @ same_owner @ rows.T
    inverse = np.linalg.inv(signal + np.eye(120))
    pulls = inverse @ springs.observations.target
    parts = (from_prior, signal - from_prior, np.eye(120))  # the covariance's slope in each log variance
    expected = [(pulls @ part @ pulls - np.trace(inverse @ part)) / 2 for part in parts]
    families = (np.full(120, 2), (~chain.first).astype(int))
    derivatives = likelihood_derivatives(system, chain, positions, noise_for(system), 400, families, 3)
    assert abs(expected[1]) > 0.5
    assert_allclose(derivatives.slope, expected, rtol=0.01, atol=0.1)


def test_the_half_life_changes_the_covariance_as_memory_says():
    keys = pack([1, 1, 1, 1, 2, 2], 0, [1, 2, 5, 9, 3, 4])

    def chain(half_life):
        no_seeds = Beliefs(np.empty(0, np.int64), np.empty(0), np.empty(0))
        return Chain.of(keys, Dynamics(*np.array([[1.0], [0.1], [0.5]]), 0.5 ** (1 / half_life), 2, no_seeds))

    def factor(chain):
        return np.linalg.inv(
            np.sqrt(chain.stiffness)[:, None] * np.transpose([*map(chain.lengths, np.eye(12))])
        )

    here, there = factor(chain(3)), factor(chain(3 * np.exp(1e-6 / 2)))
    said = here @ np.array([*map(Memory(chain(3)).times, np.eye(12))]) @ here.T
    assert np.abs(said).max() > 0.05
    assert said == pytest.approx((there @ there.T - here @ here.T) / 1e-6, abs=1e-5)
