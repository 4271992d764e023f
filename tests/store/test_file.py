"""What happens to the file itself: creation, refusals, a full disk, backups."""

import os
import sqlite3
from contextlib import closing

import pytest

from streamrank import ConflictError, InputError, League, StoreError, StreamrankError
from streamrank._store.database import WAL_BYTES
from streamrank._store.schema import FORMAT_VERSION
from tests.league.samples import assert_same, run_sql, season, table

READS = [League.standings, League.info, League.check, League.export, League.log, League.config]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("call", [*READS, League.undo, League.tune, lambda league: league.anchor("Ada", 1)])
def test_a_missing_league_is_not_created(tmp_path, call):
    with League(tmp_path / "club.db") as league, pytest.raises(StoreError, match="no league at"):
        call(league)
    assert contents(tmp_path) == {}


def test_reads_leave_the_file_as_it_was_even_without_a_snapshot(tmp_path):
    with League(tmp_path / "club.db") as league:
        league.replay(season(30))
    run_sql(tmp_path / "club.db", "DELETE FROM snapshot")
    before = contents(tmp_path)
    with League(tmp_path / "club.db") as league:
        for read in READS:
            read(league)
        league.replay(season(5, seed=1), dry_run=True)
    assert contents(tmp_path) == before


CLASH = [{"a": "Ada", "b": "Bo", "score": score, "id": "x"} for score in ("1-0", "2-0")]


@pytest.mark.parametrize(
    "write",
    [
        lambda league: league.add("Ada", "ada"),
        lambda league: league.add_all(CLASH),
        lambda league: league.replay("no-such-file.csv"),
        lambda league: league.replay([*season(3), {"a": "Ada", "b": "Bo", "score": "lots"}]),
        lambda league: league.config(no_such_setting=1),
        lambda league: league.seed("Ada", 1600),
    ],
)
def test_a_refused_first_write_leaves_no_file(tmp_path, write):
    with League(tmp_path / "club.db", preset="paper") as league:
        with pytest.raises(StreamrankError):
            write(league)
        assert contents(tmp_path) == {}
        league.add("Ada", "Bo")
        assert (league.info().matches, league.info().preset) == (1, "paper")


def test_a_refused_first_write_spares_a_file_that_another_has_opened(tmp_path):
    with League(tmp_path / "club.db") as first, League(tmp_path / "club.db") as second:

        def look(*progress):
            assert second.info().matches == 0

        with pytest.raises(InputError):
            first.replay(season(3), [{"a": "Ada", "b": "Bo", "score": "lots"}], progress=look)
        second.add("Ada", "Bo")
        assert first.info().matches == 1


def test_a_dry_run_or_a_feed_of_rejects_makes_no_file(tmp_path):
    with League(tmp_path / "club.db") as league:
        assert league.replay(season(5), dry_run=True).added == 5
        assert league.feed([{"a": "Ada"}])[0].status == "rejected"
    assert contents(tmp_path) == {}


def newer_format(path):
    with League(path) as league:
        league.add("Ada", "Bo")
    run_sql(path, f"PRAGMA user_version = {FORMAT_VERSION + 1}")


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda path: path.write_text("a,b,score\nAda,Bo,3-1\n" * 50), "not a streamrank league"),
        (lambda path: path.write_text("\n"), "not a streamrank league"),
        (lambda path: run_sql(path, "CREATE TABLE matches (a, b)"), "not a streamrank league"),
        (newer_format, "newer streamrank"),
    ],
)
def test_another_kind_of_file_is_refused_untouched(tmp_path, make, words):
    make(tmp_path / "club.db")
    before = contents(tmp_path)
    for call in (League.standings, League.init, lambda league: league.add("Ada", "Bo")):
        with League(tmp_path / "club.db") as league, pytest.raises(StoreError, match=words):
            call(league)
    assert contents(tmp_path) == before


def test_a_folder_or_a_path_without_one_is_refused(tmp_path):
    with pytest.raises(StoreError, match="is a folder"):
        League(tmp_path).add("Ada", "Bo")
    with pytest.raises(StoreError, match="folder does not exist"):
        League(tmp_path / "nowhere" / "club.db").add("Ada", "Bo")


