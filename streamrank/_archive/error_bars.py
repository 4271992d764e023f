"""An archive's error bars: the solves that a league makes for its own, with the same noise."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from streamrank import _policy as policy
from streamrank._archive.cluster import Remote
from streamrank._archive.estimates import Estimates, Tracks, board_of
from streamrank._archive.matches import Archive
from streamrank._archive.on_springs import forces_of
from streamrank._archive.paging import Paged
from streamrank._archive.store import Saved
from streamrank._archive.system import DistributedSystem
from streamrank._archive.vectors import Vector
from streamrank._engine.board import EVERYBODY
from streamrank._engine.doubts import loosening, spread_forces
from streamrank._model.facets import EXPERIENCE_KEYS
from streamrank._model.roster import Roster
from streamrank._model.settings import Settings
from streamrank._network.arrays import Floats
from streamrank._network.chains import Chain, Dynamics
from streamrank._network.keys import MAIN, pack
from streamrank._network.noise import Noise
from streamrank._network.projection import project
from streamrank._network.solver import conjugate_gradients
from streamrank._network.uncertainty import (
    SAMPLE_REDUCTION,
    Gauge,
    Sampling,
    most_samples,
    noisy_forces,
    noisy_tensions,
    squared_pull,
)

_DOUBT_REDUCTION = 0.03
_NO_SEEDS = np.empty(0, np.uint64)


def save_variances(
    archive: Archive, system: DistributedSystem, positions: Vector, estimates: Estimates
) -> None:
    errors, cluster = _Errors(archive, system, estimates.partitions, estimates.gauge), archive.cluster
    doubts = errors.doubts(positions, estimates.partitions[0].settings)
    cluster.result(cluster.task(0, _save_sum, [errors.sampled(), *doubts], estimates.variances))


class _Errors:
    """The solves behind the error bars. Each is saved as it ends."""

    def __init__(
        self, archive: Archive, system: DistributedSystem, partitions: list[Tracks], gauge: Saved
    ) -> None:
        self._cluster, self._checkpoint, self._system, self._gauge = (
            archive.cluster,
            archive.checkpoint,
            system,
            gauge,
        )
        self._readers = self._cluster.map(_reader, partitions)

    def _own(self, lanes: Vector) -> list[Remote]:
        """The part of each rating that is on its own track."""
        return self._cluster.map(_own_values, self._readers, lanes.parts)

    def _ratings(self, lanes: Vector) -> list[Remote]:
        effects = self._cluster.task(0, _effects, self._readers[0], lanes.parts[0])
        return self._cluster.map(_values, self._readers, lanes.parts, effects=effects)

    def doubts(self, positions: Vector, settings: Settings) -> list[Saved]:
        """How far each rating would move if the spread were off by its error, and the worth of a margin."""
        cluster, system, built = self._cluster, self._system, self._system.built

        def of_spread() -> Vector:
            priors = cluster.map(_spread_forces, built.tracks, positions.parts, dynamics=system.dynamics)
            counted = [at in built.pairings for at in range(len(built.springs))]
            forces = system.with_forces(priors, cluster.map(np.multiply, system.pulls(), counted))
            forces *= loosening(settings.spread_doubt)
            return forces

        def of_margins() -> Vector:
            forces = cluster.map(_margin_forces, built.springs, system.matrices)
            return system.with_forces(system.zeros_like(positions).parts, forces)

        system.label, system.iterations = "Allowing for doubt about the settings", 0
        found = [self._doubt("spread", of_spread)] if settings.spread_doubt else []
        return found + ([self._doubt("margins", of_margins)] if built.has_margin_doubt else [])

    def _doubt(self, name: str, cause: Callable[[], Vector]) -> Saved:
        saved = Saved(self._checkpoint.store, f"doubt-{name}")

        def work() -> None:
            move = conjugate_gradients(self._system, cause(), 0.0, _DOUBT_REDUCTION, in_place=True).positions
            self._cluster.result(self._cluster.task(0, _save_doubt, self._ratings(move), self._gauge, saved))

        self._checkpoint.once(saved.name, work)
        return saved

    def sampled(self) -> Saved:
        system, store, built = self._system, self._checkpoint.store, self._system.built
        lanes = built.nodes * system.dynamics.lanes
        most, room = (
            most_samples(lanes + built.rows),
            max(policy.STACKED_LANES * len(built.tracks) // lanes, 1),
        )
        done, is_enough = self._checkpoint.get("samples") or (0, False)
        while done < most and not is_enough:
            samples = range(done, min(done + min(room, max(policy.FEWEST_SAMPLES, 7 * done)), most))
            system.label, system.iterations = f"Sampling the errors ({samples.stop} of at most {most})", 0
            before, after = (Saved(store, f"samples-{count}-") for count in (done, samples.stop))
            arguments = (
                *self._responses(samples),
                self._gauge,
                before if done else None,
                after,
                lanes + built.rows,
            )
            is_enough = self._cluster.result(self._cluster.task(0, _add_samples, *arguments))
            done = samples.stop
            self._checkpoint.record("samples", [done, is_enough])
        return Saved(store, f"samples-{done}-")

    def _responses(self, samples: range) -> tuple[list[Remote], list[Remote]]:
        """The ratings under pure noise, and the part of each that its own track accounts for."""
        cluster, system, built = self._cluster, self._system, self._system.built
        forces = system.with_forces(
            cluster.map(_noise_on_tracks, built.tracks, dynamics=system.dynamics, samples=samples),
            cluster.map(_noise_in_springs, built.springs, system.matrices, system.stiffness, samples=samples),
        )
        at_first = self._own(system.own_moves(forces))
        draw = conjugate_gradients(system, forces, 0.0, SAMPLE_REDUCTION, in_place=True).checked()
        return self._ratings(draw), cluster.map(np.subtract, at_first, self._own(system.own_moves(forces)))


class _Reader(NamedTuple):
    """Ratings are `own @ lanes + counted @ (effects @ the first partition's lanes)`."""

    own: csr_array
    counted: Floats
    effects: csr_array


def _reader(part: Tracks) -> _Reader:
    design, keys, board = part.design(), part.tracks.array("keys"), board_of([part], Roster())
    own = project(keys, design.dynamics, pack(np.arange(len(board)) + 1, MAIN, board.summary.step))
    effects = project(keys, design.dynamics, EXPERIENCE_KEYS).matrix
    return _Reader(own.matrix, np.column_stack(board.experience(EVERYBODY)), effects)


def _own_values(reader: _Reader, lanes: Floats) -> Floats:
    return reader.own @ lanes.T


def _effects(reader: _Reader, lanes: Floats) -> Floats:
    return reader.effects @ lanes.T


def _values(reader: _Reader, lanes: Floats, effects: Floats) -> Floats:
    return reader.own @ lanes.T + reader.counted @ effects


def _spread_forces(tracks: Saved, positions: Floats, dynamics: Dynamics) -> Floats:
    return spread_forces(tracks.array("keys"), dynamics, positions[0])[None]


def _margin_forces(springs: Saved, matrix: Paged) -> Floats:
    none = np.zeros(len(matrix["starts"]) - 1)
    return forces_of(matrix, springs.load("margin_tensions").get("margin_tensions", none))


def _save_doubt(ratings: list[Floats], gauge: Saved, saved: Saved) -> None:
    moves = np.vstack(ratings)[:, 0]
    saved.save({"variances": (moves - Gauge(**gauge.load("pool", "weight")).means(moves)) ** 2})


def _noise_on_tracks(tracks: Saved, dynamics: Dynamics, samples: range) -> Floats:
    chain, noise = Chain.of(tracks.array("keys"), dynamics), Noise(_NO_SEEDS, tracks.array("seeds"))
    return np.array([noisy_forces(chain, noise.signs(sample)[1]) for sample in samples])


def _noise_in_springs(springs: Saved, matrix: Paged, stiffness: Floats, samples: range) -> Floats:
    noise = Noise(springs.array("seeds"), _NO_SEEDS)
    return np.vstack(
        [forces_of(matrix, noisy_tensions(stiffness, noise.signs(sample)[0])) for sample in samples]
    )


def _add_samples(
    ratings: list[Floats],
    responses: list[Floats],
    gauge_file: Saved,
    before: Saved | None,
    after: Saved,
    size: int,
) -> bool:
    """True if no more are needed."""
    gauge, known = Gauge(**gauge_file.load("pool", "weight")), gauge_file.array("known")
    sampling = Sampling(known, np.zeros(len(known)), 0)
    if before is not None:
        sampling = Sampling(known, before.array("squares"), int(before.array("samples")))
    for values, response in zip(np.vstack(ratings).T, np.vstack(responses).T, strict=True):
        sampling = sampling.after([squared_pull(values, response, gauge)])
        if is_enough := sampling.is_enough(size):
            break
    after.save({"squares": sampling.squares, "samples": sampling.samples, "variances": sampling.variances})
    return is_enough


def _save_sum(parts: list[Saved], saved: Saved) -> None:
    saved.save({"variances": sum(each.array("variances") for each in parts)})
