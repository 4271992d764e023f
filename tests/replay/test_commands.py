"""The commands in replay/ and data/ run, on small inputs."""

import subprocess
import sys
from pathlib import Path

import pytest

from replay import attack_defence, football, suggestions, tennis
from tests.replay.tables import table_rows

DATA = Path(__file__).parents[2] / "data"


def test_the_samples_are_what_their_script_writes(tmp_path):
    subprocess.run([sys.executable, DATA / "make_samples.py", tmp_path], check=True)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        path.name: path.read_text() for path in DATA.glob("*.csv")
    }


def test_tennis():
    assert ["Players", "12", "896"] in table_rows(tennis.main, DATA / "club.csv")


def test_football():
    rows = table_rows(football.main, DATA / "season.csv", "--seasons", 2)
    assert [row[0] for row in rows[:3]] == ["Season", "2023-24", "2024-25"]


def test_attack_and_defence_find_the_samples_home_advantage():
    (home,) = (row for row in table_rows(attack_defence.main, DATA / "season.csv") if row[0] == "at home")
    assert float(home[1].split()[0]) == pytest.approx(1.55 - 1.15, abs=0.2)


def test_suggestions():
    assert len(table_rows(suggestions.main, "--models", 6, "--votes", 40, "--seeds", 1)) == 6
