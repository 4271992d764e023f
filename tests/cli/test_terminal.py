"""What tables look like on terminals and in pipes, whatever the names."""

import csv
import io
import re

import pytest
from rich.cells import cell_len

from streamrank import League
from streamrank._cli.terminal import Screen
from tests.cli.running import cli, ok, report

NAMES = ["山田 太郎", "Zoë Ångström-Featherstonehaugh of the Upper Marshes", "[bold red]Cy[/]", "=1+ 1", "Bo"]


def ladder(names):
    with League("streamrank.db") as league:
        league.add_all({"a": name, "b": names[-1], "score": "3-1"} for name in names[:-1])


def test_a_pipe_gets_no_colour_and_whole_names():
    ladder(NAMES)
    printed = ok("standings").out
    assert "\x1b" not in printed
    assert all(name in printed for name in NAMES)


def test_colour_adds_nothing_but_colour():
    ladder(NAMES)
    coloured = ok("standings", columns=100, colour=True).out
    assert "\x1b[" in coloured
    assert re.sub(r"\x1b\[[\d;]*m", "", coloured) == ok("standings", columns=100).out
    assert "[bold red]Cy[/]" in coloured


@pytest.mark.parametrize("columns", [30, 45, 60, 80, 200])
def test_the_standings_fit_the_terminal_and_stay_in_line(columns):
    ladder(NAMES)
    lines = ok("standings", columns=columns).out.splitlines()
    assert max(map(cell_len, lines)) <= columns
    signs = [cell_len(line.split("±")[0]) for line in lines if "±" in line]
    assert signs == signs[:1] * len(NAMES)


def test_the_drawn_intervals_follow_the_ratings(club):
    dots = [line.index("●") for line in ok("standings").out.splitlines() if "●" in line]
    assert dots == sorted(dots, reverse=True)
    assert dots[0] > dots[-1] + 5


def test_only_a_terminal_gets_a_shortened_table_and_is_told_so():
    ladder([f"Player {number}" for number in range(60)])
    shortened = ok("standings", columns=80).out
    assert (shortened.count("±"), "50 of 60" in shortened) == (50, True)
    assert ok("standings", "--all", columns=80).out.count("±") == 60
    assert ok("standings").out.count("±") == 60
    assert len(cli("standings", "--format", "json", columns=80).json()) == 60
    assert "latest 20" in ok("matches", columns=80).out
    assert "latest 20" in ok("log", columns=80).out


def test_the_table_tells_of_the_provisional_the_idle_and_pools():
    ok("add", "Ada", "Bo", "--time", "2020-01-01")
    ok("add", "Bo", "Cy", "--time", "2025-01-01")
    ok("add", "Dara", "Eli", "--time", "2025-01-01")
    printed = ok("standings").out
    assert "Ada" not in printed
    for words in ("provisional", "1 idle competitor is hidden", "--all", "Pool", "can't be compared"):
        assert words in printed
    assert re.search(r"Ada .* idle$", ok("standings", "--all").out, re.MULTILINE)
    assert "idle" in ok("standings", "--format", "json").err


@pytest.mark.parametrize("encoding", ["ascii", "latin-1"])
def test_a_terminal_without_unicode_gets_a_table_in_line(encoding):
    ladder(NAMES)
    lines = ok("standings", columns=120, encoding=encoding).out.splitlines()
    signs = [line.index("+-") for line in lines if "+-" in line]
    assert signs == signs[:1] * len(NAMES)


def test_csv_keeps_every_letter_in_any_locale_and_holds_no_formula():
    ladder(NAMES)
    rows = list(csv.DictReader(io.StringIO(ok("standings", "--format", "csv", encoding="ascii").out)))
    assert {row["name"] for row in rows} == {*NAMES, "'=1+ 1"} - {"=1+ 1"}
    assert min(float(row["position"]) for row in rows) < 0
    assert ",'=1+ 1," in ok("matches", "--format", "csv").out
    assert {row["name"] for row in report("standings")} == set(NAMES)


def test_escapes_are_shown_and_never_sent(club):
    hostile = "\x1b]0;title\x07\u202e"
    assert Screen(io.StringIO()).text(hostile) == r"\x1b]0;title\x07\u202e"
    for arguments in (["show", hostile], ["replay", hostile], [hostile], ["void", "m1", "--reason", hostile]):
        outcome = cli(*arguments)
        assert not set("\x1b\x07\u202e") & set(outcome.out + outcome.err + ok("log").out)


@pytest.mark.parametrize("command", ["matches", "log"])
def test_a_long_result_is_wrapped_and_never_cut(command):
    ok("add", "+".join(NAMES[:2]), "+".join(NAMES[2::2]), "6-4 3-6 7-6(5)")
    ok("add", *NAMES[:2], "0-9")
    printed = ok(command, columns=60).out
    assert max(map(cell_len, printed.splitlines())) <= 60
    assert all(word in printed for word in ("Marshes", "7-6(5)", "+Bo"))
