"""The arguments of `fit`, checked."""

from dataclasses import dataclass
from typing import Any

from streamrank._model.rules import Rules
from streamrank._reports.progress import Progress


@dataclass(frozen=True)
class Options:
    paths: tuple[Any, ...]
    out: Any
    cluster: Any
    workers: int | None
    memory: int | None  # bytes for each local worker
    partitions: int | None
    into: str | None
    rules: Rules
    ignore: tuple[str, ...]
    skip_bad: bool
    progress: Progress | None
