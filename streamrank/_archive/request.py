"""The public `fit`. It needs nothing of Dask until its arguments are checked."""

import os
from collections.abc import Iterable, Mapping
from importlib.util import find_spec
from typing import Any

from streamrank._archive.options import Options
from streamrank._errors import InputError, StreamrankError
from streamrank._installing import install_advice
from streamrank._model.presets import PRESETS
from streamrank._model.rules import OWN_VARIANCE, Rules
from streamrank._model.setting_input import parse_preset, parse_setting
from streamrank._records.text import quoted
from streamrank._reports.archive import FitReport
from streamrank._reports.progress import Progress

_LEAST_MEMORY = 10**9  # bytes; with less, a worker's libraries leave it no room before it spills


def fit(
    *paths: str | os.PathLike[str],
    out: str | os.PathLike[str],
    cluster: Any = None,
    workers: int | None = None,
    into: str | os.PathLike[str] | None = None,
    preset: str = "live",
    config: Mapping[str, Any] | None = None,
    ignore: Iterable[str] = (),
    skip_bad: bool = False,
    memory: int | str | None = None,
    partitions: int | None = None,
    progress: Progress | None = None,
) -> FitReport:
    """Rates an archive of Parquet or CSV files on Dask. Writes `standings.parquet` and `history/` in `out`.

    A path is a file, a folder or a pattern, anywhere that fsspec knows. `cluster` is a scheduler's address or
    a `distributed.Client`, and the fit waits for it to have `workers`. Without one, so many local workers
    are started, each with `memory`, such as "4GB". They import the main script, which must therefore call
    this under `if __name__ == "__main__":`.

    `into` names a new league, to start from the result. `config` pins settings as `League.config` does, and
    `ignore` lists columns to pass over. A fit that was stopped resumes when it is called again.
    """
    if not paths:
        raise InputError("There is nothing to rate. Give at least one file, folder or pattern.")
    for name, count in {"workers": workers, "partitions": partitions}.items():
        if count is not None and (type(count) is not int or count < 1):
            raise InputError(f"{name} must be a whole number from 1 up, not {quoted(count)}.")
    if not (into is None or isinstance(into, str | os.PathLike)):
        raise InputError(f"into must be the path of a new league, not {quoted(into)}.")
    rules = _rules(preset, config or {})
    if not all(map(find_spec, ("distributed", "fsspec", "pandas"))):
        raise StreamrankError(f'fit needs the extra "cluster". {install_advice("cluster")}')
    from streamrank._archive.stages import run

    league, ignored = (
        None if into is None else os.fspath(into),
        (ignore,) if isinstance(ignore, str) else tuple(ignore),
    )
    size = _bytes(memory, cluster)
    return run(
        Options(paths, out, cluster, workers, size, partitions, league, rules, ignored, skip_bad, progress)
    )


def _rules(preset: str, config: Mapping[str, Any]) -> Rules:
    chosen = PRESETS[parse_preset(preset)]
    if not chosen.has_priors:
        raise InputError(f"fit does not support the {preset} preset. Choose live or static, or use replay.")
    pins = dict(parse_setting(name, value) for name, value in config.items())
    for name in pins:
        if name.startswith(OWN_VARIANCE):
            raise InputError(
                f"fit does not support one competitor's own variance, {quoted(name)}. Leave it out."
            )
    return Rules(chosen, {name: value for name, value in pins.items() if value is not None})


def _bytes(memory: int | str | None, cluster: Any) -> int | None:
    from dask.utils import parse_bytes

    if memory is None:
        return None
    if cluster is not None:
        raise InputError("--memory is for local workers. On a cluster, give each one its own --memory-limit.")
    try:
        size = parse_bytes(memory)
    except (ValueError, AttributeError, OverflowError):
        size = 0
    if size < _LEAST_MEMORY:
        raise InputError(
            f"a worker's memory must be a size such as 4GB, and at least 1GB, not {quoted(memory)}."
        )
    return size
