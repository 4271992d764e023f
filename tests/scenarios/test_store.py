"""Faults of the store and the engine that were met in real use. Those of locks, permissions and the server
are in tests/store and tests/web."""

import json
import sqlite3
from contextlib import closing

import pytest

from streamrank import League
from tests.cli.running import start
from tests.league import jobs
from tests.league.samples import assert_same, league_of, run_sql, season, table


def test_a_replay_from_a_slow_pipe_holds_no_lock_while_it_waits(tmp_path):
    path = tmp_path / "club.db"
    with League(path) as league:
        league.add("Ada", "Bo", time="2023-01-01")
    with start("--db", path, "replay", "-") as replaying:
        # More than a pipe holds, so the replay is well into its rows by the time that this returns.
        for number, record in enumerate(season(150) * 100):
            print(json.dumps(record | {"id": f"r{number % 150}"}), file=replaying.stdin, flush=True)
        run_sql(path, "PRAGMA busy_timeout = 0", "BEGIN IMMEDIATE", "COMMIT")
        with League(path) as league:
            league.add("Ada", "Cy", time="2023-01-02")
        _, errors = replaying.communicate(timeout=120)
    assert replaying.returncode == 0, errors


def test_a_replay_from_a_generator_lets_others_write_meanwhile(tmp_path):
    def slowly():
        for number, record in enumerate(season(3_000) * 4):
            if number % 4_000 == 3_999:
                run_sql(league.path, "PRAGMA busy_timeout = 0", "BEGIN IMMEDIATE", "COMMIT")
            yield record

    with League(tmp_path / "club.db", preset="paper") as league:
        league.add("Ada", "Bo")
        assert league.replay(slowly()).added == 12_000


@pytest.mark.parametrize("size", ["small", "large"])
def test_a_zeroed_page_of_the_cache_stops_no_write_and_a_backup_is_sound(tmp_path, monkeypatch, size):
    if size == "large":
        jobs.lower_thresholds(monkeypatch)
    path, records = tmp_path / "club.db", season(160, ids=True)
    with League(path) as league:
        league.replay(records[:150])
    with closing(sqlite3.connect(path)) as connection, path.open("r+b") as file:
        (page,) = connection.execute(
            "SELECT rootpage FROM sqlite_master WHERE name = 'snapshot_chunks'"
        ).fetchone()
        (page_bytes,) = connection.execute("PRAGMA page_size").fetchone()
        file.seek((page - 1) * page_bytes)
        file.write(bytes(page_bytes))
    with pytest.warns(RuntimeWarning, match="cache .* is damaged.*backup"), League(path) as league:
        assert [league.add(**record).status for record in records[150:]] == ["added"] * 10
        league.void(records[0]["id"])
        league.backup(tmp_path / "copy.db")
    with League(tmp_path / "copy.db") as league:
        league.undo()
        assert league.check().ok
        assert_same(league, league_of(records), points=0.1 if size == "small" else 3)


@pytest.mark.parametrize("setting", ["covariate_spread", "variance"])
@pytest.mark.parametrize("label", ["rank_points", "crowd_noise", "margin_points", "spread"])
def test_a_label_is_only_a_label(setting, label):
    def scale(label):
        league = League()
        league.config({f"{setting}.{label}": 2})
        records = [record | {"covariates": {label: number % 3}} for number, record in enumerate(season(220))]
        league.replay([*records, {"a": label, "b": "P1", "score": "1-1", "time": "2023-05-01"}])
        return next(each.value for each in league.config() if each.name == "margin_points")

    # Tuning draws its noise from the matches' content, labels included, which moves the scale a little.
    assert scale(label) == pytest.approx(scale("plain"), rel=0.02)


@pytest.mark.parametrize("later", [{"a": ["P1", "P2"], "b": ["P3", "P4"]}, {"a": "P1", "b": "New"}])
@pytest.mark.parametrize("variance", [1e-5, 1, 1e5])
def test_a_later_match_leaves_an_earlier_table_alone_under_paper(later, variance):
    league = league_of([record | {"variance": variance} for record in season(60)], "paper")
    before = table(league)
    league.add(**later, score="2-1", time="2024-06-01")
    earlier = {row.name: (row.rating, row.error, row.games) for row in league.standings(as_of="2023-12-31")}
    assert_same(earlier, before, points=1e-6)
