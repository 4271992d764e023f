"""Rows of a plain replay that were never stored as they stand, and that the league has all the same."""

from collections.abc import Hashable, Mapping, Sequence

from streamrank._league import edits
from streamrank._league.duplicates import KnownRows
from streamrank._league.holdings import Holdings
from streamrank._league.ledger import Ledger
from streamrank._league.twins import twins
from streamrank._records.match import Match
from streamrank._records.sameness import row_content
from streamrank._reports.reading import FileReport


class Repeats:
    """For one file. It finds results that were also entered by hand, and rows that follow an amendment."""

    def __init__(self, ledger: Ledger, source: str, holdings: Holdings) -> None:
        self._ledger, self._source, self._holdings = ledger, source, holdings
        self._amended: dict[Hashable, dict[int, Match]] = {}  # as first stored, by each later content
        for held in self._holdings.at(sorted(ledger.amended)):
            for version in held.versions[1:] if held.source is not None else ():
                self._amended.setdefault(row_content(version), {})[held.log_position] = held.stored.match
        self._claimed: set[int] = set()  # the log positions of matches that a row has been taken for
        self._waiting: list[tuple[int, Match, Match]] = []
        self._entered_lines: list[int] = []
        self._rows: list[edits.Row] | None = None
        self._count = 0
        if source and self._holdings.count_from(source) <= edits.MOST_COMPARED:
            self._rows = []

    def among(self, matches: Sequence[Match], lines: Sequence[int], known: set[int]) -> set[int]:
        """The indices of the file's next rows that are not to be added, beyond those `known` already."""
        renamed = self._ledger.aliases.match
        fresh = {index: renamed(match) for index, match in enumerate(matches) if index not in known}
        found = self._following_amendments(fresh, matches) if self._amended else set()
        rest = {index: match for index, match in fresh.items() if index not in found} if found else fresh
        near = self._holdings.near(rest.values(), replayed_too=False)
        for index, held in sorted(
            twins(rest, (h for h in near if h.log_position not in self._claimed)).items()
        ):
            self._claimed.add(held.log_position)
            self._entered_lines.append(lines[index])
            found.add(index)
        self._count += len(matches)
        if self._count > edits.MOST_COMPARED:
            self._rows = None
        if self._rows is not None:
            self._rows += [
                edits.Row(renamed(match), line, index in fresh and index not in found)
                for index, (match, line) in enumerate(zip(matches, lines, strict=True))
            ]
        return found

    def _following_amendments(self, fresh: Mapping[int, Match], matches: Sequence[Match]) -> set[int]:
        found = set()
        for index, match in fresh.items():
            for position, original in self._amended.get(row_content(match), {}).items():
                if position not in self._claimed:
                    self._claimed.add(position)
                    self._waiting.append((self._count + index, matches[index], original))
                    found.add(index)
                    break
        return found

    def new_after_all(self, rows: KnownRows) -> list[Match]:
        """At the file's end: rows like an amended match, where the file has that match's old row as well."""
        new = []
        for number, match, original in self._waiting:
            if not rows.known([original], self._source):
                new.append(match)
                if self._rows is not None:
                    self._rows[number] = self._rows[number]._replace(is_added=True)
        return new

    def warnings(self, report: FileReport) -> list[str] | None:
        """Of rows that look edited, and adds notes to the report. None if they were not compared."""
        note_entered(report, self._entered_lines)
        if self._rows is None:
            return None
        return edits.warnings(self._holdings, self._ledger, self._source, self._rows, report, self._claimed)


def note_entered(report: FileReport, lines: Sequence[int]) -> None:
    if lines:
        shown = ", ".join(map(str, lines[:8])) + (", ..." if len(lines) > 8 else "")
        unit = report.unit + "s" * (len(lines) > 1)
        report.notes.append(
            f"{len(lines):,} had been entered already with the same players, result and day, and "
            f"{'counts' if len(lines) == 1 else 'count'} once ({unit} {shown})."
        )
