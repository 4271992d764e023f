"""The commands in replay/ and data/ run, on small inputs."""

import subprocess
import sys
from pathlib import Path

import pytest

from replay import attack_defence, football, hierarchy, margins, simulations, suggestions, tennis, title_race
from tests.replay.tables import table_rows

DATA = Path(__file__).parents[2] / "data"


@pytest.fixture
def short_seasons(tmp_path):
    """The first two of the sample."""
    (tmp_path / "seasons.csv").write_text("".join((DATA / "season.csv").read_text().splitlines(True)[:181]))
    return tmp_path / "seasons.csv"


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


def test_a_title_race_starts_open_and_ends_with_the_final_points(short_seasons):
    header, first, *_, final = table_rows(title_race.main, short_seasons, "--every", 120, "--runs", 200)
    assert (len(header), first[0], final[0]) == (5, "2020-08-17", "Final points")
    assert all(cell.endswith("% (0)") for cell in first[1:])


def test_simulated_ranges_are_wider_than_those_of_certain_ratings(short_seasons):
    _, simulated, certain, *_ = table_rows(simulations.main, short_seasons, "--from", 2020, "--played", 0.1)
    assert float(simulated[-1]) > float(certain[-1])


def test_margins(short_seasons):
    _, forecast, observed = table_rows(margins.main, short_seasons)[1]
    assert float(forecast) == pytest.approx(float(observed), rel=0.3)


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")  # SpringRank's
def test_the_bison_have_springranks_positions(datasets):
    pytest.importorskip("springrank", reason='needs the extra "bench"')
    *_, gap = table_rows(hierarchy.main, datasets / "raw/dominance/bison-matrix.csv")
    assert float(gap[1]) < 1e-5
