"""The matches in partitions by time, each a league's table, and the numbers that their competitors share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from streamrank import _policy as policy
from streamrank._archive import shuffling
from streamrank._archive.cluster import Cluster, release_memory
from streamrank._archive.reading import Read, load_block
from streamrank._archive.store import Checkpoint, Saved
from streamrank._engine.pools import pools_of
from streamrank._errors import InputError
from streamrank._model.content import match_seeds
from streamrank._model.roster import Roster
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Arrays, Flags, Ints, offsets, prefixed, run_starts, section
from streamrank._network.keys import OWNER_SHIFT
from streamrank._network.noise import mix
from streamrank._records.batch import MatchBatch
from streamrank._records.coded import Coded, Dictionary
from streamrank._records.match import Match
from streamrank._records.sides import parse_side
from streamrank._tuning.sample import lots_of

MOST_COMPETITORS = (1 << (63 - OWNER_SHIFT)) - 2
"""As many as a node's key has room for."""


class _PartialTable(MatchTable):
    """Some of an archive's matches, or none. Its earliest and latest time are those of the whole."""

    @property
    def dated(self) -> bool:
        return not math.isnan(self.earliest)


class Outline(NamedTuple):
    """What all partitions must agree on, for their periods and their facets to mean the same."""

    earliest: float  # NaN if no match is dated
    latest: float
    contexts: tuple[str, ...]
    kinds: tuple[str, ...]

    @classmethod
    def of(cls, read: Read) -> "Outline":
        earliest, latest = np.array([read.earliest, read.latest], float).tolist()
        return cls(earliest, latest, tuple(read.contexts), tuple(read.kinds))

    def table(self, arrays: Arrays | None = None) -> MatchTable:
        """With no names, and with the matches that `MatchTable.save` gave as these arrays."""
        table = _PartialTable()
        table.enter_labels(self.contexts, self.kinds)
        if arrays is not None:
            table.load(arrays)
        table.earliest, table.latest = self.earliest, self.latest
        return table

    def joined(self, parts: Sequence[Arrays]) -> MatchTable:
        """One table from several saved ones, which number their competitors alike."""
        whole = self.table()
        for part in map(self.table, parts):
            starts = {"start": part.matches["start"] + whole.entries.size}
            whole.matches.append(len(part), part.matches.take(slice(None)) | starts)
            whole.entries.append(part.entries.size, part.entries.take(slice(None)))
        return self.table(whole.save())


class Partition(NamedTuple):
    """Tasks are given this, and load what they need of it."""

    matches: Saved  # the table, with a roster of its own, and each match's seed and lot
    numbering: Saved  # the archive's number for each name in that roster
    outline: Outline
    chosen: Saved | None = None  # if only some of the matches count

    def table(self) -> MatchTable:
        """Its competitors have the archive's numbers, so it has no roster."""
        arrays = section(self.matches.load("table."), "table.")
        if "entries.competitor" in arrays:  # which an empty table lacks
            arrays["entries.competitor"] = self.numbers()[arrays["entries.competitor"]]
        table = self.outline.table(arrays)
        if self.chosen is None:
            return table
        return self.outline.table(table.subset(np.flatnonzero(self.chosen.array("chosen"))).save())

    def numbers(self) -> Ints:
        return self.numbering.array("numbers")

    def column(self, name: str) -> np.ndarray:
        """The `seeds` or the `lots`."""
        values = self.matches.array(name)
        return values if self.chosen is None else values[self.chosen.array("chosen")]


@dataclass(frozen=True)
class Archive:
    """It has as many partitions of competitors as of matches. Each of those has a range of numbers."""

    cluster: Cluster
    checkpoint: Checkpoint
    partitions: list[Partition]
    rosters: list[Saved]
    firsts: Ints  # the first number in each partition of competitors, and then how many there are in all
    matches: int
    entries: int

    @property
    def outline(self) -> Outline:
        return self.partitions[0].outline

    def __len__(self) -> int:
        return len(self.partitions)

    def saved(self, name: str) -> list[Saved]:
        return self.checkpoint.saved(name, len(self))


