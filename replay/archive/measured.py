"""One fit on local workers, in a process of its own, which prints what Dask has counted."""

import json
import resource
import statistics
import sys
import time
from collections import Counter
from itertools import pairwise
from typing import Any

import streamrank
from streamrank._archive.cluster import connected

SPREAD = 200
"""The simulation's own. Pairing by true skill hides it from tuning, and a small one makes the solves easy."""


def _peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def _counts(dask_worker: Any) -> tuple[int, int, int]:
    return (
        dask_worker.transfer_outgoing_bytes_total,
        dask_worker.data.spilled_total.disk,
        dask_worker.state.executed_count,
    )


class _Watch:
    """A progress callback that times the steps, and reads the workers' counters at each iteration."""

    def __init__(self, client: Any) -> None:
        self.client, self.step, self.since = client, "", time.perf_counter()
        self.seconds: dict[str, float] = {}
        self.iterations: Counter[str] = Counter()
        self.readings: list[list[float]] = []  # at each iteration of the main solve
        self.spilled = 0

    def __call__(self, label: str, done: int, total: int | None) -> None:
        now, step = time.perf_counter(), label.partition(" (")[0]
        self.seconds[self.step] = self.seconds.get(self.step, 0.0) + now - self.since
        self.step, self.since = step, now
        self.iterations[step] += total is None
        counts = self.client.run(_counts, on_error="ignore").values()  # a worker may be restarting
        sent, spilled, tasks = map(sum, zip((0, 0, 0), *counts, strict=True))
        self.spilled = max(self.spilled, spilled)
        if step == "Solving":
            self.readings.append([sent, tasks, now])

    def each_iteration(self) -> list[float]:
        """Bytes, tasks and seconds. The median leaves out the iterations that end one of Newton's steps."""
        return [
            statistics.median(b - a for a, b in pairwise(column))
            for column in zip(*self.readings, strict=True)
        ]


def main(archive: str, out: str, workers: int, memory: int, partitions: int) -> None:
    with connected(None, workers, memory, None) as cluster:
        client, watch = cluster.client, _Watch(cluster.client)
        report = streamrank.fit(
            archive,
            out=out,
            cluster=client,
            config={"spread": SPREAD},
            partitions=partitions or None,
            progress=watch,
        )
        watch("", 0, 0)
        peaks = client.run(_peak_bytes)
        found = {
            "partitions": report.partitions,
            "settings": report.settings,
            "worker_peaks": sorted(peaks.values()),
            "lost_workers": len(set(cluster.workers) - set(peaks)),
            "spilled": watch.spilled,
            "each_iteration": watch.each_iteration(),
            "steps": {
                step: [seconds, watch.iterations[step]] for step, seconds in watch.seconds.items() if step
            },
        }
    print(json.dumps(found))


if __name__ == "__main__":
    from replay.archive import measured  # under its own name, by which the workers find its functions

    measured.main(sys.argv[1], sys.argv[2], *map(int, sys.argv[3:]))
