"""The rating that players see, and look-ups of some rows."""

import json
import operator
import random
import shutil
import sqlite3
from contextlib import closing

import pytest

from streamrank import InputError, League, NotFoundError
from tests.cli.running import cli
from tests.conftest import ROOT
from tests.league.jobs import finish, lower_thresholds
from tests.league.samples import season


def shown(league):
    return {row.name: row.shown for row in league.standings(all=True)}


def ratings(league):
    return {row.name: row.rating for row in league.standings(all=True)}


def players(match):
    return {match["a"], match["b"]}


def moved(before, after):
    return {name for name in before.keys() & after.keys() if before[name] != after[name]}


@pytest.fixture
def league(tmp_path):
    """With scores, so that a narrow win often lowers the winner's rating."""
    with League(tmp_path / "game.db") as league:
        for match in season(60, ids=True):
            league.add(**match)
        assert shown(league) != {name: round(rating) for name, rating in ratings(league).items()}
        yield league


@pytest.mark.parametrize("size", ["small", "large"])
def test_it_moves_only_with_a_player_s_own_results_and_never_against_them(size, monkeypatch):
    if size == "large":
        lower_thresholds(monkeypatch)
    rng, matches, seen, falls = random.Random(0), season(260), {}, 0
    with League() as league:
        while matches:
            batch = [matches.pop(0) for _ in range(min(rng.choice([1, 1, 7]), len(matches)))]
            for match, receipt in zip(batch, league.feed(batch), strict=True):
                lead = operator.sub(*map(int, match["score"].split("-")))
                for row, own in zip(receipt.ratings, (lead, -lead), strict=True):
                    assert row.shown - seen.get(row.name, 1500) == row.shown_change
                    assert row.shown_change * own >= 0 and type(row.shown) is int
                    seen[row.name], falls = row.shown, falls + (row.change * own < 0)
            finish(league)
            assert shown(league) == seen
        assert falls > 10
        assert all(abs(row.shown - row.rating) < row.error for row in league.standings())


def test_a_first_result_shows_the_rating_itself_from_a_seed_or_an_anchor():
    with League() as league:
        league.seed("Ada", 2000)
        assert shown(league) == {"Ada": 2000}
        ada, bo = league.add("Bo", "Ada", winner="b").ratings[::-1]
        assert (ada.shown, bo.shown) == (round(ada.rating), round(bo.rating))
        league.anchor("Ada", 3000)
        assert shown(league)["Ada"] == ada.shown
        newcomer = league.add("Ada", "Cy").ratings[1]
        assert newcomer.shown == round(newcomer.rating) > 2000


def test_first_place_never_falls_and_last_place_never_rises(league):
    rows = league.standings()
    high = max(rows, key=lambda row: row.shown - row.rating)
    low = min(rows, key=lambda row: row.shown - row.rating)
    receipt = league.add(
        sides=[high.name, "Other", low.name], places=[1, 2, 3], weight=0.001, time="2024-01-01"
    )
    first, _, last = receipt.ratings
    assert first.rating < high.shown <= first.shown and last.rating > low.shown == last.shown


def test_it_survives_settings_restarts_rebuilds_backups_and_exports(league, tmp_path):
    before = shown(league)
    league.config(spread=400)
    league.season("Spring", start="2023-12-30", keep=0.5)
    assert league.check().ok and shown(league) == before
    league.backup(tmp_path / "copy.db")
    (tmp_path / "all.jsonl").write_text("\n".join(map(json.dumps, league.export())))
    league.close()
    with closing(sqlite3.connect(tmp_path / "game.db", isolation_level=None)) as file:
        file.executescript("DELETE FROM snapshot; DELETE FROM snapshot_chunks")
    with League(tmp_path / "game.db") as again, League(tmp_path / "copy.db") as copy, League() as fresh:
        fresh.replay(tmp_path / "all.jsonl")
        assert shown(again) == shown(copy) == shown(fresh) == before
        assert again.show("P3").standing.shown == before["P3"]


def test_an_export_carries_any_number_of_them(league, monkeypatch):
    monkeypatch.setattr("streamrank._league.exporting._SHOWN_IN_A_LINE", 4)
    league.rename("P2", "Straße")
    lines = list(league.export())
    assert sum("shown" in line for line in lines) == 4
    with League() as fresh:
        assert fresh.replay(lines).warnings == [] and shown(fresh) == shown(league)


def test_undo_puts_it_back_after_anything(league):
    states = [shown(league)]
    for step in (
        lambda: league.add("P1", "P11", "9-0", time="2024-01-01"),
        lambda: league.replay(season(20, seed=5)),
        lambda: league.amend("s0-59", score="0-9"),
        lambda: league.void(competitor="P4"),
        lambda: league.rename("P2", "Pat"),
        lambda: league.add("Patt", "P3", "5-0", time="2024-01-02"),
        lambda: league.merge("Patt", "Pat"),
    ):
        step()
        states.append(shown(league))
        assert states[-1] != states[-2]
    assert states[5]["Pat"] == states[4]["P2"]
    while len(states) > 1:
        states.pop()
        league.undo()
        assert shown(league) == states[-1]


