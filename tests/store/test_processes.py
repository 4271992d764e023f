"""Real processes: killed at random moments, short of disk, and writing at once."""

import multiprocessing
import os
import random
import signal
import time

import pytest

from streamrank import League, StoreError
from tests.league.samples import assert_same, league_of, season, table

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and kill -9")


def start(work, *arguments):
    """Forked, so that each process does not pay for importing SciPy."""
    process = multiprocessing.get_context("fork").Process(target=work, args=arguments)
    process.start()
    return process


def write_until_killed(path, round, acknowledgements):
    with League(path, preset="static") as league:
        for number in range(0, 10**6, 3):
            records = season(1 + number % 2 * 2, seed=number)
            for receipt in league.feed([r | {"id": f"{round}-{number + i}"} for i, r in enumerate(records)]):
                os.write(acknowledgements, f"{receipt.id}\n".encode())


def test_fifty_kills_lose_no_acknowledged_result(tmp_path):
    path, rng, acknowledged = tmp_path / "club.db", random.Random(0), set()
    for round in range(50):
        reader, writer = os.pipe()
        process = start(write_until_killed, path, round, writer)
        os.close(writer)
        with open(reader) as lines:
            if round % 5:  # the others are killed while they create, open or recover the file
                acknowledged.add(lines.readline().strip())
            time.sleep(rng.uniform(0, 0.03))
            process.kill()
            process.join()
            acknowledged.update(line.strip() for line in lines)
        assert process.exitcode == -signal.SIGKILL
    with League(path) as league:
        stored = [match["id"] for match in league.matches()]
        assert len(stored) == len(set(stored))
        assert len(acknowledged) >= 40
        assert acknowledged <= set(stored)
        assert league.check().ok


def write_five_hundred(path, writer):
    with League(path, preset="paper") as league:
        for record in season(500, seed=writer, ids=writer % 2):
            league.add(**record)


def test_four_writers_of_five_hundred_leave_two_thousand(tmp_path):
    path = tmp_path / "club.db"
    writers = [start(write_five_hundred, path, writer) for writer in range(4)]
    counts = [0]
    with League(path) as reader:
        while any(writer.is_alive() for writer in writers):
            time.sleep(0.1)
            if reader._log_position():
                counts.append(reader.info().matches)
        assert [writer.exitcode for writer in writers] == [0] * 4
        assert counts == sorted(counts)
        assert len({match["id"] for match in reader.matches()}) == 2000
        assert_same(
            reader, league_of([r for seed in range(4) for r in season(500, seed=seed, ids=True)], "paper")
        )
        assert reader.check().ok


def replay_and_die(path):
    def die_when_rating(label, done, total):
        if label == "Rating":
            os.kill(os.getpid(), signal.SIGKILL)

    League(path).replay(season(10_000, seed=1) * 8, progress=die_when_rating)


@pytest.mark.parametrize("before", [0, 20])
def test_a_killed_replay_leaves_none_of_its_matches(tmp_path, before):
    if before:
        with League(tmp_path / "club.db") as league:
            league.replay(season(before))
    process = start(replay_and_die, tmp_path / "club.db")
    process.join()
    assert process.exitcode == -signal.SIGKILL
    assert os.path.getsize(tmp_path / "club.db-wal") > 100_000  # it had begun to write them
    with League(tmp_path / "club.db") as league:
        assert league.info().matches == before
        assert league.check().ok


def write_until_refused(path, report):
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))
    added = 0
    with League(path) as league:
        try:
            for record in season(190):
                league.add(**record)
                added += 1
        except StoreError as error:
            report.send((added, league.info().matches, str(error)))


def test_a_file_that_cannot_grow_gives_a_clear_error_and_a_league_that_opens(tmp_path):
    ours, theirs = multiprocessing.Pipe()
    start(write_until_refused, tmp_path / "club.db", theirs).join()
    assert ours.poll()
    added, counted, message = ours.recv()
    assert "may be full" in message
    assert 0 < added == counted
    with League(tmp_path / "club.db") as league:
        assert_same(league, league_of(season(190)[:added]))


def read_without_room(path, report):
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
    with League(path) as league:
        with pytest.raises(StoreError, match="may be full"):
            league.add("Ada", "Bo")
        report.send((table(league), len(list(league.export()))))


def test_a_league_can_be_read_and_exported_with_no_room_at_all(tmp_path):
    with League(tmp_path / "club.db") as league:
        league.replay(season(20))
    ours, theirs = multiprocessing.Pipe()
    start(read_without_room, tmp_path / "club.db", theirs).join()
    assert ours.poll()
    ratings, lines = ours.recv()
    assert_same(ratings, league_of(season(20)))
    assert lines == 21
