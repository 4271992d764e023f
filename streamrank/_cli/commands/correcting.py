"""Corrections, and the audit trail that they are appended to."""

import sys
from typing import TYPE_CHECKING, Any

import click

from streamrank._cli import options, terminal
from streamrank._cli.parsing import command, open_league
from streamrank._errors import InputError

if TYPE_CHECKING:
    from streamrank._reports.ledger import LogEntry

TERMINAL_ENTRIES = 20


def report_entry(entry: "LogEntry", format: str) -> None:
    from streamrank._cli import formats

    formats.report(entry, format, lambda screen, entry: screen.paragraph(entry.text))


@command("""
    streamrank undo
""")
@options.report_format
def undo(format: str) -> None:
    """Take back the latest result, replay, correction or setting.

    Run it again to go further back. Nothing is lost: `log` shows the undo and what it undid.
    """
    report_entry(open_league().undo(), format)


@command("""
    streamrank void m1 --reason "entered twice"
    streamrank void --competitor Cy --reason cheating
""")
@click.argument("id", required=False)
@click.option("--competitor", metavar="NAME", help="Void every match of this competitor.")
@click.option("--reason", metavar="TEXT", help="Why, for the audit trail.")
@options.report_format
def void(id: str | None, competitor: str | None, reason: str | None, format: str) -> None:
    """Strike out a match, as if it had never been entered.

    `matches` lists the ids.
    """
    if (id is None) == (competitor is None):
        raise click.UsageError("Give either a match's ID or --competitor NAME.")
    report_entry(open_league().void(id, competitor=competitor, reason=reason), format)


@command("""
    streamrank amend m1 --score 3-2
    streamrank amend m1 --b Cy --time 2025-03-15
    streamrank amend m1 --no-home --clear context
""")
@click.argument("id")
@click.option("--a", metavar="SIDE", help="The first side.")
@click.option("--b", metavar="SIDE", help="The second side.")
@click.option("--score", metavar="SCORE", help="The score, from A's side.")
@options.match_fields
@click.option("--clear", metavar="FIELD", multiple=True, help="Remove a field from the match. Repeatable.")
@options.report_format
def amend(id: str, clear: tuple[str, ...], format: str, **given: Any) -> None:
    """Change some fields of a match, and keep the others.

    A new score or margin replaces the whole result, a stated winner included.
    """
    fields, clear = options.match_from(given), tuple(name.replace("-", "_") for name in clear)
    if both := [name for name in clear if name in fields]:
        raise click.UsageError(f"{both[0]} can't be both set and cleared.")
    if "id" in clear:
        raise click.UsageError("A match keeps its id.")
    if not (fields or clear):
        raise click.UsageError("Say what to change, as in --score 3-2.")
    report_entry(open_league().amend(id, **fields, **dict.fromkeys(clear)), format)


@command("""
    streamrank merge Dara Cy
""")
@click.argument("source", metavar="FROM")
@click.argument("into")
@options.report_format
def merge(source: str, into: str, format: str) -> None:
    """Join two names that are one competitor.

    FROM's matches become INTO's. `undo` parts them again.
    """
    report_entry(open_league().merge(source, into), format)


@command("""
    streamrank rename Ada "Ada Quill"
""")
@click.argument("old")
@click.argument("new")
@options.report_format
def rename(old: str, new: str, format: str) -> None:
    """Give a competitor another name or spelling."""
    report_entry(open_league().rename(old, new), format)


@command("""
    streamrank erase Cy --yes
""")
@click.argument("name")
@click.option("--yes", is_flag=True, help="Do not ask first.")
@options.report_format
def erase(name: str, yes: bool, format: str) -> None:
    """Replace a competitor's name with an anonymous one, for good.

    Their earlier names go too, from everywhere in the league's file. Their matches stay, so nobody's rating
    moves. This can't be undone, and it does not reach backups, exports or the files that were replayed.
    """
    league = open_league()
    if not yes:
        _confirm_erasure(league._lookups.known_as(name) or name)
    report_entry(league.erase(name), format)


def _can_ask() -> bool:
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))


def _confirm_erasure(name: str) -> None:
    from streamrank._records.text import quoted

    if not _can_ask():
        raise InputError("Erasing can't be undone, and there is no terminal to ask in. Confirm with --yes.")
    terminal.warn(f"This erases the name {quoted(name)}, and their earlier names. It can't be undone.")
    print("Erase? Type yes, or just Enter for no: ", end="", file=sys.stderr, flush=True)
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        raise InputError("Nothing was erased.")


@command("""
    streamrank log
    streamrank log --limit 5 --format json
""")
@click.option("--limit", "--top", "limit", type=options.COUNT, metavar="N", help="Only the latest N.")
@options.rows_format
def log(limit: int | None, format: str) -> None:
    """Show the audit trail, latest first.

    It has every result, replay, correction and change of settings. A terminal gets the latest 20 unless you
    give --limit.
    """
    from streamrank._cli import formats
    from streamrank._cli.views import upkeep
    from streamrank._reports.ledger import LogEntry

    screen = terminal.Screen()
    cut = TERMINAL_ENTRIES if format == "table" and screen.width and not limit else None
    entries = open_league().log(cut + 1 if cut else limit)
    formats.report_rows(entries[:cut], format, LogEntry, upkeep.log)
    if cut and len(entries) > cut:
        screen.say(f"Showing the latest {cut}; --limit N shows more.", "dim")
