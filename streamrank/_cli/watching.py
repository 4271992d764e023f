"""Drawing a report again whenever the league changes."""

from collections.abc import Callable, Iterable
from contextlib import suppress

from streamrank._cli.stopping import Stopper, pause
from streamrank._cli.terminal import Screen

POLL_SECONDS = 0.25
FOOTER_LINES = 2

Draw = Callable[[Screen, int | None], Iterable[str]]
"""From a screen, and the number of lines that fit on it, to lines."""


def watch(log_position: Callable[[], int], draw: Draw) -> None:
    """Until Ctrl-C. A terminal is redrawn in place, and a pipe gets one table after another."""
    with suppress(KeyboardInterrupt), Stopper():
        if Screen().width is None:
            _append(log_position, draw)
        else:
            _redraw(log_position, draw)


def _append(log_position: Callable[[], int], draw: Draw) -> None:
    screen, shown = Screen(), None
    while True:
        if (position := log_position()) != shown:
            screen.write([*draw(screen, None), ""])
            shown = position
        pause(POLL_SECONDS)


def _redraw(log_position: Callable[[], int], draw: Draw) -> None:
    from rich.console import Console
    from rich.text import Text

    console, shown = Console(), None
    with console.screen() as display:
        while True:
            if (state := (log_position(), console.size)) != shown:
                screen = Screen()
                lines = list(draw(screen, max(console.height - FOOTER_LINES, 1)))
                lines += ["", screen.paint("Watching for results. Ctrl-C ends.", "dim")]
                display.update(Text.from_ansi("\n".join(lines), no_wrap=True))
                shown = state
            pause(POLL_SECONDS)
