"""An archive's least-squares problem, as an operator that the league's solver runs over.

A product with the Laplacian sends each node's level plus form to its springs, and brings back the force on
it. Both levels of the preconditioner stay with the tracks, but for one number for each knot in time.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from streamrank import _policy as policy
from streamrank._archive.building import Built
from streamrank._archive.cluster import Cluster, Remote
from streamrank._archive.matches import Archive
from streamrank._archive.store import Saved
from streamrank._archive.vectors import Vector, add_scaled
from streamrank._kernels.kernel import filled, long_kernel
from streamrank._kernels.steps import every
from streamrank._kernels.types import Int32s
from streamrank._network import banded
from streamrank._network.arrays import Arrays, Floats, Ints, distinct
from streamrank._network.blocks import Blocks, value_at
from streamrank._network.chains import Chain, Dynamics, Prior
from streamrank._network.coarse import Hats, periods_in
from streamrank._network.solver import newton_solve
from streamrank._network.sparse import Sparse
from streamrank._network.springs import Observations
from streamrank._network.system import largest_product, parabola

_NONE = np.empty(0)


class DistributedSystem:
    """What an iteration reads is held apart from the rest, which a worker short of memory can spill."""

    can_slide = False

    def __init__(self, archive: Archive, built: Built, dynamics: Dynamics, has_coarse: bool = True) -> None:
        self.cluster = cluster = archive.cluster
        self.built, self.dynamics, self.is_logistic = built, dynamics, built.is_logistic
        self.label, self.iterations = "Solving", 0  # for progress
        self._checkpoint, self._since_saved, self._saves = archive.checkpoint, 0, 0
        self._on_linearise: Callable[[Vector], None] = lambda _: None
        self.matrices = cluster.map(_load_matrix, built.springs)
        self._observations = cluster.map(_load_observations, built.springs)
        self._routes = cluster.map(_load_routes, built.tracks)
        self._bands = cluster.map(_band, built.tracks, dynamics=dynamics)
        self._coarse = _Coarse(cluster, built, self._bands) if has_coarse else None
        self._are_factors_current = False
        self.lengths: list[Remote]
        self.stiffness: list[Remote]
        self.diagonals: list[Remote]
        self._factors: list[Remote]

    # Between tracks and springs

    def vector(self, parts: list[Remote]) -> Vector:
        return Vector(self.cluster, parts, self.built.nodes * self.dynamics.lanes)

    def to_springs(self, lanes: Vector) -> list[list[Any]]:
        """For each partition of springs, its nodes' values in pieces."""
        lane_counts = [self.dynamics.lanes] * len(lanes.parts)
        return self.cluster.exchange(
            _values_for, lanes.parts, self._routes, lane_counts, count=len(self.matrices)
        )

    def to_tracks(self, forces: list[Remote]) -> list[list[Any]]:
        """From a row of values at each partition of springs' nodes, to pieces for `summed`."""
        return self.cluster.exchange(_run_for, forces, self.matrices, count=len(self._routes))

    def summed(self, forces: list[Remote]) -> list[Remote]:
        """For each partition of tracks, those values added up at its nodes."""
        return self.cluster.map(_summed, self.to_tracks(forces), self._routes)

    def with_forces(self, parts: list[Remote], forces: list[Remote]) -> Vector:
        """The parts of a vector, plus forces at the springs' nodes."""
        return self.vector(self.cluster.map(_with_forces, parts, self.to_tracks(forces), self._routes))

    def pulls(self) -> list[Remote]:
        """For each partition of springs, the force on its nodes at the latest linearisation."""
        return self.cluster.map(_pulls, self.matrices, self._observations, self.lengths)

    # What the solver asks for

    def linearise(self, positions: Vector) -> Vector:
        self._on_linearise(positions)
        self._are_factors_current = False
        cluster = self.cluster
        self.lengths = cluster.map(_stretches, self.matrices, self.to_springs(positions))
        self.stiffness = cluster.map(_stiffness, self._observations, self.lengths)
        priors = cluster.map(
            _prior_forces, self.built.tracks, self._bands, positions.parts, dynamics=self.dynamics
        )
        return self.with_forces(priors, self.pulls())

    def factorise(self) -> None:
        self.diagonals = self.summed(self.cluster.map(_normal_diagonal, self.matrices, self.stiffness))
        self._factors = self.cluster.map(_factor, self._bands, self.diagonals)
        self._are_factors_current = True

    def laplacian_times(self, lanes: Vector) -> Vector:
        self.cluster.report(self.label, self.iterations, None)
        self.iterations += 1
        forces = self.cluster.map(_normal_times, self.matrices, self.stiffness, self.to_springs(lanes))
        pieces = self.to_tracks(forces)
        return self.vector(self.cluster.map(_resistance, self._bands, lanes.parts, pieces, self._routes))

    def precondition(self, forces: Vector) -> Vector:
        if self._coarse is None:
            return self.own_moves(forces)
        return self.vector(self._coarse.with_blocks(self._factors, forces.parts, self.dynamics.lanes))

    def own_moves(self, forces: Vector) -> Vector:
        """How each track would yield, with all others held still."""
        return self.vector(self.cluster.map(_solve_blocks, self._factors, forces.parts))

    def line(self, positions: Vector, move: Vector) -> "_Line":
        return _Line(self, positions, move, self._observations)

    def zeros_like(self, lanes: Vector) -> Vector:
        return lanes.like(self.cluster.map(np.zeros_like, lanes.parts))

    def advance(
        self, move: Vector, residual: Vector, direction: Vector, resistance: Vector, step: float
    ) -> None:
        move.add(direction, step)
        residual.add(resistance, -step)
        self._since_saved += 1
        if self._since_saved >= policy.SAVE_EVERY_ITERATIONS:
            self._saves += 1
            for name, vector in {"move": move, "residual": residual, "direction": direction}.items():
                vector.save(self._checkpoint.saved(f"iterate-{self._saves}-{name}", len(vector.parts)))
            self._checkpoint.store.remove(f"iterate-{self._saves - 1}-")
            self._since_saved = 0

    def turn(self, direction: Vector, kept: float, smoothed: Vector) -> None:
        direction.parts = self.cluster.map(add_scaled, smoothed.parts, direction.parts, factor=kept)

    # Solving, with a checkpoint at each of Newton's steps

    def solve(self, name: str, tolerance: float, start: Vector | None = None, warns: bool = True) -> Vector:
        """The positions of least energy. The system is left as `newton_solve` leaves it, also on resuming."""
        checkpoint, count = self._checkpoint, len(self._bands)
        positions = start or self.vector(self.cluster.map(_at_rest, self._bands))
        step, factorised_at = checkpoint.get(name) or (0, None)

        def load(step: int) -> Vector:
            positions.load(checkpoint.saved(f"{name}-{step}", count))
            return positions

        def save(positions: Vector) -> None:
            nonlocal step
            step += 1
            positions.save(checkpoint.saved(f"{name}-{step}", count))
            checkpoint.record(name, [step, None])
            checkpoint.store.remove(f"{name}-{step - 2}-")  # the factors may still be of the step before
            self._since_saved = 0

        if factorised_at is not None:
            self.linearise(load(factorised_at))
            self.factorise()
            self.linearise(load(step))
            return positions
        self._on_linearise = save
        solution = newton_solve(self, load(step) if step else positions, tolerance)
        self._on_linearise = lambda _: None
        checkpoint.record(name, [step, step if self._are_factors_current else step - 1])
        return solution.checked() if warns else solution.positions


