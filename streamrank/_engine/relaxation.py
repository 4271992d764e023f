"""Relaxation: solve the tracks that a change disturbed with all others held still, then those that this
disturbs in turn. It is block Gauss-Seidel, visiting only the blocks whose residual is large."""

from collections.abc import Iterator

import numpy as np

from streamrank import _policy as policy
from streamrank._engine.board import Board
from streamrank._engine.solving import tightening
from streamrank._network.arrays import Floats, Ints, among, distinct, room_for
from streamrank._network.chains import Dynamics
from streamrank._network.growing import GrowingNetwork
from streamrank._network.keys import LEAGUE
from streamrank._network.solver import newton_solve
from streamrank._network.subsystem import Subsystem
from streamrank._network.system import Meter


class Relaxation:
    """It lasts from one whole solve to the next, and keeps the residual force on each owner meanwhile."""

    def __init__(self, board: Board, network: GrowingNetwork, meter: Meter) -> None:
        self._board, self._network, self._meter = board, network, meter
        self._residuals: Floats = np.zeros(0)

    def rounds(
        self, dynamics: Dynamics, who: Ints, rows: Ints, tied: Ints, free_keys: Ints | None
    ) -> Iterator[Subsystem | None]:
        """Yields each round's solved subsystem, and last None if the disturbance spreads too far.

        `rows` are the springs of the competitors `who`. Those who are `tied` can only move together.
        """
        board, network, unit = self._board, self._network, self._board.summary.unit
        owners, budget = who + 1, max(policy.RELAXATION_SPRINGS, policy.RELAXATION_SPREAD * len(rows))
        for _ in range(policy.RELAXATION_ROUNDS):
            part = Subsystem.cut(network, dynamics, owners, rows, free_keys, self._meter)
            tolerance = policy.RELAXATION_TOLERANCE * unit
            if len(tied):
                tolerance *= tightening(part.system.observations.weight / unit**2)
            solution = newton_solve(part.system, part.positions, tolerance)
            network.positions[part.lanes] = solution.positions
            board.set_tracks(owners - 1, part.system, solution.positions)
            yield part
            if not solution.converged:
                break
            owners, free_keys = self._disturbed(part, owners, solution.positions), None
            if not len(owners):
                return
            if len(tied) and among(owners, tied + 1).any():
                owners = distinct(np.append(owners, tied + 1))
            rows = network.rows_of(owners)
            if (budget := budget - len(rows)) < 0:
                break
        yield None

    def _disturbed(self, part: Subsystem, owners: Ints, positions: Floats) -> Ints:
        board, neighbours = self._board, part.held_owners
        if len(self._residuals) <= len(board):
            self._residuals = np.append(
                self._residuals, np.zeros(room_for(len(board)) - len(self._residuals))
            )
        np.add.at(self._residuals, neighbours, part.residuals_left(positions))
        self._residuals[owners] = self._residuals[LEAGUE] = 0.0
        # A force moves its owner by itself times their variance, which is itself times their error in errors.
        who = neighbours - 1
        errors = np.sqrt(board.level_variance[who] + np.abs(board.neighbour_variance[who]))
        return distinct(
            neighbours[np.abs(self._residuals[neighbours]) * errors > policy.DISTURBED * board.summary.unit]
        )
