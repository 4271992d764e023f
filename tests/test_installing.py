"""The advice for a missing extra fits the way that streamrank was installed."""

import json
import shlex
import sys

import pytest

from streamrank._installing import install_advice

GIT = {"url": "https://example.org/streamrank.git", "vcs_info": {"vcs": "git", "commit_id": "0" * 40}}


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """Lays out what an installer leaves behind, and gives the words of the command for the extra `web`."""

    def advice(origin, *packages, receipt=None):
        for name in ("streamrank", *packages):
            (tmp_path / f"{name}-1.dist-info").mkdir()
            (tmp_path / f"{name}-1.dist-info" / "METADATA").write_text(f"Name: {name}\n")
        (tmp_path / "streamrank-1.dist-info" / "direct_url.json").write_text(json.dumps(origin))
        if receipt:
            (tmp_path / receipt).touch()
        install_advice("web")  # loads what it needs, while the real path still finds that
        with monkeypatch.context() as patch:
            patch.setattr(sys, "path", [str(tmp_path)])
            patch.setattr(sys, "prefix", str(tmp_path))
            return shlex.split(install_advice("web").partition("un: ")[2])

    return advice


def test_pip_from_a_clone(installed, tmp_path):
    (clone := tmp_path / "my clone").mkdir()
    words = installed({"url": clone.as_uri(), "dir_info": {"editable": True}}, "pip", "matplotlib")
    assert words == [sys.executable, "-m", "pip", "install", "--editable", f"{clone}[web]"]


@pytest.mark.parametrize(
    ("receipt", "tool"), [("uv-receipt.toml", ["uv", "tool"]), ("pipx_metadata.json", ["pipx"])]
)
def test_a_tool_from_git_keeps_the_extras_that_it_has(installed, receipt, tool):
    words = installed(GIT, "matplotlib", receipt=receipt)
    assert words == [
        *tool,
        "install",
        "--force",
        "streamrank[plot,web] @ git+https://example.org/streamrank.git",
    ]


def test_an_environment_without_pip_whose_clone_is_gone(installed, tmp_path):
    words = installed({"url": (tmp_path / "gone").as_uri(), "dir_info": {}})
    assert words == ["uv", "pip", "install", "--python", sys.executable, ".[web]"]