class _Coarse:
    """The preconditioner's second level, `common_drift`, in parts."""

    def __init__(self, cluster: Cluster, built: Built, bands: list[Remote]) -> None:
        self._cluster = cluster
        self._hats = hats = cluster.task(0, _hats, cluster.map(_periods, built.tracks))
        self._periods = cluster.map(_period_of_nodes, built.tracks, hats=hats)
        parts = cluster.map(Hats.stiffness_along, [hats] * len(bands), self._periods, bands)
        parts += [cluster.task(at, _stiffness_across, built.springs[at], hats) for at in built.pairings]
        self._inverse = cluster.task(0, _inverse_of_sum, parts)

    def with_blocks(self, factors: list[Remote], forces: list[Remote], lanes: int) -> list[Remote]:
        """The move of both levels together."""
        cluster, hats = self._cluster, self._hats
        on_knots = cluster.map(_restrict, self._periods, forces, hats=hats, lanes=lanes)
        amounts = cluster.task(0, _solve_coarse, self._inverse, on_knots)
        return cluster.map(_precondition, factors, self._periods, forces, hats=hats, amounts=amounts)


class _Line:
    def __init__(
        self, system: DistributedSystem, positions: Vector, move: Vector, observations: list[Remote]
    ) -> None:
        self._system, self._positions, self._move, self._observations = system, positions, move, observations
        cluster = system.cluster
        self._stretches = cluster.map(_stretches, system.matrices, system.to_springs(move))
        self.widest = max(cluster.gather(cluster.map(_widest, observations, self._stretches)))

    @cached_property
    def _parabola(self) -> list[float]:
        system = self._system
        columns = system.built.tracks, self._positions.parts, self._move.parts
        parts = system.cluster.gather(system.cluster.map(_parabola, *columns, dynamics=system.dynamics))
        return np.sum(parts, axis=0).tolist()

    def energy_change(self, share: float) -> float:
        cluster, (slope, curvature) = self._system.cluster, self._parabola
        gains = cluster.map(_gained, self._observations, self._system.lengths, self._stretches, share=share)
        return sum(cluster.gather(gains)) + share * (slope + share * curvature)


