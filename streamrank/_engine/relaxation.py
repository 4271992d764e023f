"""Relaxation: solve the tracks that a change disturbed with all others held still, then those that this
disturbs in turn. It is block Gauss-Seidel, visiting only the blocks whose residual is large."""

import math
from collections.abc import Iterator

import numpy as np

from streamrank import _policy as policy
from streamrank._engine.board import Board, Rows
from streamrank._engine.lag import effect_lag, on_effects, pool_lag
from streamrank._engine.solving import tightening
from streamrank._engine.update import Update
from streamrank._kernels.kernel import kernel
from streamrank._kernels.steps import (
    add_at,
    chosen,
    every,
    where,
)
from streamrank._kernels.types import (
    Int64s,
)
from streamrank._model.design import Design
from streamrank._network.arrays import Floats, Ints, among, distinct, place_in, room_for
from streamrank._network.growing import GrowingNetwork
from streamrank._network.keys import is_skill, owner_of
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
        anchors = np.array(
            sorted(number for pool in board.anchors().values() for number, _ in pool), np.int64
        )
        self._effect_residuals += update.effect_forces
        if update.pairing_forces is not None:
            self._leave(*update.pairing_forces)
        budget = max(policy.RELAXATION_SPRINGS, policy.RELAXATION_SPREAD * len(rows))
        limits = policy.DISTURBED * unit, policy.ANCHOR_TIGHTENING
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
            disturbed = _disturbed(board.rows(), self._residuals, neighbours, anchors, *limits)
            who = distinct(disturbed) if len(disturbed) else disturbed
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
        neighbours = self._leave(part.held_keys, part.residuals_left(positions))
        _settle(self._board.rows(), who, self._residuals, self._pool_residuals)
        return neighbours

    def _leave(self, keys: Ints, forces: Floats) -> Ints:
        """Adds forces on these nodes to the residuals, and gives the competitors that they are on."""
        board = self._board
        if len(self._residuals) < len(board):
            more = np.zeros(room_for(len(board)) - len(self._residuals))
            self._residuals, self._pool_residuals = (
                np.append(self._residuals, more),
                np.append(self._pool_residuals, more),
            )
        self._effect_residuals += on_effects(keys, forces)
        return _leave(board.rows(), keys, forces, self._residuals, self._pool_residuals)


@kernel
def _leave(rows: Rows, keys: Int64s, forces: Floats, residuals: Floats, pool_residuals: Floats) -> Ints:
    on_skill = np.empty(len(keys), np.bool_)
    for at in every(len(keys)):
        on_skill[at] = is_skill(keys[at])
    entries = chosen(on_skill)
    neighbours = np.empty(len(entries), np.int64)
    for at in every(len(entries)):
        neighbours[at] = owner_of(keys[entries[at]]) - 1
        add_at(residuals, neighbours[at], forces[entries[at]])
        add_at(pool_residuals, rows["pool"][neighbours[at]], forces[entries[at]])
    return neighbours


@kernel
def _settle(rows: Rows, who: Int64s, residuals: Floats, pool_residuals: Floats) -> None:
    for at in every(len(who)):
        add_at(pool_residuals, rows["pool"][who[at]], -residuals[who[at]])
        residuals[who[at]] = 0.0


@kernel
def _disturbed(
    rows: Rows, residuals: Floats, who: Int64s, anchors: Int64s, limit: float, tightening: float
) -> Ints:
    """Those whom their residual would move by more than the limit, in errors."""
    is_disturbed = np.empty(len(who), np.bool_)
    for at in every(len(who)):
        number = who[at]
        # A move is a force times a variance, so in errors it is the force times the error.
        variance = rows["level_variance"][number] + np.abs(rows["neighbour_variance"][number])
        if len(anchors):
            variance /= where(anchors[place_in(anchors, number)] == number, tightening**2, 1.0)
        is_disturbed[at] = residuals[number] ** 2 * variance > limit * limit
    found = chosen(is_disturbed)
    for at in every(len(found)):
        found[at] = who[found[at]]
    return found
