"""Which column means what, and the helpers for working that out from a header and a sample of rows."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from streamrank._readers import vocabulary as v
from streamrank._readers.numbers import loose_number
from streamrank._readers.table import FileError, Table
from streamrank._records.fields import FIELDS, REFERENCES
from streamrank._records.match import Winner
from streamrank._records.names import nearest_names
from streamrank._records.text import quoted

ROLES = (
    *FIELDS,
    *REFERENCES,
    *("loser", "away", "score_a", "score_b", "a_won", "b_won", "draw", "wins_a", "wins_b", "draws", "status"),
    *("clock", "neutral", "contest", "entrant", "team", "place", "points"),
)
_OTHER_NAMES = {"date": "time", "result": "score", "a_score": "score_a", "b_score": "score_b"}
_OTHER_NAMES |= {"home_score": "score_a", "away_score": "score_b", "surface": "context", "name": "entrant"}
_MANY_COLUMNS = (
    "a",
    "b",
    "winner",
    "loser",
    "home",
    "away",
    "score",
    "score_a",
    "score_b",
    "time",
    "covariates",
)
_MANY_COLUMNS += ("contest", "entrant", "status")


@dataclass
class Plan:
    table: Table
    roles: dict[str, list[int]] = field(default_factory=dict)  # an empty list rules a guess out
    given: frozenset[str] = frozenset()  # the roles that the user named
    shape: str = "duels"  # or "entrants", "ranked", "matrix"
    title: str = ""
    family: v.Family | None = None
    own: bool = False  # in this project's own fields, so nothing is second-guessed
    home: str | None = None  # the side that is at home, unless a column says otherwise
    a_wins: bool = False  # the first side is the winner
    score_from: str = "a"  # whose points come first: "a", "b" or "winner"
    score_is_outcome: bool = False  # 1-0 is a win, and no score
    winner_codes: dict[str, Winner] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.phrases = [v.phrase(header[:200]) for header in self.table.header]

    def one(self, role: str) -> int | None:
        return self.roles[role][0] if self.roles.get(role) else None

    def has(self, *roles: str) -> bool:
        return any(self.roles.get(role) for role in roles)

    def used(self) -> set[int]:
        return {column for columns in self.roles.values() for column in columns}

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
        for other in others:
            if self.phrases[other] == self.phrases[column] and self.table.cells(other) != self.table.cells(
                column
            ):
                raise FileError(
                    f"columns {column + 1} and {other + 1} are both called {quoted(self.table.title(column))}. "
                    f"Choose one by its number, as in --column {role}={column + 1}."
                )

    def values(self, column: int) -> list[str]:
        """The sample's cells that hold a value."""
        header = self.table.header[column].strip()
        return [cell for cell in self.table.cells(column) if cell != header and not v.is_missing(cell)]

    def mostly(self, column: int, test: Callable[[str], object], share: float = 0.5) -> bool:
        """Whether at least this share of the sampled values pass. True if there are none."""
        values = self.values(column)
        step = len(values) // 200 + 1
        return sum(bool(test(value)) for value in values[::step]) >= share * len(values[::step])

    def is_numeric(self, column: int) -> bool:
        return self.mostly(column, lambda value: loose_number(value) is not None)

    def described(self) -> dict[str, str]:
        titles = {
            role: [self.table.title(column) for column in columns] for role, columns in self.roles.items()
        }
        return {role: " + ".join(titles[role]) for role in sorted(titles, key=_ORDER.index) if titles[role]}


_ORDER = list(dict.fromkeys(["contest", "entrant", "team", "a", "b", "score", "score_a", "score_b", *ROLES]))


def checked_roles(columns: Mapping[str, str]) -> dict[str, str]:
    """The user's --column options, under the roles' own names."""
    roles = {}
    for name, header in columns.items():
        role = _OTHER_NAMES.get(str(name).strip().lower(), str(name).strip().lower())
        if role not in ROLES:
            nearest = nearest_names(role, ROLES)
            advice = f'Did you mean "{nearest[0]}"?' if nearest else f"The fields are {', '.join(ROLES)}."
            raise FileError(f"--column names the field {quoted(name)}, and there is none. {advice}")
        roles[role] = "" if header is None else str(header)
    return roles


def find_columns(role: str, text: str, header: list[str]) -> list[int] | None:
    """The columns meant by a header, a number from 1, or several of either joined by `+` or `,`."""
    if not text.strip():
        return []
    if (column := _find_column(text, header)) is not None:
        return [column]
    for mark in "+," if role in _MANY_COLUMNS else "":
        found = [_find_column(part, header) for part in text.split(mark)]
        if None not in found:
            return [column for column in found if column is not None]
    return None


def _find_column(text: str, header: list[str]) -> int | None:
    for form in (str.strip, v.phrase):
        matching = [column for column, name in enumerate(header) if form(name) == form(text) != ""]
        if matching and not (form is v.phrase and ("+" in text or "," in text or text.startswith("#"))):
            return matching[0]
    number = text.strip().removeprefix("#")
    return (
        int(number) - 1
        if number.isdecimal() and len(number) < 9 and 1 <= int(number) <= len(header)
        else None
    )