def test_an_empty_file_with_an_awkward_name_becomes_a_league(tmp_path):
    path = tmp_path / "50% of #1? é.db"
    path.touch()
    with League(path) as league:
        league.add("Ada", "Bo")
    assert list(contents(tmp_path)) == [path.name]
    assert run_sql(path, "SELECT a, b FROM matches") == [("Ada", "Bo")]


def test_a_truncated_file_is_called_damaged(tmp_path):
    with League(tmp_path / "club.db") as league:
        league.replay(season(150))
    os.truncate(tmp_path / "club.db", 20_000)
    with League(tmp_path / "club.db") as league, pytest.raises(StoreError, match="damaged"):
        league.standings()


def test_a_write_never_goes_to_a_file_that_was_removed(tmp_path):
    with League(tmp_path / "club.db") as league:
        league.add("Ada", "Bo")
        for path in tmp_path.iterdir():
            path.unlink()
        league.add("Cy", "Di")
    with League(tmp_path / "club.db") as league:
        assert table(league).keys() == {"Cy", "Di"}


def test_a_full_disk_loses_nothing_and_leaves_no_trace_in_the_ratings(tmp_path):
    with League(tmp_path / "club.db") as league:
        league.replay(season(30))
        before = table(league)
        connection = league._transactions.database.connection
        connection.execute("PRAGMA max_page_count = 1")  # SQLite then reports a full disk
        for write in (league.feed, league.replay):
            with pytest.raises(StoreError, match="disk is full"):
                write(season(2000, seed=1))
            assert_same(league, before)
        connection.execute("PRAGMA max_page_count = 1000000")
        league.add("Ada", "Bo")
        assert league.check().ok
        assert league.info().matches == 31


def test_a_write_that_is_interrupted_leaves_no_trace_in_the_ratings(tmp_path, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    with League(tmp_path / "club.db") as league:
        league.replay(season(30))
        before = table(league)
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr("streamrank._store.database.Database.commit", interrupt)
            league.add("Ada", "Bo")
        assert_same(league, before)
        with pytest.raises(ConflictError):
            league.replay(season(5, seed=1), CLASH[:1], CLASH[1:])
        assert_same(league, before)


def test_a_writer_waits_only_so_long_and_readers_not_at_all(tmp_path, monkeypatch):
    monkeypatch.setattr("streamrank._store.database.LOCK_WAIT_SECONDS", 0.05)
    with League(tmp_path / "club.db") as league:
        league.add("Ada", "Bo")
        with closing(sqlite3.connect(tmp_path / "club.db", isolation_level=None)) as other:
            other.execute("BEGIN IMMEDIATE")
            with pytest.raises(StoreError, match="locked by another program"):
                league.add("Ada", "Bo")
            assert league.info().matches == 1


def test_commits_are_synced_and_the_wal_stays_bounded(tmp_path, monkeypatch):
    monkeypatch.setattr("streamrank._store.database.WAL_BYTES", WAL_BYTES // 64)
    with League(tmp_path / "club.db") as league:
        sizes = []
        for record in season(120, ids=True):
            league.add(**record)
            sizes.append(os.path.getsize(tmp_path / "club.db-wal"))
        assert league._transactions.database.connection.execute("PRAGMA synchronous").fetchone() == (2,)
    assert max(sizes) < WAL_BYTES // 16


def test_a_backup_of_a_league_in_use_is_whole_and_overwrites_nothing(tmp_path):
    with League(tmp_path / "club.db") as league:
        league.add_all(season(30))
        league.undo()
        league.backup(tmp_path / "copy.db")
        expected, trail = table(league), league.log()
        league.add("Ada", "Bo")
        for taken in ("copy.db", "club.db"):
            with pytest.raises(StoreError, match="overwrites nothing"):
                league.backup(tmp_path / taken)
    assert contents(tmp_path).keys() == {"club.db", "copy.db"}
    with League(tmp_path / "copy.db") as copy:
        assert_same(copy, expected)
        assert copy.log() == trail


def test_a_cursor_is_saved_with_its_matches_or_alone(tmp_path):
    with League(tmp_path / "club.db") as league:
        assert (league._cursor("results"), league._log_position()) == (None, 0)
        league._feed([], ("results", "0"))
        league._feed(season(2), ("results", "120"))
    with League(tmp_path / "club.db") as league:
        assert (league._cursor("results"), league._cursor("other"), league._log_position()) == (
            "120",
            None,
            2,
        )
