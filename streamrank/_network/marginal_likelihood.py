"""Evidence on how stiff each family of springs should be.

A family is as stiff as it should be when its energy on the real results equals its energy on pure noise.
That extends c = E / L (Timár, 2021) to every family, and is where the marginal likelihood peaks.
"""

from dataclasses import dataclass

import numpy as np

from streamrank._network.arrays import Flags, Floats, Ints, sums
from streamrank._network.chains import Chain
from streamrank._network.coarse import common_drift
from streamrank._network.memory import Memory
from streamrank._network.noise import Noise
from streamrank._network.solver import conjugate_gradients, solve_each
from streamrank._network.system import System
from streamrank._network.uncertainty import perturbed_right_hand_side

_REDUCTION = 3e-3
_Pair = tuple[Floats, Floats]  # an item for each row, and one for each chain spring
_COUPLED = 12  # families that get a solve each; for the rest, their energy bounds their curvature


@dataclass(frozen=True)
class Derivatives:
    """The log likelihood's slope and curvature in the logarithms of the families' variances."""

    slope: Floats
    curvature: Floats  # the average information of Gilmour, Thompson and Cullis (1995)
    length_variance: Floats  # the variance of each result spring's length


def likelihood_derivatives(
    system: System,
    chain: Chain,
    positions: Floats,
    noise: Noise,
    samples: int,
    families: tuple[Ints, Ints],
    count: int,
    memory: Memory | None = None,
) -> Derivatives:
    """`families` numbers the rows and the chain springs from 0, with `count` if not tuned.

    With `memory`, number 0 has no springs, and stands for the half-life of form.
    """
    real = (
        system.tension / np.sqrt(system.stiffness),
        np.sqrt(chain.stiffness) * (chain.rest - chain.lengths(positions)),
    )
    strains = _Strains(system, chain, families, count, memory)
    expected, length_variance = strains.on_noise(noise, samples)
    energy, curvature = strains.by_family(real, real), strains.information(real)
    if len(rows := system.pairing_rows):
        # Pairing springs form cycles, so they strain each other even without results. That is no evidence.
        alone = _Strains(_prior_alone(system, rows), chain, (families[0][rows], families[1]), count, memory)
        expected -= alone.on_noise(Noise(noise.rows[rows], noise.lanes), samples)[0]
        curvature -= alone.information((real[0][rows], real[1]))
    curvature[_COUPLED:, :_COUPLED] = curvature[:_COUPLED, _COUPLED:].T
    curvature[_COUPLED:, _COUPLED:] = np.diag(energy[_COUPLED:] / 2)
    slope = (energy - expected) / 2
    if system.observations.logistic.any():
        # Logistic springs skew the belief outward. Leaving that out would make the variances too small.
        skew = system.add_forces(
            system.observations.tension_curvature(system.lengths) * length_variance / 2,
            np.zeros(len(positions)),
        )
        slope -= strains.by_family(real, strains.of(conjugate_gradients(system, skew, 0.0, 0.01).positions))
    return Derivatives(slope, (curvature + curvature.T) / 2, length_variance)


def chain_slope(
    system: System, chain: Chain, positions: Floats, noise: Noise, samples: int, family: Flags
) -> tuple[float, float]:
    """The slope for one family of chain springs, in a system of normal springs without pairings. Also the
    number of directions that the results determine: the sum of their stiffnesses times their variances.

    Only the chain springs are shaken. One's own rest length times the strain left in it has the mean of its
    energy (Hutchinson, 1990), and where results are few it scatters far less.
    """
    still = np.zeros(len(system.stiffness))
    strains = _Strains(system, chain, (still.astype(int), family.astype(int)), 1)

    def shaken(system: System, sample: int) -> Floats:
        signs = noise.signs(sample)[1]
        return signs * strains.left(system, (still, signs), _REDUCTION)[1] / samples

    expected = np.sum(solve_each(system, shaken, range(samples)), axis=0)
    energy = chain.stiffness * (chain.rest - chain.lengths(positions)) ** 2
    return float(np.sum(energy[family] - expected[family])) / 2, float(expected.sum())


def _prior_alone(system: System, rows: Ints) -> System:
    alone = System(system.keys, system.prior, system.matrix[rows], system.observations[rows])
    alone.pairing_rows = np.arange(len(rows))
    alone.linearise(np.zeros(len(system.keys) * system.lanes))
    alone.factorise()
    alone.coarse = common_drift(alone)
    return alone


class _Strains:
    """How far springs are from rest, each in its own standard deviations."""

    def __init__(
        self,
        system: System,
        chain: Chain,
        families: tuple[Ints, Ints],
        count: int,
        memory: Memory | None = None,
    ) -> None:
        self._memory = memory
        self._system, self._chain, self._families, self._count = system, chain, families, count
        self._roots = np.sqrt(system.stiffness), np.sqrt(chain.stiffness)

    def by_family(self, one: _Pair, other: _Pair) -> Floats:
        """The sums of the products."""
        parts = (sums(self._families[k], one[k] * other[k], self._count + 1) for k in range(2))
        result = np.add(*parts)[: self._count]
        if self._memory is not None:
            result[0] = one[1] @ self._memory.times(other[1])
        return result

    def of(self, move: Floats) -> _Pair:
        return self._roots[0] * self._system.stretches(move), self._roots[1] * self._chain.lengths(move)

    def left(self, system: System, rest_lengths: _Pair, reduction: float) -> _Pair:
        """At the equilibrium for these rest lengths. The system is ours, or a thread's copy of it."""
        forces = perturbed_right_hand_side(system, self._chain, *rest_lengths)
        taken_up = self.of(conjugate_gradients(system, forces, 0.0, reduction).positions)
        return rest_lengths[0] - taken_up[0], rest_lengths[1] - taken_up[1]

    def on_noise(self, noise: Noise, samples: int) -> tuple[Floats, Floats]:
        """Each family's expected energy, and the variance of each row's length."""

        def shaken(system: System, sample: int) -> tuple[Floats, Floats]:
            signs = noise.signs(sample)
            left = self.left(system, signs, _REDUCTION)
            return self.by_family(left, left), (signs[0] - left[0]) ** 2

        energies, variances = zip(*solve_each(self._system, shaken, range(samples)), strict=True)
        return np.mean(energies, axis=0), np.mean(variances, axis=0) / self._system.stiffness

    def information(self, real: _Pair) -> Floats:
        """The first rows of the average information, from the strains on the real results."""

        def row_of(system: System, family: int) -> Floats:
            own = real[0] * (self._families[0] == family), real[1] * (self._families[1] == family)
            if family == 0 and self._memory is not None:
                own = own[0], self._memory.times(real[1])
            return self.by_family(self.left(system, own, 0.01), real) / 2

        result = np.zeros((self._count, self._count))
        for family, row in enumerate(solve_each(self._system, row_of, range(min(self._count, _COUPLED)))):
            result[family] = row
        return result
