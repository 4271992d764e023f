"""Taking in a few new springs: move the tracks that they disturb, and hold the rest still."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from streamrank._network.arrays import Columns, Floats, Ints, distinct, sums
from streamrank._network.blocks import lanes_of
from streamrank._network.chains import Chain, Dynamics
from streamrank._network.keys import LEAGUE
from streamrank._network.network import Network
from streamrank._network.small_matrix import SmallMatrix
from streamrank._network.solver import newton_solve
from streamrank._network.system import System

_TOLERANCE = 0.035
_DISTURBED = 0.04  # of an owner's own error: past this, the force left on them earns a move
_ROUNDS = 12
_LARGEST_SHARE = 0.6  # of all springs, over all rounds: past this a whole solve is cheaper


@dataclass
class Patch:
    """Some owners' tracks as a system of their own, cut out of the network."""

    owners: Ints
    system: System
    positions: Floats
    rows: Ints
    at: Ints  # where the system's lanes are among the network's
    held_nodes: Ints  # one for each entry that is held still
    held_coefficients: Floats
    held_rows: Ints


class Relaxer:
    """Relaxes owners, and keeps account of the force that each move leaves on their neighbours."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._scratch = Columns(local=np.int64(-1)).hold_all()
        self._owners = Columns(force=np.float64(0)).hold_all()

    def cut(self, owners: Ints, dynamics: Dynamics) -> Patch:
        network = self._network
        nodes, rows = network.nodes_of(owners), network.rows_of(owners)
        widths, touched, coefficients = network.entries_of(rows)
        self._scratch.grow(len(network.keys))
        numbers = self._scratch["local"]
        numbers[nodes] = np.arange(len(nodes))
        local = numbers[touched]
        numbers[nodes] = -1

        moving = local >= 0
        row_of = np.arange(len(rows)).repeat(widths)
        inside, outside = moving.nonzero()[0], (~moving).nonzero()[0]
        matrix = SmallMatrix(coefficients[inside], row_of[inside], local[inside], (len(rows), len(nodes)))
        held_nodes, held_coefficients, held_rows = touched[outside], coefficients[outside], row_of[outside]
        held = sums(held_rows, held_coefficients * network.values(held_nodes), len(rows))
        keys = network.keys[nodes]
        system = System(
            keys, Chain.of(keys, dynamics).prior(), matrix, network.observations[rows], held, network.meter
        )
        at = lanes_of(nodes, network.lanes)
        return Patch(
            owners, system, network.positions[at], rows, at, held_nodes, held_coefficients, held_rows
        )

    def relax(
        self, owners: Ints, dynamics: Dynamics, errors: Callable[[Ints], Floats], unit: float
    ) -> Iterator[Patch | None]:
        """Settle `owners`, then whoever that disturbs, and so on. Yields each settled patch.

        Ends with None if the disturbance spreads too far, so that the whole network must be solved.
        `errors` gives owners' standard deviations, and `unit` is the root of the energy of a typical spring.
        """
        network = self._network
        budget = _LARGEST_SHARE * len(network.sources)
        for _ in range(_ROUNDS):
            patch = self.cut(owners, dynamics)
            budget -= len(patch.rows)
            if budget < 0:
                break
            system, start = patch.system, patch.positions
            solution = newton_solve(system, start, _TOLERANCE * unit)
            if not solution.converged:
                break
            network.positions[patch.at] = patch.positions = solution.positions
            yield patch

            neighbours = network.owners(patch.held_nodes)
            self._owners.grow(int(neighbours.max(initial=owners[-1])) + 1)
            force = self._owners["force"]
            eased = system.stiffness * system.stretches(solution.positions - start)
            np.add.at(force, neighbours, eased[patch.held_rows] * patch.held_coefficients)
            force[owners] = force[LEAGUE] = 0.0
            disturbed = np.abs(force[neighbours]) * errors(neighbours) > _DISTURBED * unit * unit
            if not disturbed.any():
                return
            owners = distinct(neighbours[disturbed])
        yield None
