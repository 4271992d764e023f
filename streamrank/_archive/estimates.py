"""From a solved archive to everybody's rating: a league's board, with a row for each competitor.

Each partition of tracks fills in its own rows. Pools and the gauge of the errors concern all competitors at
once, so one worker holds a few numbers for each.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components

from streamrank._archive.matches import Archive, Outline, Partition
from streamrank._archive.on_tracks import prior_of
from streamrank._archive.store import Saved
from streamrank._archive.system import DistributedSystem
from streamrank._archive.vectors import Vector
from streamrank._engine.board import EVERYBODY, Board
from streamrank._engine.board_rows import ROW
from streamrank._engine.posterior import gauge_of
from streamrank._model.design import Design
from streamrank._model.designs import design_of
from streamrank._model.experience import Careers
from streamrank._model.facets import EXPERIENCE_KEYS
from streamrank._model.roster import Roster
from streamrank._model.settings import Settings
from streamrank._network.arrays import Floats, Ints, sums
from streamrank._network.blocks import Blocks, value_variance
from streamrank._network.influence import cavity_variance
from streamrank._network.keys import LEAGUE, MAIN, pack
from streamrank._network.projection import project
from streamrank._network.springs import Observations
from streamrank._network.system import System
from streamrank._network.uncertainty import (
    Sampling,
)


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
        board = board_of(self.partitions, roster, self.effects)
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

    effects = checkpoint.once("ratings", rate)
    return Estimates(partitions, gauge, variances, tuple(effects))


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


def board_of(partitions: list[Tracks], roster: Roster, effects: tuple[float, float] = (0.0, 0.0)) -> Board:
    empty = Board(partitions[0].settings, roster)
    empty.keep_time(partitions[0].design())
    summary = empty.summary._replace(newcomer=effects[0], layoff=effects[1])
    return Board(empty.settings, roster, summary, _of_all(partitions, "board").view(ROW))


def _save_gauge(partitions: list[Tracks], matches: list[Partition], saved: Saved) -> None:
    board = board_of(partitions, Roster())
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
