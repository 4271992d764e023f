"""Invented files in the shapes of public ones that are easy to misread."""

import re
import shlex
from pathlib import Path

import pytest

from streamrank import InputError, League
from streamrank._readers import ReadOptions, read
from streamrank._records.match import names_in
from tests.cli.running import cli
from tests.readers.reading import read_all, tell, told

FILES = Path(__file__).with_name("files")
MEANT = {
    "time-column.csv": [
        "2024-08-03T15:00:00Z Ash 2-0 Birch, home",
        "2024-08-10T17:30:00Z Cedar 1-1 Ash, home",
        "2024-08-17T12:30:00Z Birch 3-1 Cedar, home",
    ],
    "two-spellings.csv": [
        "2024-08-03 Ash United 2-0 Birch, home",
        "2024-08-10 Cedar 1-1 Ash United, home",
        "2024-08-17 Birch 3-1 Cedar, home",
    ],
    "board-game-log.json": [
        "2025-01-04T19:00:00Z 1. Ada, 2. Bo, 3. Cy",
        "2025-02-08T19:00:00Z 1. Bo, 2. Cy, 3. Ada",
        "2025-03-15T19:00:00Z Cy beat Ada",
    ],
    "bracket-ids.json": [
        "2025-01-01T12:00:00Z Ada 2-0 Bo",
        "2025-01-01T13:00:00Z Bo 1-2 Cy",
        "2025-01-01T14:00:00Z Ada 3-1 Cy",
    ],
    "void-match.csv": ["1901-01-12 Birch 3-0 Ash, home", "1901-01-19 Birch 2-2 Cedar, home"],
    "bouts.csv": ["Ada Quill beat Bo Marsh", "Cy Reed lost to Di Fenn", "Ada Quill drew with Di Fenn"],
    "football.txt": [
        "2024-08-03T15:00:00Z Ash Town FC 2-0 Birch United, home",
        "2024-08-03T15:00:00Z Cedar & Elm FC 1-1 Fir City, home",
        "2024-08-04T14:00:00Z Birch United 0-3 Cedar & Elm FC, home",
    ],
    "swiss.trf": [
        "2025-01-04 Quill, Ada beat Reed, Cy, home",
        "2025-01-04 Fenn, Di drew with Marsh, Bo, home",
        "2025-01-04 Marsh, Bo lost to Quill, Ada, home",
        "2025-01-04 Reed, Cy beat Fenn, Di, home",
    ],
    "shared-drive.csv": ["1950-01-01 1. Ada, 2. Bo, 3. Cy", "1950-01-01 1. Cy, 2. Ada, 3. Bo"],
}


@pytest.mark.parametrize("name", MEANT)
def test_with_no_option(name):
    matches, report = read_all(FILES / name)
    assert list(map(tell, matches)) == MEANT[name]
    assert report.warnings == []


@pytest.mark.parametrize("name", ["void-match.csv", "bouts.csv"])
def test_a_void_match_is_counted_as_skipped(name):
    assert read_all(FILES / name)[1].skipped == {"abandoned": 1}


@pytest.mark.parametrize(
    ("name", "competitors", "games"), [("matrix-letter-case.csv", 4, 17), ("win-loss-draw.csv", 3, 79)]
)
def test_counts(name, competitors, games):
    assert League().replay(FILES / name).competitors == competitors
    assert sum(match.weight for match in read_all(FILES / name)[0]) == games


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("matrix-letter-case.csv", '"P" and "p"'),
        ("shared-drive.csv", '"Bo" is, its better result counts'),
        ("two-spellings.csv", '"Ash" as "Ash United"'),
        ("bracket-ids.json", 'the names in "entities.entrants"'),
    ],
)
def test_what_was_decided_is_noted(name, words):
    assert words in " ".join(read_all(FILES / name)[1].notes)


def replayed(tmp_path, name, flags):
    db = tmp_path / "league.db"
    outcome = cli("--db", db, "replay", FILES / name, *shlex.split(flags))
    assert outcome.status == 0, outcome.err
    with League(db) as league:
        return [line for line in league.export() if "event" not in line]


def first_offer(tmp_path, name):
    refusal = cli("--db", tmp_path / "league.db", "replay", FILES / name)
    assert refusal.status == 1
    return re.search(r"^  1\. (.*)$", refusal.err, re.MULTILINE)[1]


def test_goals_and_behinds_with_a_formula_or_without(tmp_path):
    formula = "--column score_{}=6*team_{n}_final_goals+team_{n}_final_behinds"
    flags = f"{formula.format('a', n=1)} {formula.format('b', n=2)}"
    rows = replayed(tmp_path, "goals-behinds.csv", flags)
    assert replayed(tmp_path, "goals-behinds.csv", "") == rows
    assert [row["score"] for row in rows] == ["62-68", "78-56", "58-58"]


def test_a_preference_by_the_option_that_is_offered(tmp_path):
    rows = replayed(tmp_path, "preference.json", first_offer(tmp_path, "preference.json"))
    taken = sum(row.get("weight", 1) * {"a": 1, "draw": 0.5, "b": 0}[row["winner"]] for row in rows)
    assert {row["a"] for row in rows} == {"big"}
    assert (taken, sum(row.get("weight", 1) for row in rows)) == pytest.approx((2.5099, 4))