# Tasks on a partition of springs


def _load_matrix(saved: Saved) -> Arrays:
    return saved.load("starts", "nodes", "coefficients", "cuts")


def _load_observations(saved: Saved) -> Arrays:
    return saved.load("target", "weight", "gain")


def _sparse(matrix: Arrays) -> Sparse:
    return Sparse(matrix["starts"], matrix["nodes"], matrix["coefficients"], int(matrix["cuts"][-1]))


def _run_for(forces: Floats, matrix: Arrays, partition: int) -> Floats:
    return forces[:, matrix["cuts"][partition] : matrix["cuts"][partition + 1]]


def _stretches(matrix: Arrays, pieces: list[Floats]) -> Floats:
    return _sparse(matrix).times(np.hstack(pieces)[0], 1)


def _stiffness(observations: Arrays, lengths: Floats) -> Floats:
    return Observations(**observations).linearise(lengths)[1]


def forces_of(matrix: Arrays, *tensions: Floats) -> Floats:
    """On the nodes, with a row for each set of tensions."""
    sparse = _sparse(matrix)
    forces = np.zeros((len(tensions), sparse.node_count))
    for own, onto in zip(tensions, forces, strict=True):
        sparse.add_transposed(own, onto, 1)
    return forces


def _pulls(matrix: Arrays, observations: Arrays, lengths: Floats) -> Floats:
    return forces_of(matrix, Observations(**observations).linearise(lengths)[0])


def _normal_diagonal(matrix: Arrays, stiffness: Floats) -> Floats:
    return _sparse(matrix).normal_diagonal(stiffness)[None]


def _normal_times(matrix: Arrays, stiffness: Floats, pieces: list[Floats]) -> Floats:
    sparse, values = _sparse(matrix), np.hstack(pieces)
    forces = np.zeros(values.shape)
    for own, onto in zip(values, forces, strict=True):
        sparse.add_normal(stiffness, np.ascontiguousarray(own), onto, 1)
    return forces


def _widest(observations: Arrays, stretches: Floats) -> float:
    return float(largest_product(stretches, observations["gain"])) if len(stretches) else 0.0


def _gained(observations: Arrays, lengths: Floats, stretches: Floats, share: float) -> float:
    energies = Observations(**observations).energies
    return float((energies(lengths + share * stretches) - energies(lengths)).sum())


def _stiffness_across(saved: Saved, hats: Hats) -> Floats:
    period = hats.period_of(saved.array("keys"))
    return hats.stiffness_across(period, _sparse(_load_matrix(saved)).csr, saved.array("weight"))


# Tasks on a partition of tracks


