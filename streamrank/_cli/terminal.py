"""Writing for people: colour and width on a terminal, plain lines anywhere else."""

import sys
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import TextIO

import click

from streamrank._reports.progress import Progress

# What stands in for our own signs where the encoding has none of them.
ASCII_SIGNS = {"±": "+-", "–": "-", "─": "-", "●": "o", "█": "#", "…": "~"}


class Screen:
    """What one output stream can show. In a pipe it has no width and no colour."""

    def __init__(self, stream: TextIO | None = None) -> None:
        self.stream = stream or sys.stdout
        self.width: int | None = None
        self.colour = False
        if self.stream is not None and self.stream.isatty():
            from rich.console import Console

            console = Console(file=self.stream)
            self.width = console.width
            self.colour = bool(console.color_system) and not (console.no_color or console.legacy_windows)
        self._encoding = getattr(self.stream, "encoding", None) or "utf-8"
        self.unicode = self._encoding.lower().startswith("utf")

    def sign(self, sign: str) -> str:
        return sign if self.unicode else ASCII_SIGNS[sign]

    def text(self, text: str) -> str:
        """Anybody's text, as characters that this stream will show and never act on."""
        if text.isascii() and text.isprintable():
            return text
        from streamrank._records.text import printable

        return printable(text).encode(self._encoding, "backslashreplace").decode(self._encoding)

    def paint(self, text: str, style: str) -> str:
        """`text` in one of rich's styles. The text itself is never read as markup."""
        if not (self.colour and style):
            return text
        from rich.style import Style

        return Style.parse(style).render(text)

    def paragraph(self, text: str, style: str = "") -> list[str]:
        """Prose, wrapped on a terminal and one line in a pipe."""
        text = self.text(text)
        if self.width is None or len(text) <= self.width:
            return [self.paint(text, style)]
        indent = text[: len(text) - len(text.lstrip())]
        lines = textwrap.wrap(
            text, self.width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
        )
        return [self.paint(line, style) for line in lines]

    def write(self, lines: Iterable[str]) -> None:
        """Print lines that are already safe to show."""
        if self.stream is None:
            return
        lines = iter(lines)
        while chunk := list(islice(lines, 2000)):
            self.stream.write("\n".join(chunk) + "\n")
        self.stream.flush()

    def say(self, text: str, style: str = "") -> None:
        self.write(self.paragraph(text, style))


def say(text: str) -> None:
    """A result, on standard output."""
    Screen().say(text)


def tell(text: str, label: str = "", style: str = "") -> None:
    """A message that is not a result, on standard error."""
    if sys.stderr is None:
        return
    screen = Screen(sys.stderr)
    first, *others = [line for part in (label + text).split("\n") for line in screen.paragraph(part)]
    with suppress(OSError):  # there is nowhere left to report it
        screen.write([screen.paint(label, style) + first[len(label) :], *others])


def warn(text: str) -> None:
    tell(text, "Warning: ", "bold yellow")


def refuse(text: str) -> None:
    tell(text, "Error: ", "bold red")


def exit_refused() -> None:
    """End with status 1, once the reason has been printed."""
    click.get_current_context().exit(1)


@contextmanager
def progress(label: str) -> Iterator[Progress | None]:
    """A bar on standard error that leaves no trace, and its callback. None unless that is a terminal."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    from rich import progress as bars
    from rich.console import Console

    screen = Screen(sys.stderr)
    with bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(label, total=None)

        def report(step: str, done: int, total: int | None) -> None:
            nonlocal task, label
            if step != label:
                bar.remove_task(task)
                task, label = bar.add_task(screen.text(step[:1].upper() + step[1:]), total=total), step
            bar.update(task, completed=done, total=total)

        yield report
