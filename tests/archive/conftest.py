import logging

import pytest

pytest.importorskip("distributed", reason='needs the extra "cluster"')

from distributed import Client, LocalCluster

from streamrank._archive import cluster as clusters


class Immediate(clusters.Cluster):
    """Runs each task as it is given. Dask takes some milliseconds over one, and a fit has thousands."""

    def task(self, partition, function, *arguments, **named):
        return Done(function(*map(value_of, arguments), **{k: value_of(v) for k, v in named.items()}))

    def exchange(self, cut, *columns, count):
        rows = list(zip(*columns, strict=True))
        return [[self.task(0, cut, *row, partition) for row in rows] for partition in range(count)]

    def gather(self, remotes, label=""):
        if label:
            self.report(label, 0, len(remotes))
        return value_of(list(remotes))


class Done:
    def __init__(self, value):
        self.value = value


def value_of(argument):
    if type(argument) is list:
        return list(map(value_of, argument))
    return argument.value if isinstance(argument, Done) else argument


@pytest.fixture(scope="package")
def in_process():
    """A scheduler and a worker in this process, so that they see its thresholds and its memory://."""
    quiet = {"scheduler_kwargs": {"dashboard": False}, "silence_logs": logging.CRITICAL}
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local, **quiet) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def quick(in_process, monkeypatch):
    """A cluster on which only the reading and the shuffles go through Dask."""
    monkeypatch.setattr(clusters, "Cluster", Immediate)
    return in_process
