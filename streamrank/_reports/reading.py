"""How a file was read."""

from dataclasses import dataclass, field

from streamrank._records.text import printable

KEPT_LINES = 1_000
_SHOWN_LINES = 8


@dataclass
class FileReport:
    source: str
    layout: str = ""
    columns: dict[str, str] = field(default_factory=dict)  # field: header
    dates: str | None = None  # how they are written; None if the file is undated
    taken: int = 0  # matches
    skipped: dict[str, int] = field(default_factory=dict)  # reason: rows
    skipped_lines: dict[str, list[int]] = field(default_factory=dict)  # reason: its first KEPT_LINES lines
    teams: int = 0  # different sides with more than one member
    notes: list[str] = field(default_factory=list)
    unit: str = "line"  # what skipped_lines count: "line", "row" or "record"
    warnings: list[str] = field(
        default_factory=list
    )  # what is odd about the matches, as a sign of a misreading

    def summary(self) -> list[str]:
        """A few printable lines for whoever gave the file."""
        lines = [f"{self.source or 'Records'}: {self.layout}"]
        if self.columns:
            read = (key if key == header else f"{key} = {header}" for key, header in self.columns.items())
            lines.append("  columns: " + ", ".join(read))
        lines.append(f"  dates: {self.dates or 'none'}")
        teams = f", with {_count(self.teams, 'team', 'teams')}" if self.teams else ""
        lines.append(f"  taken: {_count(self.taken, 'match', 'matches')}{teams}")
        for reason, count in self.skipped.items():
            shown = self.skipped_lines.get(reason, [])[:_SHOWN_LINES]
            where = ", ".join(map(str, shown)) + (", ..." if count > len(shown) else "")
            lines.append(f"  skipped: {count:,} {reason} ({self.unit}{'s' * (count > 1)} {where})")
        lines.extend(f"  note: {note}" for note in self.notes)
        lines.extend(f"  warning: {warning}" for warning in self.warnings)
        return [printable(line) for line in lines]


def _count(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}"
