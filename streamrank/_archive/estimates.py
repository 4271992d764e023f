"""From a solved archive to everybody's rating and error: a league's board, with a row for each competitor.

Each partition of tracks fills in its own rows. Pools and the gauge of the errors concern all competitors at
once, so one worker holds a few numbers for each.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components

from streamrank import _policy as policy
from streamrank._archive.cluster import Remote
from streamrank._archive.matches import Archive, Outline, Partition
from streamrank._archive.store import Saved
from streamrank._archive.system import DistributedSystem, forces_of, prior_of
from streamrank._archive.vectors import Vector
from streamrank._engine.board import EVERYBODY, Board
from streamrank._engine.board_rows import ROW
from streamrank._engine.doubts import loosening, spread_forces
from streamrank._engine.posterior import gauge_of
from streamrank._model.design import Design
from streamrank._model.designs import design_of
from streamrank._model.experience import Careers
from streamrank._model.facets import EXPERIENCE_KEYS
from streamrank._model.roster import Roster
from streamrank._model.settings import Settings
from streamrank._network.arrays import Arrays, Floats, Ints, sums
from streamrank._network.blocks import Blocks, value_variance
from streamrank._network.chains import Chain, Dynamics
from streamrank._network.influence import cavity_variance
from streamrank._network.keys import LEAGUE, MAIN, pack
from streamrank._network.noise import Noise
from streamrank._network.projection import project
from streamrank._network.solver import conjugate_gradients
from streamrank._network.springs import Observations
from streamrank._network.system import System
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


class Tracks(NamedTuple):
    """One partition of competitors, solved."""

    tracks: Saved
    roster: Saved
    solution: Saved  # the positions, the results' diagonal, and the rows of the board
    outline: Outline
    settings: Settings

    def design(self) -> Design:
        return design_of(self.outline.table(), self.settings)

    def system(self, diagonal: Floats | None = None) -> System:
        """With no springs of its own: the results are in its blocks."""
        keys, prior = self.tracks.array("keys"), prior_of(self.tracks, self.design().dynamics)
        system = System(keys, prior, csr_array((0, len(keys))), Observations(*np.empty((3, 0))))
        system.blocks = Blocks(prior, self.solution.array("diagonal") if diagonal is None else diagonal)
        return system


class Estimates(NamedTuple):
    """All of it in the store."""

    partitions: list[Tracks]
    gauge: Saved
    variances: Saved
    effects: tuple[float, float]  # of a newcomer's games, and of a lay-off

    def board(self, roster: Roster) -> Board:
        board = _board(self.partitions, roster, self.effects)
        pools, weights = self.gauge.array("pool"), self.gauge.array("weight")
        board.set_pools(EVERYBODY, pools)
        board.set_gauge(EVERYBODY, np.maximum(sums(pools, weights > 0, len(board)), 1), 1.0)
        board.set_variances(self.variances.array("variances"))
        return board


def estimated(
    archive: Archive, system: DistributedSystem, positions: Vector, settings: Settings
) -> Estimates:
    cluster, checkpoint, store = archive.cluster, archive.checkpoint, archive.checkpoint.store
    files = zip(system.built.tracks, archive.rosters, archive.saved("solution"), strict=True)
    partitions = [Tracks(*own, archive.outline, settings) for own in files]
    gauge, variances = Saved(store, "gauge"), Saved(store, "variances")

    def rate() -> list[float]:
        latest = system.summed(cluster.map(_latest_pulls, system.built.springs, system.lengths))
        columns = partitions, system.built.careers, positions.parts, system.diagonals, latest
        effects = cluster.gather(cluster.map(_save_solution, *columns), "Reading the ratings")[0]
        cluster.result(cluster.task(0, _save_gauge, partitions, archive.partitions, gauge))
        return effects

    def find_variances() -> None:
        errors = _Errors(archive, system, partitions, gauge)
        doubts = errors.doubts(positions, settings)
        cluster.result(cluster.task(0, _save_variances, errors.sampled(), doubts, variances))

    effects = checkpoint.once("ratings", rate)
    checkpoint.once("variances", find_variances)
    return Estimates(partitions, gauge, variances, tuple(effects))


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
        causes = {
            "spread": settings.spread_doubt and of_spread,
            "margins": built.has_margin_doubt and of_margins,
        }
        return [self._doubt(name, cause) for name, cause in causes.items() if cause]

    def _doubt(self, name: str, cause: Any) -> Saved:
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


# Ratings


def _latest_pulls(springs: Saved, lengths: Floats) -> Floats:
    """Rows of the force and the stiffness on each node, of the results at its competitor's latest time."""
    arrays = springs.load("latest.", "cuts", "target", "weight", "gain")
    count = arrays["cuts"][-1]
    if "latest.rows" not in arrays:
        return np.zeros((2, count))
    rows, nodes, shares = (arrays[f"latest.{name}"] for name in ("rows", "nodes", "shares"))
    observations = Observations(arrays["target"], arrays["weight"], arrays["gain"])
    tension, stiffness = observations[rows].linearise(lengths[rows])
    return np.array([sums(nodes, shares * tension, count), sums(nodes, shares * shares * stiffness, count)])