def _load_routes(saved: Saved) -> Arrays:
    routes = saved.load("routes", "cuts")
    return routes | {"nodes": np.array(routes["routes"].max(initial=-1) + 1)}


def prior_of(saved: Saved, dynamics: Dynamics) -> Prior:
    """Made afresh where it is seldom needed, which is quicker than to fetch it back from the disk."""
    return Chain.of(saved.array("keys"), dynamics).prior()


def _band(saved: Saved, dynamics: Dynamics) -> Floats:
    return prior_of(saved, dynamics).band


def _at_rest(band: Floats) -> Floats:
    return np.zeros((1, band.shape[1]))


def _values_for(lanes: Floats, routes: Arrays, lane_count: int, partition: int) -> Floats:
    nodes = routes["routes"][routes["cuts"][partition] : routes["cuts"][partition + 1]]
    values = np.empty((len(lanes), len(nodes)))
    for own, row in zip(values, lanes, strict=True):
        _read_nodes(own, row, nodes, lane_count)
    return values


@long_kernel
def _read_nodes(values: Floats, lanes: Floats, nodes: Int32s, lane_count: int) -> None:
    for at in every(len(nodes)):
        values[at] = value_at(lanes, nodes[at], lane_count)


def _added(onto: Floats, pieces: list[Floats], routes: Arrays) -> Floats:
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


def _summed(pieces: list[Floats], routes: Arrays) -> Floats:
    return _added(np.zeros((len(pieces[0]), int(routes["nodes"]))), pieces, routes)


def _with_forces(lanes: Floats, pieces: list[Floats], routes: Arrays) -> Floats:
    return _added(lanes.copy(), pieces, routes)


def _each_row(function: Callable[[Floats], Floats], rows: Floats) -> Floats:
    if not rows.size:
        return rows.copy()
    return function(rows[0])[None] if len(rows) == 1 else np.array([function(row) for row in rows])


def _resistance(band: Floats, lanes: Floats, pieces: list[Floats], routes: Arrays) -> Floats:
    return _added(_each_row(Prior(band, _NONE, _NONE).multiply, lanes), pieces, routes)


def _prior_forces(saved: Saved, band: Floats, positions: Floats, dynamics: Dynamics) -> Floats:
    forces = -_each_row(Prior(band, _NONE, _NONE).multiply, positions)
    # Only a pinned effect has a prior whose mean is not zero.
    return forces + prior_of(saved, dynamics).right_hand_side if len(dynamics.seeds.tracks) else forces


def _parabola(saved: Saved, positions: Floats, move: Floats, dynamics: Dynamics) -> tuple[float, float]:
    return parabola(prior_of(saved, dynamics), positions[0], move[0])


def _factor(band: Floats, diagonal: Floats) -> Floats:
    return Blocks(Prior(band, _NONE, _NONE), diagonal[0]).factor


def _solve_blocks(factor: Floats, forces: Floats) -> Floats:
    return _each_row(lambda row: filled(banded.solve, len(row), factor, row), forces)


def _periods(saved: Saved) -> Ints:
    return periods_in(saved.array("keys"))


def _hats(periods: list[Ints]) -> Hats:
    return Hats.over(distinct(np.concatenate(periods)))


def _period_of_nodes(saved: Saved, hats: Hats) -> Int32s:
    return hats.period_of(saved.array("keys"))


def _inverse_of_sum(parts: list[Floats]) -> Floats:
    return np.linalg.inv(np.sum(parts, axis=0))


def _restrict(period: Int32s, forces: Floats, hats: Hats, lanes: int) -> Floats:
    return np.array([hats.restrict(period, row, lanes) for row in forces])


def _solve_coarse(inverse: Floats, on_knots: list[Floats]) -> Floats:
    return np.sum(on_knots, axis=0) @ inverse.T


def _precondition(factor: Floats, period: Int32s, forces: Floats, hats: Hats, amounts: Floats) -> Floats:
    moves = _solve_blocks(factor, forces)
    for own, move in zip(amounts, moves, strict=True):
        hats.prolong(period, own, move, factor.shape[1] - 1)
    return moves
