"""Time, memory and traffic of `fit` on simulated archives, with skill-based pairing and uneven activity."""

import json
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import click
import numpy as np
import psutil
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import parquet

from replay.archive.measured import SPREAD
from replay.command import print_table
from replay.speed.measures import Process, duration, memory, streamrank
from streamrank._engine.jobs import load_kernels
from streamrank._simulation import simulate

_FILE_ROWS = 500_000
_DRIVER_BYTES = 700 * 10**6  # its share of a cap; it also runs the scheduler


class Fitted(NamedTuple):
    seconds: float
    cpu_seconds: float
    total_peak: int  # of all processes at one moment
    driver_peak: int
    disk_peak: int  # of the checkpoint and the output
    found: dict[str, Any]  # as `measured` prints it


@click.command()
@click.option("--beside", default=10_000_000, help="Matches that replay rates too. Default: 10,000,000.")
@click.option("--matches", default=30_000_000, help="Matches under the cap; 0 for none. Default: 30,000,000.")
@click.option("--workers", default=2, help="Default: 2.")
@click.option(
    "--crowded", is_flag=True, help="Take up all free memory beyond the cap, so that no file cache helps."
)
def scale(beside: int, matches: int, workers: int, crowded: bool) -> None:
    """Time fit beside replay, and then rate more matches in half of the memory that replay would need."""
    load_kernels()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        archive = _simulated(folder, beside, in_order=True)
        streamrank(folder / "league.db", "config", "spread", str(SPREAD))
        before = _cpu_seconds()
        replayed = streamrank(folder / "league.db", "replay", folder / "in-order.parquet")
        row = duration(replayed.seconds), duration(_cpu_seconds() - before), memory(replayed.peak_bytes)
        print_table([f"`replay` of {beside:,} matches: time", "Processor time", "Peak memory"], [row])
        (folder / "league.db").unlink()
        cap = replayed.peak_bytes * (matches or 3 * beside) // beside // 2
        each = (cap - _DRIVER_BYTES) // workers
        _print_fit(beside, _fitted(archive, workers, each, cap), replayed, cap)
        if matches:
            archive = _simulated(folder, matches)
            ballast = b"\1" * max(psutil.virtual_memory().available - cap, 0) if crowded else b""
            _print_fit(matches, _fitted(archive, workers, each, cap), None, cap)
            del ballast


def _cpu_seconds() -> float:
    """Of all the processes that have ended, which other work on the machine hardly changes."""
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


@click.command()
@click.option("--matches", default=10_000_000, help="Default: 10,000,000.")
@click.option(
    "--memory", "each", default=2_000_000_000, help="Bytes for each worker. Default: 2,000,000,000."
)
@click.option("--partitions", default=0, help="Default: as fit chooses.")
def workers(matches: int, each: int, partitions: int) -> None:
    """Measure each worker's peak memory, and the bytes that an iteration moves, at 2, 4 and 8 workers."""
    load_kernels()

    def row(archive: Path, count: int) -> list[object]:
        fitted = _fitted(archive, count, each, partitions=partitions)
        found, (sent, tasks, seconds) = fitted.found, fitted.found["each_iteration"]
        peaks = ", ".join(f"{peak / 1e6:,.0f}" for peak in found["worker_peaks"])
        iteration = f"{sent / 1e6:.1f} MB", f"{tasks:.0f}", duration(seconds)
        return [
            count,
            found["partitions"],
            peaks,
            memory(fitted.driver_peak),
            *iteration,
            duration(fitted.seconds),
        ]

    with tempfile.TemporaryDirectory() as name:
        archive = _simulated(Path(name), matches)
        header = [
            "Workers",
            "Partitions",
            "Peak of each, MB",
            "Driver",
            "An iteration moves",
            "Its tasks",
            "Its time",
        ]
        print_table([*header, "Whole fit"], (row(archive, count) for count in (2, 4, 8)))