def _save_solution(
    part: Tracks, careers: Saved, positions: Floats, diagonal: Floats, latest: Floats
) -> list[float]:
    """Gives the newcomer and lay-off effects, which only the first partition has."""
    design, system, own = part.design(), part.system(diagonal[0]), careers.load(*Careers._fields)
    who = np.arange(len(own["games"]))
    design.table.roster = Roster(names=[""] * len(who))  # only their number matters here
    board = Board(part.settings, design.table.roster)
    board.keep_time(design)
    board.set_careers(EVERYBODY, Careers(**own))
    board.set_tracks(who, system, positions[0])
    now = project(system.keys, design.dynamics, pack(who + 1, MAIN, board.summary.step))
    variances = value_variance(system.blocks.filtered(now.nodes))
    force, stiffness = latest[:, now.nodes]
    board.set_changes(EVERYBODY, force * cavity_variance(variances, stiffness))
    league = system.keys.searchsorted(pack(LEAGUE + 1, MAIN, 0))
    part.solution.save(
        {
            "positions": positions[0],
            "diagonal": diagonal[0],
            "board": board.rows().view(np.uint8),  # or the file would lose the padding of its fields
            "own_variance": now.own_variances(system.blocks),
            "unseen": now.unseen,
        }
    )
    effects = project(system.keys[:league], design.dynamics, EXPERIENCE_KEYS)
    return effects.values(positions[0, : league * system.lanes]).tolist()


def _of_all(partitions: list[Tracks], name: str) -> np.ndarray:
    return np.concatenate([part.solution.array(name) for part in partitions])


def _board(partitions: list[Tracks], roster: Roster, effects: tuple[float, float] = (0.0, 0.0)) -> Board:
    empty = Board(partitions[0].settings, roster)
    empty.keep_time(partitions[0].design())
    summary = empty.summary._replace(newcomer=effects[0], layoff=effects[1])
    return Board(empty.settings, roster, summary, _of_all(partitions, "board").view(ROW))


def _save_gauge(partitions: list[Tracks], matches: list[Partition], saved: Saved) -> None:
    board = _board(partitions, Roster())
    board.set_pools(EVERYBODY, _pools(matches, len(board)))
    gauge = gauge_of(board)
    start = Sampling.begin(_of_all(partitions, "own_variance"), _of_all(partitions, "unseen"), gauge)
    saved.save({"pool": gauge.pool, "weight": gauge.weight, "known": start.known})


def _pools(matches: list[Partition], count: int) -> Ints:
    """For each competitor, the lowest number in their pool. Each partition has found its own pools."""
    labels = np.arange(count)
    for partition in matches:
        own = labels[partition.numbers()]
        links = np.ones(len(own), bool), (own, own[partition.matches.array("pools")])
        labels = connected_components(coo_array(links, shape=(count, count)), directed=False)[1][labels]
    _, lowest, pools = np.unique(labels, return_index=True, return_inverse=True)
    return lowest[pools]


# Errors


class _Reader(NamedTuple):
    """Ratings are `own @ lanes + counted @ (effects @ the first partition's lanes)`."""

    own: csr_array
    counted: Floats
    effects: csr_array


def _reader(part: Tracks) -> _Reader:
    design, keys, board = part.design(), part.tracks.array("keys"), _board([part], Roster())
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


def _margin_forces(springs: Saved, matrix: Arrays) -> Floats:
    none = np.zeros(len(matrix["starts"]) - 1)
    return forces_of(matrix, springs.load("margin_tensions").get("margin_tensions", none))


def _save_doubt(ratings: list[Floats], gauge: Saved, saved: Saved) -> None:
    moves = np.vstack(ratings)[:, 0]
    saved.save({"variances": (moves - Gauge(**gauge.load("pool", "weight")).means(moves)) ** 2})


def _noise_on_tracks(tracks: Saved, dynamics: Dynamics, samples: range) -> Floats:
    chain, noise = Chain.of(tracks.array("keys"), dynamics), Noise(_NO_SEEDS, tracks.array("seeds"))
    return np.array([noisy_forces(chain, noise.signs(sample)[1]) for sample in samples])


def _noise_in_springs(springs: Saved, matrix: Arrays, stiffness: Floats, samples: range) -> Floats:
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


def _save_variances(sampled: Saved, doubts: list[Saved], saved: Saved) -> None:
    saved.save({"variances": sum(each.array("variances") for each in [sampled, *doubts])})
