"""A row per free-for-all, with a column for each finisher, seat or player."""

from collections.abc import Iterator
from itertools import repeat

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.lists import written_items
from streamrank._readers.grid import Batch, Chunk
from streamrank._readers.problems import UNPLAYED, Memo, Problem, Problems, record, unreadable
from streamrank._readers.rows.fields import Entry, FieldReader
from streamrank._records.match import Match
from streamrank._records.names import name_key
from streamrank._records.sides import format_side
from streamrank._records.text import quoted


class SeatReader(FieldReader):
    def batches(self) -> Iterator[Batch]:
        plan = self.plan
        self._standings = self._measures()
        role = next(iter(self._standings), "")
        self._names = Memo(self.sides.parse, stand_in="")
        for chunk in self.chunks():
            problems: Problems = {}
            fields = self._fields(chunk, role, problems)
            matches: dict[int, Match] = {}
            for row, around in enumerate(self._around(chunk, problems)):
                problem = (
                    self._put_first(chunk[plan["winner"]][row], fields[row]) if plan.has("winner") else None
                )
                match = problem or self._match(fields[row], around, role)
                if isinstance(match, Problem):
                    problems.setdefault(row, match)
                else:
                    matches[row] = match
            self.settle(chunk, problems, plan.columns("entrant", role)[:2])
            kept = [row for row in matches if row not in problems]
            yield Batch([matches[row] for row in kept], [chunk.lines[row] for row in kept])

    def _fields(self, chunk: Chunk, role: str, problems: Problems) -> list[list[Entry]]:
        """Each row's entries. Without columns of entrants, the headers are the players' names."""
        plan = self.plan
        seats = plan.columns("entrant") or plan.columns(role)
        are_keys = len({seat.title.partition(".")[0] for seat in seats}) == 1  # as in scores.Ada
        fields: list[list[Entry]] = [[] for _ in chunk.lines]
        for at, seat in enumerate(seats):
            faults: Problems = {}
            name = seat.title.partition(".")[2] if are_keys else seat.title
            sides = self._names.convert(chunk[seat] if plan.has("entrant") else [name] * len(fields), faults)
            measure = self._standings.get(role)
            places = repeat(at) if measure is None else measure.convert(chunk[plan.roles[role][at]], faults)
            for row, (side, place) in enumerate(zip(sides, places, strict=False)):
                if row not in faults:
                    fields[row].append(Entry(side, place))
                elif faults[row].fault:
                    record(problems, row, faults[row])
        return fields

    def _put_first(self, winner: str, entries: list[Entry]) -> Problem | None:
        """The others are level behind the winner, or behind those who share the win."""
        winners = set(map(name_key, [winner, *written_items(winner.strip())]))
        for entry in entries:
            entry.standing = float(name_key(format_side(entry.side)) not in winners)
        if not all(entry.standing for entry in entries) or v.phrase(winner) in v.DRAWS:
            return None
        fault = f"the winner {quoted(winner.strip())} is not among this row's players."
        return UNPLAYED if v.is_missing(winner) else unreadable(fault, self.plan["winner"])
