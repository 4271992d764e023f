"""What every command has in common: examples in its help, `--db`, and negative numbers as arguments."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from inspect import cleandoc
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from streamrank._league import League

NEGATIVE_NUMBER = re.compile(r"-\.?\d")


class Command(click.Command):
    def __init__(self, *arguments: Any, examples: str, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.examples = examples
        self.params.append(database_option(hidden=True))

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if any(NEGATIVE_NUMBER.match(word) for word in args):
            args = self._arguments_last(args)
        return super().parse_args(ctx, args)

    def _arguments_last(self, words: list[str]) -> list[str]:
        """Move the arguments behind `--`, where click no longer takes `-50` for an option."""
        takes_value = {
            name for p in self.params if isinstance(p, click.Option) and not p.is_flag for name in p.opts
        }
        options: list[str] = []
        arguments: list[str] = []
        rest = iter(words)
        for word in rest:
            if word == "--":
                arguments.extend(rest)
            elif word in takes_value:
                value = next(rest, None)
                if value is None:
                    return [word]  # for click to report the missing value
                options += [word, value]
            elif word.startswith("-") and word != "-" and not NEGATIVE_NUMBER.match(word):
                options.append(word)
            else:
                arguments.append(word)
        return [*options, "--", *arguments]

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_examples(formatter, self.examples)


def command(examples: str) -> Callable[[Callable[..., None]], Command]:
    """Make a function a command. `examples` are shell lines, one to a line."""
    return click.command(cls=Command, examples=examples)


def write_examples(formatter: click.HelpFormatter, examples: str) -> None:
    with formatter.section("Examples"):
        for line in cleandoc(examples).splitlines():
            formatter.write(f"  {line}\n")  # never wrapped, so that it can be copied


def database_option(hidden: bool) -> click.Option:
    """`--db`, which is taken before the command or after it."""

    def remember(context: click.Context, _: click.Parameter, path: str | None) -> None:
        if path == "":
            raise click.BadParameter("the file's name is empty.")
        if path is not None:
            context.meta["streamrank.path"] = path

    return click.Option(
        ["--db"],
        metavar="FILE",
        help="The league's file. Default: $STREAMRANK_DB, or else streamrank.db.",
        expose_value=False,
        callback=remember,
        hidden=hidden,
    )


def league_path() -> str:
    given = click.get_current_context().meta.get("streamrank.path")
    return given or os.environ.get("STREAMRANK_DB") or "streamrank.db"


def open_league() -> "League":
    """The league that this command works on. It is closed when the command ends."""
    from streamrank._league import League

    league = League(league_path())
    click.get_current_context().call_on_close(partial(_close, league))
    return league


def _close(league: "League") -> None:
    """The command has answered by now, so Ctrl-C stops only the jobs that closing waits for."""
    with suppress(KeyboardInterrupt):
        league.close()
