"""The whole solve: every track at once, by Newton's method from the warm start of the last positions."""

import numpy as np

from streamrank import _policy as policy
from streamrank._engine.board import Board
from streamrank._engine.posterior import Posterior, posterior_of
from streamrank._model.design import Design
from streamrank._model.facets import EXPERIENCE_KEYS
from streamrank._network.arrays import Floats
from streamrank._network.coarse import common_drift
from streamrank._network.keys import LEAGUE, MAIN, pack
from streamrank._network.network import Network
from streamrank._network.projection import project
from streamrank._network.solver import newton_solve
from streamrank._network.system import Meter, System


def system_of(design: Design, network: Network, meter: Meter | None = None) -> System:
    system = network.system(design.dynamics, meter)
    system.coarse = None if design.dynamics.flat else common_drift(system)
    return system


def solve(design: Design, board: Board, network: Network, exactly: bool, meter: Meter) -> Posterior:
    """Moves the network to its equilibrium, and puts the solved tracks on the board."""
    system = system_of(design, network, meter)
    tolerance = _tolerance(design, board, network, exactly)
    network.positions = positions = newton_solve(system, network.positions, tolerance).checked()
    if len(network.keys):
        league = system.keys.searchsorted(pack(LEAGUE + 1, MAIN, 0))
        effects = project(system.keys[:league], design.dynamics, EXPERIENCE_KEYS)
        board.set_solution(system, positions, *effects.values(positions[: league * system.lanes]).tolist())
    return posterior_of(design, board, network, system)


def _tolerance(design: Design, board: Board, network: Network, exactly: bool) -> float:
    table, flat, weights = design.table, design.dynamics.flat, network.observations.weight
    tolerance = policy.CLOSE_TOLERANCE if len(table) < policy.LOOSE_FROM else policy.LOOSE_TOLERANCE
    if exactly and (len(table) < policy.EXACT_BELOW or flat):
        tolerance = policy.EXACT_TOLERANCE
    if flat and len(table):
        # The noise level is not known before the first solve, so the results' own size stands in for it.
        size = np.sqrt(np.mean(weights * network.observations.target**2))
        tolerance *= min(board.summary.unit, 0.1 * size or 1.0)
        weights = weights / weights.min(initial=1.0)
    # Terms, and partners without priors, tie nodes together as very stiff springs do.
    if table.entries.has("dimension") or (flat and table.has_groups):
        return tolerance * policy.TIGHTEST
    return tolerance * tightening(weights)


def tightening(weights: Floats) -> float:
    """The factor on a tolerance that allows for the stiffest of these springs."""
    return float(np.clip(np.sqrt(policy.STIFF / weights.max(initial=1.0)), policy.TIGHTEST, 1))
