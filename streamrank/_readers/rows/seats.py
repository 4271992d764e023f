"""A row per free-for-all, with a column for each finisher, seat or player."""

from collections.abc import Iterator

from streamrank._readers.problems import Memo, Problem, Problems, record
from streamrank._readers.rows.fields import Entry, FieldReader
from streamrank._readers.table import Batch
from streamrank._records.match import Match


class SeatReader(FieldReader):
    def batches(self) -> Iterator[Batch]:
        plan = self.plan
        role, standings = self._measure()
        names = Memo(self.sides.parse, stand_in="")
        seats = plan.roles.get("entrant") or plan.roles[role]  # the latter have the players' names as headers
        for chunk in self.chunks():
            problems: Problems = {}
            entries: list[list[Entry]] = [[] for _ in chunk.lines]
            for seat, column in enumerate(seats):
                faults: Problems = {}
                cells = (
                    chunk.columns[column]
                    if plan.has("entrant")
                    else [plan.table.header[column]] * len(entries)
                )
                sides = names.convert(cells, faults)
                places = standings.convert(chunk.columns[plan.roles[role][seat]], faults) if role else None
                for row, side in enumerate(sides):
                    if row not in faults:
                        entries[row].append(Entry(side, places[row] if places else seat))
                    elif faults[row].fault:
                        record(problems, row, faults[row])
            matches: dict[int, Match] = {}
            for row, around in enumerate(self._around(chunk, problems)):
                match = self._match(entries[row], around, role)
                if isinstance(match, Problem):
                    problems.setdefault(row, match)
                else:
                    matches[row] = match
            self.settle(chunk, problems, seats[1])
            kept = [row for row in matches if row not in problems]
            yield Batch([matches[row] for row in kept], [chunk.lines[row] for row in kept])
