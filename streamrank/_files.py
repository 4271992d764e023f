"""Writing a file so that nobody ever sees half of it."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TextIO

from streamrank._errors import InputError

if sys.platform != "win32":
    import fcntl

_NAME_CHARACTERS = 40  # leaves room for the ending, however long the target's name is


@contextmanager
def whole_file(path: str) -> Iterator[TextIO]:
    """A file appears only once it is whole, so a failure leaves any earlier one as it was."""
    is_stream = os.path.exists(path) and not os.path.isfile(path)  # such as a named pipe
    try:
        with ExitStack() as stack:
            written = path if is_stream else stack.enter_context(partial_file(os.path.realpath(path)))
            yield stack.enter_context(open(written, "w", encoding="utf-8", errors="replace", newline=""))
    except OSError as error:
        raise InputError(f"{path} can't be written: {error.strerror}. Choose another place.") from None


@contextmanager
def partial_file(target: str) -> Iterator[str]:
    """The path of an empty file, which becomes `target` on a normal exit and is removed on any other.

    Those that killed processes left in the same folder are removed first.
    """
    folder, name = os.path.split(os.path.abspath(target))
    _remove_abandoned(folder, name)
    with ExitStack() as claim:
        partial = _create(os.path.join(folder, name[:_NAME_CHARACTERS]), claim)
        try:
            yield partial
            if sys.platform == "win32":  # an open file cannot be renamed
                claim.close()
            os.replace(partial, target)
        finally:
            claim.close()
            with suppress(OSError):
                os.unlink(partial)


def _create(stem: str, claim: ExitStack) -> str:
    while True:
        partial = f"{stem}.streamrank-{os.urandom(4).hex()}.partial"
        descriptor = os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)
        claim.callback(os.close, descriptor)
        try:
            _lock(descriptor)
        except BlockingIOError:  # another process took it for abandoned
            continue
        except OSError:  # without locks here, nobody will remove it either
            return partial
        if os.path.exists(partial):
            return partial


def _remove_abandoned(folder: str, name: str) -> None:
    # Version 0.1.0 put only the target's name before the random part, and left a journal beside a backup.
    pattern = re.compile(rf"(.*\.streamrank-|{re.escape(name)}\.)[0-9a-f]{{8}}\.partial", re.DOTALL)
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if pattern.fullmatch(entry.name) and entry.is_file(follow_symlinks=False):
                with suppress(OSError), ExitStack() as claim:
                    if sys.platform != "win32":
                        _lock(claim.enter_context(open(entry.path, "rb")).fileno())
                    os.unlink(entry.path)
                    os.unlink(f"{entry.path}-journal")


def _lock(descriptor: int) -> None:
    """The lock ends with its process. Windows needs none, as it refuses to remove a file that is open."""
    if sys.platform != "win32":
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
