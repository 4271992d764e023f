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
    streamrank feed redis://HOST:PORT/0 --stream results --answers receipts
""")
@click.argument("file", default="-", metavar="[FILE | URL]")
@click.option("--follow", is_flag=True, help="Keep reading as FILE grows, from where the last run stopped.")
@click.option("--from-start", is_flag=True, help="With --follow or a URL, forget where the last run stopped.")
@click.option("--stream", metavar="KEY", help="With a URL, the stream to follow.")
@click.option("--answers", metavar="KEY", help="With a URL, also write the answers to this stream.")
@click.option("--drain", is_flag=True, help="With a URL, stop at the stream's end.")
@options.only_json_lines
def feed(
    file: str, follow: bool, from_start: bool, stream: str | None, answers: str | None, drain: bool
) -> None:
    """Take a stream of results, and answer each once it is durable.

    Reads JSON Lines, or CSV with a header of field names, from FILE or standard input. Each record gets one
    line of JSON, with its id, its status (added, duplicate or rejected) and the new ratings or the reason.
    A bad record does not stop the feed, but makes it end with status 1.

    A redis://, rediss:// or unix:// URL follows a Redis or Valkey stream, and counts each entry exactly once.
    An entry has the fields of a match, or one field json. A password may be in $STREAMRANK_BROKER_PASSWORD.
    """
    from streamrank._brokers import is_url, scheme_of

    if click.get_current_context().args:
        raise click.UsageError("feed reads one file or URL.")
    if not is_url(file):
        if stream is not None or answers is not None or drain:
            raise click.UsageError(
                "--stream, --answers and --drain go with a URL, as in redis://HOST:PORT/DB."
            )
        if from_start and not follow:
            raise click.UsageError("--from-start goes with --follow.")
        rejected = _feed_lines(file, follow, from_start)
    elif not stream or answers == "":
        raise click.UsageError(f"Name the stream, as in: feed {scheme_of(file)}://... --stream results")
    elif answers == stream:
        raise click.UsageError("The answers need a stream of their own, or they would be read as results.")
    elif follow and drain:
        raise click.UsageError("--drain stops at the stream's end, and --follow does not. Give one of them.")
    else:
        rejected = _feed_entries(file, stream, answers, drain, from_start)
    if rejected:
        terminal.tell(f"{rejected:,} {'record was' if rejected == 1 else 'records were'} rejected.")
        terminal.exit_refused()


feed.allow_extra_args = True  # click's own refusal would quote them, and a URL may hold a password


def _feed_entries(url: str, stream: str, answers: str | None, drain: bool, from_start: bool) -> int:
    """From a broker. Gives how many were rejected."""
    from streamrank._brokers import open_broker
    from streamrank._brokers.following import Console, Follower
    from streamrank._cli.formats import json_line
    from streamrank._cli.stopping import Stopper, pause
    from streamrank._league.bookmarks import Bookmarks

    with closing(open_broker(url, stream, answers)) as broker:
        league, stopper = open_league(), Stopper()
        console = Console(
            json_line, terminal.Screen().write, terminal.warn, terminal.tell, pause, stopper.held
        )
        follower = Follower(
            broker, Bookmarks(league._keeper, broker.name, broker.address), console, from_start
        )
        try:
            with stopper:
                follower.run(drain)
        except (KeyboardInterrupt, BrokenPipeError) as stop:
            league._abandon_jobs()
            if drain:
                terminal.tell(f"{_why(stop)}. A new run goes on from here.")
                terminal.exit_refused()
    return follower.rejected


def _why(stop: BaseException) -> str:
    return "Interrupted" if isinstance(stop, KeyboardInterrupt) else "The output was closed"


def _feed_lines(file: str, follow: bool, from_start: bool) -> int:
    """From a file or a pipe. Gives how many were rejected."""
    from streamrank._cli.stopping import Stopper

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
            terminal.tell(f"{_why(stop)}. The feed stopped after line {last_line}.")
            terminal.exit_refused()
    return rejected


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
