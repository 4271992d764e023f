"""An archive's least-squares problem, as an operator that the league's solver runs over.

A product with the Laplacian sends each node's level plus form to its springs, and brings back the force on
it. Both levels of the preconditioner stay with the tracks, but for one number for each knot in time.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from streamrank import _policy as policy
from streamrank._archive import on_springs, on_tracks
from streamrank._archive.building import Built
from streamrank._archive.cluster import Cluster, Remote
from streamrank._archive.matches import Archive
from streamrank._archive.store import Saved
from streamrank._archive.vectors import Vector, add_scaled
from streamrank._network.chains import Dynamics
from streamrank._network.solver import newton_solve


class Loaded(NamedTuple):
    """A network as the workers have it, under any dynamics."""

    archive: Archive
    built: Built
    matrices: list[Remote]
    cuts: list[Remote]  # apart from the matrices, as a task reads those of every partition on its worker
    observations: list[Remote]
    routes: list[Remote]

    @classmethod
    def of(cls, archive: Archive, built: Built) -> "Loaded":
        cluster = archive.cluster
        return cls(
            archive,
            built,
            cluster.map(on_springs.load_matrix, built.springs),
            cluster.map(Saved.array, built.springs, name="cuts"),
            cluster.map(on_springs.load_observations, built.springs),
            cluster.map(on_tracks.load_routes, built.tracks),
        )


class DistributedSystem:
    """Its `name` is that of its solve in the checkpoint."""

    can_slide = False

    def __init__(self, loaded: Loaded, name: str, dynamics: Dynamics, has_coarse: bool = True) -> None:
        archive, built, self.matrices, self._cuts, self._observations, self._routes = loaded
        self.cluster = cluster = archive.cluster
        self.built, self.dynamics, self.is_logistic = built, dynamics, built.is_logistic
        self.label, self.iterations = "Solving", 0  # for progress
        self._checkpoint, self._since_saved, self._saves = archive.checkpoint, 0, 0
        self._on_linearise: Callable[[Vector], None] = lambda _: None
        self._name = name
        self._priors = cluster.map(on_tracks.load_prior, built.tracks, dynamics=dynamics, name=name)
        self._coarse = _Coarse(cluster, built, self._priors) if has_coarse else None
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
            on_tracks.values_for, lanes.parts, self._routes, lane_counts, count=len(self.matrices)
        )

    def to_tracks(self, forces: list[Remote]) -> list[list[Any]]:
        """From a row of values at each partition of springs' nodes, to pieces for `summed`."""
        return self.cluster.exchange(on_springs.run_for, forces, self._cuts, count=len(self._routes))

    def summed(self, forces: list[Remote]) -> list[Remote]:
        """For each partition of tracks, those values added up at its nodes."""
        return self.cluster.map(on_tracks.summed, self.to_tracks(forces), self._routes)

    def with_forces(self, parts: list[Remote], forces: list[Remote]) -> Vector:
        """The parts of a vector, plus forces at the springs' nodes."""
        return self.vector(
            self.cluster.map(on_tracks.with_forces, parts, self.to_tracks(forces), self._routes)
        )

    def pulls(self) -> list[Remote]:
        """For each partition of springs, the force on its nodes at the latest linearisation."""
        return self.cluster.map(on_springs.pulls, self.matrices, self._observations, self.lengths)

    # What the solver asks for

    def linearise(self, positions: Vector) -> Vector:
        self._on_linearise(positions)
        self._are_factors_current = False
        cluster = self.cluster
        self.lengths = cluster.map(on_springs.stretches_of, self.matrices, self.to_springs(positions))
        self.stiffness = cluster.map(on_springs.stiffness_at, self._observations, self.lengths)
        forces = cluster.map(
            on_tracks.prior_forces, self.built.tracks, self._priors, positions.parts, dynamics=self.dynamics
        )
        return self.with_forces(forces, self.pulls())

    def factorise(self) -> None:
        self.diagonals = self.summed(
            self.cluster.map(on_springs.normal_diagonal, self.matrices, self.stiffness)
        )
        self._factors = self.cluster.map(on_tracks.factor_of, self._priors, self.diagonals)
        self._are_factors_current = True

    def laplacian_times(self, lanes: Vector) -> Vector:
        self.cluster.report(self.label, self.iterations, None)
        self.iterations += 1
        forces = self.cluster.map(
            on_springs.normal_times, self.matrices, self.stiffness, self.to_springs(lanes)
        )
        pieces = self.to_tracks(forces)
        return self.vector(
            self.cluster.map(on_tracks.resistance, self._priors, lanes.parts, pieces, self._routes)
        )

    def precondition(self, forces: Vector) -> Vector:
        if self._coarse is None:
            return self.own_moves(forces)
        return self.vector(self._coarse.with_blocks(self._factors, forces.parts, self.dynamics.lanes))

    def own_moves(self, forces: Vector) -> Vector:
        """How each track would yield, with all others held still."""
        return self.vector(self.cluster.map(on_tracks.solve_blocks, self._factors, forces.parts))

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

    def solve(self, tolerance: float, start: Vector | None = None, warns: bool = True) -> Vector:
        """The positions of least energy. The system is left as `newton_solve` leaves it, also on resuming."""
        checkpoint, name, count = self._checkpoint, self._name, len(self._priors)
        positions = start or self.vector(self.cluster.map(on_tracks.at_rest, self._priors))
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

    def __init__(self, cluster: Cluster, built: Built, priors: list[Remote]) -> None:
        self._cluster = cluster
        self._hats = hats = cluster.task(
            0, on_tracks.hats_over, cluster.map(on_tracks.periods_of, built.tracks)
        )
        self._periods = cluster.map(on_tracks.period_of_nodes, built.tracks, hats=hats)
        parts = cluster.map(on_tracks.stiffness_along, self._periods, priors, hats=hats)
        parts += [
            cluster.task(at, on_springs.stiffness_across, built.springs[at], hats) for at in built.pairings
        ]
        self._inverse = cluster.task(0, on_tracks.inverse_of_sum, parts)

    def with_blocks(self, factors: list[Remote], forces: list[Remote], lanes: int) -> list[Remote]:
        """The move of both levels together."""
        cluster, hats = self._cluster, self._hats
        on_knots = cluster.map(on_tracks.restrict, self._periods, forces, hats=hats, lanes=lanes)
        amounts = cluster.task(0, on_tracks.solve_coarse, self._inverse, on_knots)
        return cluster.map(on_tracks.precondition, factors, self._periods, forces, hats=hats, amounts=amounts)


class _Line:
    def __init__(
        self, system: DistributedSystem, positions: Vector, move: Vector, observations: list[Remote]
    ) -> None:
        self._system, self._positions, self._move, self._observations = system, positions, move, observations
        cluster = system.cluster
        self._stretches = cluster.map(on_springs.stretches_of, system.matrices, system.to_springs(move))
        self.widest = max(cluster.gather(cluster.map(on_springs.widest, observations, self._stretches)))

    @cached_property
    def _parabola(self) -> list[float]:
        system = self._system
        columns = system.built.tracks, self._positions.parts, self._move.parts
        parts = system.cluster.gather(
            system.cluster.map(on_tracks.prior_parabola, *columns, dynamics=system.dynamics)
        )
        return np.sum(parts, axis=0).tolist()

    def energy_change(self, share: float) -> float:
        cluster, (slope, curvature) = self._system.cluster, self._parabola
        gains = cluster.map(
            on_springs.gained, self._observations, self._system.lengths, self._stretches, share=share
        )
        return sum(cluster.gather(gains)) + share * (slope + share * curvature)
