"""Large simulated leagues, with skill-based pairing and uneven activity."""

import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from replay.speed.live import LIVE_RESULTS, add_seconds
from replay.speed.measures import Process, Row, beside, duration, memory, python, streamrank
from replay.speed.workload import Workload, crowd
from replay.speed.yardsticks import bare_load, openskill_pass
from streamrank._engine.jobs import load_kernels
from streamrank._simulation import Simulation

_FROM_A_FRAME = """
import sys, time, pandas, streamrank
frame = pandas.read_parquet(sys.argv[2])
began = time.perf_counter()
with streamrank.League(sys.argv[1]) as league:
    league.replay(frame)
print(time.perf_counter() - began)
"""


class Replayed(NamedTuple):
    truth: Simulation
    path: Path
    process: Process


def replayed(workload: Workload, name: str, competitors: int) -> Replayed:
    truth, path = crowd(competitors), workload.folder / f"{name}.db"
    truth.write_csv(path.with_suffix(".csv"))
    return Replayed(truth, path, streamrank(path, "replay", path.with_suffix(".csv")))


def openskill_seconds(truth: Simulation) -> float:
    winners = np.where(truth.margins > 0, truth.a, truth.b)
    return openskill_pass(len(truth.names), winners.tolist(), (truth.a + truth.b - winners).tolist())


def median_add_seconds(league: Replayed) -> float:
    """Rematches of the latest pairs, on the next day."""
    truth, latest = league.truth, slice(-LIVE_RESULTS - 1, None)
    day = str(truth.times[-1] + np.timedelta64(1, "D"))
    pairs = zip(truth.a[latest], truth.b[latest], strict=True)
    records = [{"a": truth.names[a], "b": truth.names[b], "time": day} for a, b in pairs]
    load_kernels()
    return statistics.median(add_seconds(league.path, records))


def million(workload: Workload) -> Iterator[Row]:
    """A million competitors: `replay` beside openskill, then `standings` and one more result."""
    competitors = workload.scaled(1_000_000)
    large = replayed(workload, "million", competitors)
    work = f"`replay` of {len(large.truth.a):,} matches among {competitors:,}, with tuning and error bars"
    source, seconds, peak = large.path.with_suffix(".csv"), large.process.seconds, large.process.peak_bytes
    floor = f"storing: {duration(bare_load(workload.folder, source))}"
    yield beside(work, seconds, "a pass", openskill_seconds(large.truth), floor)
    yield Row("The same: peak memory", memory(peak))
    yield from _typed(source, seconds)

    top = streamrank(large.path, "standings", "--top", 20)
    work = f"`standings --top 20` there ({duration(top.seconds)}): peak memory"
    yield beside(work, top.peak_bytes, "the replay", peak, unit=memory)

    small = replayed(workload, "hundredth", max(10, competitors // 100))
    ours, theirs = median_add_seconds(large), median_add_seconds(small)
    yield beside("One more result there: median", ours, "a league a hundredth the size", theirs)


def _typed(source: Path, csv_seconds: float) -> Iterator[Row]:
    from pyarrow import csv, parquet

    path, typed = source.with_name("typed.db"), source.with_suffix(".parquet")
    parquet.write_table(csv.read_csv(source), typed)
    process = streamrank(path, "replay", typed)
    yield beside(
        f"The same from Parquet ({memory(process.peak_bytes)})", process.seconds, "from CSV", csv_seconds
    )
    path.unlink()
    seconds = float(python(path.parent, "-c", _FROM_A_FRAME, path, typed).output)
    yield beside("The same from a pandas frame", seconds, "from CSV", csv_seconds)
    path.unlink()


def growth(workload: Workload) -> Iterator[Row]:
    """Time and memory at ten times the matches."""
    competitors = workload.scaled(20_000)
    small = replayed(workload, "growth-small", competitors).process
    truth, _, large = replayed(workload, "growth-large", 10 * competitors)
    work = f"`replay` of {len(truth.a):,} matches"
    yield beside(f"{work}: time", large.seconds, "a tenth as many", small.seconds)
    yield beside(f"{work}: peak memory", large.peak_bytes, "a tenth as many", small.peak_bytes, unit=memory)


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
    yield beside(work, ours, "the same for `replay`", theirs, unit=memory)
