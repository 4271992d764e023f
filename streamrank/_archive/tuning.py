"""An archive is tuned on the sample that a league of the same matches would be, and so gets its settings."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from streamrank import _policy as policy
from streamrank._archive import careers
from streamrank._archive.building import Built, build
from streamrank._archive.matches import Archive, Partition, roster_in
from streamrank._archive.on_tracks import prior_of
from streamrank._archive.store import Saved
from streamrank._archive.system import DistributedSystem, Loaded
from streamrank._archive.vectors import Vector
from streamrank._model.designs import design_of
from streamrank._model.experience import Appearances, Experience
from streamrank._model.roster import Roster
from streamrank._model.rules import Rules, Tuning
from streamrank._model.settings import DAY, Settings
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Arrays, Flags, Floats, Ints, Seeds
from streamrank._network.blocks import Blocks
from streamrank._network.chains import Beliefs, Dynamics
from streamrank._network.keys import owner_of, pack
from streamrank._tuning.outsiders import beliefs_without, fit_spread, spread_evidence, static_settings
from streamrank._tuning.sample import sample_from, sample_size
from streamrank._tuning.tuner import tuned_values

_EVERY_LOT = np.iinfo(np.uint64).max


def tune(archive: Archive, usual: Archive, rules: Rules) -> Tuning | None:
    """`usual` is the archive without its wild matches."""
    if archive.matches < policy.FEWEST_TO_TUNE:
        return None
    archive.cluster.report("Drawing a sample", 0, None)
    wanted = sample_size(usual.matches, usual.entries)
    whole = _Whole.of(usual, wanted)
    sample = sample_from(whole.table, wanted, whole, rules)
    archive.cluster.report("Tuning", 0, None)
    span_days = round(archive.outline.table().span / DAY, 6)
    return Tuning(tuned_values(sample, rules), archive.matches, span_days, float(archive.matches))


@dataclass(frozen=True)
class _Whole:
    """The matches with the lowest lots, and what only the whole archive can say of them."""

    archive: Archive
    last_lot: int
    table: MatchTable
    numbers: Ints  # the archive's for each competitor of the table, in rising order

    @classmethod
    def of(cls, archive: Archive, wanted: int | None) -> "_Whole":
        cluster, last = archive.cluster, _EVERY_LOT
        if wanted is not None:
            lowest = cluster.map(_lowest_lots, archive.partitions, wanted=wanted)
            last = cluster.result(cluster.task(0, _last_lot, lowest, wanted))
        parts = cluster.gather(cluster.map(_candidates, archive.partitions, last_lot=last))
        names = {number: name for _, own in parts for number, name in own.items()}
        numbers = np.array(sorted(names))
        table = archive.outline.joined([arrays for arrays, _ in parts])
        table.roster = Roster(names=[names[number] for number in numbers.tolist()])
        table.entries["competitor"][:] = numbers.searchsorted(table.entries["competitor"])
        return cls(archive, last, table, numbers)

    def experience(self, chosen: Ints) -> Experience:
        archive, cluster = self.archive, self.archive.cluster
        answers = careers.ask(archive, _experience)
        parts = cluster.map(
            _of_candidates, archive.partitions, answers, firsts=archive.firsts, last_lot=self.last_lot
        )
        del answers
        return Experience(*np.hstack(cluster.gather(parts))).take(self.table.entries_of(chosen))

    def beliefs(self, rules: Rules, values: dict[str, float], chosen: Ints, outside: Flags) -> Beliefs:
        """The sample's own springs are linearised at the whole's positions, on its diagonal."""
        built = build(self.archive, static_settings(rules, values), "static", is_final=False)
        fit = _StaticFit(self.archive, built)
        settings = fit_spread(fit, rules, values)
        design = design_of(self.archive.outline.table(self.table.subset(chosen).save()), settings)
        network = design.network()
        system, owners = network.system(design.dynamics), owner_of(network.keys)
        positions, diagonal = fit.at(
            network.keys + pack(np.append(0, self.numbers + 1)[owners] - owners, 0, 0)
        )
        system.linearise(positions)
        system.blocks = Blocks(system.prior, diagonal)
        return beliefs_without(np.flatnonzero(network.sources >= 0), system, positions, outside)


class _StaticFit:
    def __init__(self, archive: Archive, built: Built) -> None:
        self._archive, self._built, self.nodes = archive, built, built.nodes
        self._loaded, self._rounds, self._iterations = Loaded.of(archive, built), 0, 0
        self._system: DistributedSystem
        self._positions: Vector | None = None

    def solve(self, settings: Settings, tolerance: float) -> None:
        dynamics = design_of(self._archive.outline.table(), settings).dynamics
        self._rounds += 1
        name = f"static-round-{self._rounds}"
        # These solves are loose, so only with a league's preconditioner do they end where a league's do.
        self._system = system = DistributedSystem(self._loaded, name, dynamics, has_coarse=False)
        system.label, system.iterations = "Rating the sample's opponents", self._iterations
        self._positions = system.solve(tolerance, self._positions, warns=False)
        self._iterations = system.iterations

    def _solved(self) -> tuple[Any, ...]:
        assert self._positions is not None
        return self._built.tracks, self._system.diagonals, self._positions.parts

    def evidence(self) -> tuple[float, float] | None:
        cluster = self._archive.cluster
        parts = cluster.gather(cluster.map(_evidence, *self._solved(), dynamics=self._system.dynamics))
        squares, determined = zip(*filter(None, parts), strict=True)
        return math.fsum(squares), math.fsum(determined)

    def at(self, keys: Ints) -> Floats:
        """Rows of the positions and of the results' diagonal, at these sorted keys."""
        cluster, firsts = self._archive.cluster, self._archive.firsts
        runs = np.split(keys, owner_of(keys).searchsorted(firsts[1:-1] + 1))
        own = [run - pack(first, 0, 0) for run, first in zip(runs, firsts, strict=False)]
        return np.hstack(cluster.gather(cluster.map(_at_keys, *self._solved(), own)))


