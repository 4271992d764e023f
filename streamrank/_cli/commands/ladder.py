"""Commands on the whole ladder: `standings`, `upsets` and `effects`."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import click

from streamrank._cli import options, terminal
from streamrank._cli.parsing import command, open_league

TERMINAL_ROWS = 50


@command("""
    streamrank standings
    streamrank standings --top 10 --min-games 5
    streamrank standings --as-of 2024-12-31 --context clay
    streamrank standings --season 2025/26 --sort points
    streamrank standings --sort shown --around Ada
    streamrank standings --all --format csv > ratings.csv
    streamrank standings --watch
""")
@click.option("--top", type=options.COUNT, metavar="N", help="Only the first N rows.")
@click.option("--pool", type=options.COUNT, metavar="N", help="Only this pool. The largest is 1.")
@click.option("--all", is_flag=True, help="Idle competitors too.")
@click.option(
    "--min-games", type=click.IntRange(min=0), default=0, metavar="N", help="Only those with N games."
)
@click.option("--as-of", metavar="TIME", help="Use only the matches up to this time.")
@click.option("--since", metavar="TIME", help="Only those who played from this time on, with their records.")
@click.option("--season", metavar="NAME", help="The same for a season.")
@click.option(
    "--sort",
    type=click.Choice(["rating", "shown", "points", "gained"]),
    default="rating",
    help="Default: rating.",
)
@options.context
@click.option("--dimension", metavar="D", help="One dimension of skill, such as attack.")
@click.option("--relative-to", metavar="NAME", help="Hold this competitor fixed, and measure from them.")
@click.option("--search", metavar="TEXT", help="Only the names that hold this text.")
@click.option("--name", "names", metavar="NAME", multiple=True, help="Only this competitor. Repeatable.")
@click.option("--around", metavar="NAME", help="The rows near this competitor: 11, or as many as --top.")
@click.option("--watch", is_flag=True, help="Stay open and show results as they arrive. Ctrl-C ends.")
@options.rows_format
def standings(top: int | None, watch: bool, format: str, **view: Any) -> None:
    """Show the ratings, best first in each pool.

    A rating is on the Elo scale, and ± is one standard deviation. The drawn interval holds the true skill
    95 times in 100, and Ranks is the range of plausible ranks. Change is what the latest results did.

    Groups that no result connects are pools. Each has its own ranks, and the largest comes first.

    A terminal gets the first 50 rows unless you give --top or --all. A pipe, CSV and JSON get every row.
    """
    if watch and format != "table":
        raise click.UsageError("--watch draws a table. For a stream of JSON, use serve and /api/events.")

    from streamrank._cli import formats, watching
    from streamrank._cli.views import standings as views
    from streamrank._reports.ratings import Standing

    league, view["names"] = open_league(), view["names"] or None
    is_picked = bool(view["search"] or view["names"] or view["around"])

    def draw(screen: terminal.Screen, height: int | None, most_rows: int | None = None) -> Iterable[str]:
        rows = league.standings(top or (None if view["around"] else height or most_rows), **view)
        has_positions, has_shown = league.info().preset == "paper", view["sort"] == "shown"
        lines = partial(views.standings, screen, rows, has_positions, is_picked, has_shown)
        # Titles and notes take lines too, and how many depends on the rows.
        while height and not top and len(rows) > 1 and len(list(lines())) > height:
            rows.pop()
        return lines()

    if watch:
        watching.watch(league._log_position, draw)
    elif format == "table":
        screen = terminal.Screen()
        is_cut = screen.width and not (view["all"] or is_picked)
        screen.write(draw(screen, None, TERMINAL_ROWS if is_cut else None))
    else:
        rows = league.standings(top, **view)
        formats.print_rows(rows, format, Standing)
        for caveat in views.caveats(rows):
            terminal.tell(caveat)


@command("""
    streamrank upsets
    streamrank upsets --top 3 --format json
""")
@click.option("--top", type=options.COUNT, default=10, metavar="N", help="How many to list. Default: 10.")
@options.report_format
def upsets(top: int, format: str) -> None:
    """List the results that fit the ratings worst.

    It also says how well one ladder explains all the results, and whether coin flips would do as well. A
    mistyped score often turns up here.
    """
    from streamrank._cli import formats
    from streamrank._cli.views import results

    league = open_league()
    fit = league.upsets(top)
    if format == "json":
        formats.print_json(fit)
    else:
        screen = terminal.Screen()
        screen.write(results.upsets(screen, fit, [league._match(upset.id) for upset in fit.upsets]))


@command("""
    streamrank effects
    streamrank effects --format json
""")
@options.rows_format
def effects(format: str) -> None:
    """Show what home, numbers and covariates are worth.

    Each effect is learned from the results, and is taken out of the ratings.
    """
    from streamrank._cli import formats
    from streamrank._cli.views import settings
    from streamrank._reports.ratings import Effect

    formats.report_rows(open_league().effects(), format, Effect, settings.effects)
