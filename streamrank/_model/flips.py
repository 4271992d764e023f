"""The same pairings with results by chance: a coin for each game, and a random order for each field."""

from typing import NamedTuple

import numpy as np

from streamrank._model.content import match_seeds
from streamrank._model.rows import Rows
from streamrank._model.table import DUEL, FIELD_OF_SIDES, MatchTable
from streamrank._network.arrays import Floats, Ints, run_starts


class Flipped(NamedTuple):
    """A row for each set of flips, and a column for each spring."""

    reversed_share: Floats  # of a duel's games, those that go the other way. Zero for anything else.
    field_outcomes: Floats  # only for the springs in `Flips.in_fields`


class Flips:
    """Seeded from the matches' content, so that equal leagues get equal answers."""

    def __init__(self, table: MatchTable, rows: Rows) -> None:
        seeds, shapes = match_seeds(table), table.matches["shape"][rows.match]
        self._rng = np.random.default_rng(int(seeds.sum()))
        self._count = len(shapes)
        duels = np.flatnonzero(shapes == DUEL)
        self._duels = duels[seeds[rows.match[duels]].argsort()]
        self._games = table.games_in(rows.match[self._duels]).astype(np.int64)
        self.in_fields = np.flatnonzero(shapes == FIELD_OF_SIDES)
        self._fields = _Fields(table, rows, self.in_fields, seeds) if len(self.in_fields) else None

    def draw(self, count: int) -> Flipped:
        shares, size = np.zeros((count, self._count)), (count, len(self._duels))
        is_single = self._games.max(initial=1) == 1
        shares[:, self._duels] = (
            self._rng.integers(0, 2, size, np.int8)
            if is_single
            else self._rng.binomial(self._games, 0.5, size) / self._games
        )
        return Flipped(
            shares, self._fields.outcomes(count, self._rng) if self._fields else np.empty((count, 0))
        )


class _Fields:
    """The pairs of one field can't be flipped one by one, since any finishing order is a perfect ladder."""

    def __init__(self, table: MatchTable, rows: Rows, springs: Ints, seeds: Ints) -> None:
        matches = table.entry_matches()
        starts_side = run_starts(matches) | run_starts(table.entries["side"])
        firsts = np.flatnonzero(starts_side & (table.matches["shape"][matches] == FIELD_OF_SIDES))
        order = seeds[matches[firsts]].argsort(kind="stable")
        self._field = run_starts(matches[firsts[order]]).cumsum()
        self._places = table.entries["place"][firsts[order]]
        # A spring's first part is on its positive side, and its last on the other side, if it has one.
        ends = rows.part_row.searchsorted(springs), rows.part_row.searchsorted(springs, "right") - 1
        self._first, self._second = (
            order.argsort()[firsts.searchsorted(rows.part_entry[end], "right") - 1] for end in ends
        )
        self._share_won = np.zeros(len(firsts))  # of each side that meets its field's level
        self._share_won[self._first] = rows.outcome[springs]

    def outcomes(self, count: int, rng: np.random.Generator) -> Floats:
        shuffled = (self._field + rng.random((count, len(self._field)))).argsort(axis=1)
        first, second = shuffled[:, self._first], shuffled[:, self._second]
        paired = (1 + np.sign(self._places[second] - self._places[first])) / 2
        return np.where(self._first == self._second, self._share_won[first], paired)
