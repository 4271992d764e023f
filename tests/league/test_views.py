"""Answers read an immutable view: they change nothing, and no write changes them or holds them up."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from streamrank import League
from streamrank._answers import forecasts, profile, standings
from streamrank._league import intake, looking_ahead
from tests.league import jobs
from tests.league.samples import season

RECORDS = season(600, competitors=150, ids=True)


@pytest.fixture(params=["small", "large"])
def league(request, tmp_path, monkeypatch):
    if request.param == "large":
        jobs.lower_thresholds(monkeypatch)
    with League(tmp_path / "league.db") as league:
        league.config(newcomer_spread=30)
        league.replay(RECORDS[:500])
        league.add(**RECORDS[500])
        yield league


def test_no_question_moves_the_standings(league):
    before = league.standings(all=True)
    league.compare("P1", "P2")
    league.explain(RECORDS[500]["id"])
    league.history("P1", exact=True)
    league.standings(as_of="2023-06-01")
    league.standings(relative_to="P3")
    league.suggest(2)
    league.upsets()
    league.effects()
    assert league.standings(all=True) == before


def test_no_write_or_job_changes_a_view_that_a_reader_holds(league):
    with league._reading() as moment:
        fixture, view = looking_ahead.fixture(moment, {"a": "P1", "b": "P2"}, False), moment.ratings

    def answers():
        return (
            standings.table(view.board, None, True, 0, 0, None),
            profile.profile(view, "P1"),
            forecasts.predict(view, fixture),
            standings.compare(view, "P1", "P2"),
        )

    before, theirs = answers(), league.matches("P1")
    for change in (
        lambda: league.add("P1", "P2", "9-0", time="2023-01-02"),
        lambda: league.add("P1", "Newcomer", "0-9", time="2024-06-01"),
        lambda: league.void(theirs[0]["id"]),
        lambda: league.amend(theirs[1]["id"], score="7-7"),
        lambda: league.rename("P2", "Two"),
        lambda: league.merge("Newcomer", "P3"),
        lambda: league.anchor("P1", 2000),
        lambda: league.void(competitor="P1"),
        lambda: league.feed(RECORDS[501:]),
        lambda: jobs.finish(league),
    ):
        change()
        assert answers() == before


def test_reads_go_on_in_the_middle_of_a_write(league, monkeypatch):
    before, reached, go_on, take = (
        league.standings(all=True),
        threading.Event(),
        threading.Event(),
        intake.take,
    )

    def take_and_pause(*arguments):
        receipts = take(*arguments)
        reached.set()
        assert go_on.wait(60)
        return receipts

    monkeypatch.setattr(intake, "take", take_and_pause)
    with ThreadPoolExecutor(1) as pool:
        adding = pool.submit(league.add, "P1", "Newcomer", "9-0", time="2023-12-01")
        assert reached.wait(60)
        try:
            assert league.standings(all=True) == before
            assert len(league.matches()) == league.info().matches == 501
        finally:
            go_on.set()
        assert adding.result().status == "added"
    assert league.show("Newcomer").losses == 1


def test_writes_go_on_in_the_middle_of_a_read(league, monkeypatch):
    before, table = league.standings(as_of="2023-12-31"), standings.table

    def write_meanwhile(*arguments):
        with ThreadPoolExecutor(1) as pool:
            pool.submit(league.void, competitor="P1").result(60)
            pool.submit(league.add, "P2", "P3", "9-0", time="2023-12-01").result(60)
        return table(*arguments)

    monkeypatch.setattr(standings, "table", write_meanwhile)
    assert league.standings(as_of="2023-12-31") == before


def test_threads_never_see_half_of_a_change(tmp_path, monkeypatch):
    jobs.lower_thresholds(monkeypatch, threads=True, RETUNE_GROWTH=[(10_000, 1.05)])
    is_over = threading.Event()

    def read(league):
        reads = 0
        while not is_over.is_set():
            games = sum(row.games for row in league.standings(all=True))
            # Matches come two to a commit and go two to a void, and each has two competitors.
            assert games % 4 == 0
            assert 0 < league.predict("P1", "P2").p_a < 1
            reads += 1
        return reads

    with League(tmp_path / "league.db") as league, ThreadPoolExecutor(2) as pool:
        league.replay(RECORDS[:400])
        readers = [pool.submit(read, league) for _ in range(2)]
        try:
            for start in range(400, 480, 2):
                league.add_all(RECORDS[start : start + 2])
                league.add_all([record | {"a": "Cheat", "id": None} for record in RECORDS[start - 300 :][:2]])
                league.void(competitor="Cheat")
        finally:
            is_over.set()
        assert all(reader.result() for reader in readers)
        assert league.check().ok
