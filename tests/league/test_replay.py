"""Replays: what counts as a duplicate, presets, and the round trip through an export."""

import json

import pytest

from streamrank import ConflictError, InputError, League
from tests.league.samples import EVERY_SHAPE, assert_same, league_of, season, table


def write(path, *rows, header="a,b,score"):
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join([header, *rows]) + "\n")
    return path


def counts(report):
    return report.added, report.duplicates


@pytest.mark.parametrize("records", [season(40), season(40, ids=True), EVERY_SHAPE])
def test_the_same_rows_twice_add_nothing(records):
    league = league_of(records)
    trail = league.log()
    assert counts(league.replay(records[::-1])) == (0, len(records))
    assert league.log() == trail


def test_a_row_is_known_by_its_occurrence_in_its_file():
    league, row = League(), {"a": "Ada", "b": "Bo", "margin": -1, "time": "2024-01-01"}
    assert counts(league.replay([row] * 2)) == (2, 0)
    assert counts(league.replay([row] * 3, [row] * 4)) == (2, 5)
    assert counts(league.replay([row | {"a": "ADA"}])) == (0, 1)
    assert counts(league.replay([row | {"margin": -2}])) == (1, 0)


def test_overlapping_files_count_each_dated_row_once():
    league, records = League(), season(60, competitors=100)
    assert counts(league.replay(records[:20], records[40:])) == (40, 0)
    assert counts(league.replay(records[10:50])) == (20, 20)
    assert_same(league, league_of(records))


def test_an_undated_row_is_also_known_by_its_files_name(tmp_path):
    league = League()
    assert counts(league.replay(write(tmp_path / "monday.csv", "Ada,Bo,3-1"))) == (1, 0)
    assert counts(league.replay(write(tmp_path / "tuesday.csv", "Ada,Bo,3-1"))) == (1, 0)
    assert counts(league.replay(write(tmp_path / "moved" / "monday.csv", "Ada,Bo,3-1"))) == (0, 1)
    assert all("time" not in match for match in league.matches())


def test_a_corrected_row_is_still_a_duplicate():
    records = [{"a": "Ada", "b": b, "score": "3-1"} for b in ("Bo", "Cy", "Di")]
    league = league_of(records)
    league.void(league.matches("Bo")[0]["id"])
    league.amend(league.matches("Cy")[0]["id"], score="0-1")
    league.merge("Di", "Cy")
    before = league.matches()
    assert counts(league.replay(records)) == (0, 3)
    assert league.matches() == before


def test_a_row_between_merged_names_is_skipped_and_reported(tmp_path):
    league = league_of([{"a": "Ada", "b": b, "winner": "a"} for b in ("Bo", "Beau")])
    league.merge("Beau", "Bo")
    report = league.replay(write(tmp_path / "more.csv", "Beau,Ada,1-0", "Bo,Beau,1-0"))
    assert (report.added, report.competitors) == (1, 2)
    assert list(report.files[0].skipped_lines.values()) == [[3]]


def test_clashing_ids_show_both_versions_and_the_way_out(tmp_path):
    league = League()
    league.replay(write(tmp_path / "one.csv", "1,Ada,Bo,3-1", header="id,a,b,score"))
    second = write(tmp_path / "two.csv", "2,Ada,Cy,1-0", "1,Ada,Bo,0-2", header="id,a,b,score")
    with pytest.raises(ConflictError, match=r"two.csv, line 3.*3-1.*0-2.*--ignore-ids"):
        league.replay(second)
    assert league.info().matches == 1
    assert counts(league.replay(second, ignore_ids=True)) == (2, 0)


def test_a_dry_run_reports_what_the_replay_then_does():
    league = league_of(season(10))
    before, more = table(league), [*season(10), {"a": "Ada", "b": "Bo", "winner": "a"}]
    dry = league.replay(more, dry_run=True)
    assert_same(league, before)
    real = league.replay(more)
    assert (*counts(dry), dry.matches, dry.competitors) == (*counts(real), 11, real.competitors)


def test_a_replay_warns_of_near_names():
    report = League().replay([{"a": a, "b": "Bo", "winner": "a"} for a in ("Ada Quill", "Ada Quil")])
    (warning,) = report.warnings
    assert '"Ada Quil"' in warning and '"Ada Quill"' in warning


def test_naming_another_preset_never_quietly_rerates_a_league(tmp_path):
    with League(tmp_path / "club.db") as league:
        league.replay(season(10), preset="static")
        for call in (lambda: league.replay(season(5, seed=1), preset="paper"), lambda: league.init("live")):
            with pytest.raises(InputError, match="config preset"):
                call()
        with League(league.path, preset="live") as other, pytest.raises(InputError, match="static"):
            other.standings()
        league.config(preset="paper")
        assert_same(league, league_of(season(10), "paper"))


def test_an_unknown_option_is_named():
    with pytest.raises(InputError, match=r"skipbad.*skip_bad"):
        League().replay(season(3), skipbad=True)


def corrected_league(preset, matches):
    league = league_of([*season(matches), *EVERY_SHAPE, {"a": "Ada", "b": "P1", "winner": "b"}], preset)
    league.add("Ada", "P2")
    league.void(league.matches("P3")[0]["id"])
    league.amend("final", score="0-4")
    league.rename("P4", "Pat")
    league.config({"variance.Ada": 2})
    league.anchor("Bo", 1700)
    if preset != "paper":
        league.seed("Newcomer", 1800, 50)
        league.seed("P5", 1300)
    league.add_all(season(20, seed=1))
    return league


@pytest.mark.parametrize(("preset", "matches"), [("live", 30), ("live", 230), ("static", 230), ("paper", 30)])
def test_an_export_replays_to_the_same_league(tmp_path, preset, matches):
    league, path = corrected_league(preset, matches), tmp_path / "export.jsonl"
    path.write_text("".join(json.dumps(record) + "\n" for record in league.export()))
    copy = League()
    assert copy.replay(path).added == league.info().matches
    assert_same(copy, league)
    assert list(copy.export()) == list(league.export())
    for either in (copy, league):
        trail = either.log()
        assert either.replay(path).added == 0
        assert either.log() == trail


def test_the_file_that_a_league_came_from_is_known_to_its_copy():
    copy = league_of(list(league_of(season(20)).export()))
    assert counts(copy.replay(season(20))) == (0, 20)


def test_two_leagues_join_without_a_clash_of_generated_ids():
    league, other = league_of(season(20)), league_of(season(20, seed=1), "static")
    report = league.replay(other.export())
    assert (report.added, league.info().preset) == (20, "live")
    assert "static" in report.warnings[-1]


def test_an_export_is_of_one_moment():
    league = league_of(season(5))
    expected, records = list(league.export()), league.export()
    league.undo()
    league.add("Ada", "Bo")
    assert list(records) == expected


@pytest.mark.parametrize(
    "event",
    [
        {"event": "tune"},
        {"event": "seed", "name": "Ada"},
        {"event": "anchor", "name": "Ada", "rating": "high"},
        {"event": "preset", "preset": ["live"]},
        {"event": "setting", "name": "no_such_setting", "value": 1},
        {"event": "tuning", "tuning": 3},
    ],
)
def test_a_bad_event_stops_the_replay(event):
    league = League()
    with pytest.raises(InputError, match=event["event"]):
        league.replay([*season(3), event])
    assert league.log() == []
