"""The solver's tasks on one partition of tracks. A part of a vector has a row for each right-hand side."""

from collections.abc import Callable

import numpy as np

from streamrank._archive.paging import Paged, paged
from streamrank._archive.store import Saved
from streamrank._kernels.kernel import filled, long_kernel
from streamrank._kernels.steps import every
from streamrank._kernels.types import Int32s
from streamrank._network import banded
from streamrank._network.arrays import Floats, Ints, distinct
from streamrank._network.blocks import Blocks, value_at
from streamrank._network.chains import Chain, Dynamics, Prior
from streamrank._network.coarse import Hats, periods_in
from streamrank._network.system import parabola

_NONE = np.empty(0)


def load_routes(saved: Saved) -> Paged:
    routes = saved.load("routes", "cuts")
    return paged(routes | {"nodes": np.array(routes["routes"].max(initial=-1) + 1)}, saved, "routes")


def prior_of(saved: Saved, dynamics: Dynamics) -> Prior:
    """Made afresh where it is seldom needed, which is quicker than to fetch it back from the disk."""
    return Chain.of(saved.array("keys"), dynamics).prior()


def load_prior(saved: Saved, dynamics: Dynamics, name: str) -> Paged:
    """Only its band, which is all that an iteration needs."""
    return paged({"band": prior_of(saved, dynamics).band}, saved, f"prior-{name}")


def _prior(prior: Paged) -> Prior:
    return Prior(prior["band"], _NONE, _NONE)


def at_rest(prior: Paged) -> Floats:
    return np.zeros((1, prior["band"].shape[1]))


def values_for(lanes: Floats, routes: Paged, lane_count: int, partition: int) -> Floats:
    nodes = routes["routes"][slice(*routes["cuts"][partition : partition + 2])]
    values = np.empty((len(lanes), len(nodes)))
    for own, row in zip(values, lanes, strict=True):
        _read_nodes(own, row, nodes, lane_count)
    return values


@long_kernel
def _read_nodes(values: Floats, lanes: Floats, nodes: Int32s, lane_count: int) -> None:
    for at in every(len(nodes)):
        values[at] = value_at(lanes, nodes[at], lane_count)


def _added(onto: Floats, pieces: list[Floats], routes: Paged) -> Floats:
    """Adds the pieces to every lane of their nodes, in place."""
    lane_count = onto.shape[1] // max(int(routes["nodes"]), 1)
    for piece, nodes in zip(pieces, np.split(routes["routes"], routes["cuts"][1:-1]), strict=True):
        for values, row in zip(piece, onto, strict=True):
            _add_at_nodes(row, nodes, values, lane_count)
    return onto


@long_kernel
def _add_at_nodes(onto: Floats, nodes: Int32s, values: Floats, lane_count: int) -> None:
    """No node is there twice."""
    for lane in range(lane_count):
        for at in every(len(nodes)):
            onto[nodes[at] * lane_count + lane] += values[at]


def summed(pieces: list[Floats], routes: Paged) -> Floats:
    return _added(np.zeros((len(pieces[0]), int(routes["nodes"]))), pieces, routes)


def with_forces(lanes: Floats, pieces: list[Floats], routes: Paged) -> Floats:
    return _added(lanes.copy(), pieces, routes)


def _each_row(function: Callable[[Floats], Floats], rows: Floats) -> Floats:
    if not rows.size:
        return rows.copy()
    return function(rows[0])[None] if len(rows) == 1 else np.array([function(row) for row in rows])


def resistance(prior: Paged, lanes: Floats, pieces: list[Floats], routes: Paged) -> Floats:
    return _added(_each_row(_prior(prior).multiply, lanes), pieces, routes)


def prior_forces(saved: Saved, prior: Paged, positions: Floats, dynamics: Dynamics) -> Floats:
    forces = -_each_row(_prior(prior).multiply, positions)
    # Only a pinned effect has a prior whose mean is not zero.
    return forces + prior_of(saved, dynamics).right_hand_side if len(dynamics.seeds.tracks) else forces


def prior_parabola(saved: Saved, positions: Floats, move: Floats, dynamics: Dynamics) -> tuple[float, float]:
    return parabola(prior_of(saved, dynamics), positions[0], move[0])


def factor_of(prior: Paged, diagonal: Floats) -> Floats:
    return Blocks(_prior(prior), diagonal[0]).factor


def solve_blocks(factor: Floats, forces: Floats) -> Floats:
    return _each_row(lambda row: filled(banded.solve, len(row), factor, row), forces)


def periods_of(saved: Saved) -> Ints:
    return periods_in(saved.array("keys"))


def hats_over(periods: list[Ints]) -> Hats:
    return Hats.over(distinct(np.concatenate(periods)))


def period_of_nodes(saved: Saved, hats: Hats) -> Int32s:
    return hats.period_of(saved.array("keys"))


def stiffness_along(period: Int32s, prior: Paged, hats: Hats) -> Floats:
    return hats.stiffness_along(period, prior["band"])


def inverse_of_sum(parts: list[Floats]) -> Floats:
    return np.linalg.inv(np.sum(parts, axis=0))


def restrict(period: Int32s, forces: Floats, hats: Hats, lanes: int) -> Floats:
    return np.array([hats.restrict(period, row, lanes) for row in forces])


def solve_coarse(inverse: Floats, on_knots: list[Floats]) -> Floats:
    return np.sum(on_knots, axis=0) @ inverse.T


def precondition(factor: Floats, period: Int32s, forces: Floats, hats: Hats, amounts: Floats) -> Floats:
    moves = solve_blocks(factor, forces)
    for own, move in zip(amounts, moves, strict=True):
        hats.prolong(period, own, move, factor.shape[1] - 1)
    return moves
