"""The league's file: what is in it, what happened to it, and whether it is sound."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from streamrank._cli.columns import Column, facts, prose_column, table
from streamrank._cli.terminal import Screen
from streamrank._cli.views import cells

if TYPE_CHECKING:
    from streamrank._reports.ledger import Check, Info, LogEntry


def info(screen: Screen, info: "Info") -> Iterator[str]:
    return facts(
        screen,
        {
            "File": info.path or "",
            "Preset": info.preset,
            "Matches": f"{info.matches:,}",
            "Competitors": f"{info.competitors:,}",
            "Pools": f"{info.pools:,}",
            "Latest match": cells.minute(info.now),
            "Log position": str(info.log_position),
            "Format version": str(info.format_version),
        },
    )


def check(screen: Screen, check: "Check") -> Iterator[str]:
    matches = cells.counted(check.matches, "match", "matches")
    if check.ok:
        yield from screen.paragraph(
            f"Sound. Rebuilt from the log's {matches}, every rating is within "
            f"{max(check.largest_gap, 0.001):.3f} points of the one shown.",
            "green",
        )
        return
    yield from screen.paragraph(f"The check of {matches} failed.", "bold red")
    for problem in check.problems:
        yield from screen.paragraph(f"  {problem}")


def log(screen: Screen, entries: Sequence["LogEntry"]) -> Iterator[str]:
    if not entries:
        return iter(["The log is empty."])
    texts = [entry.text + (" (undone)" if entry.undone else "") for entry in entries]
    styles = ["dim" if entry.undone else "" for entry in entries]
    return table(
        screen,
        [
            Column("#", [str(entry.log_position) for entry in entries], style="dim"),
            Column("Recorded", [cells.minute(entry.time) for entry in entries], left=True, style="dim"),
            Column("Event", [entry.event for entry in entries], left=True, style="cyan", spare=1),
            prose_column(screen, "What happened", texts, styles),
        ],
    )
