"""The command `simulate`, and the options that `plot places` shares with it."""

from typing import TYPE_CHECKING, Any

import click

from streamrank._cli import options, terminal
from streamrank._cli.parsing import command, open_league

if TYPE_CHECKING:
    from streamrank._reports.outlook import Outlook

CONTEST = ("fixtures", "knockout", "since", "season", "time", "context", "kind", "runs", "seed", "allow_new")

contest_options = options.together(
    click.option("--fixtures", metavar="FILE", help="Play the rows of this file that have no result."),
    click.option("--knockout", is_flag=True, help="The names are a draw, in the order of the bracket."),
    click.option("--since", metavar="TIME", help="A table starts from the points won since this time."),
    click.option("--season", metavar="NAME", help="A table starts from the points of this season."),
    click.option("--time", metavar="TIME", help="Play from this time. Only earlier results are used."),
    options.context,
    options.kind,
    click.option("--runs", type=options.COUNT, metavar="N", help="How often to play it. Default: 10,000."),
    click.option(
        "--seed", type=click.IntRange(min=0), metavar="N", help="Of the random numbers. Default: 0."
    ),
    options.allow_new,
)


@command("""
    streamrank simulate --fixtures fixtures.csv --since 2025-08-01
    streamrank simulate --knockout Ada Dara Bo Cy
    streamrank simulate --knockout Ada bye Bo Cy --runs 100000 --format json
""")
@click.argument("names", metavar="[NAME]...", nargs=-1)
@contest_options
@options.reading
@options.rows_format
def simulate(names: tuple[str, ...], format: str, **given: Any) -> None:
    """Play out the rest of a table, or a knockout.

    Each run draws everybody's true skill from what the results allow, lets it drift to each fixture's date,
    and plays the games. It shows the chance of each place.
    """
    from streamrank._cli import formats
    from streamrank._cli.views import outlooks
    from streamrank._reports.outlook import Prospect

    with terminal.progress("Simulating"):
        outlook = simulated(names, given)
    formats.report_rows(outlook, format, Prospect, outlooks.outlook)
    for note in outlook.notes:
        terminal.tell(note)


def simulated(names: tuple[str, ...], given: dict[str, Any]) -> "Outlook":
    """From the values of `contest_options` and of the reading options."""
    contest = options.given({name: given[name] for name in CONTEST})
    is_knockout = contest.pop("knockout")
    if is_knockout == ("fixtures" in contest) or is_knockout != bool(names):
        raise click.UsageError("Give either --fixtures FILE, or --knockout and the names in the draw.")
    if is_knockout:
        return open_league().simulate(knockout=list(names), **contest)
    reading = options.reading_from({name: value for name, value in given.items() if name not in CONTEST})
    return open_league().simulate(**contest, **reading)
