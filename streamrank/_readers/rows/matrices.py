"""A square table: how often each row beat each column, or the score when they met."""

from collections.abc import Iterator

from streamrank._errors import InputError
from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.header_words import header_words
from streamrank._readers.cells.numbers import NumberColumns, loose_number
from streamrank._readers.cells.outcome_words import loose_score, mirror_score, no_contest, read_score
from streamrank._readers.problems import NOT_A_RESULT, SELF_MATCH, Problem, unreadable
from streamrank._readers.rows.duels import read_count
from streamrank._readers.rows.row_reader import RowReader
from streamrank._readers.table import Batch, FileError
from streamrank._records.match import Match, Side
from streamrank._records.names import name_key
from streamrank._records.text import quoted

_SUMS = v.words("total totals sum wins losses points pts score rank place")

Cells = dict[tuple[str, str], tuple[Match, int]]
"""By the keys of a row's name and a column's: their match, and its line."""


class MatrixReader(RowReader):
    def batches(self) -> Iterator[Batch]:
        table = self.plan.table
        self._numbers = NumberColumns(table, range(1, table.width), self.options.decimal)
        named = [(column, name) for column, name in enumerate(table.header) if column and name.strip()]
        self._tell_cases_apart([name.strip() for _, name in named])
        left = {name_key(name) for name in table.distinct([0])}
        # A sum has a row or a column; a competitor called Wins has both. "Total" often has both too.
        rivals = {c: name for c, name in named if not _is_sum(name, name_key(name) in left)}
        top = {name_key(name) for name in rivals.values()}
        cells: Cells = {}
        for chunk in table.chunks([0, *rivals]):
            self.done = chunk.done
            for row, (line, name) in enumerate(zip(chunk.lines, chunk.columns[0], strict=True)):
                if row in chunk.broken or len(chunk.short.get(row, table.header)) < max(rivals, default=0):
                    self.skips.add(
                        line, unreadable(chunk.broken.get(row, "it has fewer cells than the header."))
                    )
                elif _is_sum(name, name_key(name) in top):
                    self.skips.add(line, NOT_A_RESULT)
                else:
                    for column, rival in rivals.items():
                        found = self._cell(name, rival, chunk.columns[column][row], column)
                        key = (self._key(name), self._key(rival))
                        if isinstance(found, Problem):
                            self.skips.add(line, found)
                        elif found and key in cells:
                            raise FileError(
                                f"{quoted(name)} meets {quoted(rival)} in two cells. Keep one.",
                                f"{table.grid.unit} {line}",
                            )
                        elif found:
                            cells[key] = (found, line)
        kept = list(_with_draws(self._once_each(cells)).values())
        yield Batch([self._as_corner_says(match) for match, _ in kept], [line for _, line in kept])

    def _tell_cases_apart(self, names: list[str]) -> None:
        """With a row and a column each, P and p are two competitors. In a league they would be one."""
        spellings: dict[str, list[str]] = {}
        for name in dict.fromkeys(names):
            spellings.setdefault(name_key(name), []).append(name)
        self.plan.names = {
            name: f"{name} ({n})" for alike in spellings.values() for n, name in enumerate(alike[1:], 2)
        }
        for name, renamed in list(self.plan.names.items())[:3]:
            first = quoted(spellings[name_key(name)][0])
            self.plan.notes.append(
                f"{first} and {quoted(name)} would be one name, so the second is read as {quoted(renamed)}."
            )

    def _key(self, name: str) -> str:
        return name_key(self.plan.names.get(name.strip(), name))

    def _as_corner_says(self, match: Match) -> Match:
        """The top left cell may say what the rows are, as in `Home \\ Away` or `Loser \\ Winner`."""
        rows = "".join(header_words(self.plan.table.header[0])[:1])
        if rows in v.WINNER.second and match.winner == "a":
            return match._replace(a=match.b, b=match.a)
        return match._replace(home=True) if rows in v.HOME.first and match.score else match

    def _cell(self, name: str, rival: str, cell: str, column: int) -> Match | Problem | None:
        if cell in ("0", "") or v.is_missing(cell):
            return None
        if self._key(name) == self._key(rival):
            return SELF_MATCH if loose_number(cell) else None
        try:
            sides: list[Side] = []
            for text in (name, rival):
                side = self.sides.parse(text)
                if isinstance(side, Problem):
                    return side
                sides.append(side)
            if problem := no_contest(cell):
                return problem
            if loose_score(cell):
                return Match(sides[0], sides[1], score=read_score(cell).text)
            count = read_count(self._numbers, cell)
        except FileError:
            raise
        except InputError as error:
            return unreadable(error, column)
        return Match(sides[0], sides[1], winner="a", weight=count) if count else None

    def _once_each(self, cells: Cells) -> Cells:
        """In a cross table of scores, the two halves are either home and away, or the same matches again."""
        both = [
            (match.score, cells[b, a][0].score) for (a, b), (match, _) in cells.items() if (b, a) in cells
        ]
        if not both or not all(first and second == mirror_score(first) for first, second in both):
            return cells
        self.plan.notes.append("each score appears from both sides, and is counted once.")
        return {(a, b): found for (a, b), found in cells.items() if a < b or (b, a) not in cells}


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
