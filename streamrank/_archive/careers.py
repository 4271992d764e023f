"""Whole careers: every appearance goes to its competitor's partition, and what follows from it comes back."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from streamrank._archive.cluster import Remote
from streamrank._archive.matches import Archive, Partition, grouped, item
from streamrank._model.experience import Appearances
from streamrank._model.pairings import meetings_in
from streamrank._model.table import MatchTable
from streamrank._network.arrays import Arrays, Ints


def appearances_of(archive: Archive) -> list[list[Any]]:
    """For each partition of competitors, what `joined` makes their careers of."""
    sent = archive.cluster.map(_appearances, archive.partitions, firsts=archive.firsts)
    return archive.cluster.exchange(item, sent, count=len(archive))


def joined(pieces: Sequence[Arrays]) -> tuple[Appearances, Ints]:
    """With competitors counted from their partition's first. Also how many others each appearance meets."""
    competitor, time, dated, others = (
        np.concatenate([piece[name] for piece in pieces])
        for name in ("competitor", "time", "dated", "others")
    )
    unknown = np.broadcast_to(-1, len(time))  # their entries and matches are in other partitions
    return Appearances(unknown, unknown, competitor, time, np.broadcast_to(1.0, len(time)), dated), others


def ask(archive: Archive, question: Callable[..., Arrays], *columns: Sequence[Any]) -> list[list[Any]]:
    """Calls `question(appearances, others, *items)` in each partition of competitors.

    Its columns have a value for each appearance. Gives, for each partition of matches, what `answered` takes.
    """
    cluster, count = archive.cluster, len(archive)
    answers: list[Remote] = cluster.map(_answer, [question] * count, appearances_of(archive), *columns)
    return cluster.exchange(item, answers, count=count)


def answered(table: MatchTable, pieces: Sequence[Arrays], firsts: Ints) -> Arrays:
    """The answers, with a value for each entry of the table."""
    order, columns = np.concatenate(_entries_by_partition(table, firsts)), {}
    for name, values in pieces[0].items():
        columns[name] = np.empty(len(order), values.dtype)
        columns[name][order] = np.concatenate([piece[name] for piece in pieces])
    return columns


def by_partition(competitors: Ints, firsts: Ints) -> list[Ints]:
    """For each partition of competitors, the places of its own."""
    return grouped(firsts[1:].searchsorted(competitors, "right"), len(firsts) - 1)


def _entries_by_partition(table: MatchTable, firsts: Ints) -> list[Ints]:
    return by_partition(table.entries["competitor"], firsts)


def _appearances(partition: Partition, firsts: Ints) -> list[Arrays]:
    table = partition.table()
    all_ = Appearances.of_all(table)
    others = meetings_in(table, all_.match).astype(np.int8)
    return [
        {
            "competitor": all_.competitor[own] - np.int32(first),
            "time": all_.time[own],
            "dated": all_.dated[own],
            "others": others[own],
        }
        for own, first in zip(_entries_by_partition(table, firsts), firsts, strict=False)
    ]


def _answer(question: Callable[..., Arrays], pieces: list[Arrays], *items: Any) -> list[Arrays]:
    columns = question(*joined(pieces), *items)
    ends = np.cumsum([len(piece["time"]) for piece in pieces])
    return [
        {name: values[end - len(piece["time"]) : end].copy() for name, values in columns.items()}
        for piece, end in zip(pieces, ends, strict=True)
    ]