def partitioned(cluster: Cluster, checkpoint: Checkpoint, read: Read, count: int) -> Archive:
    outline = Outline.of(read)
    tables, numberings, rosters = (checkpoint.saved(name, count) for name in ("matches", "numbers", "names"))
    store = checkpoint.store
    blocks = checkpoint.once("sorted", lambda: shuffling.by_time(cluster, store, read, count))
    store.remove("rows-")

    def make_tables() -> list[Any]:
        chunk_size = max(policy.BUILD_CHUNK * read.rows // read.entries, 1)  # as teams become Python objects
        tasks = cluster.map(_save_table, blocks, tables, outline=outline, chunk_size=chunk_size)
        return cluster.gather(tasks, "Loading the matches")

    sizes = checkpoint.once("matches", make_tables)
    store.remove("sorted-")
    firsts = checkpoint.once("names", lambda: _number_names(cluster, tables, rosters, numberings))
    partitions = [Partition(*pair, outline) for pair in zip(tables, numberings, strict=True)]
    return Archive(
        cluster, checkpoint, partitions, rosters, np.array(firsts), *np.sum(sizes, axis=0).tolist()
    )


def roster_in(saved: Saved) -> Roster:
    roster = Roster()
    roster.load(section(saved.load("roster."), "roster."))
    return roster


def _save_table(blocks: list[str], saved: Saved, outline: Outline, chunk_size: int) -> tuple[int, int]:
    """Gives the numbers of its matches and its entries."""
    release_memory()
    table, rows = outline.table(), pa.concat_tables(load_block(saved.store, name) for name in blocks)
    columns, is_team = _as_columns(rows, _in_order_without_repeats(rows))
    del rows
    for start in range(0, len(columns["a"]), chunk_size):
        chunk = {name: column[start : start + chunk_size] for name, column in columns.items()}
        chunk |= _with_teams(chunk["a"], chunk["b"], is_team)
        table.append(MatchBatch(chunk, len(chunk["a"])), range(start, start + len(chunk["a"])))
    del columns
    arrays = prefixed(table.save(), "table.") | prefixed(table.roster.save(), "roster.")
    arrays.pop("table.matches.log_position", None)
    saved.save(arrays | {"seeds": match_seeds(table), "lots": lots_of(table), "pools": pools_of(table)})
    return len(table), table.entries.size


def _in_order_without_repeats(rows: pa.Table) -> Ints:
    """By time and then content. Of equal matches with one id, only one."""
    contents, ids = rows["content"].to_numpy(), rows["id_hash"].to_numpy()
    order = (contents + ids).argsort()
    is_new: Flags = run_starts(contents[order]) | run_starts(ids[order]) | (ids[order] == 0)
    order = order[is_new]
    return order[rows["time"].fill_null(-math.inf).to_numpy()[order].argsort(kind="stable")]


def _as_columns(rows: pa.Table, order: Ints) -> tuple[dict[str, Coded], Flags]:
    """Sides are left as text. The flags are for those in their dictionary that may be more than a name."""

    def objects(values: list[Any]) -> Dictionary:
        return Dictionary(np.fromiter(values, object, len(values)))

    def coded(*names: str) -> tuple[Ints, pa.Array]:
        chunks = [chunk for name in names for chunk in rows[name].chunks]
        column = pa.chunked_array(chunks, rows[names[0]].type).combine_chunks()
        column = column.dictionary_encode(null_encoding="encode")
        return column.indices.to_numpy().reshape(len(names), -1)[:, order], column.dictionary

    codes, texts = coded("a", "b")
    sides = objects(texts.to_pylist())
    is_team = pc.match_substring_regex(texts, r"\+|^[\[{]").to_numpy(zero_copy_only=False)
    columns = {"a": Coded(sides, codes[0]), "b": Coded(sides, codes[1])}
    for name in set(rows.column_names).intersection(Match._fields).difference(columns):
        codes, values = coded(name)
        columns[name] = Coded(objects(values.to_pylist()), codes[0])
    return columns, is_team


def _with_teams(a: Coded, b: Coded, is_team: Flags) -> dict[str, Coded]:
    """Parsed for one chunk at a time, as a team takes many times the memory of its text."""
    if not (is_team[a.codes].any() or is_team[b.codes].any()):
        return {}
    used, codes = np.unique(np.append(a.codes, b.codes), return_inverse=True)
    sides = Dictionary(a.dictionary.values[used])
    for at in np.flatnonzero(is_team[used]).tolist():
        sides.values[at] = parse_side(sides.values[at])
    return {"a": Coded(sides, codes[: len(a)]), "b": Coded(sides, codes[len(a) :])}


def _number_names(
    cluster: Cluster, tables: list[Saved], rosters: list[Saved], numberings: list[Saved]
) -> list[int]:
    """A name's hash says which partition enters it. That meets the earliest spelling first."""
    count = len(tables)
    asked = cluster.exchange(item, cluster.map(_names_by_partition, tables, count=count), count=count)
    entered = cluster.map(_enter, asked, rosters)
    firsts = offsets(np.array(cluster.gather(cluster.map(_count_entered, entered), "Numbering the names")))
    if firsts[-1] > MOST_COMPETITORS:
        raise InputError(
            f"The archive has {firsts[-1]:,} competitors, over the limit of {MOST_COMPETITORS:,}."
        )
    answers = cluster.exchange(item, entered, count=count)
    cluster.gather(cluster.map(_save_numbers, answers, tables, numberings, firsts=firsts))
    return firsts.tolist()


def item(items: list[Any], partition: int) -> Any:
    return items[partition]


def grouped(partitions: Ints, count: int) -> list[Ints]:
    """For each partition, the places that have its number."""
    order = partitions.astype(np.int16 if count < 2**15 else np.int32).argsort(kind="stable")
    return np.split(order, np.bincount(partitions, minlength=count).cumsum()[:-1])


def _places_by_partition(hashes: np.ndarray, count: int) -> list[Ints]:
    # With a salt, or all the careers in the tuning sample might be one partition's.
    return grouped((mix(hashes, 1) % count).astype(np.intp), count)


def _names_by_partition(saved: Saved, count: int) -> list[str]:
    roster = roster_in(saved)
    places = _places_by_partition(roster.hashes(), count)
    return ["\0".join(roster.of(own.tolist())) for own in places]  # no name holds NUL


def _enter(asked: list[str], saved: Saved) -> list[Ints]:
    roster = Roster()
    numbers: list[Ints] = [
        np.array(roster.enter_all(names.split("\0") if names else []), np.int32) for names in asked
    ]
    saved.save(prefixed(roster.save(), "roster."))
    return numbers


def _count_entered(numbers: list[Ints]) -> int:
    return 1 + max(int(own.max(initial=-1)) for own in numbers)


def _save_numbers(answers: list[Ints], table: Saved, saved: Saved, firsts: Ints) -> None:
    hashes = table.array("roster.hashes")
    numbers = np.empty(len(hashes), np.int32)
    for places, own, first in zip(_places_by_partition(hashes, len(answers)), answers, firsts, strict=False):
        numbers[places] = own + first
    saved.save({"numbers": numbers})
