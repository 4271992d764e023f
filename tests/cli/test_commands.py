"""Each command hands its arguments to the library, and reports what the library says."""

import csv
import io
import math
import shlex
from pathlib import Path

import pytest

from streamrank import League, backtest
from streamrank._reports.tables import plain
from tests.cli.running import DATA, cli, ok, report

ADA, BO, CY, DARA = "Ada Quill", "Bo Marsh", "Cy Alder", "Dara Finch"

REPORTS = [
    (["standings"], lambda league: league.standings(), ADA),
    (
        ["standings", "--top", 3, "--as-of", "2024-06-30", "--min-games", 5, "--relative-to", BO],
        lambda league: league.standings(3, as_of="2024-06-30", min_games=5, relative_to=BO),
        "Showing 3 of",
    ),
    (["history", ADA, "--exact"], lambda league: league.history(ADA, exact=True), "In hindsight"),
    (["compare", ADA, BO], lambda league: league.compare(ADA, BO), "truly the stronger"),
    (["matches", ADA, "--limit", 3], lambda league: league.matches(ADA, limit=3), f"{ADA} 3-1 {BO}"),
    (["explain", "m1"], lambda league: league.explain("m1"), BO),
    (["upsets", "--top", 2], lambda league: league.upsets(2), "One ladder explains"),
    (["effects"], lambda league: league.effects(), "home"),
    (["predict", ADA, BO, "--home"], lambda league: league.predict(ADA, BO, home=True), f"{BO} wins"),
    (["predict", ADA, BO, CY], lambda league: league.predict_field([ADA, BO, CY]), "Expected place"),
    (
        ["teams", ADA, BO, CY, DARA, "--count", 2],
        lambda league: league.teams([ADA, BO, CY, DARA], count=2),
        CY,
    ),
    (["suggest", "--count", 2], lambda league: league.suggest(2), "Gain"),
    (["log"], lambda league: league.log(), "club.csv"),
    (["config"], lambda league: league.config(), "tuned"),
    (["info"], lambda league: league.info(), "401"),
    (["check"], lambda league: league.check(), "Sound"),
]


@pytest.mark.parametrize(("arguments", "ask", "text"), REPORTS, ids=[row[0][0] for row in REPORTS])
def test_a_report_is_the_librarys_as_json_and_readable_as_a_table(club, arguments, ask, text):
    with League("streamrank.db") as league:
        expected = plain(ask(league))
    assert report(*arguments) == expected
    assert text in ok(*arguments).out


def test_show_has_the_row_of_the_standings_and_the_record(club):
    row = next(row for row in report("standings") if row["name"] == ADA)
    shown = report("show", "ada quill")
    assert shown.items() >= row.items()
    assert shown["wins"] + shown["draws"] + shown["losses"] == row["games"]
    assert f"{row['rating']:.0f} ± {row['error']:.0f}" in ok("show", ADA).out


def test_csv_has_the_same_numbers_as_json(club):
    rows = csv.DictReader(io.StringIO(ok("standings", "--format", "csv").out))
    assert [(row["name"], float(row["rating"])) for row in rows] == [
        (row["name"], row["rating"]) for row in report("standings")
    ]


@pytest.mark.parametrize(
    ("line", "stored"),
    [
        ("Ada Bo", {"a": "Ada", "b": "Bo", "winner": "a"}),
        ("Ada Bo --draw --home", {"a": "Ada", "b": "Bo", "winner": "draw", "home": True}),
        ("Ada Bo 2-2 --winner Bo", {"a": "Ada", "b": "Bo", "score": "2-2", "winner": "b"}),
        ("Ada Bo --margin 0", {"a": "Ada", "b": "Bo", "margin": 0}),
        (
            "Ada+Cy Bo --margin -2.5 --context clay --kind cup --weight 2 --variance 3 --covariate wind=-1",
            {"a": ["Ada", "Cy"], "b": "Bo", "margin": -2.5, "context": "clay", "kind": "cup"}
            | {"weight": 2, "variance": 3, "covariates": {"wind": -1}},
        ),
        ("--side Ada --side Bo --side Cy", {"sides": ["Ada", "Bo", "Cy"], "places": [1, 2, 3]}),
        ("--side Ada --side Bo --places 2,1", {"sides": ["Ada", "Bo"], "places": [2, 1]}),
        (
            """--terms '[["Ada", "attack", 1], ["Bo", "defence", -1]]' --margin 2""",
            {"terms": [["Ada", "attack", 1], ["Bo", "defence", -1]], "margin": 2},
        ),
    ],
)
def test_add_stores_what_it_was_given_and_prints_the_new_ratings(line, stored):
    printed = ok("add", *shlex.split(line), "--id", "x", "--time", "2025-03-14").out
    assert report("matches") == [{"id": "x", "time": "2025-03-14", **stored}]
    assert printed.count("±") == report("info")["competitors"]


