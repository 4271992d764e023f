"""Dask's scheduler and workers: starting or joining them, and giving them tasks by partition."""

import ctypes
import logging
import math
import os
import threading
import uuid
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from importlib.metadata import PackageNotFoundError, version
from itertools import count
from typing import Any

import dask
import pyarrow
from dask.highlevelgraph import HighLevelGraph, MaterializedLayer
from dask.system import CPU_COUNT
from dask.task_spec import List, Task, TaskRef
from distributed import Client, Future, KilledWorker, LocalCluster, as_completed

from streamrank._engine.jobs import load_kernels
from streamrank._errors import InputError, StreamrankError, UnsolvableError
from streamrank._reports.progress import Progress

_WAIT_SECONDS, _RESCUE_SECONDS = 60, 1
_LIBRARY_BYTES = 400 * 10**6  # what a worker takes before it holds any data
_LOCAL = {
    # A stolen task would drag its whole partition after it.
    "distributed.scheduler.work-stealing": False,
    # A paused worker of one thread frees nothing more, so the fit would hang. One that is restarted does.
    "distributed.worker.memory.pause": False,
    # Dask spills what it holds past 60%. Past this share of the whole process, it spills all that it can.
    "distributed.worker.memory.spill": 0.8,
    # Nobody can look at the profile, as there is no dashboard.
    "distributed.worker.profile.enabled": False,
    # By default the allocator hands back every freed vector, and its successor must be paged in again.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": 2**27,
    "distributed.nanny.pre-spawn-environ.MALLOC_MMAP_THRESHOLD_": 2**25,
    # Arrow's own allocator would keep what reading has freed from the solver.
    "distributed.nanny.pre-spawn-environ.ARROW_DEFAULT_MEMORY_POOL": "system",
}


class Remote:
    """A task's result. The cluster keeps it for as long as this object lives."""

    __slots__ = ("__weakref__", "future", "key")

    def __init__(self, key: tuple[str, int]) -> None:
        self.key = key
        self.future: Future | None = None


