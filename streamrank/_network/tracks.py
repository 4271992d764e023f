"""What a few tracks' own results say of their nodes, with every other track held still."""

import numpy as np

from streamrank._network.arrays import Floats, Ints
from streamrank._network.blocks import value_variance
from streamrank._network.chains import Chain, Dynamics
from streamrank._network.system import System


def smoothed_variances(system: System, nodes: Ints) -> Floats:
    """Of level plus form, given the whole of each node's track."""
    return value_variance(system.blocks.smoothed()[:, nodes])


def filtered_values(
    system: System, dynamics: Dynamics, positions: Floats, nodes: Ints
) -> tuple[Floats, Floats]:
    """The mean and variance of level plus form, given each track's results up to that node.

    Later results act on a node only through the spring to the next one, so that spring's pull is taken off.
    """
    chain, lanes = Chain.of(system.keys, dynamics), system.lanes
    tensions = chain.carry * chain.stiffness * (chain.lengths(positions) - chain.rest)
    pulls = np.append(tensions[lanes:], np.zeros(lanes)).reshape(-1, lanes)[nodes]
    covariance = system.blocks.filtered(nodes)
    responses = np.column_stack([covariance[0] + covariance[1], covariance[1] + covariance[2]])[:, :lanes]
    return (positions.reshape(-1, lanes)[nodes] - responses * pulls).sum(axis=1), value_variance(covariance)
