"""Relaxation: solve the tracks that a change disturbed with all others held still, then those that this
disturbs in turn. It is block Gauss-Seidel, visiting only the blocks whose residual is large."""

import math
from collections.abc import Iterator

import numpy as np

from streamrank import _policy as policy
from streamrank._engine.board import Board
from streamrank._engine.lag import effect_lag, on_effects, pool_lag
from streamrank._engine.solving import tightening
from streamrank._engine.update import Update
from streamrank._model.design import Design
from streamrank._network.arrays import Floats, Ints, among, distinct, room_for
from streamrank._network.growing import GrowingNetwork
from streamrank._network.keys import LEAGUE, MAIN, facet_of, owner_of
from streamrank._network.solver import newton_solve
from streamrank._network.subsystem import Subsystem
from streamrank._network.system import Meter


class Relaxation:
    """It lasts from one whole solve to the next, and keeps account of the residual forces meanwhile."""

    def __init__(self, board: Board, network: GrowingNetwork, meter: Meter) -> None:
        self._board, self._network, self._meter = board, network, meter
        self._residuals: Floats = np.zeros(0)  # on each competitor
        self._pool_residuals: Floats = np.zeros(0)  # their sums over each pool
        self._effect_residuals: Floats = np.zeros(2)  # on the newcomer and lay-off effects
        self.estimated_lag = 0.0  # the largest that those have meant; infinite once a disturbance was left

    def rounds(self, design: Design, update: Update, rows: Ints, tied: Ints) -> Iterator[Subsystem]:
        """Yields each round's solved subsystem, until the disturbance dies out or spreads too far.

        `rows` are the springs of those whom the update disturbed. The `tied` can only move together.
        """
        board, network, unit = self._board, self._network, self._board.summary.unit
        who, free_keys = update.disturbed, update.new_fields
        anchors = np.array([number for pool in board.anchors().values() for number, _ in pool], np.int64)
        self._effect_residuals += update.effect_forces
        budget = max(policy.RELAXATION_SPRINGS, policy.RELAXATION_SPREAD * len(rows))
        for _ in range(policy.RELAXATION_ROUNDS):
            part = Subsystem.cut(network, design.dynamics, who + 1, rows, free_keys, self._meter)
            tolerance = policy.RELAXATION_TOLERANCE * unit
            if len(anchors) and among(who, anchors).any():
                tolerance *= policy.ANCHOR_TIGHTENING
            if len(tied):
                tolerance *= tightening(part.system.observations.weight / unit**2)
            solution = newton_solve(part.system, part.positions, tolerance)
            network.positions[part.lanes] = solution.positions
            board.set_tracks(who, part.system, solution.positions)
            yield part
            if not solution.converged:
                break
            neighbours = self._pass_on(part, who, solution.positions)
            # A move is a force times a variance, so in errors it is the force times the error.
            errors = np.sqrt(board.level_variance[neighbours] + np.abs(board.neighbour_variance[neighbours]))
            moves = np.abs(self._residuals[neighbours]) * errors / unit
            moves[among(neighbours, anchors)] /= policy.ANCHOR_TIGHTENING
            who = distinct(neighbours[moves > policy.DISTURBED])
            if not len(who):
                lag = pool_lag(design, board, neighbours, self._pool_residuals) + effect_lag(
                    board, self._effect_residuals
                )
                self.estimated_lag = max(self.estimated_lag, lag)
                return
            if len(tied) and among(who, tied).any():
                who = distinct(np.append(who, tied))
            rows, free_keys = network.rows_of(who + 1), None
            if (budget := budget - len(rows)) < 0:
                break
        self.estimated_lag = math.inf

    def _pass_on(self, part: Subsystem, who: Ints, positions: Floats) -> Ints:
        """Moves the residual from those who were solved to their neighbours, who are given with repeats."""
        board = self._board
        if len(self._residuals) < len(board):
            more = np.zeros(room_for(len(board)) - len(self._residuals))
            self._residuals, self._pool_residuals = (
                np.append(self._residuals, more),
                np.append(self._pool_residuals, more),
            )
        keys, forces = part.held_keys, part.residuals_left(positions)
        self._effect_residuals += on_effects(keys, forces)
        is_skill = (facet_of(keys) == MAIN) & (owner_of(keys) != LEAGUE)
        neighbours, forces = owner_of(keys[is_skill]) - 1, forces[is_skill]
        np.add.at(self._residuals, neighbours, forces)
        np.add.at(self._pool_residuals, board.pool[neighbours], forces)
        np.subtract.at(self._pool_residuals, board.pool[who], self._residuals[who])
        self._residuals[who] = 0.0
        return neighbours