class Cluster:
    """Tasks collect until a result is asked for, and then go to the scheduler as one graph."""

    def __init__(self, client: Client, progress: Progress | None) -> None:
        self.client = client
        self.report: Progress = progress or (lambda *_: None)
        self.is_compiled = False  # workers are to load the compiled kernels
        self.workers = sorted(client.nthreads())  # partition n belongs on the nth, counting round
        self._token, self._numbers = uuid.uuid4().hex[:8], count()
        self._graph: dict[Any, Task] = {}
        self._places: dict[Any, int] = {}
        self._made: list[weakref.ref[Remote]] = []
        self._used: list[Future] = []  # the graph's inputs, which must outlive their last `Remote`

    def task(self, partition: int, function: Callable[..., Any], *arguments: Any, **named: Any) -> Remote:
        """An argument may be a `Remote` or a list of them. The function must not change its arguments."""
        remote = Remote((f"{function.__name__.strip('_')}-{self._token}", next(self._numbers)))
        given, keywords = map(self._reference, arguments), {k: self._reference(v) for k, v in named.items()}
        self._graph[remote.key] = Task(remote.key, _call, self.is_compiled, function, *given, **keywords)
        self._places[remote.key] = partition
        self._made.append(weakref.ref(remote))
        return remote

    def map(self, function: Callable[..., Any], *columns: Sequence[Any], **shared: Any) -> list[Remote]:
        """A task for each partition, with its item of each column and the shared keywords."""
        rows = enumerate(zip(*columns, strict=True))
        return [self.task(partition, function, *row, **shared) for partition, row in rows]

    def exchange(self, cut: Callable[..., Any], *columns: Sequence[Any], count: int) -> list[list[Any]]:
        """For each of `count` partitions, a piece from every source: `cut(*the source's items, partition)`.

        A piece is cut where its source is, so Dask moves only the piece. Each list is for one task to take.
        """
        sources = list(enumerate(zip(*columns, strict=True)))

        def piece(source: int, row: tuple[Any, ...], partition: int) -> Any:
            if (source - partition) % len(self.workers):
                return self.task(source, cut, *row, partition)
            return Task(None, cut, *map(self._reference, row), partition)  # within the task that takes it

        return [[piece(source, row, partition) for source, row in sources] for partition in range(count)]

    def _reference(self, argument: Any) -> Any:
        if isinstance(argument, Remote):
            if argument.future is not None:
                self._used.append(argument.future)
            return TaskRef(argument.key)
        if type(argument) is list and argument and isinstance(argument[0], Remote | Task):
            return List(*map(self._reference, argument))
        return argument

    def gather(self, remotes: Sequence[Remote], label: str = "") -> list[Any]:
        """With a label, this ends a step, whose progress is reported as they finish."""
        self._submit()
        return self.results([remote.future for remote in remotes], label)

    def result(self, remote: Remote) -> Any:
        return self.gather([remote])[0]

    def results(self, futures: Sequence[Any], label: str = "") -> list[Any]:
        if label:
            self.report(label, 0, len(futures))
            for done, future in enumerate(as_completed(futures, loop=self.client.loop), 1):
                if future.status == "error":
                    future.result()
                self.report(label, done, len(futures))
            self.client.run(release_memory, on_error="ignore")
        return self.client.gather(list(futures))

    def _submit(self) -> None:
        wanted = [remote for made in self._made if (remote := made()) is not None]
        if wanted:
            self._replace_lost_workers()
            places = {key: [self.workers[n % len(self.workers)]] for key, n in self._places.items()}
            # The places are only wishes, so Dask is free to do a lost worker's tasks elsewhere.
            wishes = {"workers": places.get, "allow_other_workers": True}
            graph = HighLevelGraph(
                {self._token: MaterializedLayer(self._graph, wishes)}, {self._token: set()}
            )
            futures = self.client.get(graph, [remote.key for remote in wanted], sync=False)
            for remote, future in zip(wanted, futures, strict=True):
                remote.future = future
        self._graph, self._places, self._made, self._used = {}, {}, [], []

    def _replace_lost_workers(self) -> None:
        """A new worker takes a lost one's place. Until there is one, the least burdened stands in."""
        alive = sorted(self.client.nthreads())
        for place, worker in enumerate(self.workers if alive else ()):
            has_idle = not set(alive).issubset(self.workers)
            if worker not in alive or (has_idle and worker in self.workers[:place]):
                self.workers[place] = min(alive, key=self.workers.count)

    def memory_per_thread(self) -> float:
        """What is left for data, on the worker that has least."""
        return min(room / threads for room, threads in self._rooms())

    def memory_per_worker(self) -> float:
        return min(room for room, _ in self._rooms())

    def _rooms(self) -> list[tuple[float, int]]:
        """A worker that is lost just now is left out."""
        return list(self.client.run(_room_and_threads, on_error="ignore").values()) or [(math.inf, 1)]


def _call(is_compiled: bool, function: Callable[..., Any], *arguments: Any, **named: Any) -> Any:
    """Every task runs through this, so that a worker which joins late loads the kernels too."""
    if is_compiled:
        load_kernels()
    try:
        return function(*arguments, **named)
    except UnsolvableError as error:
        raise StreamrankError(str(error)) from None  # which, unlike it, can be sent to the driver


def release_memory() -> None:
    """Gives freed memory back. Dask would count it as taken, and Python objects cannot use it."""
    pyarrow.default_memory_pool().release_unused()
    with suppress(OSError, AttributeError, TypeError):  # only glibc has this
        ctypes.CDLL(None).malloc_trim(0)


def _room_and_threads(dask_worker: Any) -> tuple[float, int]:
    limit = dask_worker.memory_manager.memory_limit or math.inf
    return max(limit - _LIBRARY_BYTES, limit / 4), dask_worker.state.nthreads