def _print_fit(matches: int, fitted: Fitted, replayed: Process | None, cap: int) -> None:
    found, (sent, tasks, seconds) = fitted.found, fitted.found["each_iteration"]
    rows = [
        ["Time", duration(fitted.seconds)],
        ["Processor time", duration(fitted.cpu_seconds)],
        [
            "Peak memory of all processes together",
            f"{memory(fitted.total_peak)}, under a cap of {memory(cap)}",
        ],
        ["Of each worker", ", ".join(map(memory, found["worker_peaks"]))],
        ["Of the driver", memory(fitted.driver_peak)],
        ["Workers restarted", found["lost_workers"]],
        ["Most spilled to disk", memory(found["spilled"])],
        ["Most in the checkpoint and the output", memory(fitted.disk_peak)],
        ["Partitions", found["partitions"]],
        ["An iteration", f"{duration(seconds)}, {tasks:.0f} tasks, {memory(sent)} moved"],
        ["Form", "on" if found["settings"].get("form") else "off"],
    ]
    if replayed:
        rows.append(["Beside `replay`", f"{fitted.seconds / replayed.seconds:.2g}× as long"])
    print_table([f"`fit` of {matches:,} matches among {matches // 10:,}", ""], rows)
    steps = [
        [step, duration(took), count if count > 1 else ""] for step, (took, count) in found["steps"].items()
    ]
    print_table(["Step", "Time", "Iterations"], steps)


def _simulated(folder: Path, matches: int, in_order: bool = False) -> Path:
    """In another process, whose memory is then given back."""
    archive = folder / "archive"
    shutil.rmtree(archive, ignore_errors=True)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        pool.submit(_write, archive, matches, in_order).result()
    return archive


def _write(archive: Path, matches: int, in_order: bool) -> None:
    """Shuffled over many files. `replay` gets what suits it best: one file, in order of time."""
    truth = simulate(matches // 10, matches, scores=False, pairing=0.1, activity=1)
    names = pa.array(truth.names)

    def table(rows: np.ndarray) -> pa.Table:
        sides = {"a": names.take(truth.a[rows]), "b": names.take(truth.b[rows])}
        return pa.table(
            {"time": truth.times[rows], **sides, "winner": pc.if_else(truth.margins[rows] > 0, "a", "b")}
        )

    archive.mkdir()
    order = np.random.default_rng(0).permutation(matches)
    for start in range(0, matches, _FILE_ROWS):
        parquet.write_table(table(order[start : start + _FILE_ROWS]), archive / f"{start}.parquet")
    if in_order:
        parquet.write_table(table(np.arange(matches)), archive.with_name("in-order.parquet"))


def _fitted(archive: Path, workers: int, each: int, cap: int | None = None, partitions: int = 0) -> Fitted:
    """Dask holds each worker to its share. We stop the fit if the driver, or all together, pass theirs."""
    out, began = archive.with_name("ratings"), time.perf_counter()
    command = [
        sys.executable,
        "-m",
        "replay.archive.measured",
        archive,
        out,
        *map(str, (workers, each, partitions)),
    ]
    total = own = disk = 0
    cpu_before = _cpu_seconds()
    with psutil.Popen(command, stdout=subprocess.PIPE) as driver:
        while driver.poll() is None:
            with suppress(psutil.Error, OSError):
                family = [driver, *driver.children(recursive=True)]
                sizes = [process.memory_info().rss for process in family]
                total, own = max(total, sum(sizes)), max(own, sizes[0])
                if cap and (total > cap or own > _DRIVER_BYTES):
                    for process in family:
                        process.kill()
                    raise click.ClickException(
                        f"The fit passed its cap: {memory(total)}, the driver {memory(own)}."
                    )
                disk = max(disk, sum(file.stat().st_size for file in out.with_suffix(".partial").rglob("*")))
            time.sleep(0.2)
        if driver.returncode:
            raise click.ClickException("The fit failed.")
        seconds = time.perf_counter() - began, _cpu_seconds() - cpu_before
        fitted = Fitted(*seconds, total, own, disk, json.loads(driver.stdout.read()))
    shutil.rmtree(out)
    return fitted
