"""Bad input gets status 1 and a reason on standard error, and changes nothing."""

import errno
import json
import shlex
from pathlib import Path

import pytest

from tests.cli.running import DATA, cli, ok, report

BAD_RESULTS = [
    ("Ada Bo ''", {"a": "Ada", "b": "Bo"}, "no result"),
    ("Ada ada", {"a": "Ada", "b": "ada"}, "both sides"),
    ("Ada Bo --margin nan", {"a": "Ada", "b": "Bo", "margin": float("nan")}, "must be a number"),
    ("' ' Bo", {"a": " ", "b": "Bo"}, "empty"),
    ("Ada Bo --weight 0", {"a": "Ada", "b": "Bo", "margin": 1, "weight": 0}, "greater than zero"),
    ("Ada Bo --weight -1", {"a": "Ada", "b": "Bo", "margin": 1, "weight": -1}, "greater than zero"),
    ("Ada Bo three-one", {"a": "Ada", "b": "Bo", "score": "three-one"}, "three-one"),
]


def refusal(*arguments):
    outcome = cli(*arguments)
    assert (outcome.status, outcome.out) == (1, "")
    assert outcome.err.startswith("Error: ")
    return outcome.err


@pytest.mark.parametrize(("line", "record", "reason"), BAD_RESULTS, ids=[row[0] for row in BAD_RESULTS])
def test_a_bad_result_is_refused_by_add_and_by_feed(club, line, record, reason):
    before = report("info")
    assert reason in refusal("add", *shlex.split(line))
    fed = cli("feed", input=json.dumps(record))
    assert (fed.status, fed.json_lines()[0]["status"]) == (1, "rejected")
    assert reason in fed.json_lines()[0]["reason"]
    assert report("info") == before


@pytest.mark.parametrize(
    "line",
    ["standings", "info", "show Ada", "matches", "export", "export out.jsonl", "check", "config", "undo"],
)
def test_a_missing_league_is_refused_and_not_created(line, scratch):
    assert "streamrank.db" in refusal(*line.split())
    assert not list(scratch.iterdir())


@pytest.mark.parametrize("line", ["replay gone.csv", "feed gone.csv", "feed gone.csv --follow"])
def test_a_missing_file_is_named(line, scratch):
    assert "gone.csv" in refusal(*line.split())
    assert not list(scratch.iterdir())


def test_a_broken_line_stops_a_replay(club):
    before = report("info")
    Path("bad.jsonl").write_text('{"a": "Ada", "b": "Bo", "score": "1-0"}\n{"a": "Ada", "b"\n')
    assert "line 2" in refusal("replay", "bad.jsonl")
    assert report("info") == before


@pytest.mark.parametrize("line", ["standings", "add Ada Bo", "init"])
def test_a_file_that_is_not_a_league_is_left_alone(line):
    Path("notes.txt").write_text("Bring the nets on Tuesday.\n" * 50)
    assert "notes.txt" in refusal("--db", "notes.txt", *line.split())
    assert Path("notes.txt").read_text() == "Bring the nets on Tuesday.\n" * 50


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [(["show", "Ada Quil"], "Ada Quill"), (["config", "drift_per_yaer"], "drift_per_year")],
)
def test_a_misspelling_gets_a_suggestion(club, arguments, hint):
    assert hint in refusal(*arguments)


@pytest.mark.parametrize("command", ["export", "publish", "backup"])
@pytest.mark.parametrize("out", ["streamrank.db", ".", "no-such-folder/out"])
def test_an_output_that_is_unwritable_or_the_league_itself_is_refused(club, command, out):
    assert out in refusal(command, out)
    assert report("info")["matches"] == 401


@pytest.mark.parametrize("command", ["export", "publish"])
def test_a_spreadsheet_is_never_overwritten(club, command):
    Path("mine.csv").write_text("a,b,score\n")
    assert "ends in" in refusal(command, "mine.csv")
    assert Path("mine.csv").read_text() == "a,b,score\n"


def test_feed_rejects_both_halves_of_a_split_record():
    outcome = cli("feed", input='a,b,score\n"Ada\nQuill",Bo,1-0\n')
    assert outcome.status == 1 and outcome.out.count("rejected") == 2


def test_an_amendment_warns_of_a_near_name(club):
    ok("add", "Ada Quill", "Bo Marsh", "--id", "x", "--time", "2025-12-31")
    assert "close to" in ok("amend", "x", "--a", "Ada Qull").out


def test_forecasts_never_overwrite_the_results():
    Path("season.csv").write_bytes((DATA / "season.csv").read_bytes())
    assert "overwritten" in refusal(
        "backtest", "season.csv", "--from", "2024-07-01", "--forecasts", "season.csv"
    )
    assert ok("replay", "season.csv", "--dry-run").out.count("540 matches")


def test_a_bug_is_one_line_unless_a_traceback_is_asked_for(monkeypatch):
    monkeypatch.setattr("streamrank._league.League.info", lambda self: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        cli("info")
    monkeypatch.delenv("STREAMRANK_DEBUG")
    assert refusal("info").count("\n") == 1


def test_an_export_that_fails_half_way_leaves_the_earlier_one(club, monkeypatch, scratch):
    def half(league):
        yield from [{"event": "preset", "preset": "live"}] * 5000
        raise OSError(errno.ENOSPC, "No space left on device")

    ok("export", "all.jsonl")
    before = {path: path.read_bytes() for path in scratch.iterdir()}
    monkeypatch.setattr("streamrank._league.League.export", half)
    assert "No space" in refusal("export", "all.jsonl")
    assert {path: path.read_bytes() for path in scratch.iterdir()} == before
