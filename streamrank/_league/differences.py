"""How the rows of a source differ from the matches that the league has from it. Nothing here writes."""

from collections import Counter
from collections.abc import Collection, Hashable, Sequence

from streamrank._league.holdings import Held
from streamrank._records.lookalikes import EDITS, Likeness, pair_off, same_day
from streamrank._records.match import Match
from streamrank._records.sameness import content

_LEAST_LOST = 3  # matches; a sheet's first few rows can be deleted without a question


class Differences:
    """Rows are known by their index. Each step takes its pairs out of `new` and `gone`."""

    def __init__(self, rows: Sequence[Match], own: Sequence[Held], voided: Collection[int]) -> None:
        """The rows are under today's names, and `own` has the source's void matches too."""
        self.rows = rows
        self.new = dict(enumerate(rows))
        self.gone = {held.log_position: held for held in own if held.log_position not in voided}
        self.amended: dict[int, Held] = {}
        self.restored: dict[int, Held] = {}  # void, and in the file
        self.unchanged = 0
        self._counting = list(self.gone.values())
        self._void = {held.log_position: held for held in own if held.log_position in voided}

    def pair_by_id(self) -> None:
        by_id = {held.stored.id: held for held in [*self._void.values(), *self.gone.values()]}
        for index, row in enumerate(self.rows):
            if row.id is not None and (held := by_id.pop(row.id, None)):
                self._pair(index, held)

    def pair_equals(self) -> None:
        self._pair_off(self.new, self.gone, [_as_written, _as_meant])

    def pair_edits(self) -> None:
        """Which row goes with which match decides the ids and the report, and never what is rated."""
        without_ids = {index: row for index, row in self.new.items() if row.id is None}
        self._pair_off(without_ids, self._void, [_as_meant])
        self._pair_off(self.new, self.gone, EDITS)

    def _pair_off(
        self, rows: dict[int, Match], held: dict[int, Held], likenesses: Sequence[Likeness]
    ) -> None:
        pairs = pair_off(rows, {position: one.current for position, one in held.items()}, likenesses)
        for index, position in pairs.items():
            self._pair(index, held[position])

    def _pair(self, index: int, held: Held) -> None:
        row = self.new.pop(index)
        if self._void.pop(held.log_position, None):
            self.restored[index] = held
            return
        del self.gone[held.log_position]
        if _as_written(row) == _as_written(held.current) and not has_new_id(row, held):
            self.unchanged += 1
        else:
            self.amended[index] = held

    def left_over(self) -> list[Held]:
        """The matches that no row was paired with, void ones too."""
        return [*self.gone.values(), *self._void.values()]

    def lost(self) -> tuple[int, int] | None:
        """If the file seems to be another one, or cut short: how many matches it lacks, and of how many.

        Ids are no guide, as each year's sheet may number its rows from 1.
        """
        before = Counter(key for held in self._counting for key in same_day(held.current))
        lost = (before - Counter(key for row in self.rows for key in same_day(row))).total()
        return (lost, before.total()) if lost >= _LEAST_LOST and 2 * lost > before.total() else None


def has_new_id(row: Match, held: Held) -> bool:
    """A match keeps its id for good, so such a row replaces it."""
    return row.id not in (None, held.stored.id)


def _as_written(match: Match) -> list[Hashable]:
    return [match._replace(id=None)]


def _as_meant(match: Match) -> list[Hashable]:
    return [content(match)]
