"""A process loses SQLite's locks on a file whenever it closes that file. No write may be lost with them."""

import gc
import multiprocessing
import os
import sqlite3
import threading
from contextlib import closing, suppress

import pytest

from streamrank import League, StoreError
from streamrank._store import locks
from streamrank._store.database import Database
from tests.store.children import plain_client

pytestmark = pytest.mark.skipif(os.name != "posix", reason="only POSIX locks can be lost")
needs_lasting_locks = pytest.mark.skipif(not locks.AVAILABLE, reason="needs Linux")

LOOK = "SELECT count(*) FROM matches"
CHECKPOINT = "PRAGMA wal_checkpoint(TRUNCATE)"


@pytest.fixture
def path(tmp_path):
    with League(tmp_path / "club.db") as league:
        league.add("Ada", "Bo")
    return tmp_path / "club.db"


@pytest.fixture(params=[pytest.param(True, marks=needs_lasting_locks), False], ids=["linux", "elsewhere"])
def any_system(request, monkeypatch):
    monkeypatch.setattr(locks, "AVAILABLE", request.param)


def drop_locks(path, endings=("", "-wal", "-shm")):
    for ending in endings:
        with suppress(FileNotFoundError):
            os.close(os.open(f"{path}{ending}", os.O_RDONLY))


def mark(name, size=0):
    return f"INSERT INTO cursors VALUES ('{name}', zeroblob({size}))"


def write(database, name, size=0):
    database.begin_write()
    database.connection.execute(mark(name, size))
    database.commit()
    database.end()


def read(database):
    database.begin_read()
    found = {name for (name,) in database.connection.execute("SELECT source FROM cursors")}
    database.end()
    return found


def marks(path):
    assert plain_client(path, "PRAGMA integrity_check") == "[('ok',)]"
    with closing(Database(path)) as database:
        return read(database)


@pytest.mark.parametrize("endings", [[""], ["-shm"], ["", "-wal", "-shm"]])
def test_results_survive_another_process_closing_after_the_file_was_copied(path, any_system, endings):
    with League(path) as league:
        league.add("Ada", "Cy")
        drop_locks(path, endings)
        assert plain_client(path, LOOK) == "[(2,)]"
        league.add("Ada", "Di")
        assert plain_client(path, mark("theirs"), LOOK) == "[(3,)]"
        league.add("Ada", "Eve")
        assert league._cursor("theirs") is not None
    assert (plain_client(path, LOOK), marks(path)) == ("[(4,)]", {"theirs"})
    assert os.listdir(path.parent) == ["club.db"]


def test_every_connection_of_the_process_goes_on_and_spares_the_wal_of_one_that_crashed(path, any_system):
    with closing(Database(path)) as writer, closing(Database(path)) as reader:
        write(writer, "first")
        assert read(reader) == {"first"}
        drop_locks(path)
        plain_client(path, LOOK)
        plain_client(path, mark("theirs"), ending="crash")
        write(writer, "second")
        assert read(reader) == {"first", "theirs", "second"}
    assert marks(path) == {"first", "theirs", "second"}


def test_a_wal_that_goes_in_mid_write_refuses_that_write(path, monkeypatch):
    monkeypatch.setattr(locks, "AVAILABLE", False)
    with closing(Database(path)) as database:
        database.begin_write()
        database.connection.execute(mark("refused"))
        drop_locks(path)
        plain_client(path, LOOK)
        with pytest.raises(StoreError, match="removed during this write"):
            database.commit()
        database.end()
        write(database, "again")
    assert marks(path) == {"again"}


@needs_lasting_locks
def test_a_write_keeps_other_writers_out_to_its_end(path):
    with closing(Database(path)) as database:
        database.begin_write()
        database.connection.execute(mark("ours", 4_000_000))  # more than SQLite holds back in memory
        drop_locks(path)
        assert plain_client(path, mark("too early")) == "database is locked"
        assert plain_client(path, LOOK) == "[(1,)]"
        database.commit()
        assert plain_client(path, mark("theirs")) == "[]"
    assert marks(path) == {"ours", "theirs"}


@needs_lasting_locks
@pytest.mark.parametrize("step", ["has_posix_lock", "take_over"])
def test_a_commit_that_slips_in_before_the_lock_is_doubled_is_not_overwritten(path, monkeypatch, step):
    def slip_in(self, span):
        monkeypatch.undo()
        drop_locks(path)
        assert plain_client(path, mark("theirs")) == "[]"
        return getattr(self, step)(span)

    monkeypatch.setattr(locks.Lockable, step, slip_in)
    with closing(Database(path)) as database:
        write(database, "ours")
    assert marks(path) == {"ours", "theirs"}


