"""Commands that set a league's rules: `init`, `seed`, `anchor`, `tune` and `config`."""

from contextlib import nullcontext
from typing import Any

import click

from streamrank._cli import options, terminal
from streamrank._cli.commands.correcting import report_entry
from streamrank._cli.parsing import command, league_path, open_league


def _parse_rating(context: click.Context, parameter: click.Parameter, text: str) -> float | None:
    return None if text.lower() == "none" else click.FLOAT(text, parameter, context)


@command("""
    streamrank --db club.db init
    streamrank --db models.db init --preset static
""")
@click.option("--preset", type=options.PRESET, help="Default: live.")
@options.report_format
def init(preset: str | None, format: str) -> None:
    """Create a league. Optional: the first result does so too.

    \b
    live    skills change over time, and the league tunes itself
    static  skills never change; on wins alone this is Bradley-Terry
    paper   plain least squares, with no prior, in the results' own units
    """
    from streamrank._cli import formats

    league = open_league()
    league.init(preset)
    info = league.info()
    text = f"{league_path()} is ready, with the {info.preset} preset."
    formats.report(info, format, lambda screen, _: screen.paragraph(text))


@command("""
    streamrank seed Ada 1850
    streamrank seed Eli 1400 --error 50
    streamrank seed --file members.csv --column rating=Elo
""")
@click.argument("name", required=False)
@click.argument("rating", required=False)
@click.option("--error", type=float, metavar="E", help="How sure that is: one standard deviation, in points.")
@click.option("--file", metavar="FILE", help="Seed a list of names and ratings, with errors if it has them.")
@click.option("--dry-run", is_flag=True, help="Report how the list would be read, and write nothing.")
@options.pairs_option("--column", "columns", "FIELD=HEADER", "The list's column for name, rating or error.")
@click.option("--skip-bad", is_flag=True, help="Skip and report the list's unreadable rows.")
@options.text_reading
@options.report_format
def seed(
    name: str | None, rating: str | None, error: float | None, file: str | None, format: str, **reading: Any
) -> None:
    """Start a competitor, or a list of them, from a known rating.

    It applies before their first match, and results move them from there. A new name is created. The
    RATING `none` removes the seed.
    """
    if file is None:
        if name is None or rating is None or any(reading.values()):
            raise click.UsageError(
                "Give NAME and RATING, or else --file FILE with any options for reading it."
            )
        context = click.get_current_context()
        parameter = next(each for each in context.command.params if each.name == "rating")
        report_entry(open_league().seed(name, _parse_rating(context, parameter, rating), error), format)
        return
    if name is not None or error is not None:
        raise click.UsageError("With --file, the names, ratings and errors all come from the file.")

    from streamrank._cli import formats
    from streamrank._cli.views import club

    report = open_league().seed_all(file, **options.given(reading))
    formats.report(report, format, club.seeds)
    for warning in report.warnings:
        terminal.warn(warning)


@command("""
    streamrank anchor Ada 2000
""")
@click.argument("name")
@click.argument("rating", callback=_parse_rating)
@options.report_format
def anchor(name: str, rating: float | None, format: str) -> None:
    """Fix the scale by holding a competitor at a rating.

    One anchor shifts its pool, and leaves every difference as it was. The RATING `none` lets go.
    """
    report_entry(open_league().anchor(name, rating), format)


@command("""
    streamrank tune
""")
@options.rows_format
def tune(format: str) -> None:
    """Refit the settings to the results now.

    A league does this by itself as it grows. Pinned settings stay as they are, and under 200 matches the
    defaults do.
    """
    from streamrank._cli import formats
    from streamrank._cli.views import settings as views
    from streamrank._reports.ratings import Setting

    with terminal.progress("Tuning"):
        settings = open_league().tune()
    formats.report_rows(settings, format, Setting, views.tuning)


@command("""
    streamrank config
    streamrank config drift_per_year 80
    streamrank config drift_per_year=auto wins_only=true
""")
@click.argument("words", metavar="[NAME [VALUE] | NAME=VALUE...]", nargs=-1)
@options.rows_format
def config(words: tuple[str, ...], format: str) -> None:
    """Show the settings, or pin some.

    A pinned setting keeps its value through every tuning. The value `auto` unpins it.
    """
    from streamrank._cli import formats
    from streamrank._cli.views import settings as views
    from streamrank._reports.ratings import Setting

    changes, names = _config_request(words)
    with terminal.progress("Tuning") if changes else nullcontext():
        settings = open_league().config(changes)
    shown = views.named(settings, names, must_exist=not changes) if names else settings
    formats.report_rows(shown, format, Setting, views.settings)


def _config_request(words: tuple[str, ...]) -> tuple[dict[str, str], list[str]]:
    """The changes to make, and the settings to show afterwards (all of them if none)."""
    verb = words[0] if words and words[0] in ("set", "get", "show") else None
    words = words[1:] if verb else words
    if verb in ("get", "show") or (verb is None and len(words) <= 1 and "=" not in "".join(words)):
        return {}, list(words)
    if len(words) == 2 and "=" not in words[0]:
        return {words[0]: words[1]}, [words[0]]
    if not words or not all("=" in word for word in words):
        raise click.UsageError("Give NAME VALUE, or one or more of NAME=VALUE.")
    changes = options.pairs(words)
    return changes, list(changes)
