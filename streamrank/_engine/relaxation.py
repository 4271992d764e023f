"""Relaxation: solve the tracks that a change disturbed with all others held still, then those that this
disturbs in turn. It is block Gauss-Seidel, visiting only the blocks whose residual is large."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from streamrank import _policy as policy
from streamrank._engine.board import Board
from streamrank._engine.board_rows import Rows
from streamrank._engine.lag import effect_lag, member_variance, on_effects, pool_lag
from streamrank._engine.solving import tightening
from streamrank._engine.update import Update
from streamrank._kernels.kernel import kernel, part
from streamrank._kernels.steps import add_at, chosen, every, where
from streamrank._kernels.types import Int64s
from streamrank._model.design import Design
from streamrank._network.arrays import Floats, Ints, among, distinct, place_in, room_for
from streamrank._network.growing import GrowingNetwork
from streamrank._network.keys import is_skill, owner_of
from streamrank._network.solver import newton_solve
from streamrank._network.subsystem import Subsystem
from streamrank._network.system import Meter


class _Residuals(NamedTuple):
    """The forces that are left unbalanced."""

    competitors: Floats
    pools: Floats  # the sums of those
    effects: Floats  # on the newcomer and lay-off effects


class Relaxation:
    """It lasts from one whole solve to the next, and keeps account of the residual forces meanwhile."""

    def __init__(self, board: Board, network: GrowingNetwork, meter: Meter) -> None:
        self._board, self._network, self._meter = board, network, meter
        self._residuals = _Residuals(np.zeros(0), np.zeros(0), np.zeros(2))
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
        self._make_room()
        self._residuals.effects[:] += update.effect_forces
        if update.pairing_forces is not None:
            _leave(board.rows(), self._residuals, *update.pairing_forces)
        budget = max(policy.RELAXATION_SPRINGS, policy.RELAXATION_SPREAD * len(rows))
        limits = anchors, policy.DISTURBED * unit, policy.ANCHOR_TIGHTENING, member_variance(design, board)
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
            forces = part.residuals_left(solution.positions)
            disturbed, lag = _pass_on(board.rows(), self._residuals, who, part.held_keys, forces, *limits)
            if not len(disturbed):
                lag += effect_lag(board, self._residuals.effects)
                self.estimated_lag = max(self.estimated_lag, lag)
                return
            who = distinct(disturbed)
            if len(tied) and among(who, tied).any():
                who = distinct(np.append(who, tied))
            rows, free_keys = network.rows_of(who + 1), None
            if (budget := budget - len(rows)) < 0:
                break
        self.estimated_lag = math.inf

    def _make_room(self) -> None:
        competitors, pools, effects = self._residuals
        if len(competitors) < len(self._board):
            more = np.zeros(room_for(len(self._board)) - len(competitors))
            self._residuals = _Residuals(np.append(competitors, more), np.append(pools, more), effects)


@kernel
def _pass_on(
    rows: Rows,
    residuals: _Residuals,
    solved: Int64s,
    keys: Int64s,
    forces: Floats,
    anchors: Int64s,
    limit: float,
    tightening: float,
    member_variance: float,
) -> tuple[Ints, float]:
    """Moves the residual from those who were solved onto the nodes that were held.

    Gives the neighbours whom that disturbs, with repeats, and the lag of the neighbours' pools.
    """
    neighbours = _leave(rows, residuals, keys, forces)
    for at in every(len(solved)):
        add_at(residuals.pools, rows["pool"][solved[at]], -residuals.competitors[solved[at]])
        residuals.competitors[solved[at]] = 0.0
    disturbed = _disturbed(rows, residuals.competitors, neighbours, anchors, limit, tightening)
    return disturbed, pool_lag(rows, neighbours, residuals.pools, member_variance)


@kernel
def _leave(rows: Rows, residuals: _Residuals, keys: Int64s, forces: Floats) -> Ints:
    """Adds forces on these nodes to the residuals, and gives the competitors that they are on."""
    effects = on_effects(keys, forces)
    for at in every(2):
        residuals.effects[at] += effects[at]
    on_skill = np.empty(len(keys), np.bool_)
    for at in every(len(keys)):
        on_skill[at] = is_skill(keys[at])
    entries = chosen(on_skill)
    neighbours = np.empty(len(entries), np.int64)
    for at in every(len(entries)):
        neighbours[at] = owner_of(keys[entries[at]]) - 1
        add_at(residuals.competitors, neighbours[at], forces[entries[at]])
        add_at(residuals.pools, rows["pool"][neighbours[at]], forces[entries[at]])
    return neighbours


@part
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