def test_add_counts_an_id_once_and_refuses_it_with_other_content():
    assert report("add", "Ada", "Bo", "3-1", "--id", "m1")["status"] == "added"
    assert "duplicate" in ok("add", "Ada", "Bo", "3-1", "--id", "m1").out
    clash = cli("add", "Ada", "Bo", "3-2", "--id", "m1")
    assert (clash.status, "3-1" in clash.err, "3-2" in clash.err) == (1, True, True)
    assert report("info")["matches"] == 1


def test_a_near_name_is_a_warning_on_standard_error(club):
    outcome = ok("add", "Ada Quil", BO)
    assert outcome.err.startswith("Warning:")
    assert ADA in outcome.err


def test_the_file_is_the_option_else_the_variable_else_the_default(scratch, monkeypatch):
    ok("add", "Ada", "Bo")
    monkeypatch.setenv("STREAMRANK_DB", "variable.db")
    ok("add", "Ada", "Bo")
    ok("--db", "before.db", "add", "Ada", "Bo")
    ok("add", "Ada", "Bo", "--db", "after.db")
    assert {path.stem for path in scratch.glob("*.db")} == {"streamrank", "variable", "before", "after"}
    assert report("info")["matches"] == 1


def test_negative_numbers_are_values():
    ok("seed", "Ada", "-50", "--error", "20")
    assert report("show", "Ada")["rating"] == pytest.approx(-50)
    ok("anchor", "--format", "json", "Ada", "-.5e2")
    ok("add", "Ada", "Bo")
    assert report("show", "Ada")["rating"] == pytest.approx(-50)


@pytest.mark.parametrize(
    "correction",
    [
        ["void", "m1", "--reason", "typo"],
        ["void", "--competitor", CY],
        ["amend", "m1", "--score", "0-3", "--b", CY, "--no-home"],
        ["amend", "m1", "--clear", "score", "--draw"],
        ["rename", ADA, "Ada Lark"],
    ],
)
def test_a_correction_changes_the_matches_is_logged_and_can_be_undone(club, correction):
    before = report("matches")
    printed = ok(*correction).out
    assert report("matches") != before
    assert next(entry for entry in report("log") if entry["event"] != "tuning")["text"] == printed.strip()
    ok("undo")
    assert report("matches") == before
    assert "(undone)" in ok("log").out


def test_merge_joins_two_names(club):
    games = report("show", ADA)["games"]
    ok("add", "Ada Quil", BO)
    ok("merge", "Ada Quil", ADA)
    assert report("show", ADA)["games"] == games + 1


@pytest.mark.parametrize("form", ["drift_per_year 80", "drift_per_year=80", "set drift_per_year 80"])
def test_config_pins_a_setting_through_a_tuning_until_it_is_auto(club, form):
    ok("config", *form.split())
    ok("tune")
    (setting,) = report("config", "drift_per_year")
    assert (setting["value"], setting["source"]) == (pytest.approx(80), "pinned")
    assert report("config", "drift_per_year", "auto")[0]["source"] != "pinned"


def test_init_sets_the_preset_and_the_paper_table_shows_positions():
    assert report("init", "--preset", "paper")["preset"] == "paper"
    assert report("init")["preset"] == "paper"
    ok("add", "Ada", "Bo", "--margin", 3)
    assert "1.500 ± 0.000" in ok("standings").out


