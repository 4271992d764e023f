"""Live results: receipts, ids, stamped times and names."""

import json
import math
import pickle
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from streamrank import ConflictError, InputError, League, StoreError
from streamrank._records.times import parse_time
from tests.league.samples import EVERY_SHAPE, season


def test_a_receipt_is_the_line_that_feed_prints():
    receipt = League().add("Ada", "Bo", score="3-1", id="final")
    line = json.loads(json.dumps(receipt))
    assert line == receipt == pickle.loads(pickle.dumps(receipt))
    assert (line["id"], line["status"], "reason" in line) == ("final", "added", False)
    assert [list(rating) for rating in line["ratings"]] == [
        ["name", "rating", "error", "change", "shown", "shown_change"]
    ] * 2
    assert receipt.ratings[0].change > 0 > receipt["ratings"][1]["change"]


def test_every_shape_of_match_is_listed_as_it_was_given():
    league = League()
    ids = [league.add(**fields).id for fields in EVERY_SHAPE]
    listed = {match["id"]: match for match in league.matches()}
    assert listed == {id: fields | {"id": id} for id, fields in zip(ids, EVERY_SHAPE, strict=True)}


@pytest.mark.parametrize(
    "bad", [{"b": "ada"}, {"b": " "}, {"margin": math.nan}, {"weight": 0}, {"time": "soon"}, {"wieght": 2}]
)
def test_a_bad_match_is_refused_and_changes_nothing(bad):
    league, good = League(), {"a": "Ada", "b": "Bo", "winner": "a"}
    with pytest.raises(InputError):
        league.add(**good | bad)
    with pytest.raises(InputError, match="match 2 of 2"):
        league.add_all([good, good | bad])
    assert league.log() == []
    receipts = league.feed([good, good | bad | {"id": "x"}, "text", InputError("broken line"), good])
    assert [receipt.status for receipt in receipts] == ["added", "rejected", "rejected", "rejected", "added"]
    assert (receipts[1].id, receipts[3].reason) == ("x", "broken line")
    assert league.info().matches == 2


def test_without_an_id_the_same_result_always_counts_again():
    league = League()
    assert len({league.add("Ada", "Bo", time="2024-01-01").id for _ in range(3)}) == 3
    assert league.info().matches == 3


def test_a_missing_time_is_stamped_and_is_no_part_of_the_content():
    league = League()
    league.add("Ada", "Bo", id="x")
    assert parse_time(league.matches()[0]["time"]) == pytest.approx(time.time(), abs=60)
    assert league.add("ADA ", "bo", id="x").status == "duplicate"
    with pytest.raises(ConflictError):
        league.add("Ada", "Bo", id="x", time="2024-01-01")


def test_an_id_repeated_within_one_commit_counts_once():
    first = {"a": "Ada+Bo", "b": "Cy", "margin": -1, "id": "x"}
    receipts = League().feed([first, first | {"a": "Bo+Ada"}, first | {"margin": -2}])
    assert [receipt.status for receipt in receipts] == ["added", "duplicate", "rejected"]


def test_a_corrected_match_is_still_a_duplicate_and_the_correction_stands():
    league = League()
    records = [{"a": "Ada", "b": b, "score": "3-1", "id": b} for b in ("Bo", "Cy", "Di")]
    league.add_all(records)
    league.void("Bo")
    league.amend("Cy", score="0-1")
    league.merge("Di", "Cy")
    before = league.matches()
    assert [receipt.status for receipt in league.feed(records)] == ["duplicate"] * 3
    assert league.matches() == before


def test_an_undone_id_is_free_again():
    league = League()
    league.add("Ada", "Bo", "3-1", id="x")
    league.undo()
    assert league.add("Ada", "Bo", "1-3", id="x").status == "added"
    league.void("x")
    assert league.matches() == []


def test_a_generated_id_never_takes_one_that_a_user_gave():
    other = League()
    ids = [other.add("Ada", "Bo", time="2024-01-01").id for _ in range(3)]
    league = League()
    league.add("Cy", "Di", id=ids[1])
    ours = [league.add("Ada", "Bo", time="2024-01-01").id for _ in range(3)]
    assert ids[1] not in ours
    assert league.info().matches == 4


def test_a_near_name_is_flagged_once_on_the_match_that_brought_it():
    league = League()
    league.add("Ada Quill", "Player 12")
    records = [{"a": a, "b": "Player 13", "winner": "a"} for a in ("Bo", "Ada Quil", "Ada Quil")]
    assert [len(receipt.warnings) for receipt in league.feed(records)] == [0, 1, 0]


def test_threads_share_a_league(tmp_path):
    with League(tmp_path / "club.db") as league, ThreadPoolExecutor(4) as pool:
        counts = list(pool.map(lambda r: league.add(**r) and league.info().matches, season(40)))
        assert max(counts) == 40
        assert league.check().ok


def test_a_closed_league_says_so():
    with League() as league:
        league.add("Ada", "Bo")
    with pytest.raises(StoreError, match="closed"):
        league.standings()


def test_a_match_that_leaves_everyone_else_idle_is_flagged():
    league = League()
    assert not any(receipt.warnings for receipt in league.feed(season(20)))
    records = [{"a": "P1", "b": "P2", "winner": "a", "time": day} for day in ("2042-01-05", "2024-01-06")]
    slip, fine = league.feed(records)
    assert ("2042-01-05" in slip.warnings[0], "2024-01-06" in slip.warnings[0], fine.warnings) == (
        True,
        True,
        [],
    )
    assert len(league.standings()) == 2
    league.amend(slip.id, time="2024-01-05")
    assert len(league.standings()) == league.info().competitors


def test_a_name_is_listed_and_exported_in_its_first_spelling():
    league = League()
    league.seed("ADA", 1600)
    league.add("Ada", "Bo", time="2024-01-01")
    league.add(sides=["bo", "ada+Cy"], places=[1, 2], time="2024-01-02")
    listed = league.matches()
    assert [listed[0]["sides"], listed[1]["a"]] == [["Bo", ["ADA", "Cy"]], "ADA"]
    assert [record for record in league.export() if "id" in record] == listed[::-1]
