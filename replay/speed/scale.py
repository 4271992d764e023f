"""Large simulated leagues, with skill-based pairing and uneven activity."""

import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from replay.speed.live import LIVE_RESULTS, add_seconds
from replay.speed.measures import (
    Process,
    Row,
    at_most,
    duration,
    faster,
    memory,
    streamrank,
    timed,
    within,
)
from replay.speed.workload import Workload, crowd
from streamrank._simulation import Simulation

MEMORY_LIMIT = 6e9


class Replayed(NamedTuple):
    truth: Simulation
    path: Path
    process: Process


def replayed(workload: Workload, name: str, competitors: int) -> Replayed:
    truth, path = crowd(competitors), workload.folder / f"{name}.db"
    truth.write_csv(path.with_suffix(".csv"))
    return Replayed(truth, path, streamrank(path, "replay", path.with_suffix(".csv")))


def openskill_seconds(truth: Simulation) -> float:
    """Rating every match in memory; no reading or writing is timed."""
    from openskill.models import PlackettLuce

    system = PlackettLuce()
    ratings = [system.rating() for _ in truth.names]
    winners = np.where(truth.margins > 0, truth.a, truth.b)
    pairs = winners.tolist(), (truth.a + truth.b - winners).tolist()

    def rate_all() -> None:
        for winner, loser in zip(*pairs, strict=True):
            (ratings[winner],), (ratings[loser],) = system.rate([[ratings[winner]], [ratings[loser]]])

    return timed(rate_all)


def median_add_seconds(league: Replayed) -> float:
    """Rematches of the latest pairs, on the next day."""
    truth, latest = league.truth, slice(-LIVE_RESULTS - 1, None)
    day = str(truth.times[-1] + np.timedelta64(1, "D"))
    pairs = zip(truth.a[latest], truth.b[latest], strict=True)
    records = ({"a": truth.names[a], "b": truth.names[b], "time": day} for a, b in pairs)
    return statistics.median(add_seconds(league.path, records))


def million(workload: Workload) -> Iterator[Row]:
    """A million competitors: `replay` beside openskill, then `standings` and one more result."""
    competitors = workload.scaled(1_000_000)
    large = replayed(workload, "million", competitors)
    work = f"`replay` of {len(large.truth.a):,} matches among {competitors:,}, with tuning and error bars"
    yield faster(work, large.process.seconds, "openskill in memory", openskill_seconds(large.truth), target=1)
    peak = large.process.peak_bytes
    yield at_most("The same: peak memory", peak, MEMORY_LIMIT, memory)

    top = streamrank(large.path, "standings", "--top", 20)
    work = f"`standings --top 20` there ({duration(top.seconds)}): peak memory"
    yield within(work, top.peak_bytes, "the replay", peak, 0.25, memory)

    small = replayed(workload, "hundredth", max(10, competitors // 100))
    ours, theirs = median_add_seconds(large), median_add_seconds(small)
    yield within("One more result there: median", ours, "a league a hundredth the size", theirs, 3, duration)


def growth(workload: Workload) -> Iterator[Row]:
    """Time and memory at ten times the matches."""
    competitors = workload.scaled(20_000)
    small = replayed(workload, "growth-small", competitors).process
    truth, _, large = replayed(workload, "growth-large", 10 * competitors)
    work = f"`replay` of {len(truth.a):,} matches"
    yield within(f"{work}: time", large.seconds, "a tenth as many", small.seconds, 13, duration)
    yield within(f"{work}: peak memory", large.peak_bytes, "a tenth as many", small.peak_bytes, 11, memory)


def feed_memory(workload: Workload) -> Iterator[Row]:
    """The growth of a long feed, beside that of a replay, which holds the same data with no time to leak."""
    peaks, counts = [], []
    for name, competitors in (("short", workload.scaled(30_000)), ("long", 3 * workload.scaled(30_000))):
        league = replayed(workload, f"memory-{name}", competitors)
        results = league.path.with_suffix(".csv").read_bytes()
        fed = streamrank(workload.folder / f"fed-{name}.db", "feed", piped=results)
        peaks.append((fed.peak_bytes, league.process.peak_bytes))
        counts.append(len(league.truth.a))
    ours, theirs = np.maximum(np.diff(peaks, axis=0)[0], 1).tolist()
    work = f"`feed` of {counts[1]:,} results: peak memory above that of {counts[0]:,}"
    yield within(work, ours, "the same for `replay`", theirs, 1.25, memory)
