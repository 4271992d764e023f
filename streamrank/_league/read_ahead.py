"""Reading a slow source to its end first, so that a replay never holds the write lock while it waits."""

import os
import pickle
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any, Protocol

from streamrank import _policy as policy
from streamrank._errors import InputError
from streamrank._readers import Batch, ReadOptions, read
from streamrank._reports.progress import Progress
from streamrank._reports.reading import FileReport


class Source(Protocol):
    """`events` and `report` are complete once `batches` is exhausted."""

    name: str
    events: list[dict[str, Any]]
    report: FileReport

    def batches(self) -> Iterator[Batch]: ...


def opener(
    source: Any, options: ReadOptions, progress: Progress | None, stack: ExitStack
) -> Callable[[], Source]:
    """Gives a function that starts the source from its beginning, and never has to wait for it."""
    if _is_at_hand(source):
        return partial(read, source, options, progress)
    spooled = _Spooled(read(source, options, progress), stack)
    return lambda: spooled


def _is_at_hand(source: Any) -> bool:
    """A plain file, a list or a data frame. Not a pipe, a URL or a generator."""
    if isinstance(source, str | os.PathLike):
        return source != "-" and os.path.isfile(os.path.expanduser(source))
    return isinstance(source, Sequence) or hasattr(source, "columns")


class _Spooled:
    def __init__(self, source: Source, stack: ExitStack) -> None:
        self._file = stack.enter_context(tempfile.SpooledTemporaryFile(policy.SPOOL_BYTES))  # noqa: SIM115
        self._count = 0
        for batch in source.batches():
            try:
                pickle.dump(batch, self._file, pickle.HIGHEST_PROTOCOL)
            except OSError as error:
                raise InputError(
                    f"There is no room to hold {source.name or 'the records'} while they are read "
                    f"({error.strerror}). Free some space, or set TMPDIR to a folder that has some."
                ) from None
            self._count += 1
        self.name, self.events, self.report = source.name, source.events, source.report

    def batches(self) -> Iterator[Batch]:
        self._file.seek(0)
        return (pickle.load(self._file) for _ in range(self._count))
