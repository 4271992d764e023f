"""`feed`: a stream of results in, and one line of answer for each."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import closing
from typing import TYPE_CHECKING, cast

import click

from streamrank._cli import options, terminal
from streamrank._cli.parsing import command, open_league
from streamrank._errors import InputError

if TYPE_CHECKING:
    from collections.abc import Generator

    from streamrank._league import League
    from streamrank._readers.stream_lines import Group
    from streamrank._reports.ledger import Receipt


@command("""
    echo '{"id": "m1", "a": "Ada", "b": "Bo", "score": "3-1"}' | streamrank feed
    streamrank feed tonight.csv
    streamrank feed results.jsonl --follow
""")
@click.argument("file", default="-")
@click.option("--follow", is_flag=True, help="Keep reading as FILE grows, from where the last run stopped.")
@click.option("--from-start", is_flag=True, help="With --follow, forget where the last run stopped.")
@options.only_json_lines
def feed(file: str, follow: bool, from_start: bool) -> None:
    """Take a stream of results, and answer each once it is durable.

    Reads JSON Lines, or CSV with a header of field names, from FILE or standard input. Each record gets one
    line of JSON, with its id, its status (added, duplicate or rejected) and the new ratings or the reason.
    A bad record does not stop the feed, but makes it end with status 1.
    """
    from streamrank._cli.stopping import Stopper

    if from_start and not follow:
        raise click.UsageError("--from-start goes with --follow.")
    league = open_league()
    key = os.path.abspath(file)
    rejected = last_line = 0
    try:
        with Stopper() as stopper, closing(_groups(league, file, follow, from_start)) as groups:
            for group in groups:
                with stopper.held():
                    receipts = league._feed(group.records, (key, group.cursor) if group.cursor else None)
                    rejected += sum(receipt.status == "rejected" for receipt in receipts)
                    last_line = group.lines[-1] if group.lines else last_line
                    terminal.Screen().write(_answers(group.lines, receipts))
    except (KeyboardInterrupt, BrokenPipeError) as stop:
        league._abandon_jobs()
        if not follow:
            why = "Interrupted" if isinstance(stop, KeyboardInterrupt) else "The output was closed"
            terminal.tell(f"{why}. The feed stopped after line {last_line}.")
            terminal.exit_refused()
    if rejected:
        terminal.tell(f"{rejected:,} {'record was' if rejected == 1 else 'records were'} rejected.")
        terminal.exit_refused()


def _groups(league: "League", file: str, follow: bool, from_start: bool) -> "Generator[Group, None, None]":
    from streamrank._cli.stopping import pause, wait_for
    from streamrank._readers import stream, stream_follow

    try:
        if file == "-":
            if sys.stdin is None:
                raise InputError("Standard input is closed. Pipe results in, or name a file.")
            if sys.stdin.isatty():
                terminal.tell(
                    'Type one match a line, such as {"a": "Ada", "b": "Bo", "score": "3-1"}. Ctrl-D ends.'
                )
            source = cast(io.BufferedIOBase, sys.stdin.buffer)
            yield from stream.groups(source, lambda: wait_for(source))
        elif follow and (os.path.isfile(file) or not os.path.exists(file)):  # a named pipe has no past
            cursor = None if from_start else league._cursor(os.path.abspath(file))
            yield from stream_follow.follow(file, cursor, pause, terminal.warn)
        else:
            with open(file, "rb") as opened:
                yield from stream.groups(opened)
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"{file} can't be read: {error.strerror}. Check the path.") from None


def _answers(lines: list[int], receipts: list["Receipt"]) -> Iterator[str]:
    from streamrank._cli.formats import json_line

    for line, receipt in zip(lines, receipts, strict=True):
        is_rejected = receipt.status == "rejected"
        yield json_line(receipt | {"reason": f"line {line}: {receipt.reason}"} if is_rejected else receipt)
