"""A row per free-for-all, with a column for each finisher, seat or player."""

from collections.abc import Iterator

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.problems import UNPLAYED, Memo, Problem, Problems, record, unreadable
from streamrank._readers.rows.fields import Entry, FieldReader
from streamrank._readers.table import Batch
from streamrank._records.match import Match
from streamrank._records.names import name_key
from streamrank._records.sides import format_side
from streamrank._records.text import quoted


class SeatReader(FieldReader):
    def batches(self) -> Iterator[Batch]:
        plan = self.plan
        role, standings = next(iter(self._measures().items()), ("", None))
        names = Memo(self.sides.parse, stand_in="")
        seats = plan.roles.get("entrant") or plan.roles[role]  # the latter have the players' names as headers
        titles = [plan[column].title for column in seats]
        if (
            len({title.partition(".")[0] for title in titles}) == 1
        ):  # the keys of one object, as in scores.Ada
            titles = [title.partition(".")[2] for title in titles]
        for chunk in self.chunks():
            problems: Problems = {}
            entries: list[list[Entry]] = [[] for _ in chunk.lines]
            for seat, column in enumerate(seats):
                faults: Problems = {}
                cells = chunk.columns[column] if plan.has("entrant") else [titles[seat]] * len(entries)
                sides = names.convert(cells, faults)
                places = (
                    standings.convert(chunk.columns[plan.roles[role][seat]], faults)
                    if standings is not None
                    else None
                )
                for row, side in enumerate(sides):
                    if row not in faults:
                        entries[row].append(Entry(side, places[row] if places else seat))
                    elif faults[row].fault:
                        record(problems, row, faults[row])
            matches: dict[int, Match] = {}
            for row, around in enumerate(self._around(chunk, problems)):
                field: list[Entry] | Problem = entries[row]
                if (winners := plan.one("winner")) is not None:
                    field = _behind(chunk.columns[winners][row], entries[row], winners)
                match = field if isinstance(field, Problem) else self._match(field, around, role)
                if isinstance(match, Problem):
                    problems.setdefault(row, match)
                else:
                    matches[row] = match
            self.settle(chunk, problems, seats[1])
            kept = [row for row in matches if row not in problems]
            yield Batch([matches[row] for row in kept], [chunk.lines[row] for row in kept])


def _behind(winner: str, entries: list[Entry], column: int) -> list[Entry] | Problem:
    """The winner first, and the others level."""
    lost = [name_key(format_side(entry.side)) != name_key(winner) for entry in entries]
    if all(lost) and v.phrase(winner) not in v.DRAWS:
        if v.is_missing(winner):
            return UNPLAYED
        return unreadable(f"the winner {quoted(winner.strip())} is not among this row's players.", column)
    return [entry._replace(standing=float(behind)) for entry, behind in zip(entries, lost, strict=True)]
