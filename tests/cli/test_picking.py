"""Choosing among the readings that a refusal offers, and patterns in the names of files."""

import os
import subprocess

import pytest

from tests.cli.running import PROGRAM, cli, ok, report

EITHER_WAY = "date,winner,loser\n03.04.2024,Ada,Bo\n"


def in_a_terminal(typed, *arguments):
    """The exit status and all that was shown."""
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    with subprocess.Popen([*PROGRAM, *arguments], stdin=theirs, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        os.write(ours, typed.encode())
        shown = b""
        with open(ours, "rb", buffering=0) as screen:
            try:
                while block := screen.read(4096):
                    shown += block
            except OSError:  # how Linux says that the other end is closed
                pass
    return process.returncode, " ".join(shown.decode().split())


def test_a_reading_is_picked_in_a_terminal(scratch):
    (scratch / "ladder.csv").write_text(EITHER_WAY)
    status, shown = in_a_terminal("7\n2\n", "replay", "ladder.csv")
    assert status == 0
    assert "2. --month-first 2024-03-04 Ada beat Bo" in shown
    assert shown.count("Which is right?") == 2 and "Next time, pass: --month-first" in shown
    assert [row["time"] for row in report("matches")] == ["2024-03-04"]


def test_picking_none_writes_nothing(scratch):
    (scratch / "ladder.csv").write_text(EITHER_WAY)
    status, shown = in_a_terminal("\n", "replay", "ladder.csv")
    assert status == 1 and "No reading was chosen" in shown
    assert not (scratch / "streamrank.db").exists()


def test_outside_a_terminal_the_readings_are_only_listed(scratch):
    (scratch / "ladder.csv").write_text(EITHER_WAY.replace("Ada", "A\x1b[2Jda"))
    refusal = cli("replay", "ladder.csv", input="1\n")
    assert refusal.status == 1
    assert refusal.err.splitlines()[-2:] == ["  2. --month-first", "       2024-03-04 A\\x1b[2Jda beat Bo"]


def test_a_pattern_that_the_shell_left_alone_is_expanded(scratch):
    for name in ("b.csv", "a.csv", "[c].csv", "d.txt"):
        (scratch / name).write_text("winner,loser\nAda,Bo\n")
    assert [file["source"] for file in report("replay", "*.csv")["files"]] == ["[c].csv", "a.csv", "b.csv"]
    assert "[c].csv" in ok("replay", "[c].*", "--dry-run").out
    assert "*.tsv: there is no such file" in cli("replay", "*.tsv").err
