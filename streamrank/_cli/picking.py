"""A refusal that leaves a choice, such as of readings: listed for anyone, and asked about in a terminal."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar

from streamrank._cli import terminal
from streamrank._errors import InputError, UnconfirmedError
from streamrank._readers.offers import Undecided
from streamrank._readers.options import merged

Result = TypeVar("Result")


def listed(refusal: Undecided) -> str:
    lines = [refusal.reason, "These options were tried, and read it with this first match:"]
    for number, offer in enumerate(refusal.offers, 1):
        lines += [f"  {number}. {offer.flags}", f"       {offer.example}"]
    return "\n".join(lines)


def with_picking(
    read: Callable[[dict[str, Any]], Result], options: dict[str, Any], files: list[str]
) -> Result:
    """Calls `read` with the options, and again with those that the user picks for each refusal."""
    can_ask = "-" not in files and all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))
    while True:
        try:
            return read(options)
        except UnconfirmedError as refusal:
            if not can_ask:
                raise
            terminal.warn(refusal.doubt)
            print(
                "Sync it all the same? Type yes, or just Enter for no: ", end="", file=sys.stderr, flush=True
            )
            if sys.stdin.readline().strip().lower() not in ("y", "yes"):
                raise InputError("Nothing was changed. See the changes with --dry-run.") from None
            options = options | {"yes": True}
        except Undecided as refusal:
            if not can_ask:
                raise
            terminal.tell(listed(refusal))
            if len(files) > 1:
                terminal.tell(f"Your choice will apply to all {len(files):,} files.")
            offer = refusal.offers[_ask(len(refusal.offers)) - 1]
            terminal.tell(f"Next time, pass: {offer.flags}")
            options = merged(options, offer.remedy)


def _ask(count: int) -> int:
    numbers = [str(number) for number in range(1, count + 1)]
    while True:
        print(
            f"Which is right? Type {' or '.join(numbers)}, or just Enter for none: ",
            end="",
            file=sys.stderr,
            flush=True,
        )
        answer = sys.stdin.readline().strip()
        if answer in numbers:
            return int(answer)
        if not answer:
            raise InputError("No reading was chosen, and nothing was written.")
