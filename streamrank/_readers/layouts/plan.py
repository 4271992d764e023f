"""One way to read a table: which column has which role."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.layouts.profile import Column
from streamrank._readers.table import FileError, Table, naming
from streamrank._records.fields import FIELDS, REFERENCES
from streamrank._records.match import Winner
from streamrank._records.text import quoted

ROLES = (
    *FIELDS,
    *REFERENCES,
    *("loser", "away", "score_a", "score_b", "a_won", "b_won", "draw", "wins_a", "wins_b", "draws", "status"),
    *("a_id", "b_id", "played", "clock", "neutral", "contest", "entrant", "team", "place", "points"),
    *("a_share", "entrant_id", "reference_b"),
)
_ORDER = list(dict.fromkeys(["contest", "entrant", "team", "a", "b", "score", "score_a", "score_b", *ROLES]))
_SEARCHED_COLUMNS = 100


@dataclass
class Plan:
    """Columns go by their numbers, and `plan[column]` is the profile of one."""

    table: Table
    roles: dict[str, list[int]] = field(default_factory=dict)  # an empty list rules a guess out
    given: frozenset[str] = frozenset()  # the roles that the user named
    layout: str | None = None  # if the user named one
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
    odds: bool = False  # the reference is decimal odds, and not chances
    names: dict[str, str] = field(default_factory=dict)  # for an id or another spelling, the name to use
    notes: list[str] = field(default_factory=list)
    _profiles: dict[int, Column] = field(default_factory=dict)  # shared by all the plans of a table

    def __getitem__(self, column: int) -> Column:
        if column not in self._profiles:
            self._profiles[column] = Column(self.table, column)
        return self._profiles[column]

    def but(self, **changes: Any) -> "Plan":
        """A copy to try guesses on."""
        roles = {role: list(columns) for role, columns in self.roles.items()}
        return replace(self, roles=roles, notes=list(self.notes), **changes)

    def one(self, role: str) -> int | None:
        return self.roles[role][0] if self.roles.get(role) else None

    def first(self, role: str) -> Column:
        return self[self.roles[role][0]]

    def has(self, *roles: str) -> bool:
        return any(self.roles.get(role) for role in roles)

    def may_be_duels(self) -> bool:
        """Whether the user has said nothing that rules out a row for each match."""
        asked = self.layout in ("edges", "entrants", "places", "points", "matrix")
        return not asked and not self.has("entrant", "place", "points", "contest")

    def used(self) -> set[int]:
        return {column for columns in self.roles.values() for column in columns}

    def free(self, limit: int | None = _SEARCHED_COLUMNS) -> list[int]:
        """The columns without a role, as far as a search by their content goes."""
        used = self.table.sources(self.used())
        return [column for column in range(self.table.width)[:limit] if column not in used]

    def heading(self, role: str) -> str:
        """The header of the role's first column, for a message."""
        return quoted(self.first(role).title)

    def spelt(self, *columns: int) -> str:
        """The columns as `--column` takes them: by their headers, where those are safe in any shell."""
        titles = [self[column].title for column in columns]
        plain = all(
            v.PLAIN_HEADER.fullmatch(title) and self.table.header.count(title) == 1 for title in titles
        )
        return "+".join(titles if plain else [f"#{column + 1}" for column in columns])

    def named(self, names: Iterable[str]) -> list[int]:
        """The columns without a role that have one of these headers, in the order of `names`."""
        order = {name: rank for rank, name in enumerate(dict.fromkeys(names))}
        return sorted(
            (c for c in self.free(None) if self[c].phrase in order), key=lambda c: order[self[c].phrase]
        )

    def guess(self, role: str, names: Iterable[str], fits: Callable[[Column], object] = bool) -> bool:
        """Gives an open role to the first column that has one of these headers and fits."""
        found = [] if role in self.roles else [column for column in self.named(names) if fits(self[column])]
        if found:
            self.take(role, found[0], found)
        return bool(found)

    def take(self, role: str, column: int, rivals: Iterable[int]) -> None:
        for other in rivals:
            if self[other].phrase == self[column].phrase and self[other].cells != self[column].cells:
                raise FileError(
                    f"columns {column + 1} and {other + 1} are both called {quoted(self[column].title)}. "
                    f"Choose one by its number, as in --column {role}={column + 1}.",
                    remedies=[naming(**{role: f"#{twin + 1}"}) for twin in (column, other)],
                )
        self.roles[role] = [column]

    def described(self) -> dict[str, str]:
        roles = sorted(filter(self.has, self.roles), key=_ORDER.index)
        return {role: " + ".join(self[column].title for column in self.roles[role]) for role in roles}
