"""Whether there is a hierarchy at all: the results beside coin flips on the same pairings.

The test is on the paper's springs, whatever the preset. They have no setting that was tuned to these results,
and flips change only the right-hand side, so one factorisation serves them all.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.special import fdtrc

from streamrank._engine.posterior import Posterior
from streamrank._model.design import Design
from streamrank._model.flips import Flipped, Flips
from streamrank._model.members import results_among
from streamrank._model.rows import rows_of
from streamrank._model.table import TERMS
from streamrank._network.arrays import Floats
from streamrank._network.solver import conjugate_gradients, newton_solve
from streamrank._network.springs import Observations
from streamrank._network.system import System
from streamrank._network.uncertainty import whiten

MOST_FLIPS, _FEWEST_TO_COUNT, _FEWEST_FLIPS = 1_999, 199, 2
_WORK = 4_000_000  # springs times sets of flips, where each set takes one dense substitution
_SPRINGS_AT_ONCE = 2**18
_DENSE_NODES = 1_000
_SOLVE_COST = 10  # of conjugate gradients, beside that
_MOST_REFITS, _REFIT_WORK = 40, 40_000  # springs times refits


class Verdict(NamedTuple):
    p_value: float | None = None
    cyclic: float | None = None
    cyclic_by_chance: float | None = None


def verdict(design: Design) -> Verdict:
    """`design` is the paper's, of a table that has no removed matches. Terms have no winner to flip."""
    table = design.table
    if table.matches.has("shape"):
        design = design.over(table := table.subset(np.flatnonzero(table.matches["shape"] != TERMS)))
    if not len(table):
        return Verdict()
    ladder, flips = _Ladder(design), Flips(table, rows_of(table, 0, len(table)))
    real = ladder.system.observations.target
    (held,), (whole,) = ladder.energies(real[None])
    count = int(
        np.clip(_WORK // (len(real) * (1 if ladder.is_dense else _SOLVE_COST)), _FEWEST_FLIPS, MOST_FLIPS)
    )
    found = [
        ladder.energies(_rest_lengths(real, flips, each)) for each in _in_batches(flips, count, len(real))
    ]
    chance_held, chance_whole = np.hstack(found)

    as_clear = np.count_nonzero(chance_held >= held * (1 - 1e-6) - 1e-12 * whole)
    p_value = (1 + as_clear) / (1 + count)
    if chance_held.any() and count < (_FEWEST_TO_COUNT if as_clear else MOST_FLIPS):
        # With this many springs, the energy held is a scaled chi-square. The few flips give its scale.
        p_value = fdtrc(ladder.freedom, ladder.freedom * count, held / chance_held.mean())
    has_leads = chance_whole > 0
    return Verdict(
        max(float(p_value), 1 / (MOST_FLIPS + 1)),
        _share_left(held / whole) if whole else None,
        _share_left(np.mean(chance_held[has_leads] / chance_whole[has_leads])) if has_leads.any() else None,
    )


def _share_left(share: float) -> float:
    return max(round(1 - float(share), 9), 0.0)


def _in_batches(flips: Flips, count: int, springs: int) -> Iterator[Flipped]:
    batch = max(_SPRINGS_AT_ONCE // springs, 1)
    return (flips.draw(min(batch, count - start)) for start in range(0, count, batch))


def _rest_lengths(real: Floats, flips: Flips, flipped: Flipped) -> Floats:
    lengths = real * (1 - 2 * flipped.reversed_share)
    lengths[:, flips.in_fields] = 2 * flipped.field_outcomes - 1
    return lengths


class _Ladder:
    """Least squares on fixed springs, for any rest lengths."""

    def __init__(self, design: Design) -> None:
        network = design.network()
        network = network.only(results_among(design.table, network.sources))
        self._matrix, nodes = network.matrix(), len(network.keys)
        self.system = system = network.system(design.dynamics)
        system.linearise(network.positions)
        system.factorise()
        links = (network.nodes[network.starts[:-1]].repeat(np.diff(network.starts)), network.nodes)
        graph = csr_array((np.ones(len(links[0])), links), shape=(nodes, nodes))
        _, pools = connected_components(graph, directed=False)
        self._grounded = np.unique(pools, return_index=True)[1] if system.can_slide else None
        self.freedom = min(nodes - int(pools.max()) - 1, len(network.sources))
        self.is_dense = nodes <= _DENSE_NODES

        # Springs between the same two sides have the same length at random positions, but for its sign.
        marks = self._matrix @ np.random.default_rng(0).random(nodes)
        pairs = np.unique(np.abs(marks).round(12), return_inverse=True)[1]
        weights = np.sign(marks) * system.stiffness / np.sqrt(np.bincount(pairs, system.stiffness))[pairs]
        self._pair_means = csr_array((weights, (pairs, np.arange(len(pairs)))))

    def energies(self, rest_lengths: Floats) -> Floats:
        """For each row of rest lengths: what the best ladder takes from the energy of the pairs' means, and
        all of that energy."""
        system = self.system
        forces = (self._matrix.T @ (rest_lengths * system.stiffness).T).T
        if self.is_dense:
            held = (whiten(system, forces, self._grounded) ** 2).sum(axis=0)
        else:
            held = np.array([own @ conjugate_gradients(system, own, 0.0, 1e-3).positions for own in forces])
        return np.array([held, ((self._pair_means @ rest_lengths.T) ** 2).sum(axis=0)])


def energy_by_chance(posterior: Posterior) -> float:
    """The mean energy that coin flips would leave in the results, under the league's own springs."""
    design, system, table = posterior.design, posterior.system, posterior.design.table
    rows, real = rows_of(table, 0, len(table)), results_among(table, posterior.network.sources)
    given, flips = system.observations[real], Flips(table, rows)
    mirrored = Observations(np.where(given.logistic, 1, 0) - given.target, given.weight, given.gain)
    offset = design.results_in(rows, given)[1].sum()
    count = int(np.clip(_REFIT_WORK // len(real), 1, _MOST_REFITS))
    # Stats would go on telling who is better, whatever the coins said.
    weights = system.observations.weight * (posterior.network.sources < 0)
    weights[real] = given.weight
    tolerance, energies = 0.03 * posterior.board.summary.unit, []
    for share, outcomes in zip(*flips.draw(count), strict=True):
        kept = given.target.copy()
        kept[flips.in_fields] = np.where(given.logistic[flips.in_fields], outcomes, 2 * outcomes - 1)
        targets = system.observations.target.copy()
        targets[real] = kept + share * (mirrored.target - kept)
        springs = Observations(targets, weights, system.observations.gain)
        refit = System(system.keys, system.prior, system.matrix, springs)
        refit.coarse = system.coarse
        newton_solve(refit, np.zeros(len(posterior.network.positions)), tolerance)
        lengths = refit.lengths[real]
        unreversed = Observations(kept, given.weight, given.gain).energies(lengths)
        energies.append((1 - share) @ unreversed + share @ mirrored.energies(lengths) + offset)
    return max(float(np.mean(energies)), 0.0)
