"""Doubt about the settings: how far every node would move if one were off by its own standard error.

The squares of these moves add to the variances that hold for known settings. That is the first-order
correction to empirical Bayes (Kass and Steffey, 1989).
"""

import numpy as np

from streamrank import _policy as policy
from streamrank._model.design import Design
from streamrank._model.members import results_among
from streamrank._network.arrays import Floats, Ints
from streamrank._network.chains import Chain, Dynamics
from streamrank._network.keys import LEAGUE, MAIN, facet_of, owner_of
from streamrank._network.network import Network
from streamrank._network.solver import conjugate_gradients
from streamrank._network.system import System


def doubts_of(design: Design, network: Network, system: System) -> Floats:
    """A row for each lane and a column for each doubtful setting. The system is linearised."""
    reduction = 1e-6 if len(design.table) < policy.EXACT_BELOW else 0.03
    moves = [
        conjugate_gradients(system, forces, 0.0, reduction).positions
        for cause in ((_of_spread, _of_margins) if len(network.keys) else ())
        if (forces := cause(design, network, system)) is not None
    ]
    return np.column_stack([np.empty((len(network.positions), 0)), *moves])


def _of_spread(design: Design, network: Network, system: System) -> Floats | None:
    """A wider spread loosens the springs on first nodes, and the pairing springs."""
    if not (doubt := design.settings.spread_doubt):
        return None
    tensions = np.zeros(len(network.sources))
    tensions[system.pairing_rows] = system.tension[system.pairing_rows]
    forces = system.add_forces(tensions, spread_forces(system.keys, design.dynamics, network.positions))
    return loosening(doubt) * forces


def loosening(doubt: float) -> float:
    """The change in a spring's force, as a share of it. Stiffness goes with a spread's inverse square."""
    return -2 * doubt


def spread_forces(keys: Ints, dynamics: Dynamics, positions: Floats) -> Floats:
    """On each lane, the force of the prior that `spread` sets."""
    chain, forces = Chain.of(keys, dynamics), np.zeros(len(positions))
    starts = chain.first & (facet_of(keys) == MAIN) & (owner_of(keys) != LEAGUE)
    lanes = np.flatnonzero(starts & ~dynamics.has_seed(keys)) * dynamics.lanes
    forces[lanes] = -chain.stiffness[lanes] * positions[lanes]
    return forces


def _of_margins(design: Design, network: Network, system: System) -> Floats | None:
    if (tensions := margin_tensions(design, network)) is None:
        return None
    return system.add_forces(tensions, np.zeros(len(network.positions)))


def margin_tensions(design: Design, network: Network) -> Floats | None:
    """If a unit of margin is worth more, the rest length of every margin grows in proportion."""
    if (doubts := design.margin_doubts()) is None:
        return None
    observations, sources = network.observations, network.sources
    is_margin = np.zeros(len(sources), bool)
    is_margin[results_among(design.table, sources)] = True
    is_margin &= ~observations.logistic
    return is_margin * doubts[np.maximum(sources, 0)] * observations.weight * observations.target
