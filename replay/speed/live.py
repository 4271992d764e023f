"""Results that arrive one at a time."""

import statistics
import time
from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from pathlib import Path
from typing import Any

import click
import numpy as np

from replay.inputs import read_matches
from replay.speed import engines
from replay.speed.measures import Row, at_most, duration, faster, python, streamrank, timed, within
from replay.speed.workload import Workload
from streamrank import League
from streamrank._model.presets import PAPER
from streamrank._model.rules import Rules
from streamrank._records.writing import match_fields

IMPORTS = "import numpy, scipy.sparse, scipy.linalg, sqlite_utils"
LIVE_RESULTS = 1000
PROCESS_RUNS = 9


def add_seconds(path: Path, records: Iterable[Mapping[str, Any]]) -> list[float]:
    """The time of each `League.add` but the first, which loads the league."""
    seconds = []
    with League(path) as league:
        for record in records:
            began = time.perf_counter()
            league.add(**record)
            seconds.append(time.perf_counter() - began)
    return seconds[1:]


def add(workload: Workload) -> Iterator[Row]:
    """One more durable result, beside a sweep of whr."""
    records = [match_fields(match) for match in workload.matches]
    held_back = min(LIVE_RESULTS + 1, len(records) // 4)
    path = workload.folder / "add.db"
    with League(path) as league:
        league.replay(records[:-held_back])
    seconds = add_seconds(path, records[-held_back:])
    median = statistics.median(seconds)
    model, _ = workload.whr_fit
    sweep = timed(lambda: model.iterate(20)) / 20
    yield faster(
        "One more result through `League.add`, on disk: median", median, "a whr sweep", sweep, target=50
    )
    yield within(
        "The same: 99th percentile", float(np.percentile(seconds, 99)), "the median", median, 25, duration
    )


def feed(workload: Workload) -> Iterator[Row]:
    """The wins through a pipe, beside trueskill."""
    process = streamrank(workload.folder / "feed.db", "feed", piped=workload.wins.read_bytes())
    results = process.output.count(b'"added"')
    if results != len(workload.matches):
        raise click.ClickException(f"feed acknowledged {results:,} of {len(workload.matches):,} results.")
    work = f"`feed` through a pipe, all acknowledged ({results / process.seconds:,.0f} a second)"
    yield faster(work, process.seconds, "trueskill in memory", workload.trueskill_seconds, target=1)


def processes(workload: Workload) -> Iterator[Row]:
    """`add`, `standings` and `--help` as whole processes."""
    path = workload.folder / "process.db"
    streamrank(path, "replay", workload.wins)
    last = match_fields(workload.matches[-1])
    ids = (f"extra-{number}" for number in count())
    commands = {
        "imports": lambda: python(workload.folder, "-c", IMPORTS),
        "add": lambda: streamrank(
            path, "add", last["a"], last["b"], "--time", last["time"], "--id", next(ids)
        ),
        "standings": lambda: streamrank(path, "standings"),
        "--help": lambda: streamrank(path, "--help"),
    }
    # The commands take turns, so that a slow spell of the machine falls on all of them.
    runs = [[command().seconds for command in commands.values()] for _ in range(PROCESS_RUNS)]
    median = dict(zip(commands, np.median(runs, axis=0).tolist(), strict=True))
    for name, target in (("add", 2), ("standings", 2), ("--help", 1 / 3)):
        work = f"`streamrank {name}`, the whole process"
        yield within(
            work, median[name], "importing NumPy, SciPy, sqlite-utils", median["imports"], target, duration
        )


def work(workload: Workload) -> Iterator[Row]:
    """Matrix entries touched by one more result, beside a cold solve: a count, not a time."""
    matches = read_matches(workload.sets)
    known = len(matches) - min(200, len(matches) // 10)
    engine = engines.fitted(matches[:known], Rules(PAPER))
    cold, builds = engine.meter.entries, engine.builds
    for match in matches[known:]:
        engines.add(engine, match)
    added = len(matches) - known
    label = f"One more result under `paper`: matrix entries touched, mean of {added}"
    yield within(label, (engine.meter.entries - cold) / added, "a cold solve", cold, 0.25, "{:,.0f}".format)
    yield at_most("The same: matrices rebuilt", engine.builds - builds, 0, str)
