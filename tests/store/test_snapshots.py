import numpy as np
import pytest

from streamrank._store.database import Database
from streamrank._store.snapshots import Snapshots

ARRAYS = {
    "board.ratings": np.linspace(0, 1, 100),
    "empty": np.zeros(0, np.int32),
    "flags": np.array([True, False]),
    "strided": np.arange(50)[::3],
}


@pytest.fixture
def database(monkeypatch):
    monkeypatch.setattr("streamrank._store.snapshots.CHUNK_BYTES", 60)
    database = Database(None)
    database.begin_write()
    Snapshots(database, 1).save(ARRAYS, 7, "lineage")
    yield database
    database.close()


def loaded(database, prefix="", version=1):
    snapshots = Snapshots(database, version)
    header = snapshots.header()
    return header and snapshots.load(header, prefix)


def test_arrays_come_back_equal_and_writable(database):
    arrays = loaded(database)
    assert arrays.keys() == ARRAYS.keys()
    for name, array in arrays.items():
        np.testing.assert_array_equal(array, ARRAYS[name], strict=True)
        assert array.flags.writeable


def test_a_prefix_reads_no_other_chunk(database):
    database.connection.execute("DELETE FROM snapshot_chunks WHERE chunk > 13")
    assert loaded(database, "board.").keys() == {"board.ratings"}
    assert loaded(database) is None


def test_another_version_is_not_read(database):
    assert loaded(database, version=2) is None


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE snapshot_chunks SET data = zeroblob(length(data)) WHERE chunk = 3",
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
    Snapshots(database, 1).save(ARRAYS, 8, "lineage")
    assert loaded(database).keys() == ARRAYS.keys()


def test_patches_must_lead_unbroken_to_the_end(database):
    snapshots = Snapshots(database, 1)
    header = snapshots.header()
    snapshots.add_patch(b"one", 7, 9)
    snapshots.add_patch(b"two", 9, 10)
    assert snapshots.patches(header, 10) == [b"one", b"two"]
    assert snapshots.patches(header, 11) is None
    database.connection.execute("UPDATE patches SET data = x'00' WHERE log_position = 9")
    assert snapshots.patches(header, 10) is None
    database.connection.execute("DELETE FROM patches WHERE log_position = 9")
    assert snapshots.patches(header, 10) is None
