"""The steps of a fit, in order. Each is skipped if the checkpoint has it."""

import hashlib
import json
import math
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from importlib.metadata import version
from typing import Any

import numpy as np

from streamrank import _policy as policy
from streamrank._archive import error_bars, handover, output, reading, shuffling, tuning, wild
from streamrank._archive.building import build
from streamrank._archive.cluster import Cluster, connected
from streamrank._archive.estimates import Estimates, estimated
from streamrank._archive.files import File, files_in, located
from streamrank._archive.matches import Archive, partitioned
from streamrank._archive.options import Options
from streamrank._archive.store import REPORT_FILE, STANDINGS_FILE, Checkpoint, Store
from streamrank._archive.system import DistributedSystem, Loaded
from streamrank._engine.jobs import load_kernels
from streamrank._engine.solving import tightening
from streamrank._errors import InputError, StreamrankError
from streamrank._kernels.loading import LOADING, loader
from streamrank._model.designs import design_of
from streamrank._model.rules import Tuning
from streamrank._model.settings import Settings
from streamrank._records.times import format_time
from streamrank._reports.archive import FitReport
from streamrank._reports.ratings import Standing
from streamrank._reports.rows import Rows
from streamrank._reports.tables import plain


def run(options: Options) -> FitReport:
    began = time.perf_counter()
    out, label = _vacant(options.out)
    if options.into is not None:
        handover.check_new(options.into)
    files = files_in(options.paths, options.ignore, out.root)
    with _writing_to(label):
        checkpoint = Checkpoint(out.fs, out.root, _fingerprint(files, options))
    try:
        with connected(options.cluster, options.workers, options.memory, options.progress) as cluster:
            _check_shared(cluster, checkpoint.store, label)
            archive, estimates, report = _fit(cluster, checkpoint, files, options)
            report = replace(report, out=label, seconds=round(time.perf_counter() - began, 1))
            _publish(archive, estimates, report)
    except BaseException as error:
        # After a bad row the files must change, and their checkpoint is then of no use.
        has_work = checkpoint.is_resumed or checkpoint.get("sorted")
        if not checkpoint.get("rows") or (isinstance(error, InputError) and not has_work):
            checkpoint.remove()
        raise
    checkpoint.remove(others=True)
    return report


def _publish(archive: Archive, estimates: Estimates, report: FitReport) -> None:
    with archive.checkpoint.store.writing(f"output/{REPORT_FILE}") as file:
        file.write(json.dumps(plain(report), indent=2).encode())
    with ExitStack() as stack:
        if report.into is not None:
            archive.cluster.report("Starting the live league", 0, None)
            stack.enter_context(handover.new_league(report.into, archive, estimates, report.effects))
        with _writing_to(report.out):
            archive.checkpoint.publish()


@contextmanager
def _writing_to(label: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"{label} can't be written: {reason}. Mend that, or choose another place.") from None


def _vacant(given: Any) -> tuple[Store, str]:
    """The output's folder, and its label."""
    fs, path, label = located(given, "The output")
    is_local = Store(fs, path).is_local
    out = Store(fs, os.path.realpath(path) if is_local else path.rstrip("/"))
    if is_local and (os.path.ismount(out.root) or out.root == os.getcwd()):
        raise InputError(f"The output takes the place of {label}, which must stay. Name a new folder in it.")
    with _writing_to(label):
        if not is_local and fs.exists(f"{out.root}.partial"):
            # Without a rename, a fit that was stopped as it published may have left all but the standings.
            is_taken = fs.exists(out.path(STANDINGS_FILE))
        else:
            is_taken = fs.isfile(out.root) or (fs.isdir(out.root) and fs.ls(out.root))
    if is_taken:
        raise InputError(
            f"{label} is not an empty folder, and fit replaces nothing. Remove it, or choose another."
        )
    return out, label


def _fingerprint(files: list[File], options: Options) -> str:
    """Of all that the saved steps depend on."""
    inputs = [(file.path, file.version, file.columns, file.constants) for file in files]
    given = version("streamrank"), inputs, options.rules.to_json(), options.skip_bad, options.partitions
    return hashlib.blake2b(json.dumps(given, sort_keys=True).encode(), digest_size=8).hexdigest()


