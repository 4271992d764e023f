"""Backups of damaged leagues, and what a killed writer of a file leaves behind."""

import multiprocessing
import os
import shutil
import signal
import sqlite3

import pytest

from streamrank import League, StoreError
from streamrank._files import whole_file
from streamrank._store.database import Database
from tests.league.samples import EVERY_SHAPE, run_sql, season

PAGE_BYTES = 4096
KEPT = ("matches", "events", "cursors", "_sqlite_migrations")
CACHE = ("snapshot", "snapshot_chunks", "patches")


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    path = tmp_path_factory.mktemp("sound") / "club.db"
    with League(path) as league:
        league.replay(season(150, ids=True))
        league._feed(EVERY_SHAPE, ("results", "120"))
        league.void("final")
    run_sql(path, "CREATE TABLE spare AS SELECT zeroblob(20000)", "DROP TABLE spare")
    return path


def with_zeroed_page(sound, folder, page):
    path = shutil.copy(sound, folder / "club.db")
    with open(path, "r+b") as file:
        file.seek((page - 1) * PAGE_BYTES)
        file.write(bytes(PAGE_BYTES))
    return path


def root_of(path, name):
    return run_sql(path, f"SELECT rootpage FROM sqlite_master WHERE name = '{name}'")[0][0]


def log_of(path):
    schema = run_sql(path, "SELECT type, name, sql FROM sqlite_master ORDER BY name")
    return schema, [run_sql(path, f"SELECT * FROM {table}") for table in KEPT]


@pytest.mark.parametrize("part", [*CACHE, "free pages"])
def test_a_damaged_cache_is_left_out_of_a_backup(sound, tmp_path, part):
    page = root_of(sound, part) if part in CACHE else int.from_bytes(sound.read_bytes()[32:36])
    copy = tmp_path / "copy.db"
    with League(with_zeroed_page(sound, tmp_path, page)) as league:
        league.backup(copy)
    assert sorted(os.listdir(tmp_path)) == ["club.db", "copy.db"]
    assert run_sql(copy, "PRAGMA integrity_check") == [("ok",)]
    assert run_sql(copy, "PRAGMA journal_mode") == [("wal",)]
    assert log_of(copy) == log_of(sound)
    assert not any(run_sql(copy, f"SELECT * FROM {table}") for table in CACHE)
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        run_sql(copy, "DELETE FROM matches")
    with League(copy) as league:
        league.add("Ada", "Bo")
        assert league.check().ok


def test_whichever_page_is_zeroed_a_backup_is_sound_or_the_league_is_called_damaged(sound, tmp_path):
    expected, outcomes = log_of(sound), set()
    for page in range(2, sound.stat().st_size // PAGE_BYTES + 1):
        copy = tmp_path / f"copy-{page}.db"
        try:
            with League(with_zeroed_page(sound, tmp_path, page)) as league:
                league.backup(copy)
        except StoreError as error:
            assert "club.db is damaged" in str(error)
        else:
            assert (run_sql(copy, "PRAGMA integrity_check"), log_of(copy)) == ([("ok",)], expected)
        outcomes.add(copy.exists())
    assert outcomes == {True, False}
    assert not list(tmp_path.glob("*.partial*"))


def test_a_sound_league_is_copied_with_its_cache(sound, tmp_path):
    with League(sound) as league:
        league.backup(tmp_path / "copy.db")
    for query in ("SELECT * FROM snapshot", "PRAGMA journal_mode"):
        assert run_sql(tmp_path / "copy.db", query) == run_sql(sound, query) != []


def die(*arguments):
    os.kill(os.getpid(), signal.SIGKILL)


def die_in_backup(sound, target):
    Database.confirm_read = die
    League(sound).backup(target)


def die_in_export(sound, target):
    with whole_file(str(target)):
        die()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and kill -9")
@pytest.mark.parametrize("work", [die_in_backup, die_in_export])
def test_the_next_backup_clears_what_a_killed_writer_left(sound, tmp_path, work):
    process = multiprocessing.get_context("fork").Process(target=work, args=(sound, tmp_path / "monday.db"))
    process.start()
    process.join()
    assert [path.suffix for path in tmp_path.iterdir()] == [".partial"]
    for name in (
        "tuesday.db.0123abcd.partial",
        "tuesday.db.0123abcd.partial-journal",
        "film.0123abcd.partial",
    ):
        (tmp_path / name).touch()
    with League(sound) as league:
        league.backup(tmp_path / "tuesday.db")
    assert sorted(os.listdir(tmp_path)) == ["film.0123abcd.partial", "tuesday.db"]


def test_a_file_that_is_still_being_written_is_spared(sound, tmp_path):
    target = tmp_path / ("long" * 60)
    with whole_file(str(target)) as slow, League(sound) as league:
        league.backup(tmp_path / "copy.db")
        with whole_file(str(target)) as quick:
            quick.write("first")
        slow.write("second")
    assert (target.read_text(), len(os.listdir(tmp_path))) == ("second", 2)
