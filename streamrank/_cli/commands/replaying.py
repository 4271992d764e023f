"""Commands that read whole files of results: `replay` and `backtest`."""

from functools import partial
from typing import TYPE_CHECKING, Any

import click

from streamrank._cli import options, terminal
from streamrank._cli.parsing import command, open_league
from streamrank._files import whole_file

if TYPE_CHECKING:
    from streamrank._reports.backtest import Backtest
    from streamrank._reports.ledger import ReplayReport

files = click.argument(
    "files", metavar="FILE...", nargs=-1, required=True, callback=lambda _, __, given: options.expanded(given)
)


@command("""
    streamrank replay season.csv
    streamrank replay season.csv --sync --dry-run
    streamrank replay 2023.xlsx 2024.xlsx --dry-run
    streamrank replay results.csv --column a=Host --column b=Guest --day-first
    streamrank replay votes.jsonl --preset static
""")
@files
@click.option("--preset", type=options.PRESET, help="The preset of a new league. Default: live.")
@click.option("--dry-run", is_flag=True, help="Report how the files would be read, and write nothing.")
@click.option("--sync", is_flag=True, help="Follow the file: amend its edited rows, and void the deleted.")
@click.option(
    "--source", metavar="NAME", help="The name that the league knows the file by. Default: its own."
)
@click.option("--yes", is_flag=True, help="Sync even if the file has lost most of its rows.")
@options.reading
@options.report_format
def replay(files: list[str], format: str, **given: Any) -> None:
    """Load history from files, all of it or none.

    FILE is CSV, TSV, JSON, JSON Lines, Excel, Parquet, PGN, TRF or Football.TXT, perhaps packed; or a URL; or
    - for standard input. The usual layouts are recognised, and a terminal asks where several readings are
    possible. Rows that are in the league already are skipped, so a file can be loaded again as it grows.

    With --sync, the league's matches from this file become exactly its rows, in one step that undo takes
    back. No other match is touched. With --dry-run too, each change is listed.
    """
    from streamrank._cli import formats, picking
    from streamrank._cli.views import results

    league = open_league()
    manner = {name: given.pop(name) for name in ("preset", "dry_run", "sync", "source", "yes")}

    def load(how: dict[str, Any]) -> "ReplayReport":
        with terminal.progress("Reading") as progress:
            return league.replay(*files, progress=progress, **manner | how)

    reading = options.reading_from(given)
    report = load(reading) if format == "json" else picking.with_picking(load, reading, files)
    formats.report(report, format, partial(results.replay, sync=manner["sync"]))
    for warning in report.warnings:
        terminal.warn(warning)


@command("""
    streamrank backtest season.csv --from 2025-01-01
    streamrank backtest season.csv --from 2025-01-01 --forecasts forecasts.csv
    streamrank backtest season.csv --from 2020-07-01 --by season
    streamrank backtest votes.csv --preset static
    streamrank backtest season.csv --from 2025-01-01 --preset static --format json
""")
@files
@click.option("--from", "start", metavar="TIME", help="Score the matches from this time on.")
@click.option("--folds", type=int, metavar="N", help="Cross-validate in N parts. For undated results: 5.")
@click.option("--by", type=click.Choice(["season", "year", "kind", "context"]), help="Break the scores down.")
@click.option("--forecasts", metavar="OUT.csv", help="Write each forecast, with the ratings from before it.")
@click.option("--preset", type=options.PRESET, default="live", help="Default: live.")
@options.pairs_option("--set", "config", "NAME=VALUE", "Pin a setting, as config does. Repeatable.")
@options.reading
@options.report_format
def backtest(
    files: list[str],
    start: str | None,
    folds: int | None,
    by: str | None,
    forecasts: str | None,
    preset: str,
    config: dict[str, str],
    format: str,
    **reading: Any,
) -> None:
    """Test the forecasts on past results, beside Elo's.

    Each match is forecast from strictly earlier times only. Undated results need no --from, and are scored
    by cross-validation. No league is read or written.
    """
    from dataclasses import fields

    from streamrank._cli import formats, output_files
    from streamrank._cli.views import backtests

    reading = options.reading_from(reading)
    if forecasts is not None:
        output_files.check_output(forecasts, *files)
    with terminal.progress("Reading") as progress:
        report = backtested(
            *files,
            start=start,
            preset=preset,
            config=config,
            progress=progress,
            by=by,
            folds=folds,
            features=forecasts is not None,
            **reading,
        )
    for file in report.files:
        terminal.tell("\n".join(file.summary()))
    if forecasts is not None and report.features is not None:
        with whole_file(forecasts) as out:
            formats.write_features(out, report.features)
    if format == "json":
        names = (field.name for field in fields(report) if field.name not in ("forecasts", "features"))
        formats.print_json({name: getattr(report, name) for name in names})
    else:
        screen = terminal.Screen()
        screen.write(backtests.backtest(screen, report))


def backtested(*files: str, **arguments: Any) -> "Backtest":
    from streamrank import _backtest

    try:
        return _backtest.backtest(*files, **arguments)
    except _backtest.NoStartError as error:
        raise click.UsageError(str(error)) from None
