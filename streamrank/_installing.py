"""Advice on adding an extra, which depends on how this copy was installed."""

import json
import os
import shlex
import sys
from pathlib import Path

# Each extra, with a package that shows it to be installed.
_EXTRAS = {
    "cluster": "distributed",
    "frames": "pyarrow",
    "plot": "matplotlib",
    "redis": "redis",
    "web": "fastapi",
}


def install_advice(extra: str) -> str:
    """A sentence with the command that installs the extra.

    It names the clone or the git URL, never the bare name, since streamrank is not on PyPI.
    """
    prefix = Path(sys.prefix)
    tool = (prefix / "uv-receipt.toml").exists() or (prefix / "pipx_metadata.json").exists()
    # A tool is installed afresh, and would lose the extras that it has.
    extras = ",".join(name for name, package in _EXTRAS.items() if name == extra or (tool and _has(package)))
    if (prefix / "uv-receipt.toml").exists():
        command = ["uv", "tool", "install", "--force"]
    elif tool:
        command = ["pipx", "install", "--force"]
    elif _has("pip"):
        command = [sys.executable, "-m", "pip", "install"]
    else:
        command = ["uv", "pip", "install", "--python", sys.executable]
    if arguments := _requirement(extras):
        return f"Run: {_joined(command + arguments)}"
    return f'In a clone of streamrank, run: {_joined(command)} ".[{extras}]"'


def _has(package: str) -> bool:
    from importlib import metadata  # slow to load, and needed only once something is missing

    return any(metadata.distributions(name=package))


def _requirement(extras: str) -> list[str]:
    """Where this copy came from, as its installer recorded it (PEP 610). Empty if that is gone."""
    from importlib import metadata
    from urllib.parse import urlsplit
    from urllib.request import url2pathname

    records = (each.read_text("direct_url.json") for each in metadata.distributions(name="streamrank"))
    origin = json.loads(next(filter(None, records), "{}"))
    url = origin.get("url", "")
    if "vcs_info" in origin:
        revision = origin["vcs_info"].get("requested_revision")
        url = f"{origin['vcs_info']['vcs']}+{url}" + (f"@{revision}" if revision else "")
    elif url.startswith("file:"):
        path = url2pathname(urlsplit(url).path)
        editable = ["--editable"] if origin.get("dir_info", {}).get("editable") else []
        return [*editable, f"{path}[{extras}]"] if os.path.exists(path) else []
    return [f"streamrank[{extras}] @ {url}"] if url else []


def _joined(words: list[str]) -> str:
    if sys.platform == "win32":
        return " ".join(f'"{word}"' if set(word) & set(" [") else word for word in words)
    return shlex.join(words)
