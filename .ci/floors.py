"""Prints the oldest version of each dependency that pyproject.toml allows, as requirements for pip."""

import tomllib
from pathlib import Path

settings = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text(encoding="utf-8"))
extras = settings["project"]["optional-dependencies"]
wanted = settings["build-system"]["requires"] + settings["project"]["dependencies"]
for requirement in wanted + extras["web"] + extras["plot"] + extras["frames"]:
    if ">=" not in requirement:
        raise SystemExit(f"{requirement} has no floor. Give it one in pyproject.toml.")
    print(requirement.replace(">=", "==", 1))
