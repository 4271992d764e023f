"""What only a real process shows: pipes that close, disks that fill, signals, and installation."""

import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import tarfile
import venv
from pathlib import Path

import pytest

from tests.cli.running import ok, process
from tests.conftest import ROOT


def test_a_closed_pipe_ends_quietly(club, running):
    listing = running("matches")
    listing.stdout.close()
    assert (listing.wait(60), listing.stderr.read()) == (0, "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_an_output_that_is_full_is_one_line_of_error(club, monkeypatch):
    monkeypatch.delenv("STREAMRANK_DEBUG")
    with open("/dev/full", "w") as full:
        outcome = process("standings", stdout=full)
    assert (outcome.status, outcome.err) == (1, "Error: No space left on device.\n")


def test_watch_shows_a_result_from_another_process_and_ends_on_ctrl_c(club, running):
    watch = running("standings", "--watch")
    assert "Rating" in watch.stdout.readline()
    ok("add", "Newcomer", "Bo Marsh")
    assert any("Newcomer" in line for line in watch.stdout)
    watch.send_signal(signal.SIGINT)
    assert (watch.wait(30), watch.stderr.read()) == (0, "")


def call(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_sdist_has_the_samples_and_the_manual(scratch):
    shutil.copytree(
        ROOT, scratch / "project", ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info")
    )
    call(sys.executable, "-m", "build", "--sdist", "--no-isolation", scratch / "project")
    with tarfile.open(next((scratch / "project" / "dist").glob("*.tar.gz"))) as sdist:
        packed = {name.partition("/")[2] for name in sdist.getnames()}
    wanted = [
        path for folder in ("data", "docs", "tests/readers/samples") for path in (ROOT / folder).rglob("*.*")
    ]
    assert {path.relative_to(ROOT).as_posix() for path in wanted if path.suffix != ".pyc"} <= packed


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_the_demo(source, scratch, monkeypatch):
    """Only streamrank is installed. Its dependencies are those already here, so no network is needed."""
    monkeypatch.delenv("PYTHONPATH")
    project = scratch / "project"
    shutil.copytree(ROOT / "streamrank", project / "streamrank", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, project)
    if source == "wheel":
        call(sys.executable, "-m", "build", "--wheel", "--no-isolation", project)
        (target,) = (project / "dist").glob("*.whl")
    else:
        author = ["-c", "user.name=Ada", "-c", "user.email=ada@example.org"]
        for words in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "Copy"]):
            call("git", "-C", project, *words)
        target = f"git+{project.as_uri()}"

    home = scratch / "home"
    venv.create(home, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", vars={"base": str(home)}))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python = home / "bin" / "python"
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed", "--no-compile"]
    call(python, "-m", "pip", "install", *offline, target)
    shutil.rmtree(project)

    assert call(python, "-c", "import streamrank; print(streamrank.__file__)").startswith(str(packages))
    assert "Rating" in call(home / "bin" / "streamrank", "demo")
    pages = {path.name for path in (ROOT / "streamrank" / "_web" / "static").iterdir()}
    assert {path.name for path in (packages / "streamrank" / "_web" / "static").iterdir()} == pages
