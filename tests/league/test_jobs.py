"""Tunings, whole solves and snapshots of a large league: after the answer, outside the lock, and for sure."""

import multiprocessing
import os
import threading
import time

import pytest

from streamrank import League
from streamrank._engine import jobs as engine_jobs
from streamrank._store.database import Database
from streamrank._store.log import Log
from tests.league import jobs
from tests.league.samples import run_sql, season

RECORDS = season(700, competitors=150, ids=True)
TUNED_AT, DUE_AT = 300, 450


def tunings(league):
    return sum(entry.event == "tuning" for entry in league.log())


@pytest.fixture
def path(tmp_path, monkeypatch):
    """Of a league that is one result short of its second tuning."""
    jobs.lower_thresholds(monkeypatch, LAG_WAIT_SECONDS=1e6)
    with League(tmp_path / "large.db") as league:
        league.replay(RECORDS[:TUNED_AT])
        league.feed(RECORDS[TUNED_AT : DUE_AT - 1])
        assert tunings(league) == 1
    return tmp_path / "large.db"


@pytest.fixture
def threaded(path, monkeypatch):
    monkeypatch.undo()
    jobs.lower_thresholds(monkeypatch, threads=True)
    return path


class Gate:
    """Holds up each call of one of the engine's jobs until it is opened."""

    def __init__(self, monkeypatch, name):
        self.reached, self.opened, job = threading.Event(), threading.Event(), getattr(engine_jobs, name)

        def held_up(*arguments):
            self.reached.set()
            assert self.opened.wait(60)
            return job(*arguments)

        monkeypatch.setattr(engine_jobs, name, held_up)


def test_the_result_that_makes_a_tuning_due_is_answered_first(path):
    with League(path) as league:
        assert league.add(**RECORDS[DUE_AT - 1]).status == "added"
        assert tunings(league) == 1
        jobs.finish(league)
        assert tunings(league) == 2
        jobs.assert_within_a_tenth_of_an_error(league)


def test_closing_does_the_jobs_and_spares_the_next_process_the_log(path, monkeypatch):
    with League(path) as league:
        league.add(**RECORDS[DUE_AT - 1])
    monkeypatch.setattr(Log, "page", lambda *arguments: pytest.fail("the log was read"))
    with League(path) as league:
        league.predict("P1", "P2")
        assert (tunings(league), jobs.engine_of(league).solves) == (2, 0)


@pytest.mark.parametrize("job", ["tuned", "solved"])
def test_a_running_job_holds_up_no_write_or_read_of_any_process(threaded, monkeypatch, job):
    gate = Gate(monkeypatch, job)
    with League(threaded) as league:
        try:
            league.add(**RECORDS[DUE_AT - 1])
            assert gate.reached.wait(60)
            run_sql(threaded, "PRAGMA busy_timeout = 0", "BEGIN IMMEDIATE", "COMMIT")
            league.add(**RECORDS[DUE_AT])
            league.void(RECORDS[3]["id"])
            league.rename("P7", "Seven")
            assert league.info().matches == DUE_AT
            assert league.show("Seven").standing.games
        finally:
            gate.opened.set()
        assert league.check().ok
        assert tunings(league) == 2
        jobs.assert_within_a_tenth_of_an_error(league)


def test_a_kill_after_any_step_of_the_jobs_loses_nothing_and_leaves_them_due(path, tmp_path):
    steps, has_more = 0, True
    while has_more:
        with League(path) as league:
            league.backup(copy := tmp_path / f"{steps}.db")
        league = League(copy)
        league.add(**RECORDS[DUE_AT - 1])
        has_more = all(league._keeper.worker.step() for _ in range(steps))
        jobs.kill(league)
        with League(copy) as league:
            assert league.info().matches == DUE_AT
            league.add(**RECORDS[DUE_AT])
            assert league.check().ok
            assert tunings(league) == 2
        steps += 1
    assert steps > 8


def test_processes_that_are_always_killed_before_their_jobs_cannot_starve_a_tuning(path):
    seen = []
    for start in range(DUE_AT - 1, len(RECORDS), 25):
        league = League(path)
        league.feed(RECORDS[start : start + 25])
        seen.append(tunings(league))
        jobs.kill(league)
    assert (seen[0], seen[-1]) == (1, 2)


def test_a_writer_who_never_pauses_cannot_keep_a_solve_from_ending(path):
    with League(path) as league:
        league.add(**RECORDS[DUE_AT - 1])
        first = jobs.engine_of(league)
        for start in range(DUE_AT, DUE_AT + 60, 4):
            for record in RECORDS[start : start + 4]:
                league.add(**record)
            jobs.step(league)
        assert jobs.engine_of(league) is not first
        assert league.check().ok


def test_a_job_that_fails_warns_and_results_go_on(path, monkeypatch):
    def out_of_memory(*arguments):
        raise MemoryError

    league = League(path)
    league.add(**RECORDS[DUE_AT - 1])
    with monkeypatch.context() as patch, pytest.warns(RuntimeWarning, match="Background work failed"):
        patch.setattr(engine_jobs, "tuned", out_of_memory)
        jobs.finish(league)
    assert league.add(**RECORDS[DUE_AT]).status == "added"
    jobs.kill(league)


def test_a_process_that_only_reads_changes_nothing_in_the_file(path):
    league = League(path)
    league.add(**RECORDS[DUE_AT - 1])
    jobs.kill(league)
    before = path.read_bytes()
    with League(path) as league:
        league.compare("P1", "P2")
        assert league.check().ok
    assert path.read_bytes() == before


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.parametrize("owner, name", [(engine_jobs, "solved"), (Database, "commit")])
def test_a_fork_in_the_middle_of_a_job_leaves_the_child_free_to_work_and_end(
    threaded, monkeypatch, owner, name
):
    reached, original, parent = threading.Event(), getattr(owner, name), os.getpid()

    def slowly(*arguments):
        if (
            threading.current_thread() is not threading.main_thread()
            and os.getpid() == parent
            and not reached.is_set()
        ):
            reached.set()
            time.sleep(0.3)
        return original(*arguments)

    def child():
        assert 0 < league.predict("P1", "P2").p_a < 1
        with League(threaded) as own:
            own.add(**RECORDS[DUE_AT])

    monkeypatch.setattr(owner, name, slowly)
    with League(threaded) as league:
        league.add(**RECORDS[DUE_AT - 1])
        assert reached.wait(60)
        process = multiprocessing.get_context("fork").Process(target=child)
        process.start()
        process.join(30)
        process.kill()
        assert (process.exitcode, league.info().matches) == (0, DUE_AT + 1)


def test_a_new_league_in_place_of_one_that_was_removed_while_open_is_sound(path):
    with League(path) as old:
        old.feed(RECORDS[DUE_AT:][:20])
        path.unlink()
        with League(path) as new:
            new.replay(RECORDS[:60])
            assert (new.info().matches, new.check().ok) == (60, True)
    with League(path) as new:
        assert new.info().matches == 60
