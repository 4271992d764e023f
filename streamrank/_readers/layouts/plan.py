"""Which column means what, and the helpers for working that out from a header and a sample of rows."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.cells.header_words import header_words
from streamrank._readers.cells.numbers import loose_number
from streamrank._readers.table import FileError, Table
from streamrank._records.fields import FIELDS, REFERENCES
from streamrank._records.match import Winner
from streamrank._records.text import quoted

ROLES = (
    *FIELDS,
    *REFERENCES,
    *("loser", "away", "score_a", "score_b", "a_won", "b_won", "draw", "wins_a", "wins_b", "draws", "status"),
    *("a_id", "b_id", "played", "clock", "neutral", "contest", "entrant", "team", "place", "points"),
)
_ORDER = list(dict.fromkeys(["contest", "entrant", "team", "a", "b", "score", "score_a", "score_b", *ROLES]))
_SEARCHED_COLUMNS = 60


@dataclass
class Plan:
    table: Table
    roles: dict[str, list[int]] = field(default_factory=dict)  # an empty list rules a guess out
    given: frozenset[str] = frozenset()  # the roles that the user named
    shape: str = "duels"  # or "entrants", "seats", "matrix"
    title: str = ""
    family: v.Family | None = None
    own: bool = False  # in this project's own fields, so nothing is second-guessed
    home: str | None = None  # the side that is at home, unless a column says otherwise
    a_wins: bool = False  # the first side is the winner
    score_from: str = "a"  # whose points come first: "a", "b" or "winner"
    score_is_outcome: bool = False  # 1-0 is a win, and no score
    contests_by: str = "time"  # what else entrants must share to meet: their "time", their "day", or nothing
    winner_codes: dict[str, Winner] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.phrases = [v.phrase(header[:200]) for header in self.table.header]
        self._values: dict[int, list[str]] = {}

    def one(self, role: str) -> int | None:
        return self.roles[role][0] if self.roles.get(role) else None

    def has(self, *roles: str) -> bool:
        return any(self.roles.get(role) for role in roles)

    def used(self) -> set[int]:
        return {column for columns in self.roles.values() for column in columns}

    def free(self) -> list[int]:
        """The columns without a role, as far as a search by their content goes."""
        used = self.used()
        return [column for column in range(min(len(self.phrases), _SEARCHED_COLUMNS)) if column not in used]

    def words(self, column: int) -> set[str]:
        return set(header_words(self.table.header[column]))

    def heading(self, role: str) -> str:
        """The header of the role's first column, for a message."""
        return quoted(self.table.title(self.roles[role][0]))

    def named(self, names: Iterable[str]) -> list[int]:
        """The columns without a role that have one of these headers, in the order of `names`."""
        used = self.used()
        return [
            c
            for name in names
            if name in self.phrases
            for c, p in enumerate(self.phrases)
            if p == name and c not in used
        ]

    def guess(
        self, role: str, names: Iterable[str], fits: Callable[[int], bool] = lambda column: True
    ) -> bool:
        """Gives an open role to the first column that has one of these headers and fits."""
        found = [] if role in self.roles else [column for column in self.named(names) if fits(column)]
        if found:
            self.refuse_twins(role, found[0], found[1:])
            self.roles[role] = found[:1]
        return bool(found)

    def refuse_twins(self, role: str, column: int, others: Iterable[int]) -> None:
        cells, title = self.table.cells, quoted(self.table.title(column))
        for other in others:
            if self.phrases[other] == self.phrases[column] and cells(other) != cells(column):
                raise FileError(
                    f"columns {column + 1} and {other + 1} are both called {title}. "
                    f"Choose one by its number, as in --column {role}={column + 1}."
                )

    def values(self, column: int) -> list[str]:
        """The sample's cells that hold a value."""
        if column not in self._values:
            header, cells = self.table.header[column].strip(), self.table.cells(column)
            self._values[column] = [cell for cell in cells if cell != header and not v.is_missing(cell)]
        return self._values[column]

    def mostly(self, column: int, test: Callable[[str], object], share: float = 0.5) -> bool:
        """Whether at least this share of the sampled values pass. True if there are none."""
        values = self.values(column)
        step = len(values) // 200 + 1
        return sum(bool(test(value)) for value in values[::step]) >= share * len(values[::step])

    def holds(self, column: int, test: Callable[[str], object], share: float = 0.5) -> bool:
        """As `mostly`, but false of an empty column."""
        return bool(self.values(column)) and self.mostly(column, test, share)

    def is_numeric(self, column: int) -> bool:
        return self.mostly(column, lambda value: loose_number(value) is not None)

    def described(self) -> dict[str, str]:
        titles = {
            role: [self.table.title(column) for column in columns] for role, columns in self.roles.items()
        }
        return {role: " + ".join(titles[role]) for role in sorted(titles, key=_ORDER.index) if titles[role]}
