"""A game's queue at the command line."""

import json
from pathlib import Path

import pytest

from tests.cli.running import cli, ok, report


def test_any_text_is_an_account_id_in_a_line_of_json():
    ok("add", "Ada", "Bo", "1-0")
    ok("add", json.dumps(['["Ada"]']), "Bo", "1-0")
    ids = ["Ada", "Ada+Bo", "a\\+b", "--size", "two\nlines", '"', "[1]", "=1+1", "李\u2028x", "\x1b[2J"]
    long = [letter * 600 for letter in "xy"]
    lines = [*(json.dumps([name], ensure_ascii=False) for name in ids), "", "+".join(long), "[TAG]Cy", '"Bo"']
    Path("waiting.txt").write_bytes("\r\n".join(lines).encode("utf-8-sig"))
    command = ("pair", "--file", "waiting.txt", "--scheme", "queue", "--size", "3", "--allow-new")
    rows = report(*command)
    assert sorted(name for row in rows for name in row["a"] + row["b"]) == sorted(
        [*ids, *long, "[TAG]Cy", "Bo"]
    )
    assert [row["b"] == [] for row in rows[:3]] == [False, False, True]
    assert "\x1b" not in (printed := ok(*command)).out + printed.err


@pytest.mark.parametrize(
    ("line", "reason"),
    [(b'["Bo", ', "one party"), (b'[["Bo"], ["Cy"]]', "one party"), (b"[", "one party"), (b"\xff", "UTF-8")],
)
def test_a_bad_line_is_named(line, reason):
    ok("add", "Ada", "Bo", "1-0")
    Path("waiting.txt").write_bytes(b"Ada\n\n" + line)
    outcome = cli("pair", "--file", "waiting.txt", "--allow-new")
    assert outcome.status == 1 and "Line 3" in outcome.err and reason in outcome.err


def test_names_come_from_one_place():
    Path("waiting.txt").touch()
    assert "not both" in cli("pair", "Ada", "--file", "waiting.txt").err
    assert "Give the names" in cli("pair").err


def test_an_empty_queue_is_no_error():
    ok("add", "Ada", "Bo", "1-0")
    command = ("pair", "--file", "-", "--scheme", "queue")
    assert report(*command) == [] and "Nobody is waiting" in cli(*command).out
    assert [len(row["b"]) for row in cli(*command, "--format", "json", input="Ada\nBo").json()] == [1]
