"""The commands in replay/ and data/ run, on small inputs."""

import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from replay import attack_defence, football, peers, suggestions, tennis
from replay.peer_tuning import Trial
from replay.speed import measures, program
from streamrank._records.fields import parse_match
from streamrank._records.times import parse_time
from streamrank._simulation import simulate

DATA = Path(__file__).parents[2] / "data"


def table_rows(command, *arguments):
    result = CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return [line.strip("| ").split(" | ") for line in result.stdout.splitlines() if line.startswith("| ")]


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


@pytest.mark.parametrize(
    ("peer", "package"),
    [
        (peers.ELO, "numpy"),
        (peers.MARGIN_ELO, "numpy"),
        (peers.TRUESKILL, "trueskill"),
        (peers.OPENSKILL, "openskill"),
    ],
)
def test_each_peer_learns_and_is_tuned_on_the_past_alone(peer, package):
    pytest.importorskip(package, reason="the comparison needs the bench extra")
    matches = [parse_match(record) for record in simulate(10, 400, home=60).records()]
    start = parse_time("2025-01-01")
    trial = Trial(matches, start)
    settings = trial.tune(peer, evaluations=5)
    assert trial.test(peer, settings) < 0.65
    reversed_later = [
        match._replace(a=match.b, b=match.a) if match.time >= start else match for match in matches
    ]
    assert Trial(reversed_later, start).tune(peer, evaluations=5) == settings


def test_one_more_result_costs_at_most_a_quarter_of_a_cold_solve(datasets):
    rows = table_rows(program.main, "work", "--sets", datasets / "events/atp-sets-paper.csv")
    assert [row[-1] for row in rows[1:]] == ["yes", "yes"]


# Under 10,000 matches every report is converged, so `lag` needs a league larger than that.
@pytest.mark.parametrize(
    ("row", "size"), [("errors", 0.04), ("lag", 0.19), ("ladder", 0.02), ("clubs", 0.03)]
)
def test_the_benchmarks_accuracy_rows_hold_at_a_small_size(row, size):
    assert {cells[-1] for cells in table_rows(program.main, row, "--size", size)[1:]} == {"yes"}


def test_a_missed_speed_target_is_reported_as_missed():
    assert measures.faster("work", 2.0, "peer", 10.0, target=10)[3:] == ("5× as fast", "≥ 10×", "**no**")
    assert measures.within("work", 3.0, "peer", 2.0, 2, measures.duration)[3:] == (
        "1.5× as much",
        "≤ 2×",
        "yes",
    )
