"""A worker that dies, a fit that is stopped, and an output that is whole or absent."""

import os
import signal

import fsspec
import pandas as pd
import psutil
import pytest

import streamrank
from streamrank import InputError, StreamrankError
from streamrank import _policy as policy
from streamrank._archive import cluster as clusters
from streamrank._archive.store import Checkpoint
from tests.archive.archives import assert_same, duels, standings_in, written
from tests.archive.conftest import Immediate


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """Too small to be tuned, which these tests have no need of."""
    return written(duels(40, 190, scores=False), tmp_path_factory.mktemp("archive"))


@pytest.fixture(autouse=True)
def few_samples(monkeypatch):
    monkeypatch.setattr(policy, "MOST_SAMPLES", 8)
    monkeypatch.setattr(policy, "SAVE_EVERY_ITERATIONS", 4)


@pytest.fixture
def undisturbed(archive, in_process, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(clusters, "Cluster", Immediate)
        streamrank.fit(archive, out=tmp_path / "undisturbed", cluster=in_process, partitions=2)
    return tmp_path / "undisturbed"


def test_killing_a_worker_in_mid_solve_changes_nothing(archive, undisturbed, tmp_path):
    """With a real scheduler and worker processes, which `fit` starts itself."""
    ours, killed, listening = psutil.Process(), [], set()
    earlier, threads = set(ours.children()), os.environ.get("OMP_NUM_THREADS")

    def kill(label, done, total):
        """Both workers at once, whose tasks must go to their replacements, and later one."""
        if label == "Solving" and done in (1, 5):
            workers = [
                each for each in set(ours.children()) - earlier - set(killed) if each.net_connections()
            ]
            sockets = [each for process in [ours, *workers] for each in process.net_connections()]
            listening.update(each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN)
            for worker in workers if done == 1 else [min(workers, key=psutil.Process.create_time)]:
                worker.send_signal(signal.SIGKILL)
                killed.append(worker)

    report = streamrank.fit(archive, out=tmp_path / "out", workers=2, partitions=2, progress=kill)
    assert len(killed) == 3 and not any(each.is_running() for each in killed) and not report.resumed
    assert_same(standings_in(tmp_path / "out"), standings_in(undisturbed), 1e-9, 1e-9)
    pd.testing.assert_frame_equal(
        *(pd.read_parquet(out / "history") for out in (tmp_path / "out", undisturbed))
    )
    assert listening == {"127.0.0.1"} and os.environ.get("OMP_NUM_THREADS") == threads


def test_a_fit_that_is_stopped_again_and_again_resumes(archive, undisturbed, quick, tmp_path):
    out, live, seen = tmp_path / "out", tmp_path / "live.db", []
    stops = [
        ("Sorting by time", 0),
        ("Building the tracks", 0),
        ("Solving", 5),
        ("Sampling the errors", 1),
        ("Writing the history", 0),
        ("Starting the live league", 0),
    ]

    def stop(label, done, total):
        seen.append(step := (label.partition(" (")[0], done))
        if step in stops[:1]:
            stops.pop(0)
            raise KeyboardInterrupt

    for _ in range(len(stops)):
        with pytest.raises(KeyboardInterrupt):
            streamrank.fit(archive, out=out, cluster=quick, partitions=2, into=live, progress=stop)
        assert not out.exists() and not live.exists()
    assert seen.count(("Reading", 0)) == 1 and seen.count(("Solving", 0)) == 2
    seen.clear()
    assert streamrank.fit(archive, out=out, cluster=quick, partitions=2, into=live, progress=stop).resumed
    assert [label for label, _ in seen] == ["Joining the cluster", "Starting the live league"]
    assert_same(standings_in(out), standings_in(undisturbed), 1e-3, 1e-3)
    assert sorted(os.listdir(tmp_path)) == ["live.db", "out", "undisturbed"]
    assert sorted(os.listdir(out)) == ["fit.json", "history", "standings.parquet"]


def test_workers_too_small_for_the_standings_are_told_so_before_any_solve(
    archive, quick, tmp_path, monkeypatch
):
    seen = []
    with monkeypatch.context() as patch, pytest.raises(StreamrankError, match=r"all 40 competitors.* 61GB"):
        patch.setattr(policy, "STANDINGS_BYTES_PER_COMPETITOR", 10**9)
        patch.setattr(Immediate, "memory_per_worker", lambda _: 39e9)
        streamrank.fit(
            archive, out=tmp_path / "out", cluster=quick, progress=lambda *step: seen.append(step[0])
        )
    assert "Solving" not in seen
    assert streamrank.fit(archive, out=tmp_path / "out", cluster=quick).resumed


def test_a_checkpoint_is_not_used_once_a_file_has_changed(quick, tmp_path, monkeypatch):
    (file := tmp_path / "games.csv").write_text("a,b,winner\nAda,Bo,a\n")
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(Checkpoint, "publish", lambda _: 1 / 0)
        streamrank.fit(file, out=tmp_path / "out", cluster=quick)
    file.write_text("a,b,winner\nAda,Bo,b\n")
    report = streamrank.fit(file, out=tmp_path / "out", cluster=quick)
    assert not report.resumed and report.leaders[0].name == "Bo"
    assert sorted(os.listdir(tmp_path)) == ["games.csv", "out"]


def test_files_and_output_may_be_wherever_fsspec_reaches(quick, tmp_path):
    fs, root = fsspec.filesystem("memory"), f"/{tmp_path.name}"
    fs.pipe({f"{root}/games/{name}": b"a,b,winner\nAda,Bo,a\n" for name in ("1.csv", "2.csv", "3.txt")})
    paths = {"out": f"memory:/{root}/out", "cluster": quick}
    assert streamrank.fit(f"memory:/{root}/games/*.csv", **paths).matches == 2
    assert standings_in(paths["out"]).games.to_dict() == {"Ada": 2, "Bo": 2}
    assert not fs.find(f"{root}/out.partial") and len(fs.find(f"{root}/out")) == 3
    with pytest.raises(InputError, match="not an empty folder"):
        streamrank.fit(f"memory:/{root}/games", **paths)
    fs.rm(root, recursive=True)
