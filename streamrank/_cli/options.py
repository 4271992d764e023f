"""Options that several commands share, and the values that they turn into."""

import glob
import os
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import click

Body = TypeVar("Body", bound=Callable[..., Any])

PRESET = click.Choice(["live", "static", "paper"])
COUNT = click.IntRange(min=1)


def together(*decorators: Callable[[Any], Any]) -> Callable[[Body], Body]:
    """Several options as one decorator, in the order given."""

    def apply(body: Body) -> Body:
        for decorator in reversed(decorators):
            body = decorator(body)
        return body

    return apply


def given(values: dict[str, Any]) -> dict[str, Any]:
    """The options that were used, so that the library's defaults hold for the others."""
    return {name: value for name, value in values.items() if value not in (None, (), {})}


def expanded(files: Iterable[str]) -> list[str]:
    """The files that patterns such as `*.csv` stand for. The shells of Windows leave that to the program."""

    def matching(file: str) -> list[str]:
        if "://" in file or os.path.exists(file):
            return []
        return sorted(glob.glob(os.path.expanduser(file).replace("[", "[[]"), recursive=True))

    return [path for file in files for path in matching(file) or [file]]


def pairs(texts: Iterable[str], form: str = "NAME=VALUE") -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts:
        name, equals, value = text.partition("=")
        name = name.strip()
        if not (name and equals):
            raise click.BadParameter(f"{text!r} is not of the form {form}.")
        if name in found:
            raise click.BadParameter(f"{name!r} is given twice.")
        found[name] = value.strip()
    return found


def pairs_option(flag: str, name: str, form: str, help: str) -> Callable[[Body], Body]:
    """A repeatable option of the form NAME=VALUE, which arrives as a dict."""
    return click.option(
        flag, name, metavar=form, multiple=True, callback=lambda _, __, texts: pairs(texts, form), help=help
    )


def _format_option(*formats: str) -> Callable[[Body], Body]:
    return click.option("--format", type=click.Choice(formats), default="table", help="Default: table.")


report_format = _format_option("table", "json")
rows_format = _format_option("table", "csv", "json")
# So that a program can pass --format json to these commands as it does to the others.
only_json_lines = click.option("--format", type=click.Choice(["json"]), hidden=True, expose_value=False)

context = click.option("--context", metavar="C", help="A surface, map or category, such as clay.")
kind = click.option("--kind", metavar="K", help="A type of match with its own scale, such as blitz.")
allow_new = click.option(
    "--allow-new", is_flag=True, help="An unknown name is a newcomer, and an unknown context is neutral."
)
covariates = pairs_option("--covariate", "covariates", "NAME=X", "A number that may favour A. Repeatable.")

match_fields = together(
    click.option("--draw", is_flag=True, help="Nobody won."),
    click.option("--winner", metavar="WHO", help="a, b, draw or a side's name. It outranks the score."),
    click.option("--margin", type=float, metavar="X", help="The result as one number, A minus B."),
    click.option(
        "--head-start", type=float, metavar="X", help="Points given to A, or if negative to B, in the score."
    ),
    click.option("--home/--no-home", default=None, help="A is at home or moves first. Never assumed."),
    click.option("--time", metavar="TIME", help="An ISO date or time, in UTC unless it has an offset."),
    context,
    kind,
    covariates,
    click.option("--weight", type=float, metavar="W", help="How many such results this stands for."),
    click.option("--variance", type=float, metavar="V", help="The result's relative variance."),
    click.option("--cluster", metavar="LABEL", help="A prompt, judge or day shared with other results."),
    click.option(
        "--stat",
        "stats",
        metavar="NAME=X",
        multiple=True,
        help="A member's own showing. Give all the match's.",
    ),
    click.option("--left", metavar="NAME", multiple=True, help="A member who quit. Give all the match's."),
    click.option(
        "--side", "sides", metavar="SIDE", multiple=True, help="One side of a free-for-all. Repeatable."
    ),
    click.option("--places", metavar="1,2,2", help="The sides' places, in the order of --side."),
    click.option("--terms", metavar="JSON", help="A linear result, as [[name, dimension, factor], ...]."),
)


def match_from(options: dict[str, Any]) -> dict[str, Any]:
    """The fields of a match, from the values of `match_fields`."""
    fields = given(options)
    if fields.pop("draw"):
        if "winner" in fields:
            raise click.UsageError("Give --draw or --winner, not both.")
        fields["winner"] = "draw"
    if "places" in fields:
        fields["places"] = _places(fields["places"])
    if "stats" in fields:
        fields["stats"] = _stats(fields["stats"])
    return fields | {name: list(fields[name]) for name in ("sides", "left") if name in fields}


def _stats(texts: Iterable[str]) -> dict[str, str]:
    """A name may hold an equals sign, and a number cannot."""
    stats: dict[str, str] = {}
    for text in texts:
        name, _, number = text.rpartition("=")
        if not name or name in stats:
            raise click.UsageError(f"--stat takes each member once, as in Ada=7, and not {text!r}.")
        stats[name] = number
    return stats


def _places(text: str) -> list[float]:
    try:
        return [float(place) for place in text.strip("[] ").replace(",", " ").split()]
    except ValueError:
        raise click.UsageError(f"--places takes numbers, as in 1,2,2, and not {text!r}.") from None


# Spelt out, since importing the readers for their list would slow the help.
_LAYOUTS = "edges, matrix, entrants, places, points, both-sides, repeated-rows, no-header"

text_reading = together(
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook: a name, a number, or all."),
    click.option("--encoding", metavar="NAME", help="The text's encoding, such as cp1252."),
    click.option("--separator", metavar="CHAR", help="What separates the columns."),
    click.option("--decimal", metavar="CHAR", help="The decimal mark: a point or a comma."),
)

reading = together(
    pairs_option("--column", "columns", "FIELD=HEADER", "Read a field from this column. Repeatable."),
    click.option("--skip-bad", is_flag=True, help="Skip and report unreadable rows, and do not stop."),
    click.option("--no-split", is_flag=True, help="A plus in a name never makes a team."),
    click.option("--ignore-ids", is_flag=True, help="Do not take match ids from the file."),
    click.option(
        "--skip-both-bad", is_flag=True, help='A vote of "both bad" is left out, and is not a draw.'
    ),
    click.option("--day-first", is_flag=True, help="03/04/2024 is the 3rd of April."),
    click.option("--month-first", is_flag=True, help="03/04/2024 is the 4th of March."),
    click.option("--year-first", is_flag=True, help="24-03-15 is the 15th of March 2024."),
    click.option("--layout", metavar="NAME", help=f"Where it is not clear, one of: {_LAYOUTS}."),
    text_reading,
)


def reading_from(options: dict[str, Any]) -> dict[str, Any]:
    """The library's reading options, from the values of `reading`."""
    values = given(options)
    orders = [f"{part}-first" for part in ("day", "month", "year") if values.pop(f"{part}_first")]
    if len(orders) > 1:
        raise click.UsageError(f"Give --{orders[0]} or --{orders[1]}, not both.")
    if orders:
        values["dates"] = orders[0]
    values["split_teams"] = not values.pop("no_split")
    return values
