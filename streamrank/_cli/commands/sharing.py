"""Commands that show a league to others: `serve`, `publish` and `plot`."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from streamrank._cli import options, terminal
from streamrank._cli.commands import simulating
from streamrank._cli.commands.replaying import backtested
from streamrank._cli.parsing import command, open_league


@command("""
    streamrank serve
    STREAMRANK_TOKEN=a-long-secret streamrank serve --host 0.0.0.0 --port 8080
    streamrank serve --folder leagues --root-path /ratings --allow-origin https://game.example
""")
@click.option("--host", default="127.0.0.1", metavar="H", help="Default: 127.0.0.1, this machine only.")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, metavar="P", help="Default: 8000.")
@click.option("--title", metavar="TEXT", help="The page's heading.")
@click.option("--folder", metavar="DIR", help="Serve each NAME.db in it, under /leagues/NAME/.")
@click.option(
    "--max-open", type=click.IntRange(1), metavar="N", help="Leagues held open at once. Default: 32."
)
@click.option("--root-path", metavar="PREFIX", help="The path under which a reverse proxy shows the server.")
@click.option(
    "--allow-origin",
    "origins",
    multiple=True,
    metavar="ORIGIN",
    help="Let this site's pages read the API (CORS). Repeatable; * for any.",
)
def serve(folder: str | None, max_open: int | None, **given: Any) -> None:
    """Serve the live web page and the HTTP API.

    With STREAMRANK_TOKEN set, writes need that token. Without it, a server that other machines can reach is
    read-only. /healthz and /metrics are for monitoring. Needs the extra `web`.
    """
    from streamrank._web import serving

    if folder is None and max_open is not None:
        raise click.UsageError("--max-open is only for --folder.")
    if folder is not None and "streamrank.path" in click.get_current_context().meta:
        raise click.UsageError("Give either --db for one league, or --folder for all in a folder.")
    if folder == "":
        raise click.UsageError("The name after --folder is empty. For the current folder, give a dot.")
    how = serving.Options(
        token=os.environ.get("STREAMRANK_TOKEN") or None, most_open=max_open or serving.MOST_OPEN, **given
    )
    with suppress(KeyboardInterrupt):  # Ctrl-C is the usual way to end it
        serving.serve(open_league() if folder is None else Path(folder), how)


@command("""
    streamrank publish ladder.html --title "Tuesday ladder"
""")
@click.argument("out", metavar="OUT.html")
@click.option("--title", metavar="TEXT", help="The page's heading.")
@click.option("--top", type=options.COUNT, metavar="N", help="Only the first N rows.")
def publish(out: str, title: str | None, top: int | None) -> None:
    """Write the web page as one file, to mail or to host."""
    from streamrank._cli import output_files
    from streamrank._web import publishing

    output_files.refuse_spreadsheet(out, "a web page", ".html")
    output_files.check_output(out)
    with terminal.progress("Publishing"):
        summary = publishing.publish(open_league(), out, title=title, top=top)
    terminal.say(summary)


@command("""
    streamrank plot top top.png --top 10
    streamrank plot history rivals.svg Ada Bo
    streamrank plot calibration calibration.png season.csv --from 2025-01-01
    streamrank plot places places.png --fixtures fixtures.csv --since 2025-08-01
""")
@click.argument("figure")
@click.argument("out")
@click.argument("subjects", metavar="[NAME|FILE]...", nargs=-1)
@click.option("--top", type=options.COUNT, default=20, metavar="N", help="How many to draw. Default: 20.")
@click.option("--from", "start", metavar="TIME", help="For calibration: score the matches from this time on.")
@click.option("--preset", type=options.PRESET, default="live", help="For calibration. Default: live.")
@simulating.contest_options
@options.reading
def plot(
    figure: str, out: str, subjects: tuple[str, ...], top: int, start: str | None, preset: str, **given: Any
) -> None:
    """Draw a figure, as PNG, SVG or PDF.

    OUT's ending chooses the format. Needs the extra `plot`. FIGURE is one of:

    \b
    top           the best competitors, with error bars
    history       the ratings of each NAME over time, in their error bands
    calibration   forecasts against outcomes, from a backtest of each FILE
    ranks         rating against rank, with its band
    distribution  the spread of the ratings, beside a normal one
    first-order   the first-order estimate against the exact rating
    places        the chances that simulate gives, for --fixtures or --knockout
    """
    from streamrank import _figures
    from streamrank._cli import output_files

    if figure not in _figures.FIGURES:
        raise click.UsageError(f"There is no figure {figure!r}. Choose from {', '.join(_figures.FIGURES)}.")
    if subjects and figure not in ("history", "calibration", "places"):
        raise click.UsageError(f"The figure {figure} takes no names or files.")
    if figure != "places" and (unused := [name for name in simulating.CONTEST if given.pop(name)]):
        raise click.UsageError(f"--{unused[0].replace('_', '-')} is only for the figure places.")
    _figures.check_request(figure, out)
    output_files.check_output(out)
    notes: list[str] = []
    with terminal.progress("Drawing") as progress:
        if figure == "places":
            outlook = simulating.simulated(subjects, given)
            _figures.draw(figure, out, outlook=outlook, top=top)
            notes = outlook.notes
        elif figure != "calibration":
            _figures.draw(figure, out, league=open_league(), names=subjects, top=top)
        elif subjects:
            reading = options.reading_from(given)
            report = backtested(
                *options.expanded(subjects), start=start, preset=preset, progress=progress, **reading
            )
            _figures.draw(figure, out, backtest=report)
        else:
            raise click.UsageError(
                "A calibration needs a FILE of results and, if they are dated, --from TIME."
            )
    for note in notes:
        terminal.tell(note)
    terminal.say(f"Wrote {out}.")
