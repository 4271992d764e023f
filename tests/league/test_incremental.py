"""In a large league a correction or a late result costs only the careers that it touches."""

import pytest

from streamrank import League, NotFoundError
from streamrank._engine.engine import Engine
from streamrank._simulation import simulate
from streamrank._store.log import Log
from tests.league import jobs
from tests.league.samples import league_of, run_sql

SIMULATED = simulate(600, 4_000, days=700, start="2023-01-01")
RECORDS = [record | {"id": f"m{number}"} for number, record in enumerate(SIMULATED.records())]
A, B, C = SIMULATED.names[:3]
NOW = RECORDS[-1]["time"]

CHANGES = {
    "a late result": lambda league: league.add(A, B, "3-0", time="2023-02-01"),
    "a result before all others": lambda league: league.add(A, B, "3-0", time="2022-12-01"),
    "void": lambda league: league.void("m100"),
    "void of a competitor": lambda league: league.void(competitor=A),
    "amend": lambda league: league.amend("m100", score="0-5", time="2024-01-01", a=C),
    "rename": lambda league: league.rename(A, "Somebody Else"),
    "merge": lambda league: league.merge("Typo", A),
}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    path = tmp_path_factory.mktemp("incremental") / "large.db"
    with pytest.MonkeyPatch.context() as patch:
        jobs.lower_thresholds(patch)
        with League(path) as league:
            league.config(newcomer_spread=30, layoff_spread=30)
            league.replay(RECORDS)
            league.add("Typo", B, "1-0", time="2023-06-01")
    return path


@pytest.fixture
def league(original, tmp_path, monkeypatch):
    jobs.lower_thresholds(monkeypatch, SOLVE_AFTER=150, SNAPSHOT_AFTER=300, LAG_WAIT_SECONDS=1e6)
    (tmp_path / "large.db").write_bytes(original.read_bytes())
    with League(tmp_path / "large.db") as league:
        league.predict(A, B)
        yield league


def incrementally(change, league):
    """With no build, whole solve or reading of the log, and with a patch that is far less than the board."""
    with pytest.MonkeyPatch.context() as patch:
        for owner, name in ((Engine, "rebuild"), (Engine, "_solve"), (Log, "page")):
            patch.setattr(owner, name, lambda *arguments, name=name: pytest.fail(f"{name} was called"))
        change(league)
    ((patch_bytes,),) = run_sql(league.path, "SELECT max(length(data)) FROM patches")
    assert patch_bytes < 20_000


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_change_and_its_undoing_are_incremental_and_true(league, change):
    before = league.standings(all=True)
    incrementally(change, league)
    jobs.assert_within_a_tenth_of_an_error(league)
    incrementally(League.undo, league)
    jobs.assert_within_a_tenth_of_an_error(league, before)


def test_a_result_in_a_pool_with_two_anchors_is_incremental(league):
    league.anchor(A, 1400)
    league.anchor(B, 1600)
    jobs.finish(league)
    incrementally(lambda league: league.add(A, C, "4-0", time=NOW), league)
    assert [league.show(name).standing.rating for name in (A, B)] == pytest.approx([1400, 1600], abs=0.5)
    jobs.assert_within_a_tenth_of_an_error(league)


def test_voiding_the_only_link_parts_two_pools(league):
    pools = league.info().pools
    league.add("Islander", "Neighbour", time=NOW)
    bridge = league.add("Islander", A, time=NOW)
    assert league.info().pools == pools
    incrementally(lambda league: league.void(bridge.id), league)
    assert (league.info().pools, league.compare("Neighbour", A).same_pool) == (pools + 1, False)
    jobs.assert_within_a_tenth_of_an_error(league)


def test_a_name_goes_with_its_last_match_and_its_spelling_with_its_first(league):
    first, second = (league.add(name, A, time=NOW) for name in ("VISITOR", "Visitor"))
    incrementally(lambda league: league.void(first.id), league)
    assert league.show("visitor").standing.name == "Visitor"
    incrementally(lambda league: league.void(second.id), league)
    with pytest.raises(NotFoundError):
        league.show("visitor")


def test_undoing_a_replay_of_much_of_the_league_gives_the_league_before(league):
    before = league.standings(all=True)
    league.replay([record | {"id": None, "time": NOW} for record in RECORDS[:1_000]])
    league.undo()
    jobs.assert_within_a_tenth_of_an_error(league, before)


def test_a_small_league_is_the_same_however_it_was_reached():
    corrected = league_of(
        [*RECORDS[:150], {"a": "Typo", "b": B, "margin": 9, "time": "2023-01-05", "id": "x"}]
    )
    corrected.add(**RECORDS[150])
    corrected.void("x")
    expected = league_of(RECORDS[:151]).standings(all=True)
    found = corrected.standings(all=True)
    assert [(row.name, row.rating, row.error) for row in found] == [
        (row.name, pytest.approx(row.rating, abs=0.01), pytest.approx(row.error, abs=0.01))
        for row in expected
    ]


def errors_of(league, *names):
    return [league.show(name).standing.error for name in names]


@pytest.mark.parametrize("details", [{}, {"weight": 1000}, {"context": "clay"}])
def test_results_that_are_taken_back_leave_the_errors_as_they_were(league, details):
    before = errors_of(league, A, B)
    for _ in range(25):
        league.add(A, B, "2-0", time=NOW, **details)
        league.undo()
    assert errors_of(league, A, B) == pytest.approx(before, rel=0.02)


def test_the_errors_are_right_straight_after_a_wrong_year_is_corrected(league):
    before = errors_of(league, A, B, C)
    slip = league.add(A, B, "2-0", time="2042-12-01")
    jobs.finish(league)
    league.void(slip.id)
    assert errors_of(league, A, B, C) == pytest.approx(before, rel=0.1)