def _check_shared(cluster: Cluster, store: Store, label: str) -> None:
    for worker, sees in cluster.client.run(_sees, store).items():
        if not sees:
            raise InputError(
                f"The worker at {worker} can't see the folder beside {label}. Give --out a place that every "
                "worker shares, such as a network folder or a bucket."
            )


def _sees(store: Store) -> bool:
    store.fs.invalidate_cache()
    return store.fs.exists(store.path("steps.json"))


def _fit(
    cluster: Cluster, checkpoint: Checkpoint, files: list[File], options: Options
) -> tuple[Archive, Estimates, FitReport]:
    store = checkpoint.store
    read = reading.Read(
        *checkpoint.once("rows", lambda: reading.read(cluster, store, files, options.skip_bad))
    )
    count = checkpoint.once("partitions", lambda: options.partitions or _partitions(cluster, read))
    checkpoint.once("ids", lambda: shuffling.check_ids(cluster, store, read, files, count))
    if loader.is_wanted_for(read.rows):
        # First here, so that local workers find them in the cache and do not each compile them.
        cluster.report(LOADING, 0, None)
        load_kernels()
        cluster.is_compiled = True
    archive = partitioned(cluster, checkpoint, read, count)
    _check_room_for_standings(cluster, archive)
    usual = wild.without_wild(archive)
    tuned = checkpoint.once(
        "tuning", lambda: (found := tuning.tune(archive, usual.archive, options.rules)) and found.to_json()
    )
    store.remove("static-")
    settings = Settings(replace(options.rules, tuned=tuned and Tuning.from_json(tuned)))
    estimates = _solved(archive, settings)
    written = output.write(archive, estimates)
    report = FitReport(
        out="",
        files=len(files),
        matches=archive.matches,
        duplicates=read.rows - archive.matches,
        skipped=read.skipped,
        problems=read.problems,
        warnings=list(wild.slips(usual, read, files, settings.idle)),
        competitors=int(archive.firsts[-1]),
        pools=written["pools"],
        now=None if read.latest is None else format_time(read.latest),
        preset=settings.preset.name,
        settings=dict(sorted(settings.given.items())),
        effects=handover.effects_of(archive, estimates),
        leaders=Rows((Standing(**fields) for fields in written["leaders"]), Standing),
        workers=len(cluster.workers),
        partitions=count,
        resumed=checkpoint.is_resumed,
        seconds=0.0,
        into=options.into,
    )
    return archive, estimates, report


def _partitions(cluster: Cluster, read: reading.Read) -> int:
    """As few as fit in the workers' memory, and as many for each worker."""
    room = cluster.memory_per_thread() / policy.PARTITION_BYTES_PER_ENTRY
    workers = len(cluster.workers)
    count = workers * math.ceil(read.entries / min(room, policy.LARGEST_PARTITION) / workers)
    return max(min(count, read.rows // policy.SMALLEST_PARTITION), 1)


def _check_room_for_standings(cluster: Cluster, archive: Archive) -> None:
    """More partitions do not help there, so it is better said now than after the solves."""
    competitors = int(archive.firsts[-1])
    needed = competitors * policy.STANDINGS_BYTES_PER_COMPETITOR
    if needed > cluster.memory_per_worker():
        raise StreamrankError(
            f"One worker puts all {competitors:,} competitors in order, and these workers are too small for "
            f"that. Give each at least {math.ceil(1 + 1.5 * needed / 1e9)}GB, with fewer of them if need be. "
            "The same command then resumes from the checkpoint."
        )


def _solved(archive: Archive, settings: Settings) -> Estimates:
    """The workers are rid of the network once this returns."""
    built = build(archive, settings, "final")
    dynamics = design_of(archive.outline.table(), settings).dynamics
    system = DistributedSystem(Loaded.of(archive, built), "positions", dynamics)
    tolerance = policy.CLOSE_TOLERANCE if archive.matches < policy.LOOSE_FROM else policy.LOOSE_TOLERANCE
    positions = system.solve(tolerance * tightening(np.array([built.stiffest])))
    estimates = estimated(archive, system, positions, settings)
    archive.checkpoint.once(
        "variances", lambda: error_bars.save_variances(archive, system, positions, estimates)
    )
    return estimates