def test_replay_says_how_it_read_and_adds_a_file_once(scratch):
    assert "Would add 400 matches" in ok("replay", DATA / "club.csv", "--dry-run").out
    assert not list(scratch.iterdir())
    assert "club.csv" in ok("replay", DATA / "club.csv", "--preset", "static").out
    assert "Added 0 matches, and skipped 400 duplicates" in ok("replay", DATA / "club.csv").out
    assert report("info")["preset"] == "static"


def test_replay_passes_on_its_reading_options():
    Path("x.csv").write_text("when|us|them|score\n03/04/2024|A+B|Cy|3-1\nnever|Bo|Cy|1-0\n")
    columns = ["--column", "a=us", "--column", "b=them", "--column", "time=when"]
    ok("replay", "x.csv", *columns, "--separator", "|", "--day-first", "--no-split", "--skip-bad")
    assert [match["time"] for match in report("matches", "A+B")] == ["2024-04-03"]


def test_export_and_backup_give_the_same_league(club):
    ok("--db", "piped.db", "replay", "-", input=ok("export").out)
    ok("export", "all.jsonl")
    assert Path("all.jsonl").read_text() == ok("export").out
    ok("backup", "copy.db")
    expected = {row["name"]: pytest.approx(row["rating"], abs=0.1) for row in report("standings")}
    for copy in ("piped.db", "copy.db"):
        assert {row["name"]: row["rating"] for row in report("--db", copy, "standings")} == expected


def test_backtest_scores_the_forecasts_that_it_writes(scratch):
    arguments = ["backtest", DATA / "season.csv", "--from", "2024-07-01", "--set", "drift_per_year=30"]
    scores = report(*arguments, "--forecasts", "out.csv")
    expected = backtest(DATA / "season.csv", start="2024-07-01", config={"drift_per_year": 30})
    assert [scores[name] for name in ("log_loss", "brier")] == [expected.log_loss, expected.brier]
    header, *rows = csv.reader(Path("out.csv").read_text().splitlines())
    assert ",".join(header) == "id,p_a,p_draw,p_b,time,a,b,rating_a,error_a,rating_b,error_b,margin"
    assert all(all(row) for row in rows) and min(float(row[-1]) for row in rows) < 0
    assert [row[:4] for row in rows] == [
        [id, *(f"{p:.6f}" for p in chances)] for id, *chances in expected.forecasts
    ]
    assert f"{expected.log_loss:.4f}" in ok(*arguments).out
    assert [path.name for path in scratch.iterdir()] == ["out.csv"]


def test_backtest_of_races_scores_pairs():
    assert "in the right order" in ok("backtest", DATA / "races.csv", "--from", "2025-06-01").out


def test_the_chances_of_a_field_sum_to_one(club):
    assert math.fsum(side["p_win"] for side in report("predict", ADA, BO, CY)) == pytest.approx(1)


def test_serve_hands_over_the_address_and_the_token(club, monkeypatch):
    calls = []
    monkeypatch.setattr("streamrank._web.serving.serve", lambda league, options: calls.append(options))
    ok("serve")
    monkeypatch.setenv("STREAMRANK_TOKEN", "secret")
    ok("serve", "--host", "::1", "--port", 9, "--title", "Club")
    given = [(options.host, options.port, options.token, options.title) for options in calls]
    assert given == [("127.0.0.1", 8000, None, None), ("::1", 9, "secret", "Club")]


def test_publish_and_plot_write_their_files(club):
    ok("publish", "page.html", "--title", "Tuesday ladder")
    assert "Tuesday ladder" in Path("page.html").read_text(encoding="utf-8")
    pytest.importorskip("matplotlib")
    ok("plot", "history", "ada.svg", ADA)
    assert ADA in Path("ada.svg").read_text(encoding="utf-8")


def test_the_demo_touches_no_file(scratch):
    printed = ok("demo").out
    assert "simulated" in printed
    assert "Rating" in printed
    assert not list(scratch.iterdir())
