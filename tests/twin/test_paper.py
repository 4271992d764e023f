"""The paper preset, through League, against the paper's own formulas."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from streamrank import League
from tests.twin import paper

TOLERANCE = 1e-5
MARGINS = st.integers(-12, 12).map(lambda halves: halves / 2)


@st.composite
def connected_pairs(draw):
    """The number of competitors, and pairs that join them all: a tree and some more."""
    size = draw(st.integers(2, 7))
    pairs = [(new, draw(st.integers(0, new - 1))) for new in range(1, size)]
    more = st.lists(st.integers(0, size - 1), min_size=2, max_size=2, unique=True).map(tuple)
    return size, pairs + draw(st.lists(more, max_size=14))


@st.composite
def networks(draw):
    size, pairs = draw(connected_pairs())
    variances, counts = st.sampled_from([1.0, 0.25, 3.0]), st.sampled_from([1.0, 2.0, 0.5])
    return size, [(i, j, draw(MARGINS), draw(variances), draw(counts)) for i, j in pairs]


def records(results, prefix="P"):
    return [
        {
            "id": f"{prefix}{k}",
            "a": f"{prefix}{i}",
            "b": f"{prefix}{j}",
            "margin": r,
            "variance": v,
            "weight": n,
        }
        for k, (i, j, r, v, n) in enumerate(results)
    ]


def positions(league, size, prefix="P", **options):
    rows = {row.name: (row.position, row.uncertainty) for row in league.standings(**options)}
    return np.array([rows[f"{prefix}{i}"] for i in range(size)]).T


def league_of(matches):
    league = League(preset="paper")
    league.add_all(matches)
    return league


def test_the_twin_solves_a_triangle_worked_by_hand():
    # The cycle is out of balance by 3, so each spring is strained by 1: E = 3, c = 1, and P_ii = 2 / 9.
    h, s = paper.sum_gauge([(0, 1, 2, 1, 1), (1, 2, 2, 1, 1), (0, 2, 1, 1, 1)], 3)
    assert_allclose(h, [1, 0, -1], atol=1e-12)
    assert_allclose(s, [(2 / 9) ** 0.5] * 3)


@given(networks())
def test_the_sum_gauge(network):
    size, results = network
    assert_allclose(
        positions(league_of(records(results)), size), paper.sum_gauge(results, size), atol=TOLERANCE
    )


@given(networks(), st.integers(0, 6))
def test_a_fixed_competitor(network, choice):
    size, results = network
    found = positions(league_of(records(results)), size, relative_to=f"P{choice % size}")
    assert_allclose(found, paper.fixed_competitor(results, size, choice % size), atol=TOLERANCE)


@given(networks(), networks())
def test_each_pool_has_its_own_gauge_and_noise(first, second):
    league = league_of(records(first[1], "P") + records(second[1], "Q"))
    for prefix, (size, results) in (("P", first), ("Q", second)):
        assert_allclose(positions(league, size, prefix), paper.sum_gauge(results, size), atol=TOLERANCE)


@given(networks(), st.lists(st.sampled_from([None, 0.1, 2.0]), min_size=7, max_size=7))
def test_a_variance_per_competitor(network, own):
    size, results = network
    league = league_of([{**record, "variance": None} for record in records(results)])
    league.config({f"variance.P{i}": own[i] for i in range(size) if own[i]})
    summed = [(i, j, r, (own[i] or 0.5) + (own[j] or 0.5), count) for i, j, r, _, count in results]
    assert_allclose(positions(league, size), paper.sum_gauge(summed, size), atol=TOLERANCE)


@given(connected_pairs(), st.data())
def test_counts_of_wins_are_the_binomial_model(network, data):
    size, pairs = network
    wins = np.zeros((size, size))
    for i, j in pairs:
        wins[i, j] += data.draw(st.integers(1, 9))
    counted = [(i, j, 1.0, 1.0, wins[i, j].item()) for i, j in np.argwhere(wins).tolist()]
    league = league_of(
        [{"a": f"P{i}", "b": f"P{j}", "winner": "a", "weight": n} for i, j, _, _, n in counted]
    )
    h, s = positions(league, size)
    assert_allclose(h, paper.sum_gauge(paper.binomial_springs(wins), size)[0], atol=TOLERANCE)
    # Pooling a pair's encounters hides their scatter, so the noise level comes from the single ones.
    assert_allclose(s, paper.sum_gauge(counted, size)[1], atol=TOLERANCE)


@given(connected_pairs(), st.data())
def test_each_set_is_a_spring(network, data):
    size, pairs = network
    scores = [data.draw(st.sampled_from(["6-4 6-0", "3-6 7-6 6-2", "1-6 5-7", "3-1"])) for _ in pairs]
    played = list(zip(pairs, scores, strict=True))
    league = league_of([{"a": f"P{i}", "b": f"P{j}", "score": score} for (i, j), score in played])
    sets = [
        (i, j, int(games[0]) - int(games[2]), 1, 1) for (i, j), score in played for games in score.split()
    ]
    assert_allclose(positions(league, size), paper.sum_gauge(sets, size), atol=TOLERANCE)


@given(networks(), st.integers(1, 4))
def test_the_jacobi_iteration(network, steps):
    size, results = network
    found = league_of(records(results)).jacobi(steps=steps)
    assert_allclose([found[f"P{i}"] for i in range(size)], paper.jacobi(results, size, steps), atol=1e-9)


@given(connected_pairs())
def test_the_first_order_estimate_of_a_directed_network(network):
    size, edges = network
    found = league_of([{"a": f"P{i}", "b": f"P{j}", "winner": "a"} for i, j in edges]).jacobi()
    assert_allclose([found[f"P{i}"] for i in range(size)], paper.directed_first_order(edges, size), atol=1e-9)


@given(networks())
def test_each_results_share_of_the_energy(network):
    size, results = network
    h, _ = paper.sum_gauge(results, size)
    energies = paper.energies(results, h)
    fit = league_of(records(results)).upsets(top=len(results))
    assert fit.energy == pytest.approx(sum(energies), abs=1e-4)
    assert fit.noise == pytest.approx(paper.noise_level(results, h), abs=1e-4)
    if sum(energies) > 1e-6:
        shares = {upset.id: upset.share for upset in fit.upsets}
        found = [shares.get(f"P{k}", 0) for k in range(len(results))]
        assert_allclose(found, np.array(energies) / sum(energies), atol=1e-4)


@settings(max_examples=10)
@given(networks(), st.randoms(use_true_random=False))
def test_shuffled_one_at_a_time_with_a_restart(tmp_path_factory, network, random):
    size, results = network
    matches = random.sample(records(results), len(results))
    path, stop = tmp_path_factory.mktemp("paper") / "league.db", random.randint(1, len(matches))
    for part in (matches[:stop], matches[stop:]):
        with League(path, preset="paper") as league:
            for match in part:
                league.add(**match)
    with League(path) as league:
        assert_allclose(positions(league, size), paper.sum_gauge(results, size), atol=TOLERANCE)
