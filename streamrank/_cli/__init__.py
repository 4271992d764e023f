"""The command line. A command parses its arguments, calls the library and prints.

`--help` must not wait for NumPy or rich, so commands import what they need inside their bodies.
"""

import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

import click

from streamrank._cli import terminal
from streamrank._cli.program import program
from streamrank._errors import StreamrankError

_ALLOCATIONS_PER_COLLECTION = 200_000


def main() -> NoReturn:
    """Run as a process."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Results hold no cycles, and at the default threshold a feed would keep scanning them for some.
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    status = run(sys.argv[1:])
    for stream in (sys.stdout, sys.stderr):
        try:
            if stream is not None:
                stream.flush()
        except OSError:
            # Python flushes again as it exits, and would complain about the same unwritable output.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    gc.freeze()  # spares the last collection, of everything that NumPy and SciPy made
    sys.exit(status)


def run(arguments: Sequence[str]) -> int:
    """Run one command, and give its exit status: 0 for success, 1 for a refusal, 2 for wrong usage."""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: terminal.warn(str(message))
            with program.make_context("streamrank", list(arguments)) as context:
                program.invoke(context)
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.UsageError as error:
        _show_usage_error(error)
        return 2
    except BrokenPipeError:
        return 0  # whoever reads the output, such as `head`, has seen enough
    except KeyboardInterrupt:
        terminal.tell("Interrupted.")
        return 1
    except StreamrankError as error:
        terminal.refuse(_refusal(error))
        return 1
    except Exception as error:
        if os.environ.get("STREAMRANK_DEBUG"):
            raise
        terminal.refuse(_reason(error))
        return 1
    return 0


def _refusal(error: StreamrankError) -> str:
    from streamrank._cli import picking

    return picking.listed(error) if isinstance(error, picking.Undecided) else str(error)


def _show_usage_error(error: click.UsageError) -> None:
    if isinstance(error, click.exceptions.NoArgsIsHelpError):
        error.show()
        return
    if error.ctx is not None:
        terminal.tell(f"{error.ctx.get_usage()}\nSee '{error.ctx.command_path} --help' for examples.\n")
    terminal.refuse(error.format_message())


def _reason(error: Exception) -> str:
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror or error}."
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Everything acknowledged so far is safe."
    return (
        f"A bug in streamrank stopped this command ({type(error).__name__}: {error}). "
        "Set STREAMRANK_DEBUG=1 to see where."
    )
