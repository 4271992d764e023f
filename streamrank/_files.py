"""Writing a file so that nobody ever sees half of it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from streamrank._errors import InputError


@contextmanager
def whole_file(path: str) -> Iterator[TextIO]:
    """A file appears only once it is whole, so a failure leaves any earlier one as it was."""
    is_stream = os.path.exists(path) and not os.path.isfile(path)  # such as a named pipe
    target = os.path.realpath(path)
    written = path if is_stream else f"{target}.{os.urandom(4).hex()}.partial"
    try:
        with open(written, "w", encoding="utf-8", errors="replace", newline="") as file:
            yield file
        if not is_stream:
            os.replace(written, target)
    except OSError as error:
        raise InputError(f"{path} can't be written: {error.strerror}. Choose another place.") from None
    finally:
        if not is_stream:
            with suppress(OSError):
                os.unlink(written)
