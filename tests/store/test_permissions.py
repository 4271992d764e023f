"""Leagues that a user may read but not write."""

import os
import shutil
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from streamrank import League, StoreError
from streamrank._store.database import Database
from tests.store.children import as_user, plain_client

pytestmark = pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="only root can change user")

OWNER, VISITOR = 60001, 60002


@pytest.fixture
def path():
    with tempfile.TemporaryDirectory() as folder:  # nobody else may enter pytest's own
        path = Path(folder, "club.db")
        with League(path) as league:
            league.add("Ada", "Bo")
        for owned, mode in ((path.parent, 0o755), (path, 0o644)):
            os.chown(owned, OWNER, OWNER)
            owned.chmod(mode)
        yield path


def count(league):
    return league.info().matches


def add(league):
    return league.add("Ada", "Bo").status


def add_and_close(path):
    with League(path) as league:
        return add(league)


@pytest.mark.parametrize("folder_mode", [0o755, 0o777])
def test_a_visitor_sees_each_new_result_and_never_hinders_the_owner(path, folder_mode):
    path.parent.chmod(folder_mode)
    with (
        as_user(VISITOR, lambda: League(path)) as visitor,
        as_user(OWNER, lambda: path) as command,
        as_user(OWNER, lambda: League(path)) as server,
    ):
        assert visitor(count) == 1
        with pytest.raises(StoreError, match="permissions"):
            visitor(add)
        assert visitor(count) == 1
        command(add_and_close)
        assert os.listdir(path.parent) == ["club.db"]
        assert visitor(count) == 2
        for expected in (3, 4):
            server(add)
            assert visitor(count) == expected
        server(League.close)
        assert visitor(count) == 4
        command(add_and_close)
        assert visitor(count) == 5


def test_a_visitor_reads_what_a_crashed_writer_left_in_the_wal(path):
    with as_user(VISITOR, lambda: League(path)) as visitor:
        assert visitor(League._cursor, "feed") is None
        for place in "12":
            plain_client(path, f"INSERT OR REPLACE INTO cursors VALUES ('feed', '{place}')", ending="crash")
            assert visitor(League._cursor, "feed") == place


def cursors(database):
    return database.connection.execute("SELECT * FROM cursors").fetchall()


def test_a_visitors_read_is_of_one_moment_or_is_refused(path):
    with as_user(VISITOR, lambda: Database(path)) as visitor:
        visitor(Database.begin_read)
        plain_client(path, "INSERT INTO cursors VALUES ('feed', '1')", "PRAGMA wal_checkpoint")
        with pytest.raises(StoreError, match="changed while"):
            visitor(Database.end)
        visitor(Database.begin_read)
        assert visitor(cursors) == [("feed", "1")]


def test_a_visitor_sees_a_league_that_was_copied_over_the_old_one(path, tmp_path):
    with League(tmp_path / "other.db") as other:
        other.add("Cy", "Di")
    with as_user(VISITOR, lambda: League(path)) as visitor:
        assert visitor(League.standings)[0].name == "Ada"
        shutil.copyfile(tmp_path / "other.db", path)
        assert visitor(League.standings)[0].name == "Cy"


@pytest.mark.parametrize("leftovers", [False, True])
def test_a_read_only_league_takes_writes_once_it_is_made_writable(path, leftovers):
    if leftovers:
        plain_client(path, "INSERT INTO cursors VALUES ('feed', '1')", ending="crash")
    for file in path.parent.iterdir():
        file.chmod(0o444)
    with as_user(OWNER, lambda: League(path)) as early, as_user(OWNER, lambda: path) as command:
        assert early(count) == 1
        with pytest.raises(StoreError, match="permissions"):
            early(add)
        assert early(count) == 1
        path.chmod(0o644)
        assert (command(add_and_close), early(add), early(count)) == ("added", "added", 3)
    with closing(League(path)) as league:
        assert league.check().ok
