import shutil

import pytest

from tests.cli.running import DATA, ok, start
from tests.conftest import ROOT


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Every test runs in an empty folder, and a bug fails it with its traceback."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("STREAMRANK_DEBUG", "1")
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    for name in ("STREAMRANK_DB", "STREAMRANK_TOKEN", "FORCE_COLOR", "PYTHONUNBUFFERED"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path


@pytest.fixture(scope="session")
def club_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("club") / "club.db"
    ok("--db", path, "replay", DATA / "club.csv")
    ok("--db", path, "add", "Ada Quill", "Bo Marsh", "3-1", "--id", "m1", "--time", "2025-12-31", "--home")
    return path


@pytest.fixture
def club(club_file, scratch):
    """The sample club, with one more match called m1, as the default league."""
    shutil.copy(club_file, scratch / "streamrank.db")


@pytest.fixture
def running():
    """Starts real processes, and ends any that a failed test leaves behind."""
    started = []

    def run(*arguments, **options):
        started.append(start(*arguments, **options))
        return started[-1]

    yield run
    for process in started:
        with process:
            process.kill()
