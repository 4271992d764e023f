"""What people have reported wrong with the way other rating systems load files."""

import pytest

from streamrank import League
from tests.cli.running import cli


@pytest.fixture
def season(tmp_path):
    def save(*lines):
        path = tmp_path / "season.csv"
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return path

    return save


EITHER_WAY = ["Played,Home,Away,Score", "03.04.2024,Ash,Birch,2-1", "05.06.2024,Birch,Cedar,0-0"]


def times(league):
    return [line["time"] for line in league.export() if "event" not in line]


def test_dates_that_all_read_either_way_are_refused_and_nothing_is_written(season, tmp_path):
    db = tmp_path / "club.db"
    refusal = cli("--db", db, "replay", season(*EITHER_WAY))
    assert refusal.status == 1
    assert 'column "Played"' in refusal.err
    assert "--day-first or --month-first" in " ".join(refusal.err.split())
    assert not db.exists()

    assert cli("--db", db, "replay", season(*EITHER_WAY), "--month-first").status == 0
    with League(db) as league:
        assert times(league) == ["2024-03-04", "2024-05-06"]


def test_one_date_settles_the_order_unasked(season):
    league = League()
    league.replay(season(*EITHER_WAY, "25.04.2024,Cedar,Ash,1-0"))
    assert sorted(times(league)) == ["2024-04-03", "2024-04-25", "2024-06-05"]


def test_winner_and_loser_columns_give_the_first_no_home_advantage(season):
    league = League()
    league.replay(season("winner,loser", *["Ada,Bo", "Bo,Cy", "Cy,Ada"] * 20))
    assert not any(line.get("home") for line in league.export())
    assert league.predict("Ada", "Bo").p_a == pytest.approx(league.predict("Ada", "Bo").p_b, abs=1e-3)
    assert league.predict("Ada", "Bo", home=True).p_a < 0.6


def test_rows_without_a_contest_are_skipped_counted_and_reported_by_line(season, tmp_path):
    path = season(
        "date,home,away,score",
        "2024-03-25,Ash,Birch,2-1",
        "2024-03-26,Birch,Elm,w/o",
        "2024-03-27,Ash,ash ,1-0",
        "2024-09-01,Birch,Ash,",
        "2024-09-08,Oak,Ash,",
    )
    league = League()
    (report,) = league.replay(path).files
    assert report.skipped == {"walkover": 1, "self-match": 1, "unplayed": 2}
    assert report.skipped_lines == {"walkover": [3], "self-match": [4], "unplayed": [5, 6]}
    assert {row.name for row in league.standings()} == {"Ash", "Birch"}
    assert "2 unplayed (lines 5, 6)" in cli("--db", tmp_path / "club.db", "replay", path).out


@pytest.mark.parametrize("dated", [True, False])
def test_a_file_replayed_with_ten_more_rows_adds_ten_matches(season, dated):
    # Rows repeat within each week, and the second week's first rows repeat the first week's.
    header = "date,winner,loser" if dated else "winner,loser"
    rows = [("2024-03-25," if dated else "") + pair for pair in ["Ada,Bo", "Ada,Bo", "Bo,Cy"] * 10]
    league = League()
    assert league.replay(season(header, *rows[:20])).added == 20
    again = league.replay(season(header, *rows))
    assert (again.added, again.duplicates, again.matches) == (10, 20, 30)
    assert league.replay(season(header, *rows)).added == 0


@pytest.mark.parametrize(
    ("before", "more"),
    [
        (
            ["Date,Player 1,Player 2,Result", "2025-01-01,Ada,Bo,1-0", "2025-01-02,Ada,Cy,0-1"],
            ["2025-01-08,Ada,Bo,½-½"],
        ),
        (
            [
                "Date,Player 1,Player 2,Score,Winner",
                "2025-01-01,Ada,Bo,3-1,Bo",
                "2025-01-02,Ada,Cy,3-1,Ada",
                "2025-01-02,Bo,Cy,3-0,Cy",
            ],
            ["2025-01-08,Ada,Bo,1-3,Bo", "2025-01-08,Cy,Bo,0-3,Bo"],
        ),
    ],
)
def test_old_rows_are_known_though_new_ones_change_how_the_file_is_read(season, before, more):
    league = League()
    league.replay(season(*before))
    report = league.replay(season(*before, *more))
    assert (report.added, report.duplicates, report.warnings) == (len(more), len(before) - 1, [])


def test_an_edited_row_gets_a_warning(season):
    league, header, kept = League(), "Date,Player 1,Player 2,Score", "2025-01-01,Ada,Bo,3-1"
    league.replay(season(header, kept, "2025-01-02,Ada,Cy,3-1"))
    (warning,) = league.replay(season(header, kept, "2025-01-02,Ada,Cy,3-2")).warnings
    assert "line 3: 2025-01-02 Ada 3-2 Cy, was 2025-01-02 Ada 3-1 Cy" in warning and "--sync" in warning
    assert not league.replay(season(header, "2025-02-01,Ada,Bo,3-0")).warnings


def test_a_mistyped_year_gets_a_warning(season):
    lines = ["Date,Winner,Loser", "2025-01-01,Ada,Bo", "2052-01-02,Ada,Cy", "2025-01-03,Cy,Bo"]
    (warning,) = League().replay(season(*lines)).warnings
    assert "2052-01-02" in warning and "2025-01-03" in warning


@pytest.mark.parametrize(
    ("note", "taken"),
    [("rematch after last week's walkover", 2), ("not a walkover", 2), ("walkover, Bo did not come", 1)],
)
def test_a_note_on_another_walkover_does_not_skip_the_row(season, note, taken):
    lines = [
        "Date,Player 1,Player 2,Score,Notes",
        f'2025-01-01,Ada,Bo,3-0,"{note}"',
        "2025-01-02,Ada,Cy,3-1,",
    ]
    assert League().replay(season(*lines)).added == taken


@pytest.mark.parametrize("dates", [("2025-01-01", "2025-01-02"), ("", "")])
def test_a_file_that_gains_ids_is_still_known(season, dates):
    league, rows = League(), [f"{dates[0]},Ada,Bo,3-1", f"{dates[1]},Ada,Cy,3-1"]
    league.replay(season("time,a,b,score", *rows))
    numbered = season("id,time,a,b,score", *(f"{n},{row}" for n, row in enumerate([*rows, rows[0]])))
    assert [league.replay(numbered).added for _ in range(2)] == [1, 0]


def test_an_export_replayed_again_leaves_later_corrections_standing():
    source, league = League(), League()
    source.seed("Cy", 1900)
    source.config(drift_per_year=80)
    source.add_all([{"a": "Ada", "b": name, "winner": "a"} for name in ("Bo", "Cy")])
    league.replay(source.export())
    league.void(competitor="Cy")
    league.config(drift_per_year=20)
    before = league.log()
    league.replay(source.export())
    assert league.log() == before
