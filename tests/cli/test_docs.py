"""The examples of the manual run: each page's in order, in a folder that has a copy of data/.

A `console` command must succeed, unless the output shown under it has an error or a rejected record.
It must print every word that is shown. Numbers are not compared, since they move as the model improves.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from textwrap import dedent

import pytest

from tests.cli.running import DATA, Outcome, cli
from tests.conftest import ROOT

BLOCK = re.compile(r"^ *```(console|python)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return [(language, dedent(code)) for language, code in BLOCK.findall(page.read_text(encoding="utf-8"))]


def commands(block):
    """Each command, with the output shown under it."""
    for example in re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, _, shown = example.partition("\n")
        yield command, shown


def words(text):
    return set(re.findall(r"\b[^\W\d]{2,}\b", text))


def run_line(command, monkeypatch):
    line = shlex.split(command, comments=True)
    if line[0] == "export":
        monkeypatch.setenv(*line[1].split("=", 1))
        return Outcome(0, "", "")
    assert "streamrank" in line or line[0] in ("cat", "echo", "printf"), f"use an sh block for: {command}"
    if line[0] == "streamrank" and not re.search(r"[|<>*$&;]", command):
        return cli(*line[1:])
    program = f'streamrank() {{ {shlex.quote(sys.executable)} -m streamrank "$@"; }}\n'
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", program + command],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=120,
    )
    return Outcome(done.returncode, done.stdout, done.stderr)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_examples_run(page, scratch, monkeypatch):
    shutil.copytree(DATA, scratch / "data")
    monkeypatch.setenv("PATH", os.path.dirname(sys.executable), prepend=os.pathsep)
    namespace = {"__name__": "__main__"}
    for language, code in blocks(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
            continue
        for command, shown in commands(code):
            outcome = run_line(command, monkeypatch)
            refused = "Error:" in shown or '"rejected"' in shown
            assert outcome.status == refused, f"{command}\n{outcome.err}"
            assert words(shown) <= words(outcome.out + outcome.err), command
