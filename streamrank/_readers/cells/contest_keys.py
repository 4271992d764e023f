"""Which contest a row belongs to, in sheets that write its name or its date only once."""

from collections.abc import Sequence
from typing import Any


class ContestKeys:
    """Fills the blank parts of each row's key from the row above. `columns` says where the parts stand."""

    def __init__(self, columns: Sequence[int]) -> None:
        self._columns = columns
        self._key: tuple[Any, ...] = (None,) * len(columns)
        self._written = self._key
        self._places: set[float] = set()  # in the contest above

    def fill(self, written: tuple[Any, ...], place: float | None) -> tuple[Any, ...]:
        """A blank part is None."""
        key = self._filled(written) if None in written and not self._starts_over(place) else written
        if key != self._key:
            self._places.clear()
        if place is not None:
            self._places.add(place)
        self._written, self._key = written, key
        return key

    def _starts_over(self, place: float | None) -> bool:
        """A second winner below rows that were written in full, as in a final that has no heat's number."""
        return place == 1 and self._written == self._key and 1 in self._places and len(self._places) > 1

    def _filled(self, written: tuple[Any, ...]) -> tuple[Any, ...]:
        parts = list(zip(self._columns, written, self._written, self._key, strict=True))
        changed = [column for column, part, _, above in parts if part not in (None, above)]
        if not changed:
            return self._key
        # A heading on the left that is written once, such as a meeting, holds for each race beneath it.
        return tuple(
            above if part is None and written_above is None and column < min(changed) else part
            for column, part, written_above, above in parts
        )
