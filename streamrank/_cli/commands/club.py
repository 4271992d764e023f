"""Commands that run a club's year: `season` and `pair`."""

from typing import Any, BinaryIO

import click

from streamrank._cli import options, terminal
from streamrank._cli.commands.correcting import report_entry
from streamrank._cli.commands.forecasting import tell_newcomers
from streamrank._cli.parsing import command, open_league


@command("""
    streamrank season 2025/26
    streamrank season 2025/26 --start 2025-09-01 --keep 0.8
    streamrank season
""")
@click.argument("name", required=False)
@click.option("--start", metavar="TIME", help="When it begins. Default: today.")
@click.option(
    "--keep",
    type=float,
    metavar="SHARE",
    help="How much of each lead over the average carries over. Default: 1.",
)
@options.rows_format
def season(name: str | None, start: str | None, keep: float | None, format: str) -> None:
    """Start a season, or list the seasons.

    A season lasts until the next one starts, and `standings --season NAME` is its table. With --keep under 1,
    ratings move toward the average and errors widen. Give a season's NAME again to correct it.
    """
    from streamrank._cli import formats
    from streamrank._cli.views import club
    from streamrank._reports.ledger import LogEntry, Season

    if name is None:
        if start is not None or keep is not None:
            raise click.UsageError("Give the season's NAME.")
        formats.report_rows(open_league().seasons(), format, Season, club.seasons)
    elif format == "csv":
        formats.print_rows([open_league().season(name, start=start, keep=keep)], format, LogEntry)
    else:
        report_entry(open_league().season(name, start=start, keep=keep), format)


@command("""
    streamrank pair Ada Bo Cy Dara Eli --allow-new
    streamrank pair Ada+Bo Cy Dara --size 2
    streamrank pair Ada Bo Cy Dara --scheme swiss --since 2025-03-14
    streamrank pair Ada Bo Cy Dara --scheme round-robin --format csv > fixtures.csv
    cat waiting.txt | streamrank pair --file - --scheme queue --size 5
""")
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option(
    "--file",
    type=click.File("rb"),
    metavar="FILE",
    help="A name or a party on each line; - for standard input.",
)
@click.option(
    "--scheme",
    type=click.Choice(["even", "swiss", "round-robin", "knockout", "queue"]),
    default="even",
    help="Default: even.",
)
@click.option("--size", type=options.COUNT, metavar="N", help="Teams of N. Default: the largest party.")
@click.option("--since", metavar="TIME", help="When the night or the tournament began.")
@options.allow_new
@options.context
@options.rows_format
def pair(names: tuple[str, ...], file: BinaryIO | None, format: str, **how: Any) -> None:
    """Say who plays whom, with nobody booked twice in a round.

    \b
    even         one round of the closest matches, without tonight's rematches
    swiss        one round between those with like scores, without rematches
    round-robin  every round, until all have met
    knockout     a seeded draw; with --since, the matches that are due now
    queue        a game's closest matches, from names in order of waiting

    Ada+Bo, or ["Ada", "Bo"], is a party that stays together. Enter a round's results, and ask again for the
    next. Whoever is left out has a bye: in a queue, put them first next time. Over 1,000 names, even is a
    queue. The CSV is a fixture list that replay reads once its times and scores are filled in.
    """
    from streamrank._cli import formats
    from streamrank._cli.views import club
    from streamrank._readers.entrants import read_entrants
    from streamrank._reports.forecasts import Fixture

    if bool(names) == (file is not None):
        raise click.UsageError("Give the names, or --file" + (", not both." if names else "."))
    entries = list(names) if file is None else read_entrants(file)
    league = open_league()
    fixtures = league.pair(entries, **how)
    if how["allow_new"]:
        tell_newcomers(league, [name for row in fixtures for name in row.a + row.b])
    if format == "table" and not entries:
        terminal.say("Nobody is waiting.")
        return
    if format != "csv":
        formats.report_rows(fixtures, format, Fixture, club.fixtures)
        return
    formats.print_csv(*club.fixture_list(fixtures, how["context"]))
    if byes := [f"{'+'.join(row.a)} in round {row.round}" for row in fixtures if not row.b]:
        terminal.tell(f"Byes, which have no row: {', '.join(byes)}.")
