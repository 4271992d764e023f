"""The command `fit`, which rates an archive on Dask."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from streamrank._cli import options, terminal
from streamrank._cli.parsing import command


@command("""
    streamrank fit games/ --out ratings
    streamrank fit "games/*.parquet" --out ratings --workers 4 --memory 6GB --into live.db
    streamrank fit s3://chess/games --out s3://chess/ratings --cluster tcp://scheduler:8786
""")
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@click.option("--out", metavar="DIR", required=True, help="A new folder for standings.parquet and history/.")
@click.option("--cluster", metavar="ADDRESS", help="A Dask scheduler. Default: workers on this machine.")
@click.option(
    "--workers", type=options.COUNT, metavar="N", help="How many to start, or to wait for on a cluster."
)
@click.option(
    "--memory", metavar="SIZE", help="For each local worker, such as 4GB. It spills the rest to disk."
)
@click.option(
    "--partitions", type=options.COUNT, metavar="N", help="Default: as few as fit in the workers' memory."
)
@click.option("--into", metavar="FILE", help="Start a new live league from the result.")
@click.option("--preset", type=options.PRESET, default="live", help="live or static. Default: live.")
@options.pairs_option("--set", "config", "NAME=VALUE", "Pin a setting, as config does. Repeatable.")
@click.option("--ignore", metavar="COLUMN", multiple=True, help="Pass over this column. Repeatable.")
@click.option("--skip-bad", is_flag=True, help="Leave out rows that can't be read, and list the first few.")
@options.report_format
def fit(paths: tuple[str, ...], format: str, **given: Any) -> None:
    """Rate an archive too large for one machine, on Dask.

    PATH is a Parquet or CSV file in the fields of a match, or a folder or a pattern of them, anywhere that
    fsspec knows. The rows may be in any order. A fit that was stopped resumes when it is run again.
    """
    from streamrank import _archive
    from streamrank._cli import formats
    from streamrank._cli.views import archives

    try:
        with terminal.progress("Checking the files") as progress, _dask_silenced():
            report = _archive.fit(*paths, progress=progress or archives.step_by_step(), **given)
    except KeyboardInterrupt:
        terminal.tell("Interrupted. The same command goes on from the last step that was finished.")
        terminal.exit_refused()
    formats.report(report, format, archives.fit)
    if report.skipped:
        terminal.warn(archives.skipped(report))
    for warning in report.warnings:
        terminal.warn(warning)


@contextmanager
def _dask_silenced() -> Iterator[None]:
    """Dask logs a traceback for every connection that it loses, whether or not it recovers."""
    import logging

    logging.disable(logging.NOTSET if os.environ.get("STREAMRANK_DEBUG") else logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)
