"""Matches as columns: the form in which they reach the log and the engine, and come back from the log."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from streamrank._records.coded import as_array, picked
from streamrank._records.match import Match

_DEFAULTS = dict(zip(Match._fields, Match(), strict=True))
_new_match: Callable[[Sequence[Any]], Match] = partial(tuple.__new__, Match)


class MatchBatch:
    """A column for each field of `Match`. `columns` leaves out those that are at their default throughout."""

    def __init__(self, columns: Mapping[str, Sequence[Any]], size: int) -> None:
        self._size = size
        self.columns = {
            field: values
            for field, values in columns.items()
            if size and (values[0] != _DEFAULTS[field] or values.count(_DEFAULTS[field]) < size)
        }

    @classmethod
    def of(cls, matches: Sequence[Match]) -> "MatchBatch":
        if len(matches) == 1:  # as every `add` and forecast is
            given = zip(_DEFAULTS.items(), matches[0], strict=True)
            return cls({field: (value,) for (field, default), value in given if value != default}, 1)
        return cls(dict(zip(Match._fields, zip(*matches, strict=True), strict=False)), len(matches))

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, field: str) -> Sequence[Any]:
        return self.columns.get(field) or [_DEFAULTS[field]] * self._size

    def has(self, field: str) -> bool:
        return field in self.columns

    def take(self, rows: Sequence[int]) -> "MatchBatch":
        return MatchBatch({field: picked(values, rows) for field, values in self.columns.items()}, len(rows))

    def time_span(self) -> tuple[float | None, float | None, int]:
        """The earliest and the latest time, if any match has one, and how many have none."""
        times = np.asarray(as_array(self["time"]), float)
        dated = times[~np.isnan(times)]
        span = (float(dated.min()), float(dated.max())) if len(dated) else (None, None)
        return *span, len(times) - len(dated)

    def matches(self) -> list[Match]:
        return list(map(_new_match, zip(*map(self.__getitem__, Match._fields), strict=True)))
