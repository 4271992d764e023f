"""Columns of names, as sides."""

import re
from collections.abc import Sequence
from itertools import compress, count
from operator import eq
from typing import Any, NamedTuple

import numpy as np

from streamrank._errors import InputError
from streamrank._readers.grid import Chunk
from streamrank._readers.layouts.plan import Plan
from streamrank._readers.problems import NO_NAME, SELF_MATCH, WALKOVER, Memo, Problem, Problems, record
from streamrank._readers.table import Column, sampled
from streamrank._records import limits
from streamrank._records.coded import Coded, Notes, mapped
from streamrank._records.match import Side, members
from streamrank._records.names import clean_name, name_key
from streamrank._records.sides import parse_side
from streamrank._records.text import quoted

_SPREADSHEET_ERRORS = ("#n/a", "#ref!", "#name?", "#value!", "#div/0!", "#num!", "#null!")
_ROUNDED_ID = re.compile(r"\d(\.\d+)?[eE]\+\d\d")
_NOBODY = {"": NO_NAME}
_PLACEHOLDERS = _NOBODY | dict.fromkeys(("?", "-", "--", "—", "n/a", "\\n", *_SPREADSHEET_ERRORS), NO_NAME)
_PLACEHOLDERS |= dict.fromkeys(("bye", "(bye)", "spielfrei", "freilos"), WALKOVER)
_COUNTED_TEAMS = 1_000_000


class Named(NamedTuple):
    sides: Sequence[Side]
    keys: Sequence[Any] | None  # if every side is one competitor; in a coded column, their hashes


class _NotPlain(Exception):
    pass


class SideReader:
    def __init__(self, plan: Plan, split: bool) -> None:
        self._plan = plan
        self._split = split
        self._nobody = _NOBODY if plan.own else _PLACEHOLDERS
        self._memos: dict[Column, Memo] = {}
        self._teams: set[int] = set()
        self.example_split = ""  # the first text that a plus divided

    @property
    def teams(self) -> int:
        return len(self._teams)

    def count_team(self, side: Side) -> None:
        if not isinstance(side, str) and len(side) > 1 and len(self._teams) < _COUNTED_TEAMS:
            self._teams.add(hash(frozenset(name_key(name) for name, _ in side)))

    def parse(self, cell: str) -> Side | Problem:
        if problem := self._nobody.get(cell.strip().lower()):
            return problem
        separator = self._plan.table.grid.separator
        if "\n" in cell and separator.strip(" ") and separator in cell:
            raise InputError(f"{quoted(cell)} runs over several lines, so a quote is probably not closed.")
        if (name := self._proper(cell)) != cell:
            return clean_name(name)
        side = parse_side(cell.strip().rstrip("\0"), self._split)  # fixed-width exports pad with NUL
        if self._plan.names:
            side = parse_side([(self._proper(name), share) for name, share in members(side)])
        if not isinstance(side, str) and not self.example_split and cell.lstrip()[0] not in "[{":
            self.example_split = cell.strip()
        return side

    def _proper(self, name: str) -> str:
        if _ROUNDED_ID.fullmatch(name.strip()):
            raise InputError(
                f"{quoted(name)} is a long id that pandas or a spreadsheet has made a float, losing its "
                "last digits, so different ids may look alike. Load the column as text."
            )
        return self._plan.names.get(name.strip(), name)

    def read(self, chunk: Chunk, role: str, problems: Problems) -> Named:
        columns = self._plan.roles[role]
        if len(columns) > 1:
            return Named(self._teams_of(chunk, role, problems), None)
        cells = chunk[columns[0]]
        if not self._plan.names and (named := self._plain(cells, problems)):
            return named
        if columns[0] not in self._memos:
            self._memos[columns[0]] = Memo(self.parse, columns[0], stand_in="")
        return Named(self._memos[columns[0]].convert(cells, problems), None)

    def _plain(self, cells: Sequence[str], problems: Problems) -> Named | None:
        """None if any cell needs a closer look."""
        if not isinstance(cells, Coded):
            plain = _plain_names(cells)
            for row, problem in self._nobodies(plain[1]).items() if plain else ():
                record(problems, row, problem)
            return plain and Named(*plain)

        def hashes_of(values: list[str], notes: Notes) -> Sequence[int]:
            if (plain := _plain_names(values)) is None:
                raise _NotPlain
            notes.update(self._nobodies(plain[1]))
            return list(map(hash, plain[1]))

        try:
            keys, found = cells.converted(self, hashes_of, np.int64)
        except _NotPlain:
            return None
        for row, problem in found.items():
            record(problems, row, problem)
        return Named(mapped(str.strip, cells), keys)

    def _nobodies(self, keys: Sequence[str]) -> Problems:
        if self._nobody.keys().isdisjoint(keys):
            return {}
        return {
            row: self._nobody[keys[row]] for row in compress(count(), map(self._nobody.__contains__, keys))
        }

    def _teams_of(self, chunk: Chunk, role: str, problems: Problems) -> Sequence[Side]:
        # Where nearly every row fills every column, a gap is a lost name and not a smaller team.
        full = list(map(all, sampled(*self._plan.columns("a", "b"))))
        is_fixed = sum(full) >= 0.95 * len(full)

        def team(row: tuple[tuple[str, ...], ...]) -> Side | Problem:
            names, rivals = ([x for x in side if x.strip().lower() not in self._nobody] for side in row)
            if not names or (is_fixed and len(names) < min(len(row[0]), len(rivals))):
                return NO_NAME
            return parse_side(list(map(self._proper, names)))

        both = (self._plan.roles[side] for side in ("ab" if role == "a" else "ba"))
        rows = zip(*(zip(*(chunk[column] for column in side), strict=True) for side in both), strict=True)
        return Memo(team, self._plan[role], stand_in="").convert(list(rows), problems)

    def check_distinct(self, a: Named, b: Named, problems: Problems) -> None:
        if isinstance(a.keys, Coded) and isinstance(b.keys, Coded):
            for row in np.flatnonzero(a.keys.array() == b.keys.array()).tolist():
                if name_key(str(a.sides[row])) == name_key(str(b.sides[row])):
                    record(problems, row, SELF_MATCH)
            return
        if isinstance(a.keys, list) and isinstance(b.keys, list):
            for row in compress(count(), map(eq, a.keys, b.keys)):
                record(problems, row, SELF_MATCH)
            return
        for row, (first, second) in enumerate(zip(a.sides, b.sides, strict=True)):
            keys = {name_key(name) for name, _ in members(first)}
            if first and not keys.isdisjoint(name_key(name) for name, _ in members(second)):
                record(problems, row, SELF_MATCH)
            elif row not in problems:
                self.count_team(first)
                self.count_team(second)


def _plain_names(cells: Sequence[str]) -> tuple[list[str], list[str]] | None:
    """Names and their keys, from a few passes over the whole column. None if any cell needs a closer look."""
    text = "".join(cells)
    if "+" in text or "[" in text or "{" in text or not text.isprintable():
        return None
    if max(map(len, cells), default=0) > limits.NAME_LENGTH:
        return None
    names = list(map(str.strip, cells)) if " " in text else list(cells)
    if not text.isascii():
        return names, list(map(name_key, names))
    return names, names if text.islower() else list(map(str.lower, names))
