"""What the commands here share: how they run, and the Markdown tables that they print."""

import sys
from collections.abc import Iterable
from pathlib import Path

import click

from streamrank import StreamrankError
from streamrank._records.text import printable

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


def run(command: click.Command) -> None:
    try:
        command()
    except StreamrankError as error:
        sys.exit(f"Error: {printable(str(error))}")
    except ModuleNotFoundError as error:
        sys.exit(f'Error: this needs {error.name}. Install the other rating systems: pip install ".[bench]"')


def print_table(header: list[str], rows: Iterable[Iterable[object]]) -> None:
    """Each row is printed as soon as it is ready, since some take minutes."""
    _print_row(header)
    click.echo("|" + "---|" * len(header))
    for row in rows:
        _print_row(row)
    click.echo()


def _print_row(cells: Iterable[object]) -> None:
    click.echo("| " + " | ".join(printable(str(cell)).replace("|", r"\|") for cell in cells) + " |")
