"""An archive without the wild margins and times that tuning leaves out."""

from dataclasses import replace

import numpy as np

from streamrank._archive.matches import Archive, Partition
from streamrank._archive.store import Saved
from streamrank._model.wild import wild_among
from streamrank._network.arrays import Arrays

_YARDSTICK = 200_000  # matches


def without_wild(archive: Archive) -> Archive:
    """What is usual is told from matches evenly spaced in time. In a small archive that is all of them."""
    cluster, files = archive.cluster, archive.saved("usual")
    spaced = cluster.map(_spaced, archive.partitions, stride=-(-archive.matches // _YARDSTICK))
    yardstick = cluster.task(0, _joined, archive.partitions[0], spaced)
    found = np.array(cluster.gather(cluster.map(_save_usual, archive.partitions, files, yardstick=yardstick)))
    matches, entries = map(int, found[:, :2].sum(axis=0))
    if matches == archive.matches:
        return archive
    outline = archive.outline._replace(
        earliest=np.fmin.reduce(found[:, 2]), latest=np.fmax.reduce(found[:, 3])
    )
    partitions = [
        partition._replace(outline=outline, chosen=file)
        for partition, file in zip(archive.partitions, files, strict=True)
    ]
    return replace(archive, partitions=partitions, matches=matches, entries=entries)


def _spaced(partition: Partition, stride: int) -> Arrays:
    table = partition.table()
    return table.subset(np.arange(0, len(table), stride)).save()


def _joined(partition: Partition, parts: list[Arrays]) -> Arrays:
    return partition.outline.joined(parts).save()


def _save_usual(partition: Partition, file: Saved, yardstick: Arrays) -> tuple[float, ...]:
    """Gives the number of usual matches and of their entries, and their earliest and latest time."""
    table, others = partition.table(), partition.outline.table(yardstick)
    is_usual = ~wild_among(table, np.arange(len(table)), usual=others).any
    file.save({"chosen": is_usual})
    times = table.matches["time"][is_usual]
    span = np.fmin.reduce(times, initial=np.nan), np.fmax.reduce(times, initial=np.nan)
    return is_usual.sum(), table.matches["width"][is_usual].sum(), *span
