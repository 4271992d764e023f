"""Commands on matches to come: `predict`, `teams` and `suggest`."""

from functools import partial
from typing import Any

import click

from streamrank._cli import options
from streamrank._cli.parsing import command, open_league


@command("""
    streamrank predict Ada Bo
    streamrank predict Ada+Bo Cy+Dara --home --format json
    streamrank predict Ada Bo Cy Dara
""")
@click.argument("sides", metavar="A B [C]...", nargs=-1)
@click.option("--home", is_flag=True, help="A is at home or moves first.")
@click.option("--time", metavar="TIME", help="When it is played. Only earlier results are used.")
@options.context
@options.kind
@options.covariates
@options.report_format
def predict(
    sides: tuple[str, ...], home: bool, covariates: dict[str, Any], format: str, **match: Any
) -> None:
    """Forecast a match.

    Two sides get the chances of a win, a draw and a loss, and the expected margin. Three or more are a
    free-for-all, and each gets its chance of winning.

    Without --time, the match follows straight on from the latest one.
    """
    if len(sides) < 2:
        raise click.UsageError("Name at least two sides.")
    if len(sides) > 2 and (home or covariates):
        raise click.UsageError("--home and --covariate need exactly two sides.")

    from streamrank._cli import formats
    from streamrank._cli.views import forecasts

    league = open_league()
    if len(sides) == 2:
        forecast = league.predict(*sides, home=home, covariates=covariates or None, **match)
        formats.report(forecast, format, partial(forecasts.duel, a=sides[0], b=sides[1]))
    else:
        formats.report(league.predict_field(list(sides), **match), format, forecasts.field)


@command("""
    streamrank teams Ada Bo Cy Dara
    streamrank teams Ada Bo Cy Dara --count 3
    streamrank teams Ada+Bo Cy Dara Eli Flo
""")
@click.argument("names", metavar="NAME...", nargs=-1, required=True)
@click.option("--count", type=options.COUNT, default=1, metavar="N", help="Propose the N fairest line-ups.")
@options.context
@options.report_format
def teams(names: tuple[str, ...], count: int, context: str | None, format: str) -> None:
    """Split these people into the two fairest teams.

    Ada+Bo is a party that stays together.
    """
    from streamrank._cli import formats
    from streamrank._cli.views import forecasts

    formats.report(open_league().teams(list(names), count=count, context=context), format, forecasts.lineups)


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