@needs_lasting_locks
def test_a_writer_gives_way_to_one_that_got_in_before_the_lock_was_doubled(path, monkeypatch):
    def write_when_told():
        theirs.recv()
        with closing(Database(path)) as database:
            database.begin_write()
            theirs.send("writing")
            theirs.recv()

    def let_in(self, span):
        monkeypatch.undo()
        drop_locks(path)
        ours.send("start")
        assert ours.poll(60)
        return self.take_over(span)

    ours, theirs = multiprocessing.Pipe()
    rival = multiprocessing.get_context("fork").Process(target=write_when_told, daemon=True)
    rival.start()
    monkeypatch.setattr(locks.Lockable, "take_over", let_in)
    with closing(Database(path)) as database, pytest.raises(sqlite3.OperationalError, match="locked"):
        database.begin_write(wait_seconds=0)
    ours.send("stop")
    rival.join()


@needs_lasting_locks
@pytest.mark.parametrize("is_checkpointing", [False, True])
def test_a_read_keeps_its_moment(path, is_checkpointing):
    with closing(Database(path)) as database:
        write(database, "earlier")
        with open(f"{path}-shm", "r+b") as index:
            if is_checkpointing:
                index.seek(123)
                os.lockf(index.fileno(), os.F_TLOCK, 1)
            database.begin_read()
        drop_locks(path)
        plain_client(path, mark("later"), CHECKPOINT)
        assert database.connection.execute("SELECT source FROM cursors").fetchall() == [("earlier",)]
        database.end()
        assert plain_client(path, CHECKPOINT) == "[(0, 0, 0)]"
        assert read(database) == {"earlier", "later"}


@needs_lasting_locks
def test_closing_a_league_leaves_the_locks_of_the_programs_own_connection(path):
    with closing(sqlite3.connect(path, isolation_level=None)) as own:
        own.execute(LOOK).fetchall()
        with League(path) as league:
            league.add("Ada", "Cy")
        plain_client(path, LOOK)
        own.execute(mark("own"))
        assert plain_client(path, "SELECT source FROM cursors") == "[('own',)]"


def test_a_wal_that_is_removed_by_hand_takes_no_result_with_it(path, any_system):
    with closing(Database(path)) as database:
        write(database, "first")
        for ending in ("-wal", "-shm"):
            os.unlink(f"{path}{ending}")
        write(database, "second")
    assert marks(path) == {"first", "second"}


@pytest.mark.parametrize("wal_bytes", [0, 2**20], ids=["checkpointed", "not checkpointed"])
def test_the_last_to_close_leaves_one_whole_file(path, monkeypatch, wal_bytes):
    monkeypatch.setattr("streamrank._store.database.WAL_BYTES", wal_bytes)
    with closing(Database(path)) as reader:
        read(reader)
        with closing(Database(path)) as writer:
            write(writer, "last")
        assert len(os.listdir(path.parent)) == 3
    assert os.listdir(path.parent) == ["club.db"]
    assert marks(path) == {"last"}


@needs_lasting_locks
def test_a_league_that_is_dropped_unclosed_leaves_no_wal_and_no_descriptor(path):
    gc.collect()
    before = len(os.listdir("/proc/self/fd"))
    League(path).add("Ada", "Cy")
    gc.collect()
    assert os.listdir(path.parent) == ["club.db"]
    assert len(os.listdir("/proc/self/fd")) <= before


def die_in_mid_write(path, pipe):
    database = Database(path)
    database.begin_write()
    if os.fork() == 0:
        pipe.send("forked")
        pipe.poll(60)
    os._exit(0)


@needs_lasting_locks
def test_a_forked_child_does_not_keep_its_dead_parents_write_lock(path):
    ours, theirs = multiprocessing.Pipe()
    parent = multiprocessing.get_context("fork").Process(target=die_in_mid_write, args=(path, theirs))
    parent.start()
    parent.join()
    try:
        assert ours.poll(60)
        assert plain_client(path, mark("next")) == "[]"
    finally:
        ours.send("done")


def write_among_copies(path, writer, count):
    def disturb():
        while not done.wait(0.0002):
            drop_locks(path)
            with closing(Database(path)) as reader:
                read(reader)

    done = threading.Event()
    with closing(Database(path)) as database:
        read(database)
        thread = threading.Thread(target=disturb, daemon=True)
        thread.start()
        for number in range(count):
            write(database, f"{writer}-{number}", 20_000)
        done.set()
        thread.join()


@needs_lasting_locks
def test_writers_whose_locks_are_dropped_all_the_time_lose_nothing(path):
    fork = multiprocessing.get_context("fork")
    writers = [fork.Process(target=write_among_copies, args=(path, writer, 150)) for writer in range(3)]
    for writer in writers:
        writer.start()
    for writer in writers:
        writer.join()
    assert [writer.exitcode for writer in writers] == [0] * 3
    assert marks(path) == {f"{writer}-{number}" for writer in range(3) for number in range(150)}
