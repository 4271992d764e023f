"""Timing, and the rows of the table."""

import gc
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple, TypeVar

import click

Item = TypeVar("Item")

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
    beside: str = ""
    result: str = ""
    floor: str = ""  # what the same work costs with no rating in it


class Process(NamedTuple):
    seconds: float
    peak_bytes: int
    output: bytes


def beside(
    work: str,
    ours: float,
    other: str,
    theirs: float,
    floor: str = "",
    unit: Callable[[float], str] | None = None,
) -> Row:
    """A row of a cost, by default in seconds, and its ratio to another."""
    unit = unit or duration
    return Row(work, unit(ours), f"{other}: {unit(theirs)}", f"{_times(ours / theirs)} as much", floor)


def promised(work: str, ours: float, limit: float, unit: Callable[[float], str]) -> Row:
    """A row of something that is to stay within a limit on any machine."""
    return Row(work, unit(ours), f"a limit of {unit(limit)}", verdict(ours <= limit))


def verdict(holds: bool) -> str:
    return "holds" if holds else "**fails**"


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


def in_turn(*measures: Callable[[], float], rounds: int = 3) -> list[float]:
    """The median of each. They take turns, so that a slow spell of the machine falls on all of them."""
    taken = [[measure() for measure in measures] for _ in range(rounds)]
    return list(map(statistics.median, zip(*taken, strict=True)))


def median_each(work: Callable[[Item], object], items: Iterable[Item]) -> float:
    return statistics.median(seconds_each(work, items))


def seconds_each(work: Callable[[Item], object], items: Iterable[Item]) -> list[float]:
    seconds = []
    for item in items:
        began = time.perf_counter()
        work(item)
        seconds.append(time.perf_counter() - began)
    return seconds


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
    return f"{ratio:,.0f}×" if ratio >= 100 else f"{ratio:.2g}×" if ratio < 10 else f"{ratio:.0f}×"
