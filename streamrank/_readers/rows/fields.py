"""What the layouts of free-for-alls share: reading a standing, and making a match of a field's entries."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from streamrank._errors import InputError
from streamrank._readers.cells.outcome_words import no_contest, read_won
from streamrank._readers.cells.places import NO_PLACE, read_place
from streamrank._readers.cells.vocabulary import is_missing
from streamrank._readers.grid import Chunk
from streamrank._readers.problems import ALONE, Memo, Problem, Problems, unreadable
from streamrank._readers.rows.number_columns import NumberColumns
from streamrank._readers.rows.row_reader import RowReader
from streamrank._records.fields import parse_match
from streamrank._records.match import Match, Side, members
from streamrank._records.sides import format_side
from streamrank._records.text import quoted

_WON_PLACES = {"a": 1.0, "draw": 1.5, "b": 2.0}


@dataclass(slots=True)
class Entry:
    side: Side
    standing: float  # lower is better: a place, or points negated
    team: str = ""
    home: bool = False
    line: int = 0
    number: str = ""  # which tells namesakes apart
    others: dict[str, float | None] = field(default_factory=dict)  # its standing by any further measures


class FieldReader(RowReader):
    def _measures(self) -> dict[str, Memo]:
        """The roles of the columns that order the entrants, the surest first, and their readers."""
        return {role: self._measure(role) for role in ("place", "a_won", "points") if self.plan.has(role)}

    def _measure(self, role: str) -> Memo:
        numbers = NumberColumns(self.plan.roles[role], self.options.decimal)
        # Only someone who has named the column can mean strokes under par. Elsewhere -1 marks a gap.
        lowest = min((x or 0 for column in self.plan.roles[role] for x in column.numbers), default=0)
        to_par = role == "place" and "place" in self.plan.given and lowest < 0

        def standing(cell: str) -> float | Problem:
            if is_missing(cell):
                return NO_PLACE
            if role == "a_won" and (problem := no_contest(cell)):
                return problem
            if role == "points":
                return 0.0 - numbers.parse(cell, "a score")
            place = read_place(cell, to_par) if role == "place" else _WON_PLACES.get(read_won(cell) or "")
            if place is None:
                raise InputError(f"{quoted(cell.strip())} is not a place.")
            return place

        return Memo(standing, self.plan.get(role))

    def _match(self, entries: Sequence[Entry], around: dict[str, Any], role: str) -> Match | Problem:
        if len(entries) < 2:
            return ALONE
        entries = sorted(entries, key=lambda entry: (entry.standing, format_side(entry.side)))
        fields: dict[str, Any]
        if len(entries) == 2:
            a, b = sorted(entries, key=lambda entry: not entry.home)
            fields = {"a": dict(members(a.side)), "b": dict(members(b.side)), "home": a.home and not b.home}
            if role == "points":
                fields["score"] = f"{0.0 - a.standing:.6f}-{0.0 - b.standing:.6f}"
            else:
                fields["winner"] = "draw" if a.standing == b.standing else "a" if a is entries[0] else "b"
        else:
            standings = [entry.standing for entry in entries]
            places = [1 + bisect_left(standings, standing) for standing in standings]
            fields = {"sides": [dict(members(entry.side)) for entry in entries], "places": places}
        try:
            match = parse_match(fields)
        except InputError as error:
            return unreadable(error)
        for entry in entries:
            self.sides.count_team(entry.side)
        return match._replace(**around)

    def _around(self, chunk: Chunk, problems: Problems) -> list[dict[str, Any]]:
        details = self.details.convert(chunk, problems)
        names = [n for n in ("time", "context", "kind", "weight", "variance", "cluster") if n in details]
        return [{name: details[name][row] for name in names} for row in range(len(chunk.lines))]
