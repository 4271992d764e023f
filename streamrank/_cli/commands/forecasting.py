"""Commands on matches to come: `predict`, `teams` and `suggest`."""

from functools import partial
from typing import TYPE_CHECKING, Any

import click

from streamrank._cli import options, terminal
from streamrank._cli.parsing import command, open_league

if TYPE_CHECKING:
    from streamrank._league import League


@command("""
    streamrank predict Ada Bo
    streamrank predict Ada+Bo Cy+Dara --home --line 1.5 --format json
    streamrank predict Ada Bo Cy Dara
    streamrank predict --fixtures fixtures.csv --allow-new --format csv
""")
@click.argument("sides", metavar="A B [C]...", nargs=-1)
@click.option("--home", is_flag=True, help="A is at home or moves first.")
@click.option("--time", metavar="TIME", help="When it is played. Only earlier results are used.")
@options.context
@options.kind
@options.covariates
@click.option("--line", type=float, metavar="X", help="Add the chance that A's margin is more than X.")
@options.allow_new
@click.option("--fixtures", metavar="FILE", help="Forecast each row of this file that has no result.")
@options.reading
@options.rows_format
def predict(
    sides: tuple[str, ...],
    fixtures: str | None,
    line: float | None,
    allow_new: bool,
    format: str,
    **given: Any,
) -> None:
    """Forecast a match, or a list of fixtures.

    Two sides get the chances of a win, a draw and a loss, and the expected margin. Three or more are a
    free-for-all, and each gets its chance of winning.

    Without --time, the match follows straight on from the latest one. The options for reading, and CSV, are
    for --fixtures.
    """
    match = {
        name: value
        for name in ("home", "time", "context", "kind", "covariates")
        if (value := given.pop(name))
    }
    if fixtures is not None and (sides or match):
        raise click.UsageError(
            "With --fixtures, each match's sides, time, venue and the rest come from its row."
        )
    if fixtures is None and len(sides) < 2:
        raise click.UsageError("Name at least two sides, or give --fixtures FILE.")
    if fixtures is None and (format == "csv" or any(given.values())):
        raise click.UsageError("CSV and the options for reading a file need --fixtures FILE.")
    if len(sides) > 2 and (match.keys() & {"home", "covariates"} or line is not None):
        raise click.UsageError("--home, --covariate and --line need exactly two sides.")

    from streamrank._cli import formats
    from streamrank._cli.views import forecasts
    from streamrank._records.match import members
    from streamrank._records.sides import parse_side
    from streamrank._reports.forecasts import FixtureForecast

    league = open_league()
    if fixtures is not None:
        with terminal.progress("Reading") as progress:
            reading = options.reading_from(given)
            rows = league.predict_fixtures(
                fixtures, line=line, allow_new=allow_new, progress=progress, **reading
            )
        formats.report_rows(rows, format, FixtureForecast, partial(forecasts.fixtures, line=line))
        for note in rows.notes:
            terminal.tell(note)
        return
    if len(sides) == 2:
        forecast = league.predict(*sides, line=line, allow_new=allow_new, **match)
        formats.report(forecast, format, partial(forecasts.duel, a=sides[0], b=sides[1], line=line))
        same_pool = forecast.same_pool
    else:
        chances = league.predict_field(list(sides), allow_new=allow_new, **match)
        formats.report(chances, format, forecasts.field)
        same_pool = chances[0].same_pool
    if allow_new:
        tell_newcomers(league, [name for side in sides for name, _ in members(parse_side(side))])
    if not same_pool:
        terminal.warn("They are in different pools: no result connects them, so this forecast is a guess.")


@command("""
    streamrank teams Ada Bo Cy Dara
    streamrank teams Ada Bo Cy Dara --count 3
    streamrank teams Ada+Bo Cy Dara Eli Flo
""")
@click.argument("names", metavar="NAME...", nargs=-1, required=True)
@click.option("--count", type=options.COUNT, default=1, metavar="N", help="Propose the N fairest line-ups.")
@options.context
@options.allow_new
@options.report_format
def teams(names: tuple[str, ...], count: int, context: str | None, allow_new: bool, format: str) -> None:
    """Split these people into the two fairest teams.

    Ada+Bo is a party that stays together.
    """
    from streamrank._cli import formats
    from streamrank._cli.views import forecasts

    league = open_league()
    lineups = league.teams(list(names), count=count, context=context, allow_new=allow_new)
    formats.report(lineups, format, forecasts.lineups)
    if allow_new:
        tell_newcomers(league, lineups[0].a + lineups[0].b)


def tell_newcomers(league: "League", names: list[str]) -> None:
    """So that a misspelt name does not pass unseen for a newcomer."""
    if new := league._unknown(names):
        terminal.tell(f"New to the league: {', '.join(new)}.")


@command("""
    streamrank suggest
    streamrank suggest Ada Bo Cy Dara --count 2
""")
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option("--count", type=options.COUNT, default=5, metavar="N", help="How many pairs. Default: 5.")
@options.rows_format
def suggest(names: tuple[str, ...], count: int, format: str) -> None:
    """Suggest the matches that would teach the most.

    These are the pairs whose result would do most to settle the order. With names, only pairs of those.
    """
    from streamrank._cli import formats
    from streamrank._cli.views import forecasts
    from streamrank._reports.forecasts import Pairing

    formats.report_rows(
        open_league().suggest(count, names=list(names) or None), format, Pairing, forecasts.pairings
    )
