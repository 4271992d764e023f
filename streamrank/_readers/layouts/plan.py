"""One way to read a table: which column has which role."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from streamrank._readers.cells import vocabulary as v
from streamrank._readers.grid import FileError, naming
from streamrank._readers.table import Column, Table
from streamrank._records.fields import FIELDS, REFERENCES
from streamrank._records.match import Winner

ROLES = (
    *FIELDS,
    *REFERENCES,
    *("loser", "away", "score_a", "score_b", "a_won", "b_won", "draw", "wins_a", "wins_b", "draws", "status"),
    *("a_id", "b_id", "played", "clock", "neutral", "contest", "entrant", "team", "place", "points"),
    *("a_share", "entrant_id", "reference_b"),
)
_ORDER = list(dict.fromkeys(["contest", "entrant", "team", "a", "b", "score", "score_a", "score_b", *ROLES]))
_SEARCHED_COLUMNS = 100

Roles = dict[str, list[Column]]


@dataclass
class Plan:
    table: Table
    roles: Roles = field(default_factory=dict)  # an empty list rules a guess out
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
    names: dict[str, str] = field(default_factory=dict)  # for an id or another spelling, the name to use
    notes: list[str] = field(default_factory=list)

    def but(self, **changes: Any) -> "Plan":
        """A copy to try guesses on."""
        roles = {role: list(columns) for role, columns in self.roles.items()}
        return replace(self, roles=roles, notes=list(self.notes), names=dict(self.names), **changes)

    def __getitem__(self, role: str) -> Column:
        """The role's first column."""
        return self.roles[role][0]

    def get(self, role: str) -> Column | None:
        return self[role] if self.has(role) else None

    def columns(self, *roles: str) -> list[Column]:
        return [column for role in roles for column in self.roles.get(role, ())]

    def has(self, *roles: str) -> bool:
        return any(map(self.roles.get, roles))

    @property
    def has_sides(self) -> bool:
        return self.has("a") and self.has("b")

    @property
    def is_counted(self) -> bool:
        """Whether a row says how often or how much each side won, and is no single match."""
        return self.has("wins_a", "a_share")

    @property
    def marks(self) -> v.Family:
        """The words that tell the sides apart: their family's, or else those of their own headers."""
        return self.family or (self.own_marks if self.has_sides else v.LETTERED)

    @property
    def own_marks(self) -> v.Family:
        """The words in which the sides' headers differ, and their initials."""
        a, b = self["a"].words - self["b"].words, self["b"].words - self["a"].words
        x, y = ("".join(word[0] for word in words) for words in (a, b))
        return v.Family("", a, b, (x, y) if len(x) == len(y) == 1 and x != y else ("", ""))

    def may_be_duels(self) -> bool:
        """Whether the user has said nothing that rules out a row for each match."""
        asked = self.layout in ("edges", "entrants", "places", "points", "matrix")
        return not asked and not self.has("entrant", "place", "points", "contest")

    def sides_are_open(self) -> bool:
        return self.may_be_duels() and not self.has("a", "b", "loser", "away")

    def used(self) -> set[Column]:
        return set(self.columns(*self.roles))

    def free(self, limit: int | None = _SEARCHED_COLUMNS) -> list[Column]:
        """The columns without a role, as far as a search by their content goes."""
        used = {source for column in self.used() for source in column.sources}
        return [column for column in self.table.columns[:limit] if column not in used]

    def named(self, names: Iterable[str]) -> list[Column]:
        """The columns without a role that have one of these headers, in the order of `names`."""
        order = {name: rank for rank, name in enumerate(dict.fromkeys(names))}
        return sorted((c for c in self.free(None) if c.phrase in order), key=lambda c: order[c.phrase])

    def guess(self, role: str, names: Iterable[str], fits: Callable[[Column], object] = bool) -> bool:
        """Gives an open role to the first column that has one of these headers and fits."""
        found = [] if role in self.roles else list(filter(fits, self.named(names)))
        if found:
            self.take(role, found[0], found)
        return bool(found)

    def take(self, role: str, column: Column, rivals: Iterable[Column]) -> None:
        for other in rivals:
            if other.phrase == column.phrase and other.cells != column.cells:
                first, second = column.index + 1, other.index + 1
                raise FileError(
                    f"columns {first} and {second} are both called {column}. "
                    f"Choose one by its number, as in --column {role}={first}.",
                    remedies=[naming(**{role: f"#{number}"}) for number in (first, second)],
                )
        self.roles[role] = [column]

    def described(self) -> dict[str, str]:
        roles = sorted(filter(self.has, self.roles), key=_ORDER.index)
        return {role: " + ".join(dict.fromkeys(c.title for c in self.roles[role])) for role in roles}
