"""The connection itself: the name that SQLite is given, the file's identity, and waiting."""

import os
import sqlite3
import threading
from contextlib import closing
from pathlib import Path, PurePosixPath, PureWindowsPath

import pytest

from streamrank import League, StoreError
from streamrank._store.database import Database
from streamrank._store.file import uri
from tests.league.samples import run_sql


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        (PureWindowsPath(r"\\server\share\club.db"), "file:////server/share/club.db"),
        (PureWindowsPath(r"C:\My club\50%.db"), "file:///C:/My%20club/50%25.db"),
        (PureWindowsPath(r"\\?\C:\club.db"), "file:%5C%5C%3F%5CC%3A%5Cclub.db"),
        (PurePosixPath("/srv/#1?é.db"), "file:///srv/%231%3F%C3%A9.db"),
    ],
)
def test_a_uri_never_has_a_host(path, expected):
    assert uri(path, "mode=rw") == f"{expected}?mode=rw"


@pytest.mark.skipif(os.name != "posix", reason="elsewhere two slashes name another machine")
def test_sqlite_takes_the_uri_of_a_share(tmp_path):
    share = PureWindowsPath(f"/{tmp_path}/club.db")
    assert share.drive
    with closing(sqlite3.connect(uri(share, "mode=rwc"), uri=True)):
        assert os.listdir(tmp_path) == ["club.db"]


def start(path: Path):
    with League(path) as league:
        league.add("Ada", "Bo")
    return path.stat().st_dev, path.stat().st_ino


@pytest.mark.skipif(os.name != "posix", reason="elsewhere an open file cannot be removed")
def test_identity_and_openings_follow_a_replaced_file(tmp_path):
    seen = []
    with closing(Database(tmp_path / "club.db")) as database, closing(Database(None)) as memory:
        memory.begin_read()
        assert (database.identity, memory.identity) == (None, None)
        for _ in range(2):
            identity = start(tmp_path / "club.db")
            for begin in (database.begin_read, database.begin_write):
                begin()
                seen.append(database.openings)
                assert database.identity == identity
                database.end()
            for file in tmp_path.iterdir():
                file.unlink()
    assert seen[0] == seen[1] != seen[2] == seen[3]


@pytest.mark.parametrize("mode", ["NORMAL", "EXCLUSIVE"])
def test_a_writer_can_be_told_to_stop_waiting(tmp_path, mode):
    start(tmp_path / "club.db")
    with closing(Database(tmp_path / "club.db")) as database:
        with closing(sqlite3.connect(tmp_path / "club.db", isolation_level=None)) as other:
            other.execute(f"PRAGMA locking_mode = {mode}")
            other.execute("BEGIN IMMEDIATE")
            threading.Timer(0.05, database.stop_waiting).start()
            with pytest.raises(StoreError, match="not made: streamrank is stopping"):
                database.begin_write()
        database.begin_write()
        assert database.connection.in_transaction


def test_a_league_that_was_taken_out_of_wal_mode_is_read_and_then_put_back(tmp_path):
    start(tmp_path / "club.db")
    run_sql(tmp_path / "club.db", "PRAGMA journal_mode = DELETE")
    with League(tmp_path / "club.db") as reader, League(tmp_path / "club.db") as writer:
        assert reader.info().matches == writer.info().matches == 1
        writer.undo()
        assert reader.info().matches == 0
    assert run_sql(tmp_path / "club.db", "PRAGMA journal_mode") == [("wal",)]
