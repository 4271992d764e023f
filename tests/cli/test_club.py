"""A club's year at the command line."""

import csv
import io
from pathlib import Path

from tests.cli.running import cli, ok, report

NAMES = ["Ada Quill", "Bo Marsh", "=1+1 Club", "Quill, Cy", "New"]


def test_a_fixture_list_is_safe_in_a_spreadsheet_and_is_read_back_once_filled_in():
    ok("add", "Ada Quill", "Bo Marsh", "11-3", "--time", "2025-03-01")
    entries = [name.replace("+", "\\+") for name in NAMES]
    printed = ok("pair", *entries, "--scheme", "round-robin", "--allow-new", "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(printed.out)))
    assert len(rows) == 10 and "New in round" in printed.err and "New to the league" in printed.err
    assert not any(row[side].startswith(("=", "'")) for row in rows for side in "ab")
    assert any(int(row["suggested_head_start"]) for row in rows)

    def save(filled):
        with open("fixtures.csv", "w", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(row | {"score": "11-7", "time": "2025-03-14"} for row in rows[:filled])
            writer.writerows(rows[filled:])

    for filled, added in ((0, 0), (2, 2), (10, 8)):
        save(filled)
        assert report("replay", "fixtures.csv", "--sync")["added"] == added
    assert {row["name"] for row in report("standings")} == set(NAMES)
    assert not any("head_start" in match for match in report("matches"))


def test_a_season_from_the_members_list_to_the_final_table():
    Path("members.csv").write_text("Name,Elo\nAnn,1700\nBob,1500\nCy,1400\n")
    assert "Seeded 3 competitors" in ok("seed", "--file", "members.csv").out
    ok("season", "Spring", "--start", "2025-03-01")
    assert "(bye)" in ok("pair", "Ann", "Bob", "Cy").out
    ok("add", "Bob", "Ann", "11-9", "--head-start", "4", "--time", "2025-03-02")
    assert "head start +4" in ok("matches").out
    assert "would level the game" in ok("predict", "Ann", "Cy").out
    header, first, *_ = ok("standings", "--season", "spring", "--sort", "points").out.splitlines()
    assert header.split()[2:7] == ["Played", "Won", "Lost", "Difference", "Points"]
    assert first.split()[:7] == ["1", "Bob", "1", "1", "0", "+2", "3"]
    assert [(row["name"], row["current"]) for row in report("season")] == [("Spring", True)]


def test_a_sync_lists_its_changes_and_needs_a_yes_to_empty_the_sheet():
    sheet = Path("club.csv")
    sheet.write_text("Date,Player 1,Player 2,Score\n" + "2025-01-07,Ann\x1b[2J,Bob,1-3\n" * 3)
    ok("replay", sheet)
    sheet.write_text("Date,Player 1,Player 2,Score\n")
    preview = ok("replay", sheet, "--sync", "--dry-run")
    assert (preview.out.count("voided"), "--yes" in preview.out, "\x1b" in preview.out) == (3, True, False)
    assert cli("replay", sheet, "--sync").status == 1
    assert report("replay", sheet, "--sync", "--yes")["voided"] == 3
