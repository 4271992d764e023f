"""Evidence on how stiff each family of springs should be.

A family is as stiff as it should be when its energy on the real results equals its energy on pure noise.
That extends c = E / L (Timár, 2021) to every family, and is where the marginal likelihood peaks.
"""

from dataclasses import dataclass

import numpy as np

from streamrank._network.arrays import Floats, Ints, sums
from streamrank._network.chains import Chain
from streamrank._network.noise import Noise
from streamrank._network.solver import conjugate_gradients
from streamrank._network.system import System
from streamrank._network.uncertainty import perturbed_right_hand_side

_REDUCTION = 3e-3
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
) -> Derivatives:
    """`families` numbers the result springs and the chain springs from 0, with `count` if not tuned."""
    row_root, lane_root = np.sqrt(system.stiffness), np.sqrt(chain.stiffness)

    def by_family(rows: Floats, lanes: Floats) -> Floats:
        return (sums(families[0], rows, count + 1) + sums(families[1], lanes, count + 1))[:count]

    def strains(rows: Floats, lanes: Floats, reduction: float) -> tuple[Floats, Floats, Floats]:
        move = conjugate_gradients(
            system, perturbed_right_hand_side(system, chain, rows, lanes), 0.0, reduction
        ).positions
        lengths = system.stretches(move)
        return rows - row_root * lengths, lanes - lane_root * chain.lengths(move), lengths

    real_rows = system.tension / row_root
    real_lanes = lane_root * (chain.rest - chain.lengths(positions))
    expected, length_variance = np.zeros(count), np.zeros(len(row_root))
    for sample in range(samples):
        rows, lanes, lengths = strains(*noise.signs(sample), _REDUCTION)
        expected += by_family(rows * rows, lanes * lanes) / samples
        length_variance += lengths * lengths / samples

    curvature = np.zeros((count, count))
    for family in range(min(count, _COUPLED)):
        rows, lanes, _ = strains(
            real_rows * (families[0] == family), real_lanes * (families[1] == family), 0.01
        )
        curvature[family] = by_family(rows * real_rows, lanes * real_lanes) / 2
    real = by_family(real_rows**2, real_lanes**2)
    curvature[_COUPLED:, :_COUPLED] = curvature[:_COUPLED, _COUPLED:].T
    curvature[_COUPLED:, _COUPLED:] = np.diag(real[_COUPLED:] / 2)
    slope = (real - expected) / 2
    if system.observations.logistic.any():
        # Logistic springs skew the belief outward. Leaving that out would make the variances too small.
        skew = system.add_forces(
            system.observations.tension_curvature(system.lengths) * length_variance / 2,
            np.zeros(len(positions)),
        )
        move = conjugate_gradients(system, skew, 0.0, 0.01).positions
        slope -= by_family(
            real_rows * row_root * system.stretches(move), real_lanes * lane_root * chain.lengths(move)
        )
    return Derivatives(slope, (curvature + curvature.T) / 2, length_variance)