@contextmanager
def connected(
    address: Any, workers: int | None, memory: int | None, progress: Progress | None
) -> Iterator[Cluster]:
    """To a scheduler's address or through a `Client`, or else to local workers that last as long."""
    if progress:
        progress("Starting the workers" if address is None else "Joining the cluster", 0, None)
    with ExitStack() as stack:
        if address is None:
            stack.enter_context(dask.config.set(_LOCAL))
            stack.enter_context(_environment_kept())
            address = stack.enter_context(_local_cluster(workers or max(CPU_COUNT, 2), memory))
        client = address if isinstance(address, Client) else stack.enter_context(_client(address))
        try:
            client.wait_for_workers(workers or 1, timeout=_WAIT_SECONDS)
        except TimeoutError:
            raise StreamrankError(
                f"The cluster has {len(client.nthreads())} workers after {_WAIT_SECONDS} seconds, and "
                f"{workers or 1} are wanted. Start more with: dask worker {client.scheduler.address}"
            ) from None
        _check_versions(client)
        stack.enter_context(_stranded_tasks_rescued(client))
        try:
            yield Cluster(client, progress)
        except KilledWorker:
            raise StreamrankError(
                "Workers keep dying at one step, most likely for lack of memory. Give each more, or pass "
                "more --partitions. The same command resumes from the checkpoint."
            ) from None
        except Exception:
            if client.status == "running":
                raise
            raise StreamrankError(
                "The connection to the scheduler was lost. The same command resumes from the checkpoint."
            ) from None


@contextmanager
def _stranded_tasks_rescued(client: Client) -> Iterator[None]:
    """A task that found no worker at all waits for the one it wished for, though others have come since."""
    is_over = threading.Event()

    def watch() -> None:
        while not is_over.wait(_RESCUE_SECONDS):
            with suppress(Exception):  # the fit's own calls report a lost scheduler
                client.run_on_scheduler(_place_stranded_tasks)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        is_over.set()


def _place_stranded_tasks(dask_scheduler: Any) -> None:
    stranded = [task.key for task in dask_scheduler.unrunnable if task.loose_restrictions]
    if stranded and dask_scheduler.running:
        dask_scheduler.transitions(dict.fromkeys(stranded, "processing"), f"stranded-{uuid.uuid4().hex}")


@contextmanager
def _environment_kept() -> Iterator[None]:
    """Dask gives workers their variables by setting them in this process."""
    names = "PYTHONHASHSEED", *dask.config.get("distributed.nanny.pre-spawn-environ")
    before = {name: os.environ.get(name) for name in names}
    try:
        yield
    finally:
        for name, value in before.items():
            os.environ.pop(name, None)
            os.environ.update({} if value is None else {name: value})


def _local_cluster(workers: int, memory: int | None) -> LocalCluster:
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        memory_limit=memory or "auto",
        host="127.0.0.1",
        scheduler_port=0,
        # The scheduler serves its health checks even without a dashboard, by default on a fixed port.
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
        # Ctrl-C reaches every process of the terminal. Left to the driver, it brings no worker's traceback.
        preload=["import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)"],
    )


def _client(address: Any) -> Client:
    try:
        return Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Give its address, such as "
            "tcp://scheduler:8786, or leave --cluster out to use local workers."
        ) from None


def _check_versions(client: Client) -> None:
    """Tasks name our functions, which the scheduler must be able to import as well as the workers."""
    ours, versions = version("streamrank"), client.run(version, "streamrank", on_error="return")
    try:
        versions[client.scheduler.address] = client.run_on_scheduler(version, "streamrank")
    except PackageNotFoundError:
        versions[client.scheduler.address] = None
    for address, theirs in versions.items():
        if theirs != ours:
            found = f"streamrank {theirs}" if isinstance(theirs, str) else "no streamrank"
            raise StreamrankError(
                f'The process at {address} has {found}. Install {ours} there, with the extra "cluster".'
            )
