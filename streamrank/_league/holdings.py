"""The matches that a league holds, looked up by the file that they came from or by who met when."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamrank._league.duplicates import Part, replayed_parts
from streamrank._league.ledger import Ledger
from streamrank._league.state import State
from streamrank._records.match import Match, names_in
from streamrank._records.times import DAY
from streamrank._store.log import Stored

_NEAR = 2 * DAY


class Held(NamedTuple):
    stored: Stored
    versions: list[Match]  # as first stored and after each amendment, under today's names
    source: str | None  # None if it did not come in a replay

    @property
    def log_position(self) -> int:
        return self.stored.log_position

    @property
    def current(self) -> Match:
        return self.versions[-1]


def sources(ledger: Ledger) -> dict[str, int]:
    """How many matches count from each file, the one that was replayed last first."""
    voided, counts = sorted(ledger.voided), Counter[str]()
    for part in reversed(replayed_parts(ledger)):
        void = bisect_right(voided, part.last) - bisect_right(voided, part.first - 1)
        counts[part.source] += part.last - part.first + 1 - void
    return {name: count for name, count in counts.items() if name and count}


class Holdings:
    """The league as it is when this is made. What is added later is not seen."""

    def __init__(self, state: State, under_way: Sequence[Part]) -> None:
        """`under_way` is what the present replay has added, which the ledger does not list yet."""
        self._log, self._ledger, self._table = state.log, state.ledger, state.engine.table.frozen()
        self._parts = [*replayed_parts(state.ledger), *under_way]
        self._firsts = [part.first for part in self._parts]

    def count_from(self, source: str) -> int:
        """Void ones included."""
        return sum(part.last - part.first + 1 for part in self._parts if part.source == source)

    def from_source(self, source: str) -> list[Held]:
        """Void ones included."""
        parts = (part for part in self._parts if part.source == source)
        return self.at([position for part in parts for position in range(part.first, part.last + 1)])

    def undated_sources(self, most: int) -> list[str]:
        """The latest files with undated rows, as many as have no more than `most` matches between them."""
        found = []
        for source in dict.fromkeys(part.source for part in reversed(self._parts) if part.undated):
            if source and (count := self.count_from(source)) <= most:
                found.append(source)
                most -= count
        return found

    def at(self, log_positions: Sequence[int]) -> list[Held]:
        return list(map(self._held, self._log.at(log_positions)))

    def _held(self, stored: Stored) -> Held:
        versions = [stored.match, *self._ledger.amended.get(stored.log_position, ())]
        at = bisect_right(self._firsts, stored.log_position) - 1
        source = self._parts[at].source if at >= 0 and stored.log_position <= self._parts[at].last else None
        return Held(stored, list(map(self._ledger.aliases.match, versions)), source)

    def near(self, rows: Collection[Match], replayed_too: bool = True) -> list[Held]:
        """The matches that count, with the players of one of these dated rows and within days of it."""
        table = self._table
        if not table.dated or not (dated := [row.time for row in rows if row.time is not None]):
            return []
        first, last = min(dated) - _NEAR, max(dated) + _NEAR
        if first > table.latest or last < table.earliest:
            return []
        matches = table.counting() if replayed_too else self._entered
        times = table.matches["time"][matches]
        if not len(matches := matches[(first <= times) & (times <= last)]):
            return []
        wanted = []
        for row in rows:
            numbers = [table.roster.find(name) for name in names_in(row)]
            if row.time is not None and None not in numbers:
                mark = sum(map(_mark, numbers))
                wanted += [mark + int(row.time // DAY) + days for days in (-1, 0, 1)]
        widths = table.matches["width"][matches]
        marks = np.add.reduceat(
            _mark(table.competitors_of(matches).astype(np.int64)), widths.cumsum() - widths
        )
        is_near = np.isin(marks + (table.matches["time"][matches] // DAY).astype(np.int64), wanted)
        return self.at(sorted(table.matches["log_position"][matches[is_near]].tolist()))

    @cached_property
    def _entered(self) -> NDArray[np.intp]:
        """The rows of the table that came by `add` or `feed`."""
        matches = self._table.counting()
        edges = np.array([edge for part in self._parts for edge in (part.first, part.last + 1)], np.int64)
        return matches[edges.searchsorted(self._table.matches["log_position"][matches], "right") % 2 == 0]


# Scattered numbers, whose sum stands for a set of competitors. A collision only costs a needless look.
_SCATTER, _MODULUS = 48_271, 2**31 - 1


def _mark(competitors: Any) -> Any:
    """Of one number, or of an array of them."""
    return ((competitors + 1) * _SCATTER % _MODULUS) ** 2 % _MODULUS