def test_a_correction_moves_only_those_in_the_match_and_the_way_that_it_moves_their_rating(league):
    for match in season(60, ids=True)[20:50:3]:
        before, rated = shown(league), ratings(league)
        league.amend(match["id"], score="0-7") if match["id"][-1] in "0246" else league.void(match["id"])
        after, now = shown(league), ratings(league)
        assert moved(before, after) <= players(match)
        assert all((after[name] - before[name]) * (now[name] - rated[name]) >= 0 for name in after)


def test_a_void_of_the_latest_match_takes_its_step_back_and_a_cheat_s_victims_are_repaid(league):
    before = shown(league)
    league.void(league.add("P1", "P11", "9-0", time="2024-01-01").id)
    assert shown(league) == before
    league.seed("P2", 500, 10)  # so that their next win is worth nothing
    league.void(league.add("P2", "P11", "1-0", time="2024-01-01").id)
    assert shown(league) == before
    league.add_all(
        [{"a": "Cheat", "b": name, "score": "9-0", "time": "2024-01-02"} for name in ("P5", "P6") * 3]
    )
    robbed = shown(league)
    league.void(competitor="Cheat")
    assert moved(robbed, shown(league)) == {"P5", "P6"} and shown(league)["P5"] > robbed["P5"]
    assert league.add("Cheat", "P1", winner="draw", time="2024-01-03").ratings[0].shown_change < 200


def test_a_replay_and_a_sync_keep_the_same_rules(league):
    before = shown(league)
    sheet = [{"a": "P11", "b": name, "score": "1-0", "time": "2024-01-01"} for name in ("P0", "P1", "New")]
    league.replay(sheet, source="sheet")
    after = shown(league)
    assert moved(before, after) <= {"P11", "P0", "P1"} and after["New"] == round(ratings(league)["New"])
    assert after["P11"] >= before["P11"] and after["P0"] <= before["P0"] and after["P1"] <= before["P1"]
    league.replay([sheet[0] | {"score": "0-9"}, *sheet[1:]], sync=True, source="sheet")
    assert moved(after, shown(league)) == {"P11", "P0"}


def test_a_league_of_format_1_starts_from_its_ratings(tmp_path):
    shutil.copy(ROOT / "tests" / "fixtures" / "format-1.league", tmp_path / "old.db")
    with League(tmp_path / "old.db") as league:
        before = shown(league)
        assert before == {name: round(rating) for name, rating in ratings(league).items()}
        league.add("P1", "P11", "9-0", time="2024-03-10")
        assert moved(before, shown(league)) == {"P1", "P11"}


def test_a_table_of_the_past_shows_its_own_ratings(league):
    assert all(row.shown == round(row.rating) for row in league.standings(as_of="2023-06-01"))
    assert {row.name: row.shown for row in league.standings(since="2023-01-01")} == shown(league)


def test_the_table_can_be_sorted_by_it(league):
    rows = league.standings(sort="shown")
    assert [row.shown for row in rows] == sorted(shown(league).values(), reverse=True)
    assert league.standings(3, sort="shown") == rows[:3] and rows[0].played is None
    lines = cli("--db", str(league.path), "standings", "--sort", "shown").out.splitlines()
    assert lines[0].split()[:3] == ["#", "Name", "Shown"] and lines[1].split()[2] == str(rows[0].shown)


def test_rows_are_picked_by_name_or_around_one_and_keep_their_ranks(league):
    league.add("Idle", "P0", time="2020-01-01")
    league.add("Far", "Away", time="2023-12-01")
    rows = league.standings()
    names = [row.name for row in rows]
    assert league.standings(names=[names[7].lower(), names[2], names[7]]) == [rows[2], rows[7]]
    assert league.standings(names=["Idle", names[11]]) == [rows[11], league.show("Idle").standing]
    assert league.standings(names=[]) == []
    assert league.standings(3, around=names[5]) == rows[4:7]
    assert league.standings(around=names[0]) == rows[:11] and league.standings(around=names[11]) == rows[1:12]
    assert league.standings(around="Away") == rows[12:]
    assert league.standings(1, around="Idle")[0].name == "Idle"
    with pytest.raises(NotFoundError, match="Nobody"):
        league.standings(names=["P1", "Nobody"])
    with pytest.raises(InputError):
        league.standings(names=["P1"], around="P2")
    out = cli("--db", str(league.path), "standings", "--name", "P1", "--name", "P2", "--format", "json").out
    assert {row["name"] for row in json.loads(out)} == {"P1", "P2"}
