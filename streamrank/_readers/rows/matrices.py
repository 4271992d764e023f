"""A square table: how often each row beat each column, or the score or the outcome when they met."""

from collections.abc import Iterator
from typing import cast

from streamrank._errors import InputError
from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.header_words import header_words
from streamrank._readers.cells.numbers import loose_number
from streamrank._readers.cells.outcome_words import is_outcome, loose_score, no_contest, read_won
from streamrank._readers.grid import Batch, FileError
from streamrank._readers.networks import member_events
from streamrank._readers.problems import NOT_A_RESULT, SELF_MATCH, Problem, unreadable
from streamrank._readers.rows.duels import read_count
from streamrank._readers.rows.listings import mirror
from streamrank._readers.rows.number_columns import NumberColumns
from streamrank._readers.rows.row_reader import RowReader
from streamrank._readers.table import Column
from streamrank._records.match import Match, Winner, names_in
from streamrank._records.names import name_key
from streamrank._records.scores import parse_score
from streamrank._records.text import quoted

_SUMS = v.words("total totals sum wins losses points pts score rank place")
_COUNTED: tuple[Winner, ...] = ("a", "draw")

Cells = dict[tuple[str, str], tuple[Match, int]]
"""By the keys of a row's name and a column's: their match, and its line."""


class MatrixReader(RowReader):
    def batches(self) -> Iterator[Batch]:
        table = self.plan.table
        corner, *columns = table.columns
        self._numbers = NumberColumns(columns, self.options.decimal)
        named = [column for column in columns if column.header.strip()]
        self._tell_cases_apart([column.title for column in named])
        left = {name_key(name) for name in table.distinct([corner])}
        # A sum has a row or a column; a competitor called Wins has both. "Total" often has both too.
        rivals = [column for column in named if not _is_sum(column.title, name_key(column.title) in left)]
        top, last = {name_key(rival.title) for rival in rivals}, max(rivals, default=corner).index
        cells: Cells = {}
        for chunk in table.chunks([corner, *rivals]):
            self.done = chunk.done
            for row, (line, name) in enumerate(zip(chunk.lines, chunk[corner], strict=True)):
                if row in chunk.broken or len(chunk.short.get(row, table.header)) < last:
                    self.skips.add(
                        line, unreadable(chunk.broken.get(row, "it has fewer cells than the header."))
                    )
                elif _is_sum(name, name_key(name) in top):
                    self.skips.add(line, NOT_A_RESULT)
                else:
                    for rival in rivals:
                        found = self._cell(name, rival, chunk[rival][row])
                        if isinstance(found, Problem):
                            self.skips.add(line, found)
                        elif found and (key := (self._key(name), self._key(rival.title))) in cells:
                            place = f"{table.grid.unit} {line}"
                            raise FileError(f"{quoted(name)} meets {rival} in two cells. Keep one.", place)
                        elif found:
                            cells[key] = (found, line)
        pair = next((x for rival in rivals for x in rival.values if x.startswith("[")), None)
        if pair and (kept := _as_wins_and_draws(cells)):
            self.plan.notes.append(f"{quoted(pair)} is read as counts of wins and draws.")
        else:
            self.plan.notes += [f"{quoted(pair)} is read as a score, and not as counts."] * bool(pair)
            kept = list(_with_draws(self._once_each(cells)).values())
        sides = (self.sides.parse(rival.title) for rival in rivals if self._key(rival.title) in left)
        met = {name_key(name) for match, _ in kept for name in names_in(match)}
        self.events = member_events((side for side in sides if isinstance(side, str)), met, self.plan.notes)
        yield Batch([self._as_corner_says(match) for match, _ in kept], [line for _, line in kept])

    def _tell_cases_apart(self, names: list[str]) -> None:
        """With a row and a column each, P and p are two competitors. In a league they would be one."""
        spellings: dict[str, list[str]] = {}
        for name in dict.fromkeys(names):
            (alike := spellings.setdefault(name_key(name), [])).append(name)
            if len(alike) > 1:
                self.plan.names[name] = f"{name} ({len(alike)})"
                first, second, renamed = map(quoted, (alike[0], name, self.plan.names[name]))
                self.plan.notes.append(f"{first} and {second} would be one name, so the second is {renamed}.")

    def _key(self, name: str) -> str:
        return name_key(self.plan.names.get(name.strip(), name))

    def _as_corner_says(self, match: Match) -> Match:
        """The top left cell may say what the rows are, as in `Home \\ Away` or `Loser \\ Winner`."""
        rows = "".join(header_words(self.plan.table.header[0])[:1])
        if rows in v.WINNER.second and match.winner == "a":
            return match._replace(a=match.b, b=match.a)
        return match._replace(home=True) if rows in v.HOME.first and match.score else match

    def _cell(self, name: str, rival: Column, cell: str) -> Match | Problem | None:
        if cell in ("0", "") or v.is_missing(cell):
            return None
        if self._key(name) == self._key(rival.title):
            return SELF_MATCH if loose_number(cell) else None
        try:
            a, b = self.sides.parse(name), self.sides.parse(rival.title)
            if isinstance(a, Problem) or isinstance(b, Problem):
                return a if isinstance(a, Problem) else cast(Problem, b)
            if problem := no_contest(cell):
                return problem
            if score := loose_score(cell):
                return Match(a, b, score=score.text)
            if is_outcome(cell):
                return Match(a, b, winner=read_won(cell) if v.phrase(cell) not in v.DRAWS else "draw")
            count = read_count(self._numbers, cell)
        except FileError:
            raise
        except InputError as error:
            return unreadable(error, rival)
        return Match(a, b, winner="a", weight=count) if count else None

    def _once_each(self, cells: Cells) -> Cells:
        """In a cross table, the two halves are either home and away, or the same matches again."""
        both = [(one, mirror(cells[b, a][0])) for (a, b), (one, _) in cells.items() if (b, a) in cells]
        if not both or not all((x.score, x.winner) == (y.score, y.winner) for x, y in both):
            return cells
        self.plan.notes.append("each result appears from both sides, and is counted once.")
        return {(a, b): found for (a, b), found in cells.items() if a < b or (b, a) not in cells}


def _as_wins_and_draws(cells: Cells) -> list[tuple[Match, int]]:
    """Pairs of numbers whose second is always the same from both sides. Empty if they are not such."""
    pairs = {key: parse_score(match.score).sets[0] for key, (match, _) in cells.items() if match.score}
    if len(cells) < 6 or any(
        (b, a) not in pairs or pairs[b, a][1] != pairs.get((a, b), (0, -1))[1] for a, b in cells
    ):
        return []
    return [
        (match._replace(score=None, winner=winner, weight=count), line)
        for (a, b), (match, line) in cells.items()
        for winner, count in zip(_COUNTED, pairs[a, b], strict=True)
        if count > 0 and (winner == "a" or a < b)
    ]


def _with_draws(cells: Cells) -> Cells:
    """Half a point each is one drawn game."""
    halves = {key for key, (match, _) in cells.items() if match.weight == 0.5}
    for a, b in [key for key in cells if key in halves]:
        if (a, b) in cells and (b, a) in halves:
            match, line = cells[a, b]
            cells[a, b] = (match._replace(winner="draw", weight=1.0), line)
            del cells[b, a]
    return cells


def _is_sum(name: str, on_both_axes: bool) -> bool:
    word = v.phrase(name)
    return word in ("total", "totals") or (word in _SUMS and not on_both_axes)
