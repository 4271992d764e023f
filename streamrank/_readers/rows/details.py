"""The columns around a result, as the fields of a match."""

from collections.abc import Callable, Sequence
from typing import Any

from streamrank._errors import InputError
from streamrank._readers.cells.numbers import loose_number
from streamrank._readers.cells.outcome_words import read_flag, read_venue
from streamrank._readers.cells.vocabulary import OPPONENT, is_missing, may_be_missing
from streamrank._readers.grid import Chunk
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.options import ReadOptions
from streamrank._readers.problems import Memo, Problem, Problems
from streamrank._readers.rows.date_columns import DateColumn
from streamrank._readers.rows.number_columns import NumberColumns
from streamrank._records import limits
from streamrank._records.fields import parse_covariates
from streamrank._records.names import clean_cluster, clean_name, name_key
from streamrank._records.text import quoted

NEVER_MET = Problem("with a count of zero")


class DetailReader:
    def __init__(self, plan: Plan, options: ReadOptions) -> None:
        self._plan = plan
        self._decimal = options.decimal
        times = plan.roles.get("time")
        self.dates = DateColumn(times, plan.get("clock"), options.dates) if times else None
        parsers: dict[str, Callable[[str], Any]] = {
            "context": lambda cell: self._label(cell, "the context"),
            "kind": lambda cell: self._label(cell, "the kind"),
            "cluster": lambda cell: clean_cluster(cell) if cell.strip() else None,
            "weight": self._weight_parser(),
            "variance": self._number_parser("variance", *limits.VARIANCE),
            "head_start": self._head_start_parser(),
            "reference_a": _chance,
            "reference_draw": _chance,
        }
        self._memos = {role: Memo(parse, plan.get(role)) for role, parse in parsers.items() if plan.has(role)}
        self._numbers = {c: NumberColumns([c], options.decimal) for c in plan.columns("covariates")}
        self._covariates = Memo(self._read_covariates, plan.get("covariates"))
        # Beside "h", an "a" is away.
        marks = {cell.lower() for column in plan.columns("home") for cell in column.values}
        self._hosts_are_lettered = "b" in marks or (plan.own and "h" not in marks)
        self._venues = Memo(self._venue, plan.get("home"))
        self._neutrals = Memo(self._neutral, plan.get("neutral"))
        # A data frame writes whole numbers as 12.0 once their column has a gap.
        self._ids_are_floats = plan.has("id") and plan["id"].matches(r"\d+\.0")

    def convert(self, chunk: Chunk, problems: Problems) -> dict[str, Sequence[Any]]:
        """A column of values for each field that the table has."""
        fields: dict[str, Sequence[Any]] = {}
        if self.dates:
            fields["time"] = self.dates.convert(chunk, problems)
        for role, memo in self._memos.items():
            fields[role] = memo.convert(chunk[self._plan[role]], problems)
        if self._numbers:
            cells = list(zip(*(chunk[column] for column in self._numbers), strict=True))
            fields["covariates"] = self._covariates.convert(cells, problems)
        if self._plan.has("id"):
            fields["id"] = self._ids(chunk[self._plan["id"]], problems)
        return fields

    def hosts(self, chunk: Chunk, problems: Problems) -> Sequence[str] | None:
        """For each row the side that is at home, "a" or "b", or else "". None if it is `plan.home` in all."""
        plan = self._plan
        hosts: Sequence[str] | None = None
        if plan.has("home"):
            cells = chunk[plan["home"]]
            if plan.has_sides and not all(map(_says_venue, set(cells))):
                a, b = (map(name_key, chunk[plan[side]]) for side in "ab")
                rows = zip(cells, map(name_key, cells), a, b, strict=True)
                cells = ["home" if key == x else "away" if key == y else c for c, key, x, y in rows]
            hosts = self._venues.convert(cells, problems)
        if plan.has("neutral"):
            neutrals = self._neutrals.convert(chunk[plan["neutral"]], problems)
            hosts = hosts or [plan.home or ""] * len(neutrals)
            hosts = ["" if neutral else host for host, neutral in zip(hosts, neutrals, strict=True)]
        return hosts

    def _venue(self, cell: str) -> str:
        if is_missing(cell):
            return self._plan.home or ""
        if self._hosts_are_lettered and cell.strip().lower() in ("a", "b"):
            return cell.strip().lower()
        venue, flag = read_venue(cell), read_flag(cell)
        if venue is None and flag is None:
            raise InputError(f"{quoted(cell.strip())} does not say who is at home. Write true or false.")
        # Said of a team or a winner, "not at home" is away. In our own fields it says nothing of b.
        away = "b" if self._plan.family is OPPONENT or self._plan.a_wins else ""
        return venue if venue is not None else "a" if flag else away

    def _neutral(self, cell: str) -> bool:
        if cell.strip().lower() == "neutral":
            return True
        flag = False if is_missing(cell) else read_flag(cell)
        if flag is None:
            raise InputError(f"{quoted(cell.strip())} is neither true nor false.")
        return flag

    def _label(self, cell: str, what: str) -> str | None:
        is_absent = not cell.strip() or (is_missing(cell) and not self._plan.own)
        return None if is_absent else clean_name(cell, what)

    def _number_parser(self, role: str, low: float, high: float) -> Callable[[str], float | None]:
        numbers = NumberColumns(self._plan.columns(role), self._decimal)
        return lambda cell: numbers.parse(cell, f"the {role}", low, high) if cell.strip() else None

    def _head_start_parser(self) -> Callable[[str], float | None]:
        parse = self._number_parser("head_start", -limits.LARGEST_NUMBER, limits.LARGEST_NUMBER)
        return lambda cell: None if is_missing(cell) else parse(cell) or None

    def _weight_parser(self) -> Callable[[str], float | Problem]:
        parse = self._number_parser("weight", *limits.WEIGHT)
        counts = self._plan.a_wins
        return lambda cell: NEVER_MET if counts and loose_number(cell) == 0 else parse(cell) or 1.0

    def _read_covariates(self, cells: tuple[str, ...]) -> tuple[tuple[str, float], ...] | None:
        """From JSON text, or from columns of numbers that are named by their headers."""
        if len(cells) == 1 and (cells[0].lstrip().startswith("{") or "covariates" not in self._plan.given):
            return parse_covariates(cells[0]) if cells[0].strip() else None
        given = zip(self._numbers.items(), cells, strict=True)
        return parse_covariates(
            {c.title: each.parse(x, "a covariate") for (c, each), x in given if x.strip()}
        )

    def _ids(self, cells: Sequence[str], problems: Problems) -> Sequence[str | None]:
        if all(cells) and "".join(cells).isdecimal() and max(map(len, cells)) <= limits.NAME_LENGTH:
            return cells
        ids = list(map(str.strip, cells))
        if self._ids_are_floats:
            ids = [text.removesuffix(".0") for text in ids]
        plain = "".join(ids).isprintable() and all(ids) and (self._plan.own or not may_be_missing(ids))
        if plain and max(map(len, ids), default=0) <= limits.NAME_LENGTH:
            return ids
        return Memo(lambda cell: self._label(cell, "the id"), self._plan["id"]).convert(ids, problems)


def _chance(cell: str) -> float | None:
    """Somebody else's forecast is no part of the result, so a bad one costs only itself."""
    number = loose_number(cell)
    return number if number is not None and 0 <= number <= 1 else None


def _says_venue(cell: str) -> bool:
    return not cell or read_flag(cell) is not None or read_venue(cell) is not None
