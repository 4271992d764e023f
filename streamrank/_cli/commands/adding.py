"""`add`: one result."""

from functools import partial
from typing import Any

import click

from streamrank._cli import options, terminal
from streamrank._cli.parsing import command, open_league


@command("""
    streamrank add Ada Bo
    streamrank add Ada Bo 3-1 --home --time 2025-03-14
    streamrank add Ada+Bo Cy+Dara "6-4 3-6 7-6(5)" --context clay
    streamrank add Ada Cy --draw
    streamrank add --side Ada --side Bo --side Cy --places 1,2,2
    streamrank add --terms '[["Ada", "attack", 1], ["Bo", "defence", -1]]' --margin 2
""")
@click.argument("a", required=False)
@click.argument("b", required=False)
@click.argument("score", required=False)
@click.option("--id", metavar="ID", help="The match's id. The same id and content count once.")
@options.match_fields
@options.report_format
def add(format: str, **given: Any) -> None:
    """Enter one result, and show what it did to the ratings.

    A and B are names, or teams such as Ada+Bo. SCORE is from A's side. Without a result of any kind, A beat
    B. The time is now unless you give one. Without --places, a free-for-all finished in the order given.
    """
    fields = options.match_from(given)
    if "b" not in fields and not fields.keys() & {"sides", "terms"}:
        raise click.UsageError("Name both sides, A and B. For a free-for-all, give --side for each.")
    if "sides" in fields:
        fields.setdefault("places", list(range(1, len(fields["sides"]) + 1)))

    from streamrank._cli import formats
    from streamrank._cli.views import results

    receipt = open_league().add(**fields)
    formats.report(receipt, format, partial(results.receipt, fields=fields))
    for warning in receipt.warnings:
        terminal.warn(warning)
