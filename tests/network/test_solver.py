import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from streamrank._errors import ConvergenceWarning
from streamrank._network import solver
from streamrank._network.chains import FLAT
from streamrank._network.coarse import common_drift
from streamrank._network.growing import GrowingNetwork
from streamrank._network.network import Network
from streamrank._network.solver import newton_solve
from streamrank._network.springs import Observations
from tests.network.networks import dense_prior, dense_rows, duels, dynamics, random_duels, system_of

pytestmark = pytest.mark.usefixtures("both_ways")

SEEDS, LANES = st.integers(0, 10_000), st.sampled_from([1, 2])


@given(SEEDS, LANES, st.booleans())
def test_any_warm_start_reaches_the_dense_answer(seed, lanes, coarse):
    springs = random_duels(seed)
    system, _ = system_of(springs, dynamics(lanes))
    system.coarse = common_drift(system) if coarse else None
    rows = dense_rows(springs, system.keys, lanes)
    expected = np.linalg.solve(
        dense_prior(system.keys, lanes) + rows.T @ rows, rows.T @ springs.observations.target
    )
    solution = newton_solve(system, np.linspace(-5, 5, len(expected)), 1e-9)
    assert solution.converged
    assert_allclose(solution.positions, expected, atol=1e-7)


@given(SEEDS, LANES)
def test_damped_newton_steps_reach_the_likeliest_positions_from_far_away(seed, lanes):
    springs = random_duels(seed, gain=1.0)
    system, _ = system_of(springs, dynamics(lanes))
    prior, rows = dense_prior(system.keys, lanes), dense_rows(springs, system.keys, lanes)
    wins = springs.observations.target

    def cost(x):
        odds = rows @ x
        gradient = prior @ x + rows.T @ (1 / (1 + np.exp(-odds)) - wins)
        return x @ prior @ x / 2 + np.sum(np.logaddexp(0, odds) - wins * odds), gradient

    expected = minimize(cost, np.zeros(len(prior)), jac=True, tol=1e-10).x
    assert_allclose(
        newton_solve(system, np.linspace(-30, 30, len(prior)), 1e-8).checked(), expected, atol=1e-5
    )


def test_tension_stiffness_and_bend_are_successive_derivatives():
    observations = Observations(
        np.array([0.7, 1.0, 0.5]), np.array([2.0, 3.0, 0.5]), np.array([0.0, 1.4, 0.8])
    )
    lengths, step = np.array([0.2, -0.9, 1.7]), 1e-5

    def slope(function):
        return (function(lengths + step) - function(lengths - step)) / (2 * step)

    tension, stiffness = observations.linearise(lengths)
    assert_allclose(tension, -slope(observations.energies) / 2, atol=1e-7)
    assert_allclose(stiffness, -slope(lambda at: observations.linearise(at)[0]), atol=1e-7)
    assert_allclose(
        observations.tension_curvature(lengths), -slope(lambda at: observations.linearise(at)[1]), atol=1e-7
    )


def ladder(rungs):
    gaps = np.random.default_rng(0).normal(size=rungs - 1)
    upper = np.arange(1, rungs)
    return system_of(duels(upper, upper - 1, 0, gaps), dynamics(prior=FLAT, drift=0.0))[0], gaps


def test_a_long_ladder_takes_far_fewer_iterations_than_it_has_rungs():
    system, gaps = ladder(5_000)
    solution = newton_solve(system, np.zeros(5_000), 1e-7)
    assert solution.converged and solution.iterations < 200
    assert_allclose(np.diff(solution.positions), gaps, atol=1e-5)


def test_a_solve_that_stops_short_says_so(monkeypatch):
    monkeypatch.setattr(solver, "_ITERATIONS", 5)
    solution = newton_solve(ladder(100)[0], np.zeros(100), 1e-7)
    with pytest.warns(ConvergenceWarning, match="after 5 iterations"):
        solution.checked()


@given(SEEDS, LANES)
def test_appending_and_reloading_give_the_network_built_at_once(seed, lanes):
    first, second = random_duels(seed), random_duels(seed + 1, owners=8, periods=12)
    grown = GrowingNetwork(Network.of([first], lanes))
    grown.append(second)
    whole = Network.of([first, second], lanes)
    owners = np.array([2, 7])
    assert_allclose(grown.rows_of(owners), GrowingNetwork(whole).rows_of(owners))
    reloaded = Network.loaded(grown.compacted(np.empty(0, int)).save(), lanes)
    assert_allclose(reloaded.keys, whole.keys)
    assert_allclose(reloaded.matrix().toarray(), whole.matrix().toarray())


@given(SEEDS)
def test_removing_springs_gives_the_network_built_without_them(seed):
    first, second = random_duels(seed), random_duels(seed + 1, owners=8, periods=12)
    grown = GrowingNetwork(Network.of([first], 1))
    grown.append(second)
    before = grown.frozen()
    grown.remove(np.arange(len(first.widths)))
    left, whole = grown.compacted(np.empty(0, int)), Network.of([second], 1)
    assert_allclose(left.keys, whole.keys)
    assert_allclose(left.matrix().toarray(), whole.matrix().toarray())
    assert len(before.rows_of(np.arange(1, 9))) == 80
