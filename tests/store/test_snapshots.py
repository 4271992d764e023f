from itertools import islice, zip_longest

import numpy as np
import pytest

from streamrank._store.database import Database
from streamrank._store.snapshots import Saving, Snapshots

ARRAYS = {
    "board.ratings": np.linspace(0, 1, 100),
    "empty": np.zeros(0, np.int32),
    "flags": np.array([True, False]),
    "strided": np.arange(50)[::3],
}


def saving(log_position, name="ours", arrays=ARRAYS):
    return Saving(name, ["ours", "also ours"], arrays, log_position, "lineage")


def chunk_count(database):
    return database.connection.execute("SELECT count(*) FROM snapshot_chunks").fetchone()[0]


@pytest.fixture
def database(monkeypatch):
    monkeypatch.setattr("streamrank._policy.CHUNK_BYTES", 60)
    database = Database(None)
    database.begin_write()
    saving(7).run(database)
    yield database
    database.close()


def loaded(database, name="ours"):
    snapshots = Snapshots(database)
    manifest = snapshots.manifest(name)
    return manifest and snapshots.load(manifest)


def test_arrays_come_back_equal_and_writable(database):
    arrays = loaded(database)
    assert arrays.keys() == ARRAYS.keys()
    for name, array in arrays.items():
        np.testing.assert_array_equal(array, ARRAYS[name], strict=True)
        assert array.flags.writeable


def test_another_version_is_not_read_and_makes_way(database):
    assert loaded(database, "newer") is None
    Saving("newer", ["newer"], {"one": np.ones(1)}, 7, "lineage").run(database)
    assert (loaded(database), chunk_count(database)) == (None, 1)


def test_a_saving_keeps_the_other_snapshot(database):
    saving(7, "also ours", {"one": np.ones(1)}).run(database)
    assert (loaded(database).keys(), loaded(database, "also ours").keys()) == (ARRAYS.keys(), {"one"})


def test_savings_stopped_at_any_step_leave_a_whole_snapshot_and_bounded_litter(database):
    whole = chunk_count(database)
    for count in range(1, 25):
        list(islice(saving(7).steps(database), count))
        assert loaded(database).keys() == ARRAYS.keys()
        assert chunk_count(database) <= 3 * whole
    saving(7).run(database)
    assert chunk_count(database) == whole


@pytest.mark.parametrize("lead", range(0, 20, 3))
def test_two_processes_that_save_at_once_leave_one_whole_snapshot(database, lead):
    whole, other = chunk_count(database), {name: array[::-1] for name, array in ARRAYS.items()}
    first = saving(7).steps(database)
    list(islice(first, lead))
    list(zip_longest(saving(7, arrays=other).steps(database), first))
    ratings = loaded(database)["board.ratings"]
    assert loaded(database)["flags"][0] == (ratings[0] == 0)
    assert chunk_count(database) == whole


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE snapshot_chunks SET data = zeroblob(length(data)) WHERE chunk % 16 = 3",
        "UPDATE snapshot_chunks SET data = substr(data, 2)",
        "UPDATE snapshot_chunks SET data = 'text'",
        "UPDATE snapshot SET log_position = 6",
        "UPDATE snapshot SET manifest = x'00ff'",
        "UPDATE snapshot SET manifest = replace(manifest, '<f8', '<i8')",
        "DROP TABLE snapshot",
        "DROP TABLE snapshot_chunks",
    ],
)
def test_damage_is_noticed_and_the_next_save_mends_it(database, damage):
    database.connection.execute(damage)
    assert loaded(database) is None
    saving(8).run(database)
    assert loaded(database).keys() == ARRAYS.keys()


def test_patches_must_lead_unbroken_to_the_end(database):
    snapshots = Snapshots(database)
    snapshots.add_patch(b"one", 7, 9)
    snapshots.add_patch(b"two", 9, 10)
    assert snapshots.patches(7, 10) == [b"one", b"two"]
    assert snapshots.patches(7, 11) is None
    database.connection.execute("UPDATE patches SET data = x'00' WHERE log_position = 9")
    assert snapshots.patches(7, 10) is None
    database.connection.execute("DELETE FROM patches WHERE log_position = 9")
    assert snapshots.patches(7, 10) is None
