"""Commands on the league's file: `info`, `check`, `export` and `backup`."""

import click

from streamrank._cli import options, terminal
from streamrank._cli.parsing import command, league_path, open_league
from streamrank._files import whole_file


@command("""
    streamrank info
    streamrank info --format json
""")
@options.report_format
def info(format: str) -> None:
    """Show the league at a glance."""
    from streamrank._cli import formats
    from streamrank._cli.views import upkeep

    formats.report(open_league().info(), format, upkeep.info)


@command("""
    streamrank check
""")
@options.report_format
def check(format: str) -> None:
    """Rebuild the ratings from the log, and compare.

    It ends with status 1 if the file is damaged or the ratings disagree.
    """
    from streamrank._cli import formats
    from streamrank._cli.views import upkeep

    with terminal.progress("Rebuilding"):
        result = open_league().check()
    formats.report(result, format, upkeep.check)
    if not result.ok:
        terminal.exit_refused()


@command("""
    streamrank export > league.jsonl
    streamrank export | streamrank --db copy.db replay -
""")
@click.argument("file", default="-")
@options.only_json_lines
def export(file: str) -> None:
    """Write the league as JSON Lines that replay reads back.

    It has the surviving matches, the preset, settings, seeds and anchors, and goes to FILE or standard
    output. To keep the audit trail too, use `backup`.
    """
    from streamrank._cli import formats, output_files

    if file != "-":
        output_files.refuse_spreadsheet(file, "an export, which is JSON Lines", ".jsonl")
        output_files.check_output(file)
    lines = map(formats.json_line, open_league().export())
    if file == "-":
        terminal.Screen().write(lines)
        return
    with whole_file(file) as out:
        terminal.Screen(out).write(lines)
    terminal.say(f"Wrote {file}.")


@command("""
    streamrank backup before-finals.db
""")
@click.argument("file")
def backup(file: str) -> None:
    """Copy the league safely, even while it is in use.

    The copy is a whole league: open it with --db.
    """
    open_league().backup(file)
    terminal.say(f"Copied {league_path()} to {file}.")
