"""Results that arrive one at a time."""

import statistics
from collections.abc import Iterator, Mapping, Sequence
from itertools import count as count_from
from pathlib import Path
from typing import Any

import click
import numpy as np

from replay.inputs import read_matches
from replay.speed import engines
from replay.speed.measures import Row, beside, duration, in_turn, promised, python, seconds_each, streamrank
from replay.speed.workload import Workload
from replay.speed.yardsticks import bare_insert, bare_load, trueskill_update
from streamrank import League
from streamrank._engine.jobs import load_kernels
from streamrank._model.presets import PAPER
from streamrank._model.rules import Rules
from streamrank._records.writing import match_fields

IMPORTS = "import numpy, scipy.linalg, scipy.sparse"
LIVE_RESULTS = 1000
TURNS = 10
PROCESS_RUNS = 9


def add_seconds(path: Path, records: Sequence[Mapping[str, Any]]) -> list[float]:
    """The time of each `League.add` but the first, which loads the league."""
    with League(path) as league:
        return seconds_each(lambda record: league.add(**record), records)[1:]


def one_at_a_time(
    folder: Path, path: Path, records: Sequence[Mapping[str, Any]], label: str
) -> Iterator[Row]:
    """Adds and forecasts in a league that is loaded, in turns with the peer and the floor."""
    size = 1 if isinstance(records[0]["a"], str) else len(records[0]["a"])
    adds, forecasts, inserts, updates = [], [], [], []
    load_kernels()
    with League(path) as league:
        league.add(**records[0])
        for turn in np.array_split(np.arange(1, len(records)), min(TURNS, len(records) - 1)):
            some = [records[index] for index in turn]
            adds += seconds_each(lambda record: league.add(**record), some)
            league._keeper.finish_jobs()  # or they would slow the peer
            forecasts += seconds_each(lambda record: league.predict(record["a"], record["b"]), some)
            inserts.append(bare_insert(folder, some))
            updates.append(trueskill_update(len(some), size))
    add, forecast, insert, update = map(statistics.median, (adds, forecasts, inserts, updates))
    peer, floor = "a trueskill update", f"a durable insert: {duration(insert)}"
    yield beside(f"`League.add`{label}, on disk: median", add, peer, update, floor)
    yield beside("The same: 99th percentile", float(np.percentile(adds, 99)), "the median", add)
    yield beside(f"`League.predict`{label}: median", forecast, peer, update)


def add(workload: Workload) -> Iterator[Row]:
    """One more durable result and one forecast, beside an update of trueskill."""
    records = [match_fields(match) for match in workload.matches]
    held_back = min(LIVE_RESULTS + 1, len(records) // 4)
    path = workload.folder / "add.db"
    with League(path) as league:
        league.replay(records[:-held_back])
    yield from one_at_a_time(workload.folder, path, records[-held_back:], "")


def feed(workload: Workload) -> Iterator[Row]:
    """The wins through a pipe, beside a pass of openskill."""
    folder, count, runs = workload.folder, len(workload.matches), count_from()

    def fed() -> float:
        process = streamrank(folder / f"feed-{next(runs)}.db", "feed", piped=workload.wins.read_bytes())
        if (results := process.output.count(b'"added"')) != count:
            raise click.ClickException(f"feed acknowledged {results:,} of {count:,} results.")
        return process.seconds

    ours, theirs, floor = in_turn(
        fed, workload.pass_seconds, lambda: bare_load(folder, workload.wins, piped=True)
    )
    work = f"`feed` through a pipe, all acknowledged ({count / ours:,.0f} a second)"
    yield beside(work, ours, "a pass", theirs, f"storing: {duration(floor)}")


def processes(workload: Workload) -> Iterator[Row]:
    """`add`, `standings` and `--help` as whole processes."""
    path, ids = workload.folder / "process.db", count_from()
    streamrank(path, "replay", workload.wins)
    last = match_fields(workload.matches[-1])
    result = last["a"], last["b"], "--time", last["time"], "--id"
    *ours, imports, bare = in_turn(
        lambda: streamrank(path, "add", *result, f"extra-{next(ids)}").seconds,
        lambda: streamrank(path, "standings").seconds,
        lambda: streamrank(path, "--help").seconds,
        lambda: python(workload.folder, "-c", IMPORTS).seconds,
        lambda: python(workload.folder, "-c", "").seconds,
        rounds=PROCESS_RUNS,
    )
    for name, seconds in zip(("add", "standings", "--help"), ours, strict=True):
        work = f"`streamrank {name}`, the whole process"
        yield beside(work, seconds, "importing NumPy and SciPy", imports, f"Python: {duration(bare)}")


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
    yield promised(
        f"{label}, over a cold solve's", (engine.meter.entries - cold) / added / cold, 0.25, "{:.2%}".format
    )
    yield promised("The same: matrices rebuilt", engine.builds - builds, 0, str)
