"""Timing, and the rows of the table."""

import gc
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import click

# On Linux a child's peak memory starts from its parent's, so a small process stands between us and the
# command.
_LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
status = subprocess.run(sys.argv[2:]).returncode
seconds = time.perf_counter() - began
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(seconds, peak, file=open(sys.argv[1], "w"))
sys.exit(status)
"""


class Row(NamedTuple):
    work: str
    ours: str
    beside: str
    result: str
    target: str
    met: str


class Process(NamedTuple):
    seconds: float
    peak_bytes: int
    output: bytes


def faster(work: str, ours: float, peer: str, theirs: float, target: float) -> Row:
    """A row whose target is to be at least `target` times as fast as the peer."""
    ratio = theirs / ours
    beside = f"{peer}: {duration(theirs)}"
    return Row(
        work, duration(ours), beside, f"{_times(ratio)} as fast", f"≥ {target:g}×", verdict(ratio >= target)
    )


def within(
    work: str, ours: float, other: str, theirs: float, target: float, unit: Callable[[float], str]
) -> Row:
    """A row whose target is to cost at most `target` times as much as something else."""
    ratio = ours / theirs
    beside = f"{other}: {unit(theirs)}"
    return Row(
        work, unit(ours), beside, f"{_times(ratio)} as much", f"≤ {target:.3g}×", verdict(ratio <= target)
    )


def at_most(work: str, ours: float, target: float, unit: Callable[[float], str]) -> Row:
    """A row with a fixed limit."""
    return Row(work, unit(ours), "", "", f"≤ {unit(target)}", verdict(ours <= target))


def verdict(met: bool) -> str:
    return "yes" if met else "**no**"


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.1 else f"{seconds:.3g} s"


def memory(size: float) -> str:
    return f"{size / 1e6:,.0f} MB"


def timed(work: Callable[[], object], repeats: int = 1) -> float:
    """The median of some runs, in seconds."""
    seconds = []
    for _ in range(repeats):
        gc.collect()
        began = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds)


def python(folder: Path, *arguments: object, piped: bytes = b"") -> Process:
    """Run Python as a whole process, with pipes for its input and output."""
    report = folder / "process.txt"
    command = [sys.executable, "-c", _LAUNCHER, str(report), sys.executable, *map(str, arguments)]
    done = subprocess.run(command, input=piped, capture_output=True)
    if done.returncode:
        raise click.ClickException(f"{arguments} failed: {done.stderr.decode(errors='replace')[-2000:]}")
    seconds, peak = report.read_text().split()
    return Process(float(seconds), int(peak), done.stdout)


def streamrank(league: Path, *arguments: object, piped: bytes = b"") -> Process:
    return python(league.parent, "-m", "streamrank", "--db", league, *arguments, piped=piped)


def _times(ratio: float) -> str:
    return f"{ratio:,.0f}×" if ratio >= 100 else f"{ratio:.3g}×"
