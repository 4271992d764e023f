"""The snapshot and its patches: used when good, rebuilt when not, and held to the log by `check`."""

import shutil

import numpy as np
import pytest

from streamrank import League
from streamrank._engine import saving
from streamrank._league import cache
from streamrank._store.log import Log
from streamrank._store.snapshots import Saving
from tests.league.samples import EVERY_SHAPE, assert_same, league_of, run_sql, season, table

AGAIN = [match | {"id": None} for match in EVERY_SHAPE]


def forbid(monkeypatch, owner, name):
    monkeypatch.setattr(owner, name, lambda *arguments: pytest.fail(f"{name} was called"))


@pytest.fixture
def small(tmp_path):
    with League(tmp_path / "club.db") as league:
        league.replay(season(40))
        league.add("P1", "P2", time="2023-12-31")
        return tmp_path / "club.db", table(league)


def test_a_good_snapshot_spares_reading_the_log(small, monkeypatch):
    path, expected = small
    forbid(monkeypatch, Log, "page")
    with League(path) as league:
        assert_same(league, expected)
        assert league.add("P1", "P3").status == "added"


@pytest.mark.parametrize("preset", ["live", "static", "paper"])
def test_a_snapshot_holds_every_shape_of_match(tmp_path, monkeypatch, preset):
    with League(tmp_path / "club.db", preset=preset) as league:
        league.replay(EVERY_SHAPE)
    expected = league_of(EVERY_SHAPE, preset)
    expected.add_all(AGAIN)
    forbid(monkeypatch, Log, "page")
    with League(tmp_path / "club.db") as league:
        league.add_all(AGAIN)
        assert_same(league, expected)


def test_a_snapshot_of_other_arrays_under_the_same_version_is_passed_over(small):
    path, expected = small
    with League(path) as league:
        other = Saving(
            cache.ENGINE, cache.NAMES, {"table.other": np.zeros(3)}, league._log_position(), "another"
        )
        league._write(lambda state: other.run(state.log.database))
    with League(path) as league:
        assert_same(league, expected)


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE snapshot_chunks SET data = randomblob(length(data))",
        "UPDATE snapshot SET version = 'another'",
        "DROP TABLE snapshot",
    ],
)
def test_a_bad_snapshot_is_rebuilt_and_the_next_write_replaces_it(small, damage, monkeypatch):
    path, expected = small
    run_sql(path, damage)
    with League(path) as league:
        assert_same(league, expected)
        assert league.check().ok
        league.add("P1", "P3")
    forbid(monkeypatch, Log, "page")
    with League(path) as league:
        assert league.info().matches == 42


@pytest.mark.parametrize(
    ("verb", "edit", "words"),
    [
        ("update", "UPDATE matches SET score = '0-9' WHERE log_position = 5", "is shown at"),
        ("update", "UPDATE matches SET a = 'Stranger' WHERE log_position = 5", "Stranger"),
        ("delete", "DELETE FROM matches WHERE log_position = 5", "shows 41 matches"),
    ],
)
def test_check_fails_when_the_log_and_the_snapshot_disagree(small, verb, edit, words):
    path, _ = small
    run_sql(path, f"DROP TRIGGER matches_never_{verb}", edit)
    with League(path) as league:
        report = league.check()
    assert not report.ok
    assert report.largest_gap > 0.1
    assert words in " ".join(report.problems)


@pytest.fixture(scope="module")
def large_original(tmp_path_factory):
    """A league that grew past the size at which it keeps a board of its own."""
    path, records = tmp_path_factory.mktemp("large") / "large.db", season(10_010, competitors=300)
    with League(path) as league:
        league.replay(records[:9_995])
        for record in records[9_995:]:
            league.add(**record)
    return path


@pytest.fixture
def large(large_original, tmp_path):
    return shutil.copy(large_original, tmp_path)


def assert_near(found, expected):
    assert found.keys() == expected.keys()
    for name, (rating, error, games) in expected.items():
        assert (found[name][0], found[name][2]) == (pytest.approx(rating, abs=error / 10), games)


def test_a_large_league_shows_two_writers_results_without_loading_history(large, monkeypatch):
    with League(large) as one, League(large) as other:
        for number in range(6):
            (one, other)[number % 2].add(f"New {number // 2}", f"P{number}", "3-0", time="2023-12-27")
        expected = table(one)
        assert one.check().ok
    assert run_sql(large, "SELECT count(*) > 0 FROM patches") == [(1,)]
    forbid(monkeypatch, saving, "load_engine")
    forbid(monkeypatch, Log, "page")
    with League(large) as league:
        assert (league.info().matches, league.info().competitors) == (10_016, 303)
        assert_near(table(league), expected)


def test_a_reader_of_a_large_league_sees_each_new_result(large):
    with League(large) as reader, League(large) as writer:
        for count in (10_011, 10_012):
            writer.add("Ada", "P1", time="2023-12-27")
            assert reader.info().matches == count


def test_a_damaged_patch_is_passed_over(large):
    with League(large) as league:
        league.add("Ada", "P1", time="2023-12-27")
        expected = table(league)
    run_sql(large, "UPDATE patches SET data = zeroblob(length(data))")
    with League(large) as league:
        assert_near(table(league), expected)


def test_the_next_process_does_not_repeat_a_costly_solve(large):
    def solves_in_adding(time):
        with League(large) as league:
            league.add("P1", "P2", time=time)
            league._keeper.finish_jobs()
            return league._transactions._state.engine.solves

    assert solves_in_adding("2026-01-01") == 1  # a leap in time, which refreshes every error
    assert solves_in_adding("2026-01-01T00:01") == 0
