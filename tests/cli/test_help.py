"""Every command is documented, and the help costs no heavy import."""

import re
import shlex
import subprocess
import sys
from importlib.metadata import version

import click
import pytest

from streamrank._cli.program import program
from streamrank._readers import LAYOUTS
from tests.cli.running import cli, ok
from tests.conftest import ROOT

every_command = pytest.mark.parametrize("name", program.commands)


@every_command
def test_the_help_has_examples_that_the_command_accepts(name):
    examples = ok(name, "--help").out.split("Examples:\n")[1].splitlines()
    assert examples
    for example in examples:
        words = shlex.split(example)
        arguments = words[words.index(name) + 1 :]
        end = next((i for i, word in enumerate(arguments) if word in ("|", ">")), None)
        program.commands[name].make_context(name, arguments[:end])


@every_command
def test_the_manual_has_the_command_and_each_of_its_options(name):
    manual = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    assert re.search(rf"`{name}[ `]", manual)
    for option in program.commands[name].params:
        if isinstance(option, click.Option) and not option.hidden:
            assert option.help
            assert re.search(rf"[ `]{option.opts[0]}[ `]", manual), option.opts[0]


def test_the_help_and_the_manual_list_every_layout():
    (option,) = (option for option in program.commands["replay"].params if option.name == "layout")
    manual = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    assert ", ".join(LAYOUTS) in option.help
    assert all(f"`{layout}`" in manual for layout in LAYOUTS)


def test_the_help_imports_nothing_heavy():
    script = "import sys; from streamrank._cli import run; run(['--help']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.split()
    assert "click" in loaded
    assert not {"numpy", "scipy", "rich", "sqlite3", "sqlite_utils"} & set(loaded)


def test_version():
    assert ok("--version").out == f"streamrank {version('streamrank')}\n"


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("", "Usage"),
        ("standing", "standings"),
        ("add Ada", "both sides"),
        ("add Ada Bo --hoem", "--home"),
        ("add Ada Bo --draw --winner a", "not both"),
        ("add Ada Bo --covariate length", "NAME=X"),
        ("add --side Ada --side Bo --places first", "1,2,2"),
        ("seed Ada -50 --error", "--error"),
        ("standings --top 0", "--top"),
        ("standings --watch --format json", "--watch"),
        ("replay x.csv --day-first --month-first", "not both"),
        (f"backtest {shlex.quote(str(ROOT / 'data' / 'races.csv'))}", "--from"),
        ("predict Ada", "two sides"),
        ("predict Ada Bo Cy --home", "two sides"),
        ("void", "--competitor"),
        ("void m1 --competitor Ada", "either"),
        ("amend m1", "what to change"),
        ("config set drift", "NAME VALUE"),
        ("feed --from-start", "--follow"),
        ("plot pie pie.png", "calibration"),
        ("plot calibration out.png", "--from"),
        ("--db '' standings", "empty"),
    ],
)
def test_wrong_usage_is_status_2_with_a_hint(line, hint, scratch):
    outcome = cli(*shlex.split(line))
    assert (outcome.status, outcome.out) == (2, "")
    assert hint in outcome.err
    assert not list(scratch.iterdir())