def test_namesakes_are_parted_by_their_numbers(tmp_path):
    (race,) = replayed(tmp_path, "namesakes.csv", first_offer(tmp_path, "namesakes.csv"))
    assert race["sides"] == ["Ada Quill", "Bo Marsh (27)", "Cy Reed", "Bo Marsh (48)"]


def test_extra_time_and_home_by_the_options_that_the_notes_give(tmp_path):
    notes = read_all(FILES / "extra-time.json")[1].notes
    rows = replayed(
        tmp_path, "extra-time.json", " ".join(note.rpartition("pass ")[2].rstrip(".") for note in notes)
    )
    assert [(row["score"], row["home"]) for row in rows] == [("2-0", True), ("1-0", True), ("2-1", True)]


def pgn(rounds, more=""):
    game = (
        '[Date "2024.03.25"]\n[Round "{}"]\n[White "Ash"]\n[Black "Birch"]\n[Result "1-0"]\n{}\n1. e4 1-0\n\n'
    )
    return "".join(game.format(number, more) for number in rounds)


def test_one_pair_s_games_on_one_day_all_count_over_two_files_and_each_only_once(tmp_path):
    league = League()
    for name, rounds, added in (
        ("1.pgn", range(1, 101), 100),
        ("2.pgn", range(101, 201), 100),
        ("3.pgn", range(91, 206), 5),
    ):
        (tmp_path / name).write_text(pgn(rounds))
        assert league.replay(tmp_path / name).added == added


@pytest.mark.parametrize("more", ["", '[Variant "Chess960"]\n'])
def test_games_that_a_league_holds_without_ids_or_variants_are_known(tmp_path, more):
    path, league = tmp_path / "games.pgn", League()
    path.write_text(pgn(range(1, 6), more))
    league.replay(path, ignore_ids=True, columns={"kind": ""})
    path.write_text(pgn(range(1, 8), more))
    assert [league.replay(path).added for _ in range(2)] == [2, 0]


@pytest.mark.parametrize(
    "time",
    [
        "2024-03-25 19.30",
        "2024-03-25T19.30",
        "2024-03-25 19:30-21:00",
        "25.03.2024 19.30-21.00",
        "25 March 2024 19:30 – 21:00",
    ],
)
def test_a_time_with_a_point_or_an_end(time):
    assert told([{"date": time, "winner": "Ada", "loser": "Bo"}]) == ["2024-03-25T19:30:00Z Ada beat Bo"]


@pytest.mark.parametrize(
    ("date", "clock", "meant"),
    [
        ("2024-03-25", "19:30-21:00", "19:30"),
        ("2024-03-25", "09:30-11:00", "09:30"),
        ("2024-03-25", "14:30-05:00", "19:30"),
        ("2024-03-25T09:30-10:00", "", "19:30"),
        ("2024-03-25 09:30:00-10:00", "", "19:30"),
    ],
)
def test_an_end_is_told_from_an_offset(date, clock, meant):
    assert told([{"date": date, "time": clock, "winner": "Ada", "loser": "Bo"}]) == [
        f"2024-03-25T{meant}:00Z Ada beat Bo"
    ]


@pytest.mark.parametrize(
    "columns",
    [
        {"reference_a": "OH"},
        {"reference_a": "OH", "reference_draw": "OD"},
        {"reference_a": "OH", "reference_draw": "OD", "reference_b": "OA"},
    ],
)
def test_decimal_odds_lose_the_bookmaker_s_margin(columns):
    # 1/1.9 + 1/3.8 + 1/3.8 is 1.053, and the fair chances are a half and two quarters.
    rows = [
        ["home", "away", "score", "OH", "OD", "OA"],
        ["Ash", "Birch", "2-1", 1.9, 3.8, 3.8],
        ["Birch", "Ash", "0-0", 4.75, 3.8, 1.9 / 1.1],
    ]
    (batch,) = read(rows, ReadOptions(columns=columns)).batches()
    assert batch.references == [pytest.approx((0.5, 0.25)), pytest.approx((0.2, 0.25))]


def test_odds_on_one_side_alone_are_not_listed_as_read():
    _, report = read_all([{"a": "Ada", "b": "Bo", "winner": "a", "reference_a": 1.8}])
    assert "reference_a" not in report.columns and "--column reference_b" in report.notes[0]


def test_votes_of_both_bad():
    votes = [
        {"model_a": "ash", "model_b": "elm", "winner": x}
        for x in ("tie (bothbad)", "tie", "both_bad", "model_a")
    ]
    matches, report = read_all(votes)
    assert [match.winner for match in matches] == ["draw", "draw", "draw", "a"]
    assert "(2)" in report.notes[0] and "--skip-both-bad" in report.notes[0]
    assert League().replay(votes, skip_both_bad=True).files[0].skipped == {'voted "both bad"': 2}


def test_ids_that_were_made_floats_are_refused_and_short_ones_are_mended():
    with pytest.raises(InputError, match=r'"7\.6561198e\+16" is a long id .* float'):
        told([{"winner": 76561198000000001.0, "loser": 5}])
    matches, _ = read_all([["winner", "loser"], ["12", "7.0"], ["7", "12.0"]])
    assert {name for match in matches for name in names_in(match)} == {"7", "12"}
