"""Mistakes that people make, and need to take back."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from streamrank import ConflictError, League, NotFoundError
from tests.league.samples import assert_same, league_of, season, table


@pytest.mark.parametrize("matches", [80, 300])
def test_a_wrong_result_from_last_year_is_voided(matches):
    wrong = {"a": "P0", "b": "P11", "score": "9-0", "time": "2022-03-01", "id": "wrong"}
    league, never = league_of([wrong, *season(matches)]), league_of(season(matches))
    assert table(league)["P0"][2] == table(never)["P0"][2] + 1
    league.void("wrong")
    if matches >= 200:
        league.tune()
    assert_same(league, never)


def test_an_id_sent_twice_counts_once_and_with_another_score_is_refused():
    league = League()
    assert [league.add("Ada", "Bo", "3-1", id="game-7").status for _ in range(2)] == ["added", "duplicate"]
    with pytest.raises(ConflictError, match=r"game-7.*3-1.*3-2"):
        league.add("Ada", "Bo", "3-2", id="game-7")
    assert [match["score"] for match in league.matches()] == ["3-1"]


def test_two_writers_at_the_same_moment_both_count(tmp_path):
    # Each has its own connection to a file that does not exist yet. The store's tests use whole processes.
    together = Barrier(2)

    def add(path, name):
        with League(path) as league:
            together.wait()
            league.add(name, "Cy")

    with ThreadPoolExecutor(2) as pool:
        for path in (tmp_path / f"club-{attempt}.db" for attempt in range(10)):
            list(pool.map(add, [path, path], ["Ada", "Bo"]))
            with League(path) as league:
                assert table(league).keys() == {"Ada", "Bo", "Cy"}


def test_spellings_of_one_name_are_matched_flagged_merged_and_parted():
    league, day = League(), "2024-05-01"
    receipts = [league.add(name, "Bo", time=day) for name in ("Ada Quill", "ada quill ", "Ada Quil")]
    assert [bool(receipt.warnings) for receipt in receipts] == [False, False, True]
    assert '"Ada Quill"' in receipts[2].warnings[0]
    apart = table(league)
    assert {name: row[2] for name, row in apart.items()} == {"Ada Quill": 2, "Ada Quil": 1, "Bo": 3}
    league.merge("Ada Quil", "Ada Quill")
    assert_same(league, league_of([{"a": "Ada Quill", "b": "Bo", "winner": "a", "time": day}] * 3))
    league.undo()
    assert_same(league, apart)


def test_a_cheat_is_removed_and_their_opponents_recover():
    cheating = [{"a": a, "b": "P9", "score": "7-0", "time": "2023-12-01"} for a in ("Cheat", "Cheat+P1") * 3]
    league = league_of([*season(80), *cheating])
    wronged = league.compare("P9", "P5").difference
    league.void(competitor="Cheat")
    assert league.compare("P9", "P5").difference > wronged
    assert_same(league, league_of(season(80)))


def test_seeded_competitors_start_there_and_move_from_there():
    league = League()
    league.seed("Ada", 2000, 60)
    league.seed("Bo", 1400, 60)
    assert [row.rating for row in league.standings()] == pytest.approx([2000, 1400], abs=0.1)
    league.add("Bo", "Ada", time="1999-01-01")
    ada, bo = (row.rating for row in league.standings())
    assert 1900 < ada < 1999 and 1401 < bo < 1500


@pytest.mark.parametrize(
    "call",
    [
        lambda league: league.anchor("Ada Qill", 1800),
        lambda league: league.predict("Bo", "Ada Qill"),
        lambda league: league.show("Ada Qill"),
        lambda league: league.void(competitor="Ada Qill"),
    ],
)
def test_a_misspelt_name_gets_a_suggestion_and_creates_nobody(call):
    league = League()
    league.add("Ada Quill", "Bo")
    with pytest.raises(NotFoundError, match='Did you mean "Ada Quill"'):
        call(league)
    assert (league.info().competitors, len(league.log())) == (2, 1)