def _lowest_lots(partition: Partition, wanted: int) -> Seeds:
    return np.sort(partition.column("lots"))[:wanted].copy()


def _last_lot(lowest: list[Seeds], wanted: int) -> int:
    return int(np.sort(np.concatenate(lowest))[wanted - 1])


def _candidates(partition: Partition, last_lot: int) -> tuple[Arrays, dict[int, str]]:
    """Their table, and the name of each number in it."""
    table = partition.table().subset(np.flatnonzero(partition.column("lots") <= np.uint64(last_lot)))
    numbers = partition.numbers()
    own = np.flatnonzero(np.isin(numbers, table.entries["competitor"]))
    return table.save(), dict(
        zip(numbers[own].tolist(), roster_in(partition.matches).of(own.tolist()), strict=True)
    )


def _experience(appearances: Appearances, others: Ints) -> Arrays:
    return appearances.experience()._asdict()


def _of_candidates(partition: Partition, answers: list[Arrays], firsts: Ints, last_lot: int) -> Floats:
    table = partition.table()
    entries = table.entries_of(np.flatnonzero(partition.column("lots") <= np.uint64(last_lot)))
    known = careers.answered(table, answers, firsts)
    return np.array([known[name][entries] for name in Experience._fields])


def _evidence(
    tracks: Saved, diagonal: Floats, positions: Floats, dynamics: Dynamics
) -> tuple[float, float] | None:
    blocks = Blocks(prior_of(tracks, dynamics), diagonal[0])
    return spread_evidence(tracks.array("keys"), dynamics, blocks, positions[0])


def _at_keys(tracks: Saved, diagonal: Floats, positions: Floats, keys: Ints) -> Floats:
    nodes = tracks.array("keys").searchsorted(keys)
    return np.array([positions[0, nodes], diagonal[0, nodes]])
