"""The wild margins and times of an archive: tuning leaves them out, and the user is told of them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from streamrank._archive.blocks import places_of
from streamrank._archive.files import File
from streamrank._archive.matches import Archive, Partition
from streamrank._archive.reading import Read
from streamrank._archive.store import Saved
from streamrank._model.wild import wild_among
from streamrank._network.arrays import Arrays
from streamrank._records.times import format_time

_YARDSTICK = 200_000  # matches


class Usual(NamedTuple):
    archive: Archive  # without the wild matches
    wild_margins: int
    widest_margin: float  # of those


def without_wild(archive: Archive) -> Usual:
    """What is usual is told from matches evenly spaced in time. In a small archive that is all of them."""
    cluster, files = archive.cluster, archive.saved("usual")

    def work() -> list[tuple[float, ...]]:
        spaced = cluster.map(_spaced, archive.partitions, stride=-(-archive.matches // _YARDSTICK))
        yardstick = cluster.task(0, _joined, archive.partitions[0], spaced)
        tasks = cluster.map(_save_usual, archive.partitions, files, yardstick=yardstick)
        return cluster.gather(tasks, "Looking for slips")

    found = np.array(archive.checkpoint.once("usual", work))
    matches, entries = map(int, found[:, :2].sum(axis=0))
    if matches == archive.matches:
        return Usual(archive, 0, 0.0)
    outline = archive.outline._replace(
        earliest=np.fmin.reduce(found[:, 2]), latest=np.fmax.reduce(found[:, 3])
    )
    partitions = [
        partition._replace(outline=outline, chosen=file)
        for partition, file in zip(archive.partitions, files, strict=True)
    ]
    usual = replace(archive, partitions=partitions, matches=matches, entries=entries)
    return Usual(usual, int(found[:, 4].sum()), float(found[:, 5].max()))


def slips(usual: Usual, read: Read, files: Sequence[File], idle: float) -> Iterator[str]:
    """What a league would warn of. After `idle` seconds without a match, a competitor is idle."""

    def day(time: float) -> str:
        return format_time(time)[:10]

    def dated(end: int) -> str:
        time, file, row = read.ends[end]
        place = places_of(files[file], [row])[0].get(row, files[file].label)
        return f"{place}: the {'latest' if end else 'earliest'} match is on {day(time)}"

    outline, times = usual.archive.outline, [time for time, *_ in read.ends]
    advice = "If that is wrong, correct it and fit again."
    if len(times) > 1 and times[-1] - times[-2] > idle:
        yield (
            f"{dated(-1)} and the one before it on {day(times[-2])}, so whoever has not played "
            f"since is now idle. {advice}"
        )
    elif times and times[-1] > outline.latest:
        yield f"{dated(-1)}, and the usual ones end on {day(outline.latest)}. {advice}"
    if times and times[0] < outline.earliest:
        yield f"{dated(0)}, and the usual ones start on {day(outline.earliest)}. {advice}"
    if count := usual.wild_margins:
        widest = f"{usual.widest_margin:,.10g}"
        margins = f"A margin of {widest} is" if count == 1 else f"{count:,} margins, of up to {widest}, are"
        yield f"{margins} far beyond the others. {advice}"


def _spaced(partition: Partition, stride: int) -> Arrays:
    table = partition.table()
    return table.subset(np.arange(0, len(table), stride)).save()


def _joined(partition: Partition, parts: list[Arrays]) -> Arrays:
    return partition.outline.joined(parts).save()


def _save_usual(partition: Partition, file: Saved, yardstick: Arrays) -> tuple[float, ...]:
    """Gives the usual matches' number, entries and span, and the wild margins' number and widest."""
    table, others = partition.table(), partition.outline.table(yardstick)
    wild = wild_among(table, np.arange(len(table)), usual=others)
    is_usual, margins = ~wild.any, np.abs(table.matches["margin"][wild.margin])
    file.save({"chosen": is_usual})
    times = table.matches["time"][is_usual]
    span = np.fmin.reduce(times, initial=np.nan), np.fmax.reduce(times, initial=np.nan)
    found = (
        is_usual.sum(),
        table.matches["width"][is_usual].sum(),
        *span,
        len(margins),
        margins.max(initial=0),
    )
    return tuple(map(float, found))
