"""A table's times. Day-first or month-first is decided once, from every date in the column."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from functools import cached_property
from itertools import repeat
from operator import sub

from streamrank._errors import InputError
from streamrank._readers.cells.dates import clock_seconds, readings
from streamrank._readers.cells.vocabulary import is_missing
from streamrank._readers.options import DATE_ORDERS
from streamrank._readers.problems import Memo, Problems
from streamrank._readers.table import Chunk, FileError, Table
from streamrank._records.text import quoted

_ISO_TIMES = re.compile(r"(?:[12]\d\d\d-\d\d-\d\d[T ]\d\d:[\d:.+Z-]++\n)++", re.ASCII)
_TIME_OF_DAY = re.compile(r"(?<=\d) \d\d?:\d\d.*")
_UNIX_TIMES = re.compile(r"(?:[1-3]\d{9}\n)++", re.ASCII)
_ORDERS = "--day-first or --month-first"


class DateColumn:
    """`columns` is one column of dates, or three of year, month and day. `clock` may add a time of day."""

    def __init__(self, table: Table, columns: Sequence[int], clock: int | None, order: str | None) -> None:
        self._table = table
        self._columns = columns
        self._clock = clock
        self._given_order = order
        self._dates = Memo(self._parse, columns[0])
        self._clocks = Memo(lambda text: clock_seconds(text) or 0.0)
        self.ways: dict[str, None] = {}  # of writing a date, in the order met

    def convert(self, chunk: Chunk, problems: Problems) -> Sequence[float | None]:
        cells = chunk.columns[self._columns[0]]
        if len(self._columns) > 1:
            parts = zip(*(chunk.columns[column] for column in self._columns), strict=True)
            cells = [" ".join(part.strip().removesuffix(".0") for part in date).strip() for date in parts]
        times = self._iso_times(cells) or self._unix_times(cells) or self._dates.convert(cells, problems)
        if self._clock is None:
            return times
        clocks = self._clocks.convert(chunk.columns[self._clock], problems)
        return [t if t is None or t % 86_400 else t + clock for t, clock in zip(times, clocks, strict=True)]

    def _iso_times(self, cells: Sequence[str]) -> Sequence[float | None] | None:
        """Timestamps seldom repeat, so remembering them would only cost time."""
        if not cells or len(cells[0]) < 16 or not _ISO_TIMES.fullmatch("\n".join(cells) + "\n"):
            return None
        try:
            moments = list(map(datetime.fromisoformat, cells))
            epoch = datetime(1970, 1, 1, tzinfo=UTC if moments[0].tzinfo else None)
            times = list(map(timedelta.total_seconds, map(sub, moments, repeat(epoch))))
        except (ValueError, TypeError):
            return None
        self.ways["ISO"] = None
        return times

    def _unix_times(self, cells: Sequence[str]) -> Sequence[float | None] | None:
        if not cells or not _UNIX_TIMES.fullmatch("\n".join(cells) + "\n") or "\n" in "".join(cells):
            return None
        self.ways["seconds since 1970"] = None
        return list(map(float, cells))

    def _parse(self, text: str) -> float | None:
        if is_missing(text):
            return None
        found = readings(text)
        if not found:
            raise InputError(f"{quoted(text.strip())} is not a date.")
        way = next(iter(found))
        if way in DATE_ORDERS:
            way = self._given_order or self._order
            if way not in found:
                raise InputError(f"{quoted(text.strip())} is not a date when read {way}.")
        self.ways[way] = None
        return found[way]

    @cached_property
    def _order(self) -> str:
        only: dict[str, str] = {}  # an order, and a date that no other can read
        either = ""
        years: dict[str, set[float]] = {"day-first": set(), "year-first": set()}
        year_first = True
        texts = self._table.distinct(self._columns[:1])
        for text in dict.fromkeys(map(_TIME_OF_DAY.sub, repeat(""), texts)):
            found = readings(text)
            ways = [way for way in ("day-first", "month-first") if way in found]
            if len(ways) == 1:
                only.setdefault(ways[0], text)
            elif ways and found["day-first"] != found["month-first"]:
                either = either or text
            if ways and year_first:
                year_first = "year-first" in found
                for way in years.keys() & found.keys():
                    years[way].add(found[way] // (365.2425 * 86_400))
        place = self._table.place(self._columns[0])
        if len(only) == 2:
            day, month = quoted(only["day-first"]), quoted(only["month-first"])
            raise FileError(
                f"{day} has its day first and {month} its month. Correct one, or pass {_ORDERS}.", place
            )
        # Dates like 24-03-15, 24-03-22, 24-04-05 are real both ways, but scatter over decades if misread.
        if year_first and len(years["day-first"]) > len(years["year-first"]) + 1:
            example = quoted(only.get("day-first", either))
            raise FileError(f"{example} may begin with its year. Pass --year-first, {_ORDERS}.", place)
        if not only and either:
            raise FileError(
                f"every date, like {quoted(either)}, reads both ways round. Pass {_ORDERS}.", place
            )
        return next(iter(only), "day-first")
