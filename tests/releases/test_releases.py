"""The two promises, held against each release: its programs keep working, and its leagues keep opening.

`program_N.json` is what `program_N.py` printed under release N.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from streamrank import League
from tests.conftest import ROOT
from tests.fixtures.make_league import contents

RELEASES = {1: "3c21007"}
HERE = Path(__file__).parent

# A league large enough to have a board and patches. Its writer dies, so its latest commits are in the WAL.
WRITER = """
import json, os, random, sys
from streamrank import League

rng = random.Random(0)
def match(n):
    a, b = rng.sample(range(300), 2)
    score = f"{rng.randrange(3) + a // 100}-{rng.randrange(3) + b // 100}"
    return {"a": f"P{a}", "b": f"P{b}", "score": score, "time": f"{2000 + n // 500}-06-01", "id": f"m{n}"}

league = League("large.db")
league.replay([match(n) for n in range(10_100)])
league.void("m5")
league.amend("m6", score="4-4")
league.rename("P1", "One")
league.add("Typo", "P3", time="2020-06-01")
league.merge("Typo", "P2")
league.anchor("P4", 1500)
for n in range(10_100, 10_110):
    league.add(**match(n))
log = [[entry.log_position, entry.time, entry.event, entry.undone] for entry in league.log()]
games = {row.name: row.games for row in league.standings(all=True)}
json.dump([{"matches": league.matches(), "log": log}, games], sys.stdout)
sys.stdout.flush()
os._exit(0)
"""


def run_python(folder, code_folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(code_folder)}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def only_as_in(released, found):
    """`found` without the fields that have been added since."""
    if isinstance(released, dict) and isinstance(found, dict):
        return {name: only_as_in(released[name], value) for name, value in found.items() if name in released}
    if isinstance(released, list) and isinstance(found, list) and len(released) == len(found):
        return list(map(only_as_in, released, found))
    return found


@pytest.mark.parametrize("release", RELEASES)
def test_its_program_runs_unchanged(release, tmp_path):
    pytest.importorskip("fastapi", reason='needs the extra "web"')
    released = json.loads((HERE / f"program_{release}.json").read_text())
    assert only_as_in(released, run_python(tmp_path, ROOT, HERE / f"program_{release}.py")) == released


@pytest.fixture(params=RELEASES.values())
def released_code(request, tmp_path):
    try:
        archive = subprocess.check_output(["git", "archive", request.param, "streamrank"], cwd=ROOT)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("needs git, and a clone with the project's history")
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(tmp_path / "released", filter="data")
    return tmp_path / "released"


def test_a_large_league_that_it_left_in_mid_use_opens_whole_and_carries_on(released_code, tmp_path):
    stored, games = run_python(tmp_path, released_code, "-c", WRITER)
    assert (tmp_path / "large.db-wal").stat().st_size
    with League(tmp_path / "large.db") as league:
        assert contents(league) == stored
        assert {row.name: row.games for row in league.standings(all=True)} == games
        assert league.show("P4").standing.rating == pytest.approx(1500)
        assert league.add("Typo", "P1", time="2020-06-02").ratings[0].name == "P2"
        league.void("m7")
        assert league.check().ok
