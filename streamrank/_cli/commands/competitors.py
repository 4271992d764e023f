"""Commands on one competitor, one pair or one match: `show`, `history`, `compare`, `matches`, `explain`."""

import click

from streamrank._cli import options, terminal
from streamrank._cli.parsing import command, open_league

LATEST_MATCHES = 5
TERMINAL_MATCHES = 20


@command("""
    streamrank show Ada
    streamrank show Ada --format json
""")
@click.argument("name")
@options.report_format
def show(name: str, format: str) -> None:
    """Show one competitor's rating, record and latest matches.

    The JSON has the fields of their row in the standings, and their record.
    """
    from streamrank._cli import formats
    from streamrank._cli.views import competitors
    from streamrank._reports.tables import is_divided, plain

    league = open_league()
    profile = league.show(name)
    if format == "json":
        fields = plain(profile)
        formats.print_json({**fields.pop("standing"), **fields})
    else:
        screen = terminal.Screen()
        latest, table = (
            league.matches(name, limit=LATEST_MATCHES),
            league.standings(0, all=profile.standing.idle),
        )
        record = league._lookups.record(name)
        screen.write(competitors.profile(screen, profile, record, latest, is_divided(table)))


@command("""
    streamrank history Ada
    streamrank history Ada --exact --format csv
""")
@click.argument("name")
@click.option(
    "--exact", is_flag=True, help="Solve the league as it stood at each time, however long it takes."
)
@options.rows_format
def history(name: str, exact: bool, format: str) -> None:
    """Show a competitor's rating over time.

    Each row has what is believed now, with hindsight, and what was believed at the time.
    """
    from streamrank._cli import formats
    from streamrank._cli.views import competitors
    from streamrank._reports.ratings import HistoryPoint

    with terminal.progress("Going back"):
        points = open_league().history(name, exact=exact or None)
    formats.report_rows(points, format, HistoryPoint, competitors.history)


@command("""
    streamrank compare Ada Bo
""")
@click.argument("a")
@click.argument("b")
@options.context
@options.report_format
def compare(a: str, b: str, context: str | None, format: str) -> None:
    """Show how far apart two competitors are, and how sure that is."""
    from streamrank._cli import formats
    from streamrank._cli.views import competitors

    formats.report(open_league().compare(a, b, context=context), format, competitors.comparison)


@command("""
    streamrank matches
    streamrank matches Ada --limit 5
    streamrank matches --format csv > matches.csv
""")
@click.argument("name", required=False)
@click.option("--limit", "--top", "limit", type=options.COUNT, metavar="N", help="Only the latest N.")
@options.rows_format
def matches(name: str | None, limit: int | None, format: str) -> None:
    """List the results with their ids, latest first.

    With NAME, only that competitor's. A terminal gets the latest 20 unless you give --limit.
    """
    from streamrank._cli import formats
    from streamrank._cli.views import results

    league = open_league()
    if format == "json":
        formats.print_json_list(league.matches(name, limit=limit))
    elif format == "csv":
        formats.print_matches_csv(league.matches(name, limit=limit))
    else:
        screen = terminal.Screen()
        cut = TERMINAL_MATCHES if screen.width and not limit else None
        rows = league.matches(name, limit=cut + 1 if cut else limit)
        screen.write(results.matches(screen, rows[:cut]))
        if cut and len(rows) > cut:
            screen.say(f"Showing the latest {cut}; --limit N shows more.", "dim")


@command("""
    streamrank explain m1
""")
@click.argument("id")
@options.report_format
def explain(id: str, format: str) -> None:
    """Say in plain words why a match moved the ratings.

    Each change is against the same league without that match. `matches` lists the ids.
    """
    from streamrank._cli import formats
    from streamrank._cli.views import results

    formats.report(open_league().explain(id), format, results.explanation)
