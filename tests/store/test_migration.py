"""A league in an earlier format is read as it lies, and migrated by its first write."""

import json
import multiprocessing
import os
import shutil
import tempfile
from pathlib import Path

import pytest

from streamrank import League, NotFoundError, StoreError
from streamrank._store.schema import FORMAT_VERSION
from tests.conftest import ROOT
from tests.fixtures.make_league import REPLAYED, contents
from tests.league.samples import run_sql
from tests.store.children import as_user

ORIGINAL = ROOT / "tests" / "fixtures" / "format-1.league"
STORED = json.loads(ORIGINAL.with_suffix(".json").read_text())
VOTE = {"a": "Ada", "b": "Bo", "winner": "a", "time": "2024-04-01", "cluster": "prompt 7"}

forks = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


@pytest.fixture
def path():
    with tempfile.TemporaryDirectory() as folder:  # nobody else may enter pytest's own
        yield Path(shutil.copy(ORIGINAL, folder))


def start(work, *arguments):
    process = multiprocessing.get_context("fork").Process(target=work, args=arguments)
    process.start()
    return process


def read_everything(league):
    return contents(league), league.check().ok, league.info().format_version


def test_reads_refusals_and_dry_runs_leave_the_file_as_it_is(path):
    with League(path) as league:
        assert read_everything(league) == (STORED, True, 1)
        with pytest.raises(NotFoundError):
            league.void("no such match")
        assert league.replay([VOTE], dry_run=True).added == 1
        assert read_everything(league) == (STORED, True, 1)
    assert path.read_bytes() == ORIGINAL.read_bytes()


def test_the_first_write_migrates_it_under_a_reader_that_has_it_open(path, tmp_path):
    with League(path) as reader, League(path) as writer:
        assert read_everything(reader) == (STORED, True, 1)
        id = writer.add(**VOTE).id
        assert reader.matches() == [{"id": id, **VOTE}, *STORED["matches"]]
        assert reader.info().format_version == FORMAT_VERSION
        assert writer.replay(REPLAYED).added == 0
    with League(tmp_path / "new.db") as new:
        new.init()
    schema = "SELECT name, sql FROM sqlite_master WHERE name NOT LIKE '%migrations%' ORDER BY 1"
    assert run_sql(path, schema) == run_sql(tmp_path / "new.db", schema)


def test_its_backup_opens_whole(path, tmp_path):
    with League(path) as league:
        league.backup(tmp_path / "copy.db")
    with League(tmp_path / "copy.db") as copy:
        assert contents(copy) == STORED
        assert copy.add(**VOTE).status == "added"


@pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="only root can change user")
@pytest.mark.parametrize(("folder_mode", "file_mode"), [(0o755, 0o644), (0o777, 0o644), (0o755, 0o666)])
def test_it_opens_whole_for_somebody_who_may_not_write(path, folder_mode, file_mode):
    path.parent.chmod(folder_mode)
    path.chmod(file_mode)
    with as_user(60002, lambda: League(path)) as visitor:
        assert visitor(read_everything) == (STORED, True, 1)
        with pytest.raises(StoreError, match="permissions"):
            visitor(League.add, "Ada", "Bo")
        with League(path) as owner:
            owner.add(**VOTE)
        assert visitor(League.matches)[0]["cluster"] == VOTE["cluster"]


def use_without_room(path, report):
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
    with League(path) as league:
        with pytest.raises(StoreError, match="may be full"):
            league.add(**VOTE)
        report.send(read_everything(league))


@forks
def test_it_opens_whole_on_a_full_disk(path):
    ours, theirs = multiprocessing.Pipe()
    process = start(use_without_room, path, theirs)
    assert ours.poll(60)
    assert ours.recv() == (STORED, True, 1)
    process.join()


def write_at_the_signal(path, barrier, number):
    with League(path) as league:
        league.info()
        barrier.wait(60)
        league.add(**VOTE | {"cluster": number})


@forks
def test_processes_may_race_to_migrate_it(path):
    barrier = multiprocessing.get_context("fork").Barrier(4)
    processes = [start(write_at_the_signal, path, barrier, number) for number in range(4)]
    for process in processes:
        process.join()
    assert [process.exitcode for process in processes] == [0] * 4
    with League(path) as league:
        matches = league.matches()
    assert sorted(match["cluster"] for match in matches[:4]) == ["0", "1", "2", "3"]
    assert matches[4:] == STORED["matches"]


def test_a_file_that_has_only_some_of_the_new_columns_is_read_and_then_completed(path):
    with League(path) as league:
        league.add(**VOTE)
    run_sql(path, "ALTER TABLE matches DROP COLUMN head_start")
    with League(path) as league:
        assert league.matches()[0]["cluster"] == VOTE["cluster"]
        league.add("Ada", "Bo", "11-9", head_start=3)
        assert league.matches()[0]["head_start"] == 3
